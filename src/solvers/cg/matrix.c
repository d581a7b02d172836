#include "solvers/cg/matrix.h"

#include "base/statistics.h"
#include "posterior/vectors.h"

#include <stdlib.h>

enum { SAMPLED_ROWS = 64 };

/* A product is cut into parts of about so many operations, between which an interrupt is seen. */
static const double part_operations = 1e10;

static void upload_kernel(kernel_matrix *k, const products *expanded) {
    engine *e = k->covariance.engine;
    int terms = k->covariance.prior->kernel.term_count;
    device_term *terms_there = pool_take(e, terms * sizeof(device_term));
    uint64_t *products_there = pool_take(e, expanded->count * sizeof(uint64_t));
    engine_upload(e, terms_there, k->covariance.device_terms, terms * sizeof(device_term));
    engine_upload(e, products_there, expanded->terms, expanded->count * sizeof(uint64_t));
    k->job.kernel = (expansion){terms_there, products_there, terms, expanded->count};
    k->job.outputs = (int)covariance_first_output(&k->covariance, terms, BY_PARAMETERS);
}

static spread spread_of_block(engine *e, block entries, double *host) {
    return vectors_get(e, entries, host) ? spread_of(host, entries.rows * entries.columns) : (spread){0};
}

/* A term is levelled where that makes its entries smaller, as they are on a sample of the rows. */
static void measure_entries(kernel_matrix *k, const preconditioner_blocks *l) {
    engine *e = k->covariance.engine;
    int64_t count = min64(l->rows, SAMPLED_ROWS), inputs = l->data.inputs;
    double *x = pool_take_doubles(e, count * inputs),
           *host = host_alloc(e->fault, count, (count + inputs) * sizeof *host);
    block entries = pool_take_matrix(e, count, count, false);
    points sampled = {x, count, count};
    for (int64_t at = 0; host && at < count * inputs; at++)
        host[at] = l->columns[at / count * l->rows + at % count * l->rows / count];
    engine_upload(e, x, host, count * inputs * sizeof *x);
    points embedded = covariance_embed(&k->covariance, sampled);
    const products *expanded = &l->neighbourhood.products;
    for (const uint64_t *terms = expanded->terms; terms < expanded->terms + expanded->count; terms++) {
        device_term term = k->covariance.device_terms[__builtin_ctzll(*terms)];
        if (*terms & (*terms - 1) || (term.axis_count && !term_decays(term.kind)))
            continue;
        RUN(e, fill, &(fill_job){term, embedded, embedded, entries});
        if (spread_of_block(e, entries, host).mean > term.variance / 2) {
            k->job.levelled |= *terms;
            k->level += term.variance;
        }
    }
    covariance_unembed(&k->covariance, embedded);
    covariance_fill(&k->covariance, sampled, sampled, entries);
    spread all = spread_of_block(e, entries, host);
    k->sizes[0] = hypot(all.mean, all.deviation);
    k->sizes[1] = hypot(all.mean - k->level, all.deviation);
    pool_give(e, x);
    pool_give(e, entries.base);
    free(host);
}

void matrix_open(kernel_matrix *k, const preconditioner_blocks *l, const acgp_prior *prior) {
    engine *e = l->neighbourhood.engine;
    int64_t rows = l->rows, inputs = l->data.inputs;
    *k = (kernel_matrix){0};
    covariance_open(&k->covariance, e, prior, (int)inputs);
    upload_kernel(k, &l->neighbourhood.products);
    double *x = pool_take_doubles(e, rows * (inputs + 1)), *noise = host_alloc(e->fault, rows, sizeof *noise);
    k->inputs = x;
    if (!e->fault->status) {
        for (int64_t i = 0; i < rows; i++)
            noise[i] = data_noise(&l->data, i, prior->noise);
        k->noise = x + rows * inputs;
        engine_upload(e, x, l->columns, rows * inputs * sizeof *x);
        engine_upload(e, x + rows * inputs, noise, rows * sizeof *noise);
        k->job.x = covariance_embed(&k->covariance, (points){x, rows, rows});
        measure_entries(k, l);
    }
    free(noise);
}

void matrix_close(kernel_matrix *k) {
    engine *e = k->covariance.engine;
    if (!e)
        return;
    covariance_unembed(&k->covariance, k->job.x);
    pool_give(e, k->inputs);
    pool_give(e, k->job.kernel.terms);
    pool_give(e, k->job.kernel.products);
    covariance_close(&k->covariance);
    *k = (kernel_matrix){0};
}

static void run(const kernel_matrix *k, bool single, const double *u, const double *v, double *out) {
    engine *e = k->covariance.engine;
    product_job job = k->job;
    int64_t entries = job.x.count * (job.x.count + 1) / 2;
    job.u = u;
    job.v = v;
    job.out = out;
    job.single = single;
    job.parts = 1 + (int64_t)((double)entries * (60 + (u ? 12.0 : 3.0) * job.outputs) * (2 - single) /
                              part_operations);
    for (; job.part < job.parts; job.part++)
        RUN(e, multiply, &job);
    e->kernel_entries += entries;
}

void matrix_multiply(const kernel_matrix *k, bool single, const double *v, double *out) {
    engine *e = k->covariance.engine;
    blend_job plain = {.rows = k->job.x.count, .x = v, .row_scale = k->noise, .out = out};
    each totals = single && k->level > 0 ? bundle_totals(e, plain.rows, v) : each_is(0);
    for (int c = 0; c < BUNDLE; c++) {
        plain.a[c] = 1;
        plain.offset[c] = k->level * totals.at[c];
    }
    RUN(e, blend, &plain);
    run(k, single, NULL, v, out);
}

/* A level counts in the derivative by its term's variance. */
static void add_levels(const kernel_matrix *k, bundle_pair host, double *out) {
    int64_t rows = k->job.x.count;
    each u = each_is(0), v = each_is(0);
    for (int64_t at = 0; at < rows * BUNDLE; at++) {
        u.at[at % BUNDLE] += host.u[at];
        v.at[at % BUNDLE] += host.v[at];
    }
    for (uint64_t terms = k->job.levelled; terms; terms &= terms - 1) {
        int term = __builtin_ctzll(terms);
        double variance = k->covariance.device_terms[term].variance,
               *column = out + covariance_first_output(&k->covariance, term, BY_PARAMETERS) * rows;
        for (int64_t i = 0; i < rows; i++)
            column[i] += variance * v.at[0];
        for (int c = 0; c < BUNDLE; c++)
            column[k->job.outputs * rows] += variance * u.at[c] * v.at[c];
    }
}

void matrix_derive(const kernel_matrix *k, bool single, bundle_pair there, bundle_pair host, double *out) {
    engine *e = k->covariance.engine;
    int64_t rows = k->job.x.count, count = 2 * rows * k->job.outputs;
    double *sums = pool_take_doubles(e, count);
    engine_shift(e, sums, NULL, 0, count);
    run(k, single, there.u, there.v, sums);
    engine_download(e, host.u, there.u, rows * BUNDLE * sizeof(double));
    engine_download(e, host.v, there.v, rows * BUNDLE * sizeof(double));
    engine_download(e, out, sums, count * sizeof(double));
    pool_give(e, sums);
    if (engine_wait(e) && single)
        add_levels(k, host, out);
}
