/* The bytes of a file or of standard input, unpacked if they are packed. */
#ifndef ACGP_TOOLS_TABLE_UNPACK_INPUT_H
#define ACGP_TOOLS_TABLE_UNPACK_INPUT_H

#include "tools/table/unpack/stream.h"

typedef struct {
    origin origin;
    stream *top; /* whose head is the table's */
} input;

/* It refuses the formats that it knows not to be tables. Safe to close after a failure. */
bool input_open(input *in, const char *path);
void input_close(input *in);

#endif
