/* What a line looks like, whatever it says: how many fields it has, and which are values or words. */
#ifndef ACGP_TOOLS_TABLE_SHAPE_H
#define ACGP_TOOLS_TABLE_SHAPE_H

#include "tools/table/cell.h"
#include "tools/table/records.h"

/* Only so many fields of a line are looked at. */
enum { SHAPE_FIELDS = 64 };

typedef struct {
    int64_t line, end;
    int count, filled;           /* its fields, and those up to the last that is not empty */
    uint64_t values, words;      /* a bit for each field; a missing one has neither */
    uint64_t hash, first_hash;   /* of all its fields, and of the first */
    bool is_comment, may_be_row; /* the second if its mark could be the start of a value, as in #ff0000 */
    bool is_spaced;              /* a blank follows its first separator */
} shape;

shape shape_of(const records *r);

static inline int bits(uint64_t set) {
    return __builtin_popcountll(set);
}

/* Mostly values, as a row of some table would be. */
static inline bool shape_is_data(shape s) {
    return s.values && 2 * bits(s.values) >= bits(s.words);
}

/* Whether a line is as wide as a row, and has no words where most of that has values, nor the reverse. */
bool shape_agrees(shape row, shape line);
/* Whether it could name the columns of such rows, and whether it would start another table among them. */
bool shape_may_name(shape row, shape line);
bool shape_is_heading(shape row, shape line);

/* As cell_classify, but a number keeps its kind under a footnote's mark, and a placeholder is missing. */
cell_kind shape_kind(const char *field);

#endif
