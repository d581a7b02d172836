/* The space that a fit searches: a table of its parameters, and the box around them.
 *
 * A point holds the logarithm of each parameter, but an angle in radians, and the mean in units of the
 * target's deviation. A fixed parameter has the coordinate 0, and keeps every bit of its value. */
#ifndef ACGP_FIT_OBJECTIVE_SPACE_H
#define ACGP_FIT_OBJECTIVE_SPACE_H

#include "fit/rows/scales.h"
#include "gp/kernel/parameters.h"

typedef struct {
    field role;
    int term, input;     /* from 0, or -1; of a value for several inputs, the first */
    double input_unit;   /* how long that input's unit is on its axis */
    int siblings;        /* how many values its term has in that role */
    bool given, bounded; /* by the user */
    double unit;         /* that the coordinate counts, or 0 for a logarithm */
    double value;        /* at the start */
    double centre;       /* the logarithm of a length scale that suits the data, or NaN */
    double median;       /* the logarithm of its hyperprior's, or NaN */
    double default_lower, default_upper, travel; /* the bounds that may move, and how far they have */
} parameter;

typedef struct {
    fault *fault;
    parameter_layout layout;
    hyperprior hyperpriors[MAX_GROUPS]; /* of each group; none for one that is fixed */
    int count, noise, mean;             /* the last two are places in a point */
    double deviation;                   /* the target's */
    parameter *at;
    double *lower, *upper, *start;
    bool jittered; /* a noise that was not free to rise had to be raised */
    double unjittered_noise;
    double *scratch, *spare;
    struct point_list *points;
} space;

/* `prior` has all its values, and `asked` those that the user gave. Safe to close after a failure. */
void space_open(space *s, const acgp_prior *prior, const acgp_prior *asked, const data_scales *scales,
                bool with_hyperprior);
void space_close(space *s);

/* A copy of a point, which lasts until the space is closed. It is never NULL: without memory there is a final
 * fault. */
double *space_copy(space *s, const double *x);
/* A parameter in the user's units. */
double space_value(const space *s, const double *x, int p);
/* Gives the prior the values of a point. */
bool space_apply(const space *s, const double *x, acgp_prior *prior);

/* What a derivative is multiplied by, from the solver's to a coordinate's. */
static inline double space_unit(const space *s, int p) {
    return s->at[p].unit ? s->at[p].unit : 1;
}

static inline bool space_is_free(const space *s, int p) {
    return s->lower[p] < s->upper[p];
}

/* Whether the search for a start may choose it. */
static inline bool space_is_open(const space *s, int p) {
    return space_is_free(s, p) && !s->at[p].given;
}

static inline double space_clamp(const space *s, int p, double coordinate) {
    return fmin(fmax(coordinate, s->lower[p]), s->upper[p]);
}

/* The place of a term's first value in a role that it has. */
static inline int space_find(const space *s, int term, field role) {
    return parameters_group(&s->layout, term, role)->first;
}

/* -1 or 1 if a free parameter is on its lower or upper bound, and otherwise 0. */
int space_side(const space *s, const double *x, int p);
/* Moves that side of a parameter's default bounds out by a factor of at most `most`. Returns whether it
 * could. */
bool space_widen(space *s, int p, int side, double most);
/* Whether its default bounds have been moved as far as they go. */
bool space_is_spent(const space *s, int p);
bool space_has_widened(const space *s);
/* After a factorisation has failed at x: raises the noise there, as jitter if it is not free to rise. Returns
 * false, with a fault, when that cannot help. */
bool space_raise_noise(space *s, double *x);

#endif
