#include "model/adjustments.h"

static const acgp_adjustment kinds[ADJUSTMENT_KINDS] = {
    [ADJUST_HIDDEN_NOISE] = {"hidden_noise", "noise", "a smoother kernel shows noise that this one hides"},
    [ADJUST_WIDENING] = {"widening", "variances", "parameters from few rows suit new rows less well"},
    [ADJUST_GIVEN_PERIOD] = {"given_period", "period", "the data cannot tell it from the one that was given"},
    [ADJUST_JITTER] = {"jitter", "noise", "the kernel matrix was not positive definite"},
};

void adjustments_record(adjustments *all, adjustment_kind kind, double before, double after, fault *f) {
    if (host_reserve(f, &all->at, &all->capacity, all->count + 1, sizeof *all->at))
        all->at[all->count++] =
            (acgp_adjustment){kinds[kind].name, kinds[kind].quantity, kinds[kind].reason, before, after};
}
