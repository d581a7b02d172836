/* Gathers one column's cells as numbers, and settles how they are to be read. */
#ifndef ACGP_COLLECTOR_H
#define ACGP_COLLECTOR_H

#include "io/table/cell.h"
#include "io/table/reader.h"

/* A cell that was stored by its first reading while the column's reading was open. */
typedef struct {
    int64_t row;
    double other;
} doubt;

typedef struct {
    column *column;
    const acgp_reader *reader;
    bool for_model, is_input; /* a model's levels are fixed */
    bool is_class;            /* it is a target, which may be text of two levels */
    bool names_rows;          /* it is text, and hardly any two rows agree */
    int earliest, latest[2],
        first_after; /* of two-digit years: in the 1900s; in each century; in the 2000s */
    int64_t missing;
    int reading;
    int64_t reading_line; /* the line that settled it, or 0 if the user did */
    double *values;       /* NaN where missing; for text, the level's identifier, or -1 */

    int *identifiers; /* of the sorted levels, in order of appearance */
    size_t level_capacity, identifier_capacity;
    doubt *doubts;
    size_t doubt_count, doubt_capacity;
    bool doubts_have_commas;
    int64_t words, numbers, near_numbers, unseen;
    int64_t example_line; /* of the first doubt, word or unseen level */
    char example[48];
} collector;

void collector_add(collector *c, int64_t row, const char *text, int64_t line, fault *f);
/* Settles the readings that are still open, from the other columns if need be, and gives the warnings. */
void collectors_finish(collector *all, int count, char separator, fault *f);
/* Frees all but the values. */
void collector_free(collector *c);

#endif
