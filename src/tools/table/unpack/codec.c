/* gzip, bzip2, xz and zstd, each through its own library. A file may hold several members, and zeros after
 * them. */
#include "tools/table/unpack/stream.h"

#include <bzlib.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

typedef enum { GZIP, BZIP2, XZ, ZSTD, CODECS } codec;
typedef enum { STEP_MORE, STEP_END, STEP_DAMAGED, STEP_NO_MEMORY } outcome;

typedef struct {
    codec codec;
    union {
        z_stream gzip;
        bz_stream bzip2;
        lzma_stream xz;
        ZSTD_DStream *zstd;
    } decoder;
    bool in_member;
    ZSTD_inBuffer in;
    ZSTD_outBuffer out;
    unsigned char packed[1 << 15];
} unpacker;

static bool begin_member(unpacker *u) {
    memset(&u->decoder, 0, sizeof u->decoder);
    if (u->codec == GZIP)
        return inflateInit2(&u->decoder.gzip, 16 + MAX_WBITS) == Z_OK;
    if (u->codec == BZIP2)
        return BZ2_bzDecompressInit(&u->decoder.bzip2, 0, 0) == BZ_OK;
    if (u->codec == XZ) /* with four times the memory that the strongest preset needs */
        return lzma_stream_decoder(&u->decoder.xz, 1 << 28, 0) == LZMA_OK;
    u->decoder.zstd = ZSTD_createDStream();
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION /* whose limit on memory counts what is never touched */
    if (u->decoder.zstd)                         /* as zstd --long=31 needs */
        ZSTD_DCtx_setParameter(u->decoder.zstd, ZSTD_d_windowLogMax,
                               ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
#endif
    return u->decoder.zstd;
}

static void end_member(unpacker *u) {
    if (u->codec == GZIP)
        inflateEnd(&u->decoder.gzip);
    else if (u->codec == BZIP2)
        BZ2_bzDecompressEnd(&u->decoder.bzip2);
    else if (u->codec == XZ)
        lzma_end(&u->decoder.xz);
    else
        ZSTD_freeDStream(u->decoder.zstd);
    u->in_member = false;
}

/* Makes a call on the buffers. The streams of zlib, bzip2 and liblzma have the same fields for them. */
#define STEP(z, call)                                                                                        \
    (z).next_in = (void *)(u->packed + u->in.pos), (z).avail_in = (unsigned)(u->in.size - u->in.pos);        \
    (z).next_out = u->out.dst, (z).avail_out = (unsigned)u->out.size;                                        \
    int code = call;                                                                                         \
    u->in.pos = u->in.size - (z).avail_in, u->out.pos = u->out.size - (z).avail_out

static outcome outcome_of(bool goes_on, bool has_ended, bool lacks_memory) {
    return goes_on ? STEP_MORE : has_ended ? STEP_END : lacks_memory ? STEP_NO_MEMORY : STEP_DAMAGED;
}

static outcome step(unpacker *u) {
    if (u->codec == GZIP) {
        STEP(u->decoder.gzip, inflate(&u->decoder.gzip, Z_NO_FLUSH));
        return outcome_of(code == Z_OK || code == Z_BUF_ERROR, code == Z_STREAM_END, code == Z_MEM_ERROR);
    }
    if (u->codec == BZIP2) {
        STEP(u->decoder.bzip2, BZ2_bzDecompress(&u->decoder.bzip2));
        return outcome_of(code == BZ_OK, code == BZ_STREAM_END, code == BZ_MEM_ERROR);
    }
    if (u->codec == XZ) {
        STEP(u->decoder.xz, lzma_code(&u->decoder.xz, LZMA_RUN));
        return outcome_of(code == LZMA_OK || code == LZMA_BUF_ERROR, code == LZMA_STREAM_END,
                          code == LZMA_MEM_ERROR || code == LZMA_MEMLIMIT_ERROR);
    }
    size_t left = ZSTD_decompressStream(u->decoder.zstd, &u->out, &u->in);
    ZSTD_ErrorCode error = ZSTD_getErrorCode(left);
    return outcome_of(left && !error, !left,
                      error == ZSTD_error_frameParameter_windowTooLarge ||
                          error == ZSTD_error_memory_allocation);
}

static size_t unpack(stream *s, void *to, size_t size) {
    unpacker *u = s->state;
    fault *f = s->origin->fault;
    for (u->out = (ZSTD_outBuffer){to, size, 0}; !u->out.pos && !f->status;) {
        if (u->in.pos == u->in.size)
            u->in = (ZSTD_inBuffer){u->packed, stream_read(s->below, u->packed, sizeof u->packed), 0};
        if (!u->in_member && !u->in.size)
            break;
        while (!u->in_member && u->in.pos < u->in.size && !u->packed[u->in.pos])
            u->in.pos++;
        if (!u->in_member && u->in.pos == u->in.size)
            continue;
        u->in_member = u->in_member || begin_member(u);
        outcome found = u->in_member ? step(u) : STEP_NO_MEMORY;
        if (found == STEP_END)
            end_member(u);
        else if (found == STEP_NO_MEMORY)
            fault_set(f, ACGP_ERROR_MEMORY, "unpacking it takes too much memory; unpack it first");
        else if (found == STEP_DAMAGED || (!u->in.size && !u->out.pos))
            stream_damaged(s, found != STEP_DAMAGED);
    }
    return u->out.pos;
}

static void close_unpacker(stream *s) {
    unpacker *u = s->state;
    if (u && u->in_member)
        end_member(u);
    free(u);
}

/* A table may start with the letters of bzip2, but not with the digit and the block's mark after them. zstd
 * may start with any of sixteen frames that are to be skipped. */
static codec codec_of(const stream *s) {
    if (stream_starts_with(s, "BZh", 3) && (!memcmp(s->head + 4, "1AY&", 4) || s->head[4] == 0x17))
        return BZIP2;
    if (stream_starts_with(s, "\x28\xb5\x2f\xfd", 4) ||
        ((s->head[0] & 0xf0) == 0x50 && !memcmp(s->head + 1, "\x2a\x4d\x18", 3)))
        return ZSTD;
    return stream_starts_with(s, "\x1f\x8b", 2)      ? GZIP
           : stream_starts_with(s, "\xfd\x37zXZ", 6) ? XZ
                                                     : CODECS;
}

bool codec_open(stream *s) {
    codec found = codec_of(s->below);
    if (found == CODECS)
        return false;
    s->format = (const char *[]){"gzip", "bzip2", "xz", "zstd"}[found];
    s->read = unpack;
    s->close = close_unpacker;
    s->state = host_copy(s->origin->fault, &(unpacker){found}, 1, sizeof(unpacker));
    return true;
}
