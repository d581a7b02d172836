/* Little-endian fields, written to and read from bytes. */
#ifndef ACGP_BASE_WIRE_H
#define ACGP_BASE_WIRE_H

#include "base/fault.h"

/* With no bytes it only counts. */
typedef struct {
    unsigned char *bytes;
    size_t size;
} wire_writer;

/* Once a read fails, `bad` stays set and all later reads give zeros. */
typedef struct {
    const unsigned char *at;
    size_t left;
    bool bad;
} wire_reader;

void wire_put_bytes(wire_writer *w, const void *bytes, size_t size);
/* 64-bit integers or doubles. */
void wire_put_words(wire_writer *w, const void *words, size_t count);
void wire_put_integer(wire_writer *w, int64_t value);
/* A length and then the bytes. */
void wire_put_blob(wire_writer *w, const void *bytes, size_t size);
/* A name, and then as a blob whatever `put` writes of `subject`. */
void wire_put_section(wire_writer *w, const char *name, void (*put)(const void *subject, wire_writer *w),
                      const void *subject);

void wire_get_words(wire_reader *r, void *words, size_t count);
int64_t wire_get_integer(wire_reader *r, int64_t least, int64_t most);
/* So many doubles, which must be finite. To be freed. */
double *wire_get_reals(wire_reader *r, int64_t count, fault *f);

/* Points into the reader's bytes. */
const void *wire_get_blob(wire_reader *r, size_t *size);
/* A string to free, checked to be UTF-8. NULL if the read or the allocation fails. */
char *wire_get_text(wire_reader *r, fault *f);

#endif
