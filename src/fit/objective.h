/* What a fit maximises: log p(y) of some of its rows, with a gradient and an information matrix, whatever
 * computes them. The parameters are those that the prior holds at the time. Of several targets it is the sum.
 */
#ifndef ACGP_OBJECTIVE_H
#define ACGP_OBJECTIVE_H

#include "kernel/parameters.h"
#include "prepare/sample.h"

typedef struct objective objective;

typedef struct {
    double lml; /* NaN, or a fault, where it cannot be had */
    int64_t rows;
    double headroom; /* how many times more rounding error it could bear */
} evaluation;

/* A final model may use the work of the last evaluation, if that was at its parameters. */
typedef enum { FOR_TRIAL, FINAL, FINAL_AT_LAST } conditioning;

typedef struct {
    /* `derivatives` says whether `derive` may follow. */
    evaluation (*evaluate)(objective *o, bool derivatives);
    /* At the last evaluation, by the logarithm of each parameter and by the mean itself. `information`
     * approximates the negative Hessian, and may be NULL. */
    void (*derive)(objective *o, const parameter_layout *layout, double *gradient, double *information);
    /* After memory has run out where it was reported free, lowers the cap to what there was. Returns false,
     * with the fault standing, if the fault is another or that cannot help. */
    bool (*shrink)(objective *o);
    /* Makes the model one of the sample's first rows, with the model's own prior. */
    void (*condition)(objective *o, acgp_model *model, int64_t rows, conditioning how);
    /* Roughly how long an evaluation of so many rows would take, by those so far. */
    double (*seconds)(const objective *o, int64_t rows, bool derivatives);
    /* Lets go of the memory that it keeps between evaluations. Neighbours cannot be evaluated again. */
    void (*rest)(objective *o);
    void (*close)(objective *o);
} objective_kind;

struct objective {
    const objective_kind *kind;
    engine *engine;
    const acgp_prior *prior;
    const sample *sample;
    int64_t cap;     /* the most rows that it can take */
    int64_t rows;    /* how many count at present */
    int64_t room;    /* how many of them one evaluation has the memory for */
    bool for_newton; /* whose steps can bear a gradient from probes, and a value that is nearly exact */
    bool is_linear;  /* in its rows, so that an interrupted fit can still have them all */
    /* Above 0, evaluations are of all the source's rows, and stop early by the paper's rule, in such blocks.
     */
    double rtol;
    int64_t block_size;
};

/* The Cholesky factor of all the rows that count. NULL with a fault. */
objective *objective_exact(engine *e, const acgp_prior *prior, const sample *rows, int64_t cap);

#endif
