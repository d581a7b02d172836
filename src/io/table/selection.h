/* Which of a file's columns play which part. */
#ifndef ACGP_SELECTION_H
#define ACGP_SELECTION_H

#include "io/schema.h"
#include "io/table/reader.h"

/* What is known of a file's columns before its rows are read. Each array may be NULL. */
typedef struct {
    int count;
    char **names;
    cell_kind *kinds;
    bool *spare; /* an index or padding, which is used only if it is asked for */
} heading;

/* What a file is read for. */
typedef struct {
    const acgp_reader *reader;
    schema *schema; /* filled in for training; a model's, to be matched, otherwise */
    bool for_model, with_targets;
} purpose;

/* Sets the schema's positions to those in this file. */
void select_columns(const purpose *p, const heading *h, fault *f);

#endif
