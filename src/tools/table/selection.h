/* Which of a file's columns play which part. */
#ifndef ACGP_TOOLS_TABLE_SELECTION_H
#define ACGP_TOOLS_TABLE_SELECTION_H

#include "tools/table/gaps.h"
#include "tools/table/remedies.h"

/* What is known of a file's columns before its rows are read. */
typedef struct {
    int count;
    column *at;
    bool named;
    bool has_index; /* its first column has no name, and is used only if it is asked for */
    int width;      /* up to the last column that has a name or a value */
} heading;

/* Of unnamed numbers. To be freed even on failure. */
heading heading_create(int count, fault *f);
void heading_name(heading *h, int position, const char *name, fault *f);
void heading_free(heading *h);

/* What a file is read for. */
typedef struct {
    const acgp_reader *reader;
    schema *schema; /* filled in for training; a model's, to be matched, otherwise */
    bool for_model, with_targets, surveying;
    gaps gaps;
    bool of_arrays;     /* whose classes are 0 and 1 already */
    bool of_frame;      /* whose numbers are what they seem */
    bool tries_levels;  /* a column is categorical only because a remedy is on trial */
    remedies *remedies; /* for a refusal to add to, or NULL */
} purpose;

static inline bool purpose_has_classes(const purpose *p) {
    return !p->surveying && !p->of_arrays &&
           (p->for_model ? schema_target(p->schema)->level_count
                         : p->reader->likelihood == ACGP_LIKELIHOOD_BERNOULLI);
}

typedef struct {
    int count, *positions; /* to be freed */
} column_list;

/* The columns of a list with commas. */
column_list select_list(const heading *h, const char *list, fault *f);
/* Sets the schema's positions to those in this file. */
void select_columns(const purpose *p, const heading *h, fault *f);

#endif
