/* A file's values as a row source. Text is expanded to one-hot, and values are standardised, only as rows are
 * read. */
#ifndef ACGP_TOOLS_TABLE_TABLE_H
#define ACGP_TOOLS_TABLE_TABLE_H

#include "tools/table/copies.h"
#include "tools/table/unpack/input.h"

/* How one value is stored, in NumPy's terms. */
typedef struct {
    char kind; /* f, i or u */
    int size;
    bool swapped;
} element;

/* One input, the target, the noise or a further target. */
typedef struct {
    const char *values; /* NULL for zeros */
    int64_t stride;     /* in bytes */
    bool one_hot;
    double level;
    bool filled, is_mark; /* as its column is; it is the input that marks where */
    bool of_numbers;
    double fill;
    double origin, shift, scale;
} feature;

typedef struct {
    int64_t rows, file_rows, filled_cells;
    int inputs, extra_count;
    double *extra_targets; /* those targets, as columns */
    element element;
    feature *features;
    int64_t *kept; /* the file's row for each of ours, or NULL if none was dropped */
    bool complete; /* known to have no missing value */
    bool lazy;     /* too large to search for missing values unless it is read whole anyway */

    void **buffers; /* to free */
    int buffer_count;
    void *mapping;
    size_t mapping_size;

    gaps gaps; /* its own, if its stored values may be among them */
    copies copies;
    acgp_column *survey;
} table;

/* Each sets the table's rows and features, and the purpose's schema. */
void table_read_text(table *t, input *in, const purpose *p);
void table_read_npy(table *t, input *in, const purpose *p);
void table_read_frame(table *t, const acgp_frame_column *columns, int count, int64_t rows, const purpose *p,
                      fault *f);
bool table_is_npy(const input *in);

/* Makes room for the schema's features, but for its marks. */
bool table_prepare(table *t, const schema *s, fault *f);
/* NaN if it is missing. */
double table_stored_value(const table *t, const feature *of, int64_t file_row);
/* Whether it has an input, and lacks only what is filled. */
bool table_row_is_usable(const table *t, int64_t file_row);

/* Has the features of inputs fill their gaps, as the schema says or else afresh, and adds their marks. */
void table_fill(table *t, const purpose *p, fault *f);

#define ONE_CLASS                                                                                            \
    "the target in %s has only one class, in row %" PRId64 " and in all the others; a fit needs rows of "    \
    "both"

/* Has the target's feature give 0 and 1 for two numbers. */
void table_number_classes(table *t, const purpose *p, fault *f);

/* Describes all the file's columns, once the features are set. */
void table_survey(table *t, const schema *s, const heading *h, fault *f);
/* Drops the rows with a missing value, standardises if asked, and makes data that owns the table. */
acgp_data *table_finish(table *t, const purpose *p, fault *f);
void table_destroy(void *owned);

#endif
