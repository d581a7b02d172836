/* Back-end memory. Buffers that are given back stay with the engine, because first touching fresh pages (or
 * allocating on a device) costs as much as filling them. */
#ifndef ACGP_POOL_H
#define ACGP_POOL_H

#include "backend/engine.h"

/* NULL, with a fault, when memory has run out. The contents are arbitrary. */
void *pool_take(engine *e, size_t bytes);
double *pool_take_doubles(engine *e, int64_t count);
/* Holds a copy of those bytes of the host's. */
void *pool_take_copy(engine *e, const void *from, size_t bytes);
block pool_take_matrix(engine *e, int64_t rows, int64_t columns, bool single);
size_t pool_matrix_bytes(engine *e, int64_t rows, int64_t columns, bool single);
/* Work that is already queued may still use the memory: later work runs after it. Accepts NULL. */
void pool_give(engine *e, const void *memory);

/* How many more bytes can be taken. */
uint64_t pool_budget(engine *e);
bool pool_in_use(const engine *e);
/* After a refusal, once the work that met it has given its buffers back, this is how much there was to be
 * had. */
uint64_t pool_idle_bytes(const engine *e);
/* Frees the idle buffers. */
void pool_trim(engine *e);
/* Frees them all, before the back end closes. */
void pool_empty(engine *e);

#endif
