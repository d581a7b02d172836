/* A contest among starts. The champion is the best optimum so far. A challenger climbs in a heat on few rows,
 * and only if it wins there on all those of the first stage. */
#ifndef ACGP_CONTEST_H
#define ACGP_CONTEST_H

#include "fit/search.h"
#include "fit/structure.h"

enum { HEAT_ROWS = 400 };

typedef struct {
    search *search;
    const sample *random; /* the fit's rows */
    sample *runs;         /* the same in the order that the champion won on, if it has columns */
    int64_t rows;         /* of the first stage */

    double *champion, value;
    climb_end end;
    double heat_value; /* the champion's on the first HEAT_ROWS, or NaN */
    double *rival, *defender;
    bool revealing; /* the heat's rows have drawn the champion itself to a far better point, the defender */
    bool by_likelihood; /* leave-one-out cannot crown a less likely challenger */
    double paid_work;   /* the search's, when it last won by much */

    sample look; /* the first of the fit's rows, and the champion's residuals there */
    double *residuals;
    structure along; /* what the runs follow */
} contest;

static inline bool contest_has_heats(const contest *c) {
    return c->rows > HEAT_ROWS * 3 / 2;
}

/* Makes the search's best point the champion. Safe to close after a failure, which leaves the search on the
 * champion. */
bool contest_open(contest *c);
void contest_close(contest *c);
void contest_crown(contest *c);

/* The order of rows that the champion stands on. */
const sample *contest_rows(const contest *c);
void contest_use_rows(contest *c, const sample *rows, int64_t count);
/* Climbs with the periods that the user gave held, if there are any. The likelihood is so narrow in a period
 * that the long first steps of a climb would leave it. */
void contest_climb_at_periods(search *s, double ftol, int most_evaluations);
/* From the search's best point to an optimum on the present rows. */
void contest_climb(const contest *c);

/* Whether more challengers may be tried. Where stages follow, fruitless work is kept to a small share of
 * theirs. */
bool contest_has_budget(const contest *c);
/* Readies the first of these rows for a heat, and returns the value to beat on them. */
double contest_begin_heat(contest *c, const sample *rows);
/* Climbs from the search's best point for as long as it may yet win, and returns whether it has. */
bool contest_race(contest *c, double to_beat);

#endif
