/* A kernel expression on a back end. Back ends compute single terms; sums and products are composed here. */
#ifndef ACGP_GP_KERNEL_COVARIANCE_H
#define ACGP_GP_KERNEL_COVARIANCE_H

#include "backend/engine.h"
#include "gp/kernel/parameters.h"

typedef struct {
    engine *engine;
    const acgp_prior *prior;
    int inputs;
    /* The terms' axes are columns of embedded points, which have so many made coordinates before their
     * inputs. */
    int made;
    coordinate *coordinates; /* on the host */
    axis *axes;
    device_term device_terms[MAX_TERMS];
} covariance;

/* Borrows the prior. Safe to close after a failure. */
void covariance_open(covariance *c, engine *e, const acgp_prior *prior, int inputs);
void covariance_close(covariance *c);

/* Points as the device terms take them. covariance_unembed gives their memory back. */
points covariance_embed(const covariance *c, points x);
void covariance_unembed(const covariance *c, points embedded);

/* Runs a job of its device terms, whose layout and packing are of the inputs alone. */
void covariance_run_groups(const covariance *c, const group_job *job);

/* out = k(a, b) */
void covariance_fill(const covariance *c, points a, points b, block out);
/* The lower triangle of out = k(a, a). */
void covariance_fill_lower(const covariance *c, points a, block out);
/* out_j = k(a_j, a_j+shift), for every j that has such a partner. */
void covariance_diagonal(const covariance *c, points a, int shift, bool single, double *out);

/* Runs the job for every term. BY_NOTHING they all add to one output; otherwise each term's outputs follow
 * those of the term before. The job's term, factor and precision are set here. */
void covariance_contract(const covariance *c, contract_job job, bool single);
/* Where a term's outputs start. One past the last term gives their count. */
int64_t covariance_first_output(const covariance *c, int term, contract_by by);
/* The parameter that each output BY_PARAMETERS counts for, and how much. One value for all axes has all of
 * theirs. */
typedef struct {
    int parameter;
    double share;
} output_owner;

void covariance_output_owners(const covariance *c, const parameter_layout *layout, output_owner *owners);

/* Adds d k(a_i, a_i) / d a_i to outputs that are laid out BY_INPUTS, in columns of a.count. */
void covariance_diagonal_gradients(const covariance *c, points a, bool single, double *out);
/* Zeroed outputs BY_INPUTS for so many points, in columns of that length, to be given back. */
double *covariance_take_gradients(const covariance *c, int64_t count);
/* Adds up each input's axes in those, which it spoils, and writes them times `scale`, as points x inputs. */
void covariance_gather_gradients(const covariance *c, double *sums, points x, double scale, double *out);

#endif
