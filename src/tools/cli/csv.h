/* Fields of CSV on the way out. */
#ifndef ACGP_TOOLS_CLI_CSV_H
#define ACGP_TOOLS_CLI_CSV_H

#include <stdio.h>

/* Writes the prefix and then the text as one field, quoted if need be. What a spreadsheet would take for a
 * formula gets an apostrophe before it, and outside a file a control character is spelt as in JSON. */
void csv_put(FILE *out, const char *prefix, const char *text);
/* On standard output. Names come from the user's file, and their control characters must not reach a
 * terminal. */
void csv_print_name(const char *name);

#endif
