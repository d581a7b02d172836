/* A race among starts, by successive halving. The incumbent is the best optimum so far. Candidates are made
 * from it, so they come one at a time, and each must beat it at every rung: a few legs of steps on few rows,
 * and then an optimum on all those of the first stage. */
#ifndef ACGP_FIT_MULTISTART_RACE_H
#define ACGP_FIT_MULTISTART_RACE_H

#include "fit/objective/maximise.h"

enum {
    SCREENING_ROWS = 400 /* an evaluation takes a thirtieth of one on the first stage's rows */
};

typedef struct {
    objective objective; /* a tentative one */
    subset first;        /* the first stage's rows, in random order */
    const sample *runs;  /* the same in the order that the incumbent won on, if it has columns */
    optimum incumbent;
    double screened;    /* its value on the rows of a screening, or NaN */
    double paid_work;   /* the fit's, when a candidate last won by much */
    bool by_likelihood; /* the score leaves leave-one-out aside */
} race;

/* The rows that candidates are first tried on, and what the incumbent gives there. */
typedef struct {
    subset on;
    double to_beat;
    /* If these rows have drawn the incumbent itself to a far better point, that point. */
    const double *revealed;
} screening;

static inline bool race_screens(const race *r) {
    return r->first.rows > SCREENING_ROWS * 3 / 2;
}

/* The rows that the incumbent stands on. */
subset race_rows(const race *r);
/* Whether more candidates may be tried. Where stages follow, fruitless work is kept to a small share of
 * theirs. */
bool race_has_budget(const race *r);
screening race_screening(race *r, const sample *rows);
/* Climbs from a candidate of those rows for as long as it may yet win, and returns whether it has. */
bool race_run(race *r, screening *s, optimum candidate);
/* The first climb of a fit, from its start to an optimum. */
optimum race_first_optimum(const objective *o, subset on, const double *start);

#endif
