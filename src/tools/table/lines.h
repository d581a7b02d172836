/* An input as lines of UTF-8, whatever its encoding and its line ends. */
#ifndef ACGP_TOOLS_TABLE_LINES_H
#define ACGP_TOOLS_TABLE_LINES_H

#include "tools/table/remedies.h"
#include "tools/table/unpack/input.h"

#include <iconv.h>

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION /* so that short inputs reach the limits */
enum { MAX_LINE_BYTES = 1 << 10 };
#else
enum { MAX_LINE_BYTES = 1 << 22 };
#endif

typedef struct {
    input *in;
    fault *fault;
    remedies *remedies;
    iconv_t decoder; /* NULL for UTF-8 */
    char undecoded[1 << 14];
    size_t undecoded_size;

    char *buffer; /* text[start..end) is unread */
    size_t start, end;
    bool exhausted;
    bool sampling;  /* only what is in the buffer is read, so that it can be read again */
    int64_t number; /* of the last line */
    int64_t dropped;
} lines;

/* Starts out sampling. Without an encoding, the text is UTF-8 or has a byte-order mark. Safe to close after a
 * failure. */
bool lines_open(lines *l, input *in, const char *encoding, remedies *remedies);
void lines_close(lines *l);
/* Goes back to the first line. Once `sampling` is off, it cannot be called again. */
void lines_rewind(lines *l, bool sampling);
/* While sampling: leaves out the first so many lines for good, and takes the sample anew. They keep their
 * numbers. */
void lines_drop(lines *l, int64_t count);
/* The next line, which is not terminated and lasts until the next call. NULL at the end or after a fault. */
const char *lines_next(lines *l, size_t *length);

#endif
