/* Which of a file's columns a model uses, and how they become numbers. A model keeps this, to read later
 * files alike. */
#ifndef ACGP_MODEL_FILE_SCHEMA_H
#define ACGP_MODEL_FILE_SCHEMA_H

#include "base/wire.h"
#include "gp/data.h"
#include "model/file/settings.h"

#include <acgp/table.h>

enum { MAX_COLUMNS = 1 << 16, MAX_LEVELS = 1000, MAX_LEVEL_BYTES = 1024, UNIT_BYTES = 12, MOST_CODES = 4 };

/* The model file holds these numbers. */
typedef enum { CELL_MISSING, CELL_NUMBER, CELL_DATE, CELL_TEXT, CELL_KINDS } cell_kind;

/* Beside the two readings of a cell. */
enum { READING_CLOCK = 3, READING_YEAR_FIRST = 4, READING_DIGITS = 5 };

typedef struct {
    char *name;     /* NULL or "" if the file gave none */
    int position;   /* in the file, from 0; -1 if it is not there */
    cell_kind kind; /* CELL_MISSING until a value has been seen */
    int reading; /* 0 while it is open, or 1 plus the index among a cell's first two readings, or one of those
                    above */
    int level_count;
    char **levels; /* case-folded, and sorted; each is one input. A target's are its two classes */
    unsigned told; /* a bit for each setting that names it */
    bool filled;   /* where it is missing, it is `fill`, or has no level */
    bool marked;   /* and a further input is 1 there */
    double fill;
    char unit[UNIT_BYTES]; /* that follows its numbers; N/S or E/W if that gives their sign */
    int first_year;        /* of those that have two digits; 0 for 1969 */
    int code_count;
    double codes[MOST_CODES]; /* numbers that were found to stand for no value */
} column;

/* The input columns come first, then the target, then the noise, then any further targets. */
typedef struct {
    int file_columns, input_columns;
    column *columns;
    int extra_count;
    bool exposure;                /* is what stands in the place of the noise */
    char *remembered[REMEMBERED]; /* the settings that the training file was read with; each may be NULL */
} schema;

static inline bool is_told(const column *c, setting which) {
    return c->told >> which & 1;
}

static inline int schema_columns(const schema *s) {
    return s->columns ? s->input_columns + 2 + s->extra_count : 0;
}
static inline column *schema_target(const schema *s) {
    return &s->columns[s->input_columns];
}
static inline column *schema_target_at(const schema *s, int target) {
    return schema_target(s) + target + (target > 0);
}
static inline column *schema_noise(const schema *s) {
    return &s->columns[s->input_columns + 1];
}
/* Without any mark. */
static inline int column_values(const column *c) {
    return c->kind == CELL_TEXT ? c->level_count : 1;
}

static inline int column_inputs(const column *c) {
    return column_values(c) + c->marked;
}

/* With room for the columns, none of which is yet in the file. */
schema schema_create(int file_columns, int input_columns, int targets, fault *f);
void schema_free(schema *s);
/* Copies the first REMEMBERED of those settings. */
void schema_remember(schema *s, char *const *settings, fault *f);
int64_t schema_inputs(const schema *s);
/* The input that it is, counted from 1, or 0. */
int schema_first_date(const schema *s);

void schema_put(const schema *s, wire_writer *w);
/* An empty blob stands for unnamed numeric columns with the targets last. The result is to be freed even on
 * failure. */
schema schema_decode(blob bytes, int inputs, int targets, fault *f);

static inline acgp_role schema_role(const schema *s, const column *c) {
    return c < schema_target(s)   ? ACGP_ROLE_INPUT
           : c != schema_noise(s) ? ACGP_ROLE_TARGET
           : s->exposure          ? ACGP_ROLE_EXPOSURE
                                  : ACGP_ROLE_NOISE;
}

static inline acgp_input_kind public_kind(cell_kind kind) {
    return kind == CELL_TEXT ? ACGP_INPUT_LEVEL : kind == CELL_DATE ? ACGP_INPUT_DATE : ACGP_INPUT_NUMBER;
}

/* For each input, how many levels of text start there. To be freed; NULL if there is no text. */
int *schema_level_counts(blob bytes, int inputs, int targets, fault *f);
/* Takes an input column out, and leaves it to the caller. */
column schema_remove(schema *s, int index);
void column_free(column *c);

/* The public view of the columns that are in the file: one allocation, which ends with an entry that has no
 * name. */
acgp_column *schema_publish(const schema *s, fault *f);
const acgp_column *schema_entry(const acgp_column *published, int index);

/* "" if it has none. */
const char *column_name(const column *c);
column_label label_of(const column *c);

#endif
