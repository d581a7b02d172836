/* A source of bytes: a file, or what unpacks the stream beneath it. */
#ifndef ACGP_TOOLS_TABLE_UNPACK_STREAM_H
#define ACGP_TOOLS_TABLE_UNPACK_STREAM_H

#include "base/fault.h"

typedef struct stream stream;

/* What all the streams of one file share. */
typedef struct {
    fault *fault;
    int descriptor;
    const char *sheet;       /* that is asked for, until a workbook has taken it; or NULL */
    const char *usual_sheet; /* the name to prefer if none is asked for; or NULL */
    char sheet_name[128];    /* of the one that is read */
    int sheets;              /* that show */
    uint64_t packed_total;   /* of the bytes taken from the file itself */
} origin;

struct stream {
    /* Returns 0 only at the end, or with a fault. */
    size_t (*read)(stream *s, void *to, size_t size);
    void (*close)(stream *s); /* frees `state`; may be NULL */
    void *state;
    origin *origin;
    stream *below;      /* NULL for the file */
    const char *format; /* for messages */
    char separator;     /* if it makes the text itself */
    uint64_t total;
    unsigned char head[4096]; /* the first bytes, for telling what kind of file it is */
    size_t head_size, head_used;
};

/* Fewer than `size` bytes means the end, or a fault. */
size_t stream_read(stream *s, void *to, size_t size);
bool stream_starts_with(const stream *s, const char *bytes, size_t size);
/* Counts bytes that were unpacked for it, and fails if they are out of all proportion to the file. */
bool stream_count(stream *s, size_t bytes);
/* Fails if a table that grows by so many bytes would leave the machine short of memory. */
bool stream_room_for(const stream *s, double bytes);
void stream_damaged(const stream *s, bool cut_short);

/* Each sets up `s` and returns true, if the stream below it is of its kind. */
bool codec_open(stream *s);
bool zip_stream_open(stream *s);

#endif
