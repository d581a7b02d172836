/* An input as lines of UTF-8, whatever its encoding and its line ends. */
#ifndef ACGP_LINES_H
#define ACGP_LINES_H

#include "io/table/input.h"

#include <iconv.h>

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION /* so that short inputs reach the limits and refill the      \
                                                   buffer */
enum { MAX_LINE_BYTES = 1 << 10 };
#else
enum { MAX_LINE_BYTES = 1 << 22 };
#endif

typedef struct {
    input *in;
    fault *fault;
    iconv_t decoder; /* of the whole input, or else of the lines that are not UTF-8; or NULL */
    bool decodes_all, guessed_encoding;
    char undecoded[1 << 14];
    size_t undecoded_size;

    char *buffer; /* text[start..end) is unread */
    size_t start, end;
    bool exhausted;
    bool sampling; /* only what is in the buffer is read, so that it can be read again */
    char *recoded;
    size_t recoded_capacity;
    int64_t number; /* of the last line */
    int64_t dropped;
} lines;

/* Starts out sampling. The encoding may be NULL. Safe to close after a failure. */
bool lines_open(lines *l, input *in, const char *encoding);
void lines_close(lines *l);
/* Goes back to the first line. Once `sampling` is off, it cannot be called again. */
void lines_rewind(lines *l, bool sampling);
/* While sampling: leaves out the first so many lines for good, and takes the sample anew. They keep their
 * numbers. */
void lines_drop(lines *l, int64_t count);
/* The next line, which is not terminated and lasts until the next call. NULL at the end or after a fault. */
const char *lines_next(lines *l, size_t *length);

#endif
