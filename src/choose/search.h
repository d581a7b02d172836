/* The fits that one call makes when it has a kernel or a transform to choose. They share its rows, which are
 * fetched once, and its time. */
#ifndef ACGP_SEARCH_OF_FITS_H
#define ACGP_SEARCH_OF_FITS_H

#include "fit/fit.h"
#include "model/cadence.h"

typedef struct {
    fit_request asked;
    fault *fault;
    sample rows;  /* in their own order, and without copies */
    sample pilot; /* the few on which choices are made, unless those are all */
    data_scales scales;
    int *level_counts; /* as a model has them */
    int time_input;
    bool dated;
    cadence steps;
    double least_target;
    bool target_varies;
    int64_t evaluations;
    bool hurried, interrupted; /* after either, nothing more is tried that can be done without */
} search;

/* Safe to close after a failure. */
search search_open(const fit_request *asked);
void search_close(search *s);
/* Takes the pilot's rows at random, or for a series half of them from its end, where they are dense enough to
 * show what is fine. */
void search_take_pilot(search *s, bool of_series);

static inline const sample *search_pilot(const search *s) {
    return s->pilot.columns ? &s->pilot : &s->rows;
}

/* All its rows, with the names of the caller's columns. */
acgp_data search_rows(const search *s);

/* A prior with that kernel, and with what the user has said of the noise and the mean. NULL with a fault. */
acgp_prior *search_prior(const search *s, const char *expression);
/* Whether there is no call for a further fit that could be done without. */
bool search_is_over(search *s);

typedef struct {
    acgp_prior *prior; /* which the attempt frees */
    const observation *seen;
    bool on_pilot;
    bool has_start; /* one climb, and no search */
    bool believed;  /* its prior has beliefs, which replace the weak priors */
    bool wants_posterior, widens;
    bool by_neighbours; /* unless the user has chosen a method */
    bool as_it_is;      /* no climb at all */
    bool is_reviewed;   /* its warnings may become the call's */
} attempt;

typedef struct {
    acgp_model *model; /* a plain one of the warped rows, or NULL */
    const observation *seen;
    double lml; /* in the target's own units, or -infinity */
    posterior around;
    char *warnings;
} outcome;

outcome search_fit(search *s, attempt a);
void outcome_free(outcome *o);
/* Keeps in `best` the one of the two that it is told to, and frees the other. Returns `wins`. */
bool outcome_keep(outcome *best, outcome other, bool wins);

/* A prior to go on from a model's parameters, with its limits. */
acgp_prior *search_start_from(const acgp_model *model);
/* The same under another transform. Each product of the kernel must have only one variance that is free. */
acgp_prior *search_start_under(const search *s, const outcome *from, const observation *seen);
/* Makes the outcome's warnings the call's. */
void search_warn(const search *s, const outcome *o);
/* Turns a model of the search's rows into one of the caller's. */
void search_finish(const search *s, acgp_model *model, const observation *seen);

#endif
