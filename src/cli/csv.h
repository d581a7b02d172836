/* Fields of CSV on the way out. */
#ifndef ACGP_CLI_CSV_H
#define ACGP_CLI_CSV_H

#include <stdio.h>

/* Writes the prefix and then the text as one field, quoted if need be. */
void csv_put(FILE *out, const char *prefix, const char *text);

#endif
