/* A kernel expression: a tree of sums and products over terms, with the terms' parameters. */
#ifndef ACGP_KERNEL_H
#define ACGP_KERNEL_H

#include "backend/jobs.h"
#include "base/fault.h"

enum { MAX_TERMS = 64, MAX_NESTING = 32 };

/* The ones before FIELD_OFFSET are positive, and are what a fit adjusts. */
typedef enum {
    FIELD_VARIANCE,
    FIELD_LENGTHSCALE,
    FIELD_PERIOD,
    FIELD_ALPHA,
    FIELD_OFFSET,
    FIELD_COLUMNS,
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

typedef struct {
    term_kind kind;
    numbers fields[FIELDS];
    /* Columns that have names, until there is data: each entry, with its terminator, after an N or a # for a
     * number. */
    char *named;
    size_t named_size;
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

typedef struct {
    double smoothness;
    term_kind smoother;
} roughness;

/* Columns of the table in backend/terms.h. */
extern const char *const term_names[TERM_KINDS];
extern const roughness term_roughness[TERM_KINDS];
extern const char *const field_names[FIELDS];

bool term_has(term_kind kind, field which);
int term_axis_count(const term *t, int inputs);
/* The value on axis d, or the default. Columns count from 1. */
double term_value(const term *t, field which, int d);
/* The input of axis d, counted from 0. */
static inline int term_column(const term *t, int d) {
    return (int)term_value(t, FIELD_COLUMNS, d) - 1;
}
/* Checks the values and, if they are valid, copies them in. */
bool term_set(term *t, field which, int count, const double *values, fault *f);

/* Whether it has a term that the user's function computes. */
bool kernel_is_custom(const kernel *k);
/* Its variance, and that of what multiplies a term, as if every term were stationary. */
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
