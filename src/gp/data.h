/* Row sources: "give me these rows". */
#ifndef ACGP_GP_DATA_H
#define ACGP_GP_DATA_H

#include "backend/jobs.h"
#include "base/audience.h"
#include "base/fault.h"

enum { MAX_INPUTS = 1 << 16, MAX_TARGETS = 1 << 14 };

typedef struct {
    void *bytes;
    size_t size;
} blob;

/* For messages: a name in quotes, or else a number. */
typedef struct {
    char text[96];
} column_label;

struct acgp_data {
    acgp_context *context;
    int64_t rows;
    int inputs;
    bool has_targets, on_device;
    strided x, y, noise;
    bool has_exposure; /* in the place of the noise */
    /* On the host: how much of the prior's noise each row has, as the mean of n replicates has 1 / n. NULL
     * for all of it. */
    const double *noise_share;
    int extra_count; /* of the targets after the first, which are in an array even if the rest is not */
    strided extra_targets;
    acgp_rows_fn read; /* if set, in place of the arrays */
    void *user;
    void (*release)(void *owned); /* for sources that own their rows */
    void *owned;
    /* For data from a file: how its columns became inputs, and where its rows were if any were dropped. */
    blob schema;
    audience audience;
    bool standardized; /* so that a model of it is in no file's units, and keeps no schema */
    void *columns;     /* the public view, of src/io; one allocation */
    column_label (*label)(const acgp_data *data, int input); /* which can read that */
    /* The first input of the column with that name, and how many it has; or a fault. */
    int (*find)(const acgp_data *data, const char *name, int *count, fault *f);
    int *(*level_counts)(blob schema, int inputs, int targets, fault *f); /* as a model has them */
    bool (*is_date)(const acgp_data *data, int input);
    bool *(*marks)(const acgp_data *data,
                   fault *f); /* whether each input marks what was filled; to be freed */
    bool (*is_gap)(const acgp_data *data, int64_t row, int input); /* whether a number was filled in there */
    int first_date;                                                /* that input, counted from 1, or 0 */
    const int64_t *file_row;
    int64_t file_rows, filled_cells;
    bool fills; /* it would have, had there been any gap */
    bool knows_noise_floor;
    double noise_floor; /* the least of its rows' own noise, or infinity if that cannot be had */
};

/* A row's number in messages. */
static inline int64_t data_row_number(const acgp_data *data, shuffle order, int64_t position) {
    int64_t row = shuffle_at(order, position);
    return (data->file_row ? data->file_row[row] : row) + 1;
}

static inline double data_noise_share(const acgp_data *data, int64_t row) {
    return data->noise_share ? data->noise_share[row] : 1;
}

/* A row's whole noise, under that of a prior. For arrays on the host. */
static inline double data_noise(const acgp_data *data, int64_t row, double prior_noise) {
    return prior_noise * data_noise_share(data, row) + strided_get(data->noise, row, 0);
}

/* A distance along an input, for messages: along dates, a duration. */
column_label data_distance_label(const acgp_data *data, int input, double distance);
column_label data_input_label(const acgp_data *data, int input);
/* As in: the target in column "price". */
column_label data_target_label(const acgp_data *data);

/* Fails if the data has an exposure that it is not `allowed`. */
void data_check_exposure(const acgp_data *data, bool allowed, fault *f);

/* Borrows columns of `rows` doubles each, as data_read writes them. */
acgp_data data_of_columns(acgp_context *context, const double *columns, int64_t rows, int inputs);
/* Adds such columns of further targets. */
void data_add_columns(acgp_data *data, const double *extra_targets, int count);
/* The same rows with only one of their targets, counted from 0. Past the first, data from a callback loses
 * its inputs. */
acgp_data data_with_target(const acgp_data *data, int target);
/* As acgp_model_info has it, and whether that is a date. */
int data_time_input(const acgp_data *data, bool *dated);
void data_require_targets(const acgp_data *data, fault *f);
/* Writes rows first..first+count of `order` to out, as columns of `count` doubles: the inputs, y, the noise.
 * For data on the host. */
void data_read(const acgp_data *data, shuffle order, int64_t first, int64_t count, double *out, fault *f);
/* Fails on the first value in such columns that is not finite, or is a negative noise. */
void data_validate(const acgp_data *data, shuffle order, int64_t first, int64_t count, const double *columns,
                   fault *f);
/* The smallest per-row noise, if it can be had without reading rows through a callback; otherwise infinity.
 */
double data_least_noise(const acgp_data *data);

#endif
