/* The bytes of a file or of standard input, unpacked if they are gzipped. */
#ifndef ACGP_INPUT_H
#define ACGP_INPUT_H

#include "base/fault.h"

#include <zlib.h>

typedef struct {
    fault *fault;
    int descriptor;
    bool gzipped, in_member;
    z_stream stream; /* of the bytes as they are in the file, gzipped or not */
    unsigned char packed[1 << 15];
    unsigned char head[4096]; /* the first bytes, for telling what kind of file it is */
    size_t head_size, head_used;
    uint64_t packed_total, total;
} input;

/* Safe to close after a failure. */
bool input_open(input *in, const char *path, fault *f);
void input_close(input *in);
/* Fewer than `size` bytes means the end, or a fault. */
size_t input_read(input *in, void *to, size_t size);
/* Fails if a table that grows by so many bytes would leave the machine short of memory. */
bool input_room_for(input *in, double bytes);

#endif
