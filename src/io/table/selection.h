/* Which of a file's columns play which part. */
#ifndef ACGP_SELECTION_H
#define ACGP_SELECTION_H

#include "io/schema.h"
#include "io/table/gaps.h"
#include "io/table/reader.h"
#include "io/table/remedies.h"

/* What is known of a file's columns before its rows are read. Each array may be NULL. */
typedef struct {
    int count;
    char **names;
    cell_kind *kinds;
    bool *spare;   /* an index or padding, which is used only if it is asked for */
    bool *nominal; /* text because the file says so */
    bool *clocks;  /* times of day, written with dots */
} heading;

/* What a file is read for. */
typedef struct {
    const acgp_reader *reader;
    schema *schema; /* filled in for training; a model's, to be matched, otherwise */
    bool for_model, with_targets, surveying;
    gaps gaps;
    bool of_arrays;     /* whose classes are 0 and 1 already */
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
