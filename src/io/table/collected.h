/* What has been gathered of one column. */
#ifndef ACGP_COLLECTED_H
#define ACGP_COLLECTED_H

#include "io/table/cell.h"
#include "io/table/reader.h"
#include "io/table/remedies.h"

/* A cell that was stored by one reading while the column's reading was open. */
typedef struct {
    int64_t row;
    double value[3];
} doubt;

typedef struct {
    column *column;
    const acgp_reader *reader;
    remedies *remedies;
    bool for_model, is_input; /* a model's levels are fixed */
    bool is_class;            /* it is a target, which may be text of two levels */
    bool may_be_class;        /* it is one if it turns out to have two */
    bool names_rows;          /* it is text, and hardly any two rows agree */
    int earliest, latest[2],
        first_after; /* of two-digit years: in the 1900s; in each century; in the 2000s */
    int64_t missing;
    int64_t marked; /* numbers that had a footnote's mark, or cells that were all marks */
    int reading;
    bool ruled_out[3];
    int64_t reading_line; /* the line that settled it, or 0 if the user did */
    double *values;       /* NaN where missing; for text, the level's identifier, or -1 */

    uint64_t *keys;   /* the hashes of a model's levels */
    int *identifiers; /* of the sorted levels, in order of appearance */
    size_t level_capacity, identifier_capacity;
    doubt *doubts;
    size_t doubt_count, doubt_capacity;
    bool doubts_have_commas;
    int64_t words, numbers, near_numbers, unseen;
    int64_t example_line; /* of the first doubt, word or unseen level */
    char example[48], marked_example[24];
} collector;

void collector_keep_example(collector *c, const char *text, int64_t line);
/* Lists a flag that takes its column, if it is an input that the user is choosing. */
void collector_suggest(const collector *c, setting flag);
/* Frees all but the values. */
void collector_free(collector *c);

#endif
