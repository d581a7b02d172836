/* A kernel expression: a tree of sums and products over terms, with the terms' parameters. */
#ifndef ACGP_GP_KERNEL_KERNEL_H
#define ACGP_GP_KERNEL_KERNEL_H

#include "backend/jobs.h"
#include "base/fault.h"

enum { MAX_TERMS = 64, MAX_NESTING = 32 };

/* The Earth's mean, in km. */
#define SPHERE_RADIUS 6371.0

/* The ones before FIELD_OFFSET are what a fit adjusts, and but for the angle are positive. Those from
 * FIELD_COLUMNS on list inputs. */
typedef enum {
    FIELD_VARIANCE,
    FIELD_LENGTHSCALE,
    FIELD_PERIOD,
    FIELD_ALPHA,
    FIELD_ANGLE,
    FIELD_OFFSET,
    FIELD_COLUMNS,
    FIELD_SPHERE,
    FIELD_ROTATE,
    FIELDS,
    FIELD_OWN = FIELDS, /* a likelihood's; these three belong to no term */
    FIELD_NOISE,
    FIELD_MEAN
} field;

/* No value (the default), one for every axis, or one per axis. */
typedef struct {
    int count;
    double *at;
} numbers;

/* Columns that have names, until there is data: each entry, with its terminator, after an N or a # for a
 * number. */
typedef struct {
    char *at;
    size_t size;
} column_names;

typedef struct {
    term_kind kind;
    numbers fields[FIELDS];
    column_names named[FIELDS];
    bool timed; /* a scale was given as a duration */
} term;

typedef enum { NODE_TERM, NODE_SUM, NODE_PRODUCT } node_kind;

typedef struct {
    node_kind kind;
    int left, right;          /* the children of a sum or a product */
    int first_term, end_term; /* the terms beneath it */
} node;

/* Children come before their parents, so the last node is the root. */
typedef struct {
    int term_count, node_count;
    term terms[MAX_TERMS];
    node nodes[2 * MAX_TERMS];
} kernel;

/* Columns of the table in backend/terms.h. */
extern const char *const term_names[TERM_KINDS];
extern const double term_smoothness[TERM_KINDS];
extern const char *const field_names[FIELDS];

bool term_has(const term *t, field which);

static inline bool term_gives(const term *t, field which) {
    return t->fields[which].count || t->named[which].at;
}

static inline bool term_is_named(const term *t) {
    return t->named[FIELD_COLUMNS].at || t->named[FIELD_SPHERE].at || t->named[FIELD_ROTATE].at;
}

/* FIELD_SPHERE or FIELD_ROTATE if it takes two inputs as a map, and otherwise FIELD_COLUMNS. */
static inline field term_frame(const term *t) {
    return term_gives(t, FIELD_SPHERE)   ? FIELD_SPHERE
           : term_gives(t, FIELD_ROTATE) ? FIELD_ROTATE
                                         : FIELD_COLUMNS;
}

/* An axis is what has a length scale or a period. A map's come first: the sphere is one, and a rotation is
 * two, along and across, of which a cosine has only the first. */
int term_map_axes(const term *t);
int term_axis_count(const term *t, int inputs);
/* The value on axis d, or the default. */
double term_value(const term *t, field which, int d);
/* The input of axis d, counted from 0. For a map's, it is the one whose spread is most like its own. */
int term_column(const term *t, int d);
/* How long that input's unit is on that axis. */
double term_unit(const term *t, int d);
/* Whether the input is one of its map's. */
bool term_maps(const term *t, int input);

/* Checks the values and, if they are valid, copies them in. */
bool term_set(term *t, field which, int count, const double *values, fault *f);

/* Whether it has a term that the user's function computes. */
bool kernel_is_custom(const kernel *k);
/* The place of its trend among its terms, or -1. */
int kernel_trend(const kernel *k);
/* Leaves its trend, if it has one, with no effect. */
void kernel_mute_trend(kernel *k, fault *f);
/* Its first term that has a map, or NULL. */
const term *kernel_map(const kernel *k);
/* Its variance, and that of what multiplies a term, as if every term were stationary. A trend has none. */
double kernel_variance(const kernel *k);
double kernel_cofactor(const kernel *k, int index);
/* Whether the term is within a sum. */
bool kernel_adds(const kernel *k, int index);
/* Fails unless every list and column suits data with so many inputs. */
bool kernel_fits(const kernel *k, int inputs, fault *f);
/* On failure `to` is still safe to free. */
bool kernel_copy(kernel *to, const kernel *from, fault *f);
void kernel_free(kernel *k);

/* The text form. `k` starts zeroed, and is safe to free after a failure. */
bool kernel_parse(kernel *k, const char *text, fault *f);
/* A string to free, which kernel_parse reads back exactly. */
char *kernel_format(const kernel *k, fault *f);

#endif
