#include "base/wire.h"

#include "base/utf8.h"

#include <endian.h>
#include <math.h>
#include <string.h>

void wire_put_bytes(wire_writer *w, const void *bytes, size_t size) {
    if (w->bytes && size)
        memcpy(w->bytes + w->size, bytes, size);
    w->size += size;
}

/* The same swap serves both directions. */
static void copy_words(void *to, const void *from, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, (const char *)from + 8 * i, 8);
        word = htole64(word);
        memcpy((char *)to + 8 * i, &word, 8);
    }
}

void wire_put_words(wire_writer *w, const void *words, size_t count) {
    if (w->bytes)
        copy_words(w->bytes + w->size, words, count);
    w->size += 8 * count;
}

void wire_put_integer(wire_writer *w, int64_t value) {
    wire_put_words(w, &value, 1);
}

void wire_put_blob(wire_writer *w, const void *bytes, size_t size) {
    wire_put_integer(w, (int64_t)size);
    wire_put_bytes(w, bytes, size);
}

static const void *take(wire_reader *r, size_t count, size_t size) {
    r->bad = r->bad || count > r->left / size;
    if (r->bad)
        return NULL;
    r->at += count * size;
    r->left -= count * size;
    return r->at - count * size;
}

void wire_get_words(wire_reader *r, void *words, size_t count) {
    const void *from = take(r, count, 8);
    if (from)
        copy_words(words, from, count);
    else
        memset(words, 0, 8 * count);
}

int64_t wire_get_integer(wire_reader *r, int64_t least, int64_t most) {
    int64_t value;
    wire_get_words(r, &value, 1);
    r->bad = r->bad || value < least || value > most;
    return r->bad ? 0 : value;
}

const void *wire_get_blob(wire_reader *r, size_t *size) {
    *size = wire_get_integer(r, 0, INT64_MAX);
    const void *bytes = take(r, *size, 1);
    *size = bytes ? *size : 0;
    return bytes;
}

char *wire_get_text(wire_reader *r, fault *f) {
    size_t size;
    const char *bytes = wire_get_blob(r, &size);
    r->bad = !bytes || memchr(bytes, '\0', size) || !utf8_valid(bytes, size);
    return r->bad ? NULL : host_string(f, bytes, size);
}

double *wire_get_reals(wire_reader *r, int64_t count, fault *f) {
    r->bad = r->bad || r->left / sizeof(double) < (size_t)count;
    double *values = r->bad ? NULL : host_alloc(f, count, sizeof *values);
    if (values)
        wire_get_words(r, values, count);
    for (int64_t i = 0; values && i < count; i++)
        r->bad = r->bad || !isfinite(values[i]);
    return values;
}

void wire_put_section(wire_writer *w, const char *name, void (*put)(const void *subject, wire_writer *w),
                      const void *subject) {
    wire_writer counter = {NULL, 0};
    put(subject, &counter);
    wire_put_blob(w, name, strlen(name));
    wire_put_integer(w, (int64_t)counter.size);
    put(subject, w);
}
