/* What the core and the modelled timeline need to know of the CUDA back end, given a card's ratio of single
 * to double speed. */
#ifndef ACGP_BACKEND_CARD_H
#define ACGP_BACKEND_CARD_H

#include "backend/backend.h"

static inline backend_traits card_traits(double ratio) {
    return (backend_traits){
        .tile_rows = 4096,
        .leaf_rows = 1024,
        .threads = 1,
        .single_speedup = ratio,
        /* From the cards' rated speeds: 7 TFLOP/s in double at a ratio of 2, beside a host's 0.2. */
        .host_surcharge = 64.0 / fmax(2, ratio),
        .panel_rows = 4096};
}

/* The groups in a batch, if memory allows. A job is cut into at least four, or the host would have nothing to
 * pack meanwhile; but into none too small to keep a card busy. */
static inline int64_t card_batch(int64_t groups) {
    return min64(groups, min64(1024, max64(128, ceil_div(groups, 4))));
}

#endif
