/* gzip, bzip2, xz and zstd, each through its own library. A file may hold several members, and zeros after
 * them. */
#include "io/table/stream.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#ifdef ACGP_HAVE_BZIP2
#include <bzlib.h>
#endif
#ifdef ACGP_HAVE_LZMA
#include <lzma.h>
#endif
#ifdef ACGP_HAVE_ZSTD
#include <zstd.h>
#include <zstd_errors.h>
#endif

typedef struct {
    unsigned char *in, *out;
    size_t in_size, out_size;
} window;

typedef enum { STEP_MORE, STEP_END, STEP_DAMAGED, STEP_NO_MEMORY } outcome;

typedef union {
    z_stream gzip;
#ifdef ACGP_HAVE_BZIP2
    bz_stream bzip2;
#endif
#ifdef ACGP_HAVE_LZMA
    lzma_stream xz;
#endif
    void *zstd;
} decoder;

/* Of one member. `begin` gets a zeroed decoder, and is NULL if the library was not there to build with. */
typedef struct {
    const char *name, *magic, *package;
    size_t magic_size;
    bool (*begin)(decoder *d);
    outcome (*step)(decoder *d, window *w);
    void (*end)(decoder *d);
} codec;

static void advance(window *w, size_t in_left, size_t out_left) {
    *w = (window){.in = w->in + (w->in_size - in_left),
                  .out = w->out + (w->out_size - out_left),
                  .in_size = in_left,
                  .out_size = out_left};
}

static bool gzip_begin(decoder *d) {
    return inflateInit2(&d->gzip, 16 + MAX_WBITS) == Z_OK;
}

static outcome gzip_step(decoder *d, window *w) {
    z_stream *z = &d->gzip;
    z->next_in = w->in, z->avail_in = (unsigned)w->in_size;
    z->next_out = w->out, z->avail_out = (unsigned)w->out_size;
    int code = inflate(z, Z_NO_FLUSH);
    advance(w, z->avail_in, z->avail_out);
    return code == Z_OK || code == Z_BUF_ERROR ? STEP_MORE
           : code == Z_STREAM_END              ? STEP_END
           : code == Z_MEM_ERROR               ? STEP_NO_MEMORY
                                               : STEP_DAMAGED;
}

static void gzip_end(decoder *d) {
    inflateEnd(&d->gzip);
}

#ifdef ACGP_HAVE_BZIP2
static bool bzip2_begin(decoder *d) {
    return BZ2_bzDecompressInit(&d->bzip2, 0, 0) == BZ_OK;
}

static outcome bzip2_step(decoder *d, window *w) {
    bz_stream *z = &d->bzip2;
    z->next_in = (char *)w->in, z->avail_in = (unsigned)w->in_size;
    z->next_out = (char *)w->out, z->avail_out = (unsigned)w->out_size;
    int code = BZ2_bzDecompress(z);
    advance(w, z->avail_in, z->avail_out);
    return code == BZ_OK           ? STEP_MORE
           : code == BZ_STREAM_END ? STEP_END
           : code == BZ_MEM_ERROR  ? STEP_NO_MEMORY
                                   : STEP_DAMAGED;
}

static void bzip2_end(decoder *d) {
    BZ2_bzDecompressEnd(&d->bzip2);
}
#define BZIP2 bzip2_begin, bzip2_step, bzip2_end
#else
#define BZIP2 NULL
#endif

#ifdef ACGP_HAVE_LZMA
/* Four times what the strongest preset needs. */
static bool xz_begin(decoder *d) {
    return lzma_stream_decoder(&d->xz, 1 << 28, 0) == LZMA_OK;
}

static outcome xz_step(decoder *d, window *w) {
    lzma_stream *z = &d->xz;
    z->next_in = w->in, z->avail_in = w->in_size;
    z->next_out = w->out, z->avail_out = w->out_size;
    lzma_ret code = lzma_code(z, LZMA_RUN);
    advance(w, z->avail_in, z->avail_out);
    return code == LZMA_OK || code == LZMA_BUF_ERROR               ? STEP_MORE
           : code == LZMA_STREAM_END                               ? STEP_END
           : code == LZMA_MEM_ERROR || code == LZMA_MEMLIMIT_ERROR ? STEP_NO_MEMORY
                                                                   : STEP_DAMAGED;
}

static void xz_end(decoder *d) {
    lzma_end(&d->xz);
}
#define XZ xz_begin, xz_step, xz_end
#else
#define XZ NULL
#endif

