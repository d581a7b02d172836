/* The rows that a fit works on, fetched from their source once, to the host. */
#ifndef ACGP_SAMPLE_H
#define ACGP_SAMPLE_H

#include "model/model.h"

typedef struct {
    const acgp_data *source;
    double *columns;  /* as data_read writes them */
    int64_t *index;   /* each row's place in the source */
    int64_t *numbers; /* and in its file */
    acgp_data data;   /* the columns */
    shuffle order;    /* in which a fit takes them, so that any first few are a random subset */
} sample;

/* The first `count` rows of the source in that order. Safe to close after a failure. */
void sample_fetch(sample *s, engine *e, const acgp_data *source, shuffle order, int64_t count);
void sample_close(sample *s);

/* The order of a model of the first `count`: one of all the source's rows keeps theirs. */
shuffle sample_model_order(const sample *s, int64_t count);
/* Gives the model those rows, and what it is to remember of the source. */
void sample_give_rows(const sample *s, int64_t count, acgp_model *model);

#endif
