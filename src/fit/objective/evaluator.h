/* A solver computes log p(y) of a fit's rows with its derivatives, knows the way to their optimum, and makes
 * a model of them. Each folder of src/solver fills in this table. */
#ifndef ACGP_FIT_OBJECTIVE_EVALUATOR_H
#define ACGP_FIT_OBJECTIVE_EVALUATOR_H

#include "fit/optimiser/optimiser.h"
#include "fit/rows/sample.h"
#include "gp/kernel/parameters.h"

typedef struct solver solver;
typedef struct objective objective;

/* The rows that an evaluation is of, and what computes it. */
typedef struct {
    solver *solver;
    const sample *sample;
    int64_t rows; /* its first so many */
    int64_t cap;  /* how many the model is to have */
    /* Above 0, the rows are all the source's, and the paper's rule stops early, in blocks of that size. */
    double rtol;
    int64_t block_size;
} subset;

static inline subset subset_first(subset on, int64_t rows) {
    on.rows = rows;
    return on;
}

/* An optimum, and the rows that it was found on. */
typedef struct {
    subset on;
    optimum best;
    bool owes_scale;  /* it is of fewer rows than the model's, which are to set the covariance's scale */
    solver *modeller; /* that is to make the model, of all its rows, if that is not the subset's */
} solution;

typedef struct {
    const acgp_prior *prior;
    subset on;
    bool derivatives; /* whether `derive` may follow */
    bool rough;       /* a gradient from probes will do, and a value that is nearly exact */
} request;

typedef struct {
    const double *shift, *solved, *weights;
} target_shift;

/* How near a solver's predictions are to exact ones, as it has measured. */
typedef struct {
    bool good;           /* as good as exact */
    bool needs_inducing; /* the noise is so heavy that its own log p(y) misses much of what the rows tell */
    double nlpd;         /* on the held-out rows */
    char name[32];       /* such as "64 neighbours" */
    char reason[160];    /* for keeping it, in a sentence */
    char shortfall[160]; /* and for going on to the exact factor */
} appraisal;

typedef struct {
    /* The total is log p(y), summed over the targets, or NaN. The value is not set, and the error is the
     * total's. */
    evaluation (*evaluate)(solver *s, const request *q);
    /* At the last evaluation, by the logarithm of each parameter and by the mean itself. `information` may be
     * NULL. */
    void (*derive)(solver *s, const parameter_layout *layout, double *gradient, double *information);
    /* These three are at the last evaluation too, before any `derive`. Their vectors are on the host, with a
     * place for every row of the sample, and only the places of the rows that were evaluated count.
     *
     * out = K^-1 v, noise included. */
    void (*solve)(solver *s, const double *v, double *out);
    /* The diagonal of K^-1. An estimate is that of some true covariance, so that each row's posterior
     * variance follows from it. */
    void (*inverse_diagonal)(solver *s, double *out);
    /* Adds how the gradient changes as the targets move by `shift`. That is u' (dK / d theta) b, where u is
     * the solved shift, and b the solved targets. */
    void (*derive_shift)(solver *s, const parameter_layout *layout, const target_shift *shift,
                         double *gradient);
    /* Roughly how long an evaluation would take, by those so far. */
    double (*seconds)(const solver *s, const request *q);
    /* The least that a model of all its rows takes. */
    double (*least_seconds)(solver *s);
    /* The most of those rows whose model can be made in so many seconds. */
    int64_t (*affordable_rows)(solver *s, subset on, double seconds);

    /* From a start to the optimum on all the rows that the model is to have. Without a point, it only readies
     * itself. */
    solution (*optimise)(const objective *o, solution start);
    /* On the last `count` rows of the sample, each left out. It may give up early unless it is `determined`.
     * NULL if it is exact. */
    appraisal (*appraise)(const objective *o, solver *s, int64_t count, bool determined);
    /* Makes the model one of the subset's rows, under the model's own prior, by the time `due` on the clock
     * unless that is 0. */
    void (*condition)(solver *s, acgp_model *model, subset on, bool for_trial, double due);

    /* After memory has run out where it was reported free, lowers the capacity to what there was. Returns
     * false, with the fault standing, if the fault is another or that cannot help. */
    bool (*shrink)(solver *s, subset on);
    /* Lets go of the memory that it keeps between evaluations. */
    void (*rest)(solver *s);
    void (*close)(solver *s);

    /* Unless it is 0, its models can be scaled, and stages need no more rows than this. */
    int64_t stepped_rows;
    double staged_models; /* the usual time of its stages and its model, over that of the model alone */
} solver_table;

struct solver {
    const solver_table *table;
    engine *engine;
    const acgp_prior *prior; /* the fit's */
    const sample *sample;
    int64_t capacity; /* the most rows that it has the memory for */
};

/* What a solver is opened with. */
typedef struct {
    int64_t factored_rows; /* the most that a model by the factor is to have */
    solver *fallback;      /* for where it falls short itself, or NULL. It is borrowed */
} solver_plan;

/* All the rows that it can take. */
static inline subset solver_rows(solver *s) {
    return (subset){.solver = s, .sample = s->sample, .rows = s->capacity, .cap = s->capacity};
}

/* Of one value of those rows. */
static inline double subset_seconds(subset on) {
    return on.solver->table->seconds(on.solver, &(request){.on = on});
}

/* As the table's, and it brings the subset within the new capacity. */
static inline bool subset_shrink(subset *on) {
    if (!on->solver->table->shrink(on->solver, *on))
        return false;
    on->cap = on->solver->capacity;
    on->rows = min64(on->rows, on->cap);
    on->rtol = 0;
    return true;
}

#endif
