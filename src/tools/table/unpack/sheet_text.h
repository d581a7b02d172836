/* A sheet's cells as CSV, with a line for each of its rows. All lines come out equally wide, from the first
 * column that is used to the last. */
#ifndef ACGP_TOOLS_TABLE_UNPACK_SHEET_TEXT_H
#define ACGP_TOOLS_TABLE_UNPACK_SHEET_TEXT_H

#include "base/fault.h"

typedef struct {
    char *at;
    size_t size, capacity;
} growing_text;

/* It stays terminated. */
void growing_text_add(growing_text *t, const char *text, size_t size, fault *f);

typedef struct {
    int first, last; /* its columns, from 1; or 0 */
    size_t end;      /* of its fields in the text */
} sheet_row;

/* It starts zeroed. */
typedef struct {
    growing_text fields;
    sheet_row *rows;
    size_t row_count, row_capacity;
    int first, last;
    size_t reading, done; /* the row that is being read, and how much of its line has been */
} sheet_text;

/* Rows and columns count from 1. Returns false if the cell does not come after the one before. */
bool sheet_text_put(sheet_text *t, size_t row, int column, const char *text, fault *f);
size_t sheet_text_read(sheet_text *t, char *to, size_t size);
void sheet_text_free(sheet_text *t);

#endif
