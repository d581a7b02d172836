/* The kernel terms. Each is a shape of a distance: its row here says which distance, and formulas.h has its
 * shape. Other code asks a term for its properties, and does not name it. */
#ifndef ACGP_TERMS_H
#define ACGP_TERMS_H

#include "base/portable.h"

/* What is summed over a term's axes. */
typedef enum {
    DISTANCE_EUCLIDEAN, /* squared differences, in length scales */
    DISTANCE_PERIODIC,  /* squared sines of the differences, in periods */
    DISTANCE_DOT,       /* products about an offset */
    DISTANCE_NONE,      /* it has no axes */
    DISTANCE_CUSTOM     /* the core calls the user's function, and no back end sees the term */
} distance_kind;

/* The smoothness is Matern's nu, and 5 stands for infinity. */
/* clang-format off */
#define BACKEND_TERMS(ROW) \
    /*  kind      name        distance   alpha  smoothness */ \
    ROW(SE,       "se",       EUCLIDEAN, false, 5) \
    ROW(OU,       "ou",       EUCLIDEAN, false, 0.5) \
    ROW(MATERN32, "matern32", EUCLIDEAN, false, 1.5) \
    ROW(MATERN52, "matern52", EUCLIDEAN, false, 2.5) \
    ROW(RQ,       "rq",       EUCLIDEAN, true,  5) \
    ROW(PERIODIC, "periodic", PERIODIC,  false, 5) \
    ROW(COSINE,   "cosine",   PERIODIC,  false, 5) \
    ROW(LINEAR,   "linear",   DOT,       false, 5) \
    ROW(CONSTANT, "constant", NONE,      false, 5)
/* A back end sees a trend as a linear term. */
#define ALL_TERMS(ROW) BACKEND_TERMS(ROW) ROW(TREND, "trend", DOT, false, 5) \
    ROW(CUSTOM, "custom", CUSTOM, false, 5)

#define TERM_ENUMERATOR(kind, ...) TERM_##kind,
typedef enum { ALL_TERMS(TERM_ENUMERATOR) TERM_KINDS } term_kind;

/* These are expressions, and not arrays, so that they fold for a constant kind and serve a device too. */
#define TERM_IF_DISTANCE(row, name, distance, ...) kind == TERM_##row ? DISTANCE_##distance :
PORTABLE distance_kind term_distance(term_kind kind) {
    return ALL_TERMS(TERM_IF_DISTANCE) DISTANCE_NONE;
}

#define TERM_OR_ALPHA(row, name, distance, alpha, ...) (kind == TERM_##row && (alpha)) ||
PORTABLE bool term_has_alpha(term_kind kind) {
    return ALL_TERMS(TERM_OR_ALPHA) false;
}
/* clang-format on */

PORTABLE bool term_is_periodic(term_kind kind) {
    return term_distance(kind) == DISTANCE_PERIODIC;
}

PORTABLE bool term_is_radial(term_kind kind) {
    return term_distance(kind) == DISTANCE_EUCLIDEAN;
}

/* Whether it falls as two points part. */
PORTABLE bool term_decays(term_kind kind) {
    return term_is_radial(kind) || kind == TERM_PERIODIC;
}

#endif
