/* Gathers one column's cells as numbers, and settles how they are to be read. */
#ifndef ACGP_TOOLS_TABLE_COLLECTOR_H
#define ACGP_TOOLS_TABLE_COLLECTOR_H

#include "tools/table/cell.h"
#include "tools/table/selection.h"

/* A cell that was stored by one reading while the column's reading was open. */
typedef struct {
    int64_t row;
    double value[3];
} doubt;

typedef struct {
    column *column;
    const purpose *purpose;
    fault *fault;
    double *values; /* NaN where missing; for text, the level's identifier, or -1 */
    bool is_input;
    bool is_class;   /* it is a target or the noise, so that text can only be two classes */
    bool overflows;  /* it is text with more than MAX_LEVELS levels */
    bool years[100]; /* those that only two digits gave */
    int64_t missing, marked, words, numbers, near_numbers, unseen;
    int64_t example_line; /* of the first doubt, word or unseen level */
    char example[48], marked_example[24];

    uint64_t *keys;   /* the hashes of a model's levels */
    int *identifiers; /* of the sorted levels, in order of appearance */
    size_t level_capacity, identifier_capacity;

    int reading;
    bool ruled_out[3], doubts_have_commas;
    int64_t reading_line; /* the line that settled it, or 0 if the user did */
    doubt *doubts;
    size_t doubt_count, doubt_capacity;
} collector;

void collector_add(collector *c, int64_t row, const char *text, int64_t line);
/* Once all rows are there and its reading is settled. */
void collector_finish(collector *c, int64_t rows);
void collector_keep_example(collector *c, const char *text, int64_t line);
/* Refuses a target or a noise that is text. */
void collector_refuse_text(const collector *c);
/* Whether it is text of which hardly any two rows agree. */
bool collector_names_rows(const collector *c);
/* Frees all but the values. */
void collector_free(collector *c);

/* For messages. */
static inline const char *line_word(const collector *c) {
    return c->purpose->of_frame ? "row" : "line";
}

/* The value to store for now, for a cell that can be read in several ways. */
double doubts_choose(collector *c, int64_t row, readings r, const char *text, int64_t line);
/* Settles what is still open: by the other columns, by a model's training file, or by the dates' own steps.
 */
void doubts_resolve(collector *all, int count, char separator, int64_t rows);

#endif
