/* The fits that one call makes when it has anything to choose, or to average. They share its rows, which are
 * fetched once, and its time. */
#ifndef ACGP_MODEL_AUTO_SEARCH_H
#define ACGP_MODEL_AUTO_SEARCH_H

#include "model/cadence.h"
#include "model/fit.h"
#include "model/members.h"

enum {
    PILOT_ROWS = 800,       /* up to these every choice is made on all the rows, and a series' on so many */
    TABLE_PILOT_ROWS = 400, /* of a larger table, and for advice: a climb takes a tenth of a second */
    RIVAL_ROWS = 4096,      /* on more, any second maximisation would double a fit's time */
    LEAST_CHOSEN_ROWS = 3   /* fewer can choose nothing */
};
/* As a share of a limit on the time: what the choices may take before the model itself is fitted. */
static const double choosing_share = 0.4;

typedef struct {
    fit_request asked; /* with the prior below */
    acgp_prior *prior; /* a copy of the caller's, which has the likelihood of any classes that were found */
    fault *fault;
    sample rows;  /* in their own order, and without copies */
    sample pilot; /* the few on which choices are made, unless those are all */
    data_scales scales;
    int *level_counts; /* as a model has them */
    int time_input;
    bool dated;
    cadence steps;
    range targets;
    bool target_varies, rows_have_noise;
    int horizon; /* of the forecasts that judge a series; 0 to leave rows out instead */
    /* What has been learnt of the noise: each row's from its filled cells, in warped units, or NULL; and how
     * it varies. */
    double *gap_noise;
    varying_noise varying;
    /* For each row, or each of the pilot's: what stands in for it if its mean is negative. NULL if none is
     * censored. And what log p(y) of the stand-ins lacks. */
    gaussian *stand_ins;
    double lack;
    int64_t evaluations;
    bool hurried, interrupted; /* after either, nothing more is tried that can be done without */
} search;

/* Safe to close after a failure. */
search search_open(const fit_request *asked);
void search_close(search *s);
/* Whether nothing that the user gave stands in the way of a likelihood. */
bool search_allows_likelihood(const search *s);
/* Whether the prior has a number in the target's units, which would mean something else in any others. */
bool search_speaks_of_target(const search *s);

/* Takes so many rows for the pilot, if there are more: at random, or for a series half of them from its end,
 * where they are dense enough to show what is fine. */
void search_take_pilot(search *s, int64_t count, bool of_series);

static inline const sample *search_pilot(const search *s) {
    return s->pilot.columns ? &s->pilot : &s->rows;
}

/* All its rows, with the names of the caller's columns. */
acgp_data search_rows(const search *s);

/* A prior with that kernel, and with what the user has said of the rest. NULL with a fault. */
acgp_prior *search_prior(const search *s, const char *expression);
/* Whether there is no call for a further fit that could be done without. */
bool search_is_over(search *s);

typedef struct {
    acgp_prior *prior; /* which the attempt frees */
    const observation *transform;
    bool on_pilot;
    bool has_start;     /* one climb, and no search */
    bool is_entrant;    /* it is to be weighed against others */
    bool wants_draws;   /* if it is of all the rows */
    bool by_neighbours; /* unless the user has chosen a method */
    bool as_it_is;      /* no climb at all */
    bool is_reviewed;   /* its warnings may become the call's */
    bool may_fail;      /* and then there is just no model */
} attempt;

/* A model's predictions of rows that it was not conditioned on. It starts zeroed. */
typedef struct {
    int64_t count, *rows;
    predictive_part *parts;
    double *targets;              /* and in the same allocation: */
    double *units;                /* each one's deviation among all the rows */
    double *log_chances, *errors; /* the second of the mean, in those units */
    double worth;                 /* of each, in independent rows */
} held_out;

typedef struct {
    acgp_model *model; /* a plain one of the warped rows, or NULL */
    const observation *transform;
    double lml; /* in the target's own units, or -infinity */
    hyperposterior around;
    char *warnings;
    double bend_ratio; /* as a model has it, once it has been placed */
    bool is_censored;
    double lack;   /* as the search has it; its lml includes that */
    held_out held; /* made on request */
} candidate_fit;

candidate_fit search_fit(search *s, attempt a);
void held_out_free(held_out *h);
void candidate_free(candidate_fit *o);
/* Keeps in `best` the one of the two that it is told to, and frees the other. Returns `wins`. */
bool candidate_keep(candidate_fit *best, candidate_fit other, bool wins);

/* As warm_start_of, for targets that another function warps. */
acgp_prior *search_start_under(const search *s, const candidate_fit *from, double (*warp)(double));
/* Multiplies the kernel's variance, but for what is fixed. */
void search_scale_kernel(acgp_prior *prior, double factor);

/* Makes the candidate's warnings the call's. */
void search_warn(const search *s, const candidate_fit *o);
/* Turns a model of the search's rows into one of the caller's, which has that transform. */
void search_finish(search *s, acgp_model *model, const observation *transform, double bend_ratio);

#endif