#ifdef ACGP_HAVE_ZSTD
static bool zstd_begin(decoder *d) {
    d->zstd = ZSTD_createDStream();
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION /* whose limit on memory counts what is never touched */
    if (d->zstd)                                 /* as zstd --long=31 needs */
        ZSTD_DCtx_setParameter(d->zstd, ZSTD_d_windowLogMax,
                               ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
#endif
    return d->zstd;
}

static outcome zstd_step(decoder *d, window *w) {
    ZSTD_inBuffer in = {.src = w->in, .size = w->in_size};
    ZSTD_outBuffer out = {.dst = w->out, .size = w->out_size};
    size_t code = ZSTD_decompressStream(d->zstd, &out, &in);
    advance(w, in.size - in.pos, out.size - out.pos);
    ZSTD_ErrorCode error = ZSTD_getErrorCode(code);
    if (error == ZSTD_error_frameParameter_windowTooLarge || error == ZSTD_error_memory_allocation)
        return STEP_NO_MEMORY;
    return ZSTD_isError(code) ? STEP_DAMAGED : code ? STEP_MORE : STEP_END;
}

static void zstd_end(decoder *d) {
    ZSTD_freeDStream(d->zstd);
}
#define ZSTD zstd_begin, zstd_step, zstd_end
#else
#define ZSTD NULL
#endif

static const codec codecs[] = {
    {"gzip", "\x1f\x8b", "zlib1g-dev", 2, gzip_begin, gzip_step, gzip_end},
    {"bzip2", "BZh", "libbz2-dev", 3, BZIP2},
    {"xz", "\xfd\x37zXZ", "liblzma-dev", 6, XZ},
    {"zstd", "\x28\xb5\x2f\xfd", "libzstd-dev", 4, ZSTD},
};

typedef struct {
    const codec *codec;
    decoder decoder;
    bool in_member;
    window window;
    unsigned char packed[1 << 15];
} unpacker;

/* Passes over zeros, and may leave nothing else. Returns false with a fault. */
static bool begin_member(stream *s, unpacker *u) {
    for (window *w = &u->window; w->in_size && !*w->in;)
        advance(w, w->in_size - 1, w->out_size);
    if (!u->window.in_size)
        return true;
    memset(&u->decoder, 0, sizeof u->decoder);
    u->in_member = u->codec->begin(&u->decoder);
    if (!u->in_member)
        fault_set(s->origin->fault, ACGP_ERROR_MEMORY, "out of memory while unpacking it");
    return u->in_member;
}

static size_t unpack(stream *s, void *to, size_t size) {
    unpacker *u = s->state;
    window *w = &u->window;
    w->out = to;
    w->out_size = size;
    while (w->out_size == size && !s->origin->fault->status) {
        if (!w->in_size)
            w->in_size = stream_read(s->below, w->in = u->packed, sizeof u->packed);
        bool at_end = !w->in_size;
        if (!u->in_member && (at_end || !begin_member(s, u)))
            break;
        outcome found = u->in_member ? u->codec->step(&u->decoder, w) : STEP_MORE;
        if (found == STEP_END) {
            u->codec->end(&u->decoder);
            u->in_member = false;
        } else if (found == STEP_NO_MEMORY) {
            fault_set(s->origin->fault, ACGP_ERROR_MEMORY,
                      "unpacking it takes too much memory; unpack it first");
        } else if (found == STEP_DAMAGED || (at_end && w->out_size == size)) {
            stream_damaged(s, found != STEP_DAMAGED);
        }
    }
    return size - w->out_size;
}

static void close_unpacker(stream *s) {
    unpacker *u = s->state;
    if (u && u->in_member)
        u->codec->end(&u->decoder);
    free(u);
}

bool codec_open(stream *s) {
    const codec *c = codecs, *end = codecs + sizeof codecs / sizeof *codecs;
    /* zstd, which is last, may start with any of sixteen frames that are to be skipped. */
    bool skippable = s->below->head_size >= 4 && (s->below->head[0] & 0xf0) == 0x50 &&
                     !memcmp(s->below->head + 1, "\x2a\x4d\x18", 3);
    while (c < end - skippable && !stream_starts_with(s->below, c->magic, c->magic_size))
        c++;
    /* A table may start with the letters of bzip2, but not with the digit and the block's mark after them. */
    if (c == end ||
        (*c->magic == 'B' && memcmp(s->below->head + 4, "1AY&", 4) != 0 && s->below->head[4] != 0x17))
        return false;
    s->format = c->name;
    s->read = unpack;
    s->close = close_unpacker;
    if (!c->begin)
        stream_not_built(s, c->package);
    else if ((s->state = host_alloc(s->origin->fault, 1, sizeof(unpacker))))
        ((unpacker *)s->state)->codec = c;
    return true;
}
