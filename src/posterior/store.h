/* Rows of data in back-end memory, with the few numbers that the block loop keeps for each. */
#ifndef ACGP_POSTERIOR_STORE_H
#define ACGP_POSTERIOR_STORE_H

#include "gp/data.h"
#include "gp/kernel/covariance.h"

/* The columns that follow the inputs. The first two are the layout that a row source writes. */
typedef enum {
    STORE_TARGET,    /* y, less the mean function */
    STORE_OWN_NOISE, /* with its share of the prior's, if the rows have shares */
    STORE_NOISE,     /* the row's own noise plus the prior's */
    STORE_PRIOR,     /* K_jj, noise included */
    STORE_CENTRED,   /* y, less the whole mean */
    STORE_VARIANCE,  /* v_j given the factored rows; L_jj once the row is factored itself */
    STORE_RESIDUAL,  /* r_j given the factored rows; a_j once the row is factored itself */
    STORE_COLUMNS
} store_column;

typedef struct {
    double *values;
    int64_t ld, count;
    int inputs;
} store;

/* Rows first..first+count of a source, in some order. */
typedef struct {
    const acgp_data *data;
    shuffle order;
    int64_t first;
    bool skip_targets; /* they are taken as zero */
} row_range;

size_t store_bytes(int64_t rows, int inputs);
store store_take(engine *e, int64_t rows, int inputs);

static inline store sub_store(store all, int64_t first, int64_t count) {
    return (store){
        .values = all.values ? all.values + first : NULL, .ld = all.ld, .count = count, .inputs = all.inputs};
}

static inline double *store_at(store s, store_column column) {
    return s.values ? s.values + (s.inputs + (int64_t)column) * s.ld : NULL;
}

static inline points store_points(store s) {
    return (points){.x = s.values, .ld = s.ld, .count = s.count};
}

/* Fills every column up to STORE_CENTRED. A bad row on the host is a fault at once; one on the device is left
 * in *bad_row, for store_check once that has been downloaded. */
void store_load(store s, const covariance *c, row_range from, bool single, uint64_t *bad_row);
/* Copies rows to the host, as a row source writes them, from wherever they are, and checks them. */
void store_fetch(engine *e, row_range from, int64_t count, double *columns);
/* The same for their targets after the first. */
void store_fetch_extra_targets(engine *e, row_range from, int64_t count, double *columns);
/* On the host, for rows whose inputs are such columns. */
void store_subtract_mean_function(const acgp_prior *prior, row_range from, int64_t count,
                                  const double *columns, double *targets, fault *f);
void store_check(uint64_t bad_row, fault *f);

#endif
