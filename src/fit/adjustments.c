#include "fit/adjustments.h"

#define NOT_GIVEN "it was not given, so it comes from the scales of the data"

static const acgp_adjustment kinds[ADJUSTMENT_KINDS] = {
    [ADJUST_GIVEN_PERIOD] = {"given_period", "period", "the data cannot tell it from the one that was given"},
    [ADJUST_VARIANCE] = {"from_data", "variance", NOT_GIVEN},
    [ADJUST_LENGTHSCALE] = {"from_data", "lengthscale", NOT_GIVEN},
    [ADJUST_PERIOD] = {"from_data", "period", NOT_GIVEN},
    [ADJUST_SCALE] = {"from_data", "scale", NOT_GIVEN},
    [ADJUST_NOISE] = {"from_data", "noise", NOT_GIVEN},
    [ADJUST_MEAN] = {"from_data", "mean", NOT_GIVEN},
    [ADJUST_JITTER] = {"jitter", "noise", "the kernel matrix was not positive definite"},
};

void adjustments_record(adjustments *all, adjustment_kind kind, double before, double after, fault *f) {
    if (host_reserve(f, &all->at, &all->capacity, all->count + 1, sizeof *all->at))
        all->at[all->count++] =
            (acgp_adjustment){kinds[kind].name, kinds[kind].quantity, kinds[kind].reason, before, after};
}
