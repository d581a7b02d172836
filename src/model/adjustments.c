#include "model/adjustments.h"

static const acgp_adjustment kinds[ADJUSTMENT_KINDS] = {
    [ADJUST_HIDDEN_NOISE] = {"hidden_noise", "noise", "a smoother kernel shows noise that this one hides"},
    [ADJUST_WIDENING] = {"widening", "variances", "parameters from few rows suit new rows less well"},
    [ADJUST_JITTER] = {"jitter", "noise", "the kernel matrix was not positive definite"},
};

void adjustments_record(adjustments *all, adjustment_kind kind, double before, double after) {
    acgp_adjustment *made = &all->of_kind[kind];
    if (!made->name) {
        *made = kinds[kind];
        made->before = before;
    }
    made->after = after;
}

const acgp_adjustment *adjustments_at(const adjustments *all, int index) {
    for (int kind = 0; kind < ADJUSTMENT_KINDS; kind++)
        if (all->of_kind[kind].name && index-- == 0)
            return &all->of_kind[kind];
    return NULL;
}
