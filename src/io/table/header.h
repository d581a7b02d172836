/* The best line above a table, to name its columns. */
#ifndef ACGP_HEADER_H
#define ACGP_HEADER_H

#include "io/table/finder.h"

typedef struct {
    char **names; /* one for each column, or NULL */
    int at, end;  /* among the finding's lines: the names', and the one after whatever belongs with them */
    bool is_comment;
} header;

header header_find(records *r, const finding *found, int columns);

/* Name i is field i + shift of the present record, or empty if it lacks that. */
char **names_copy(const records *r, int columns, int shift);
void names_free(char **names, int count);

/* Makes that one of the finding's lines the present record. */
bool header_seek(records *r, const finding *found, int at);

#endif
