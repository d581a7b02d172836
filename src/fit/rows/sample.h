/* The rows that a fit works on, fetched from their source once, to the host. */
#ifndef ACGP_FIT_ROWS_SAMPLE_H
#define ACGP_FIT_ROWS_SAMPLE_H

#include "posterior/posterior.h"

typedef struct sample {
    const acgp_data *source;
    double *columns;  /* as data_read writes them, and then the targets after the first */
    int64_t *index;   /* each row's place in the source */
    int64_t *numbers; /* and in its file */
    acgp_data data;   /* the columns */
    shuffle order;    /* in which a fit takes them, so that any first few are a random subset */
    bool whole;       /* it has all the source's rows, but for repeats, and in their own order */
    int64_t repeats;  /* how many rows were dropped as copies of others */
    affine *units;    /* of those targets, from the first one's */

    /* Once replicates are merged, its rows are the means of the sites of another sample's. */
    double *noise_share;
    struct sample *unmerged; /* NULL in a selection of them */
    partition sites;
} sample;

/* The first `count` rows of the source in that order. Safe to close after a failure. */
void sample_fetch(sample *s, engine *e, const acgp_data *source, shuffle order, int64_t count);
/* Brings the targets after the first to its mean and deviation. */
void sample_scale_targets(sample *s);
/* The rows at these positions of another sample's order, to be taken in the order given. NULL means its
 * first. */
void sample_select(sample *s, const sample *from, const int64_t *positions, int64_t count, fault *f);
/* Drops the rows that are marked. */
void sample_drop(sample *s, const bool *dropped);
/* Merges the rows that have the same inputs and the same noise of their own, if there are any. */
void sample_merge(sample *s, fault *f);
void sample_close(sample *s);

/* The value in a column of the row at a position of the order. The target's column follows the inputs'. */
static inline double sample_value(const sample *s, int64_t position, int column) {
    return s->columns[column * s->data.rows + shuffle_at(s->order, position)];
}

/* A whole column, in the order that it is stored in. */
static inline double *sample_column(const sample *s, int column) {
    return s->columns + column * s->data.rows;
}

static inline const sample *sample_unmerged(const sample *s) {
    return s->unmerged ? s->unmerged : s;
}

/* How many rows or sites the sample stands for. */
static inline int64_t sample_population(const sample *s) {
    return s->whole ? s->data.rows : s->source->rows;
}

/* The order of a posterior of the first `count`: one of all the source's rows keeps theirs. */
shuffle sample_kept_order(const sample *s, int64_t count);
/* Gives the posterior those rows. A trial posterior gets merged ones as
 * they are, and any other gets all the rows at those sites. */
void sample_give_rows(const sample *s, int64_t count, bool for_trial, posterior *p);

static inline engine *sample_engine(const sample *s) {
    return &s->source->context->engine;
}

static inline int sample_targets(const sample *s) {
    return 1 + s->source->extra_count;
}

#endif
