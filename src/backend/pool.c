#include "backend/pool.h"

static uint64_t held_bytes(const engine *e, bool busy) {
    uint64_t total = 0;
    for (size_t i = 0; i < e->pool.count; i++)
        total += e->pool.buffers[i].busy == busy ? e->pool.buffers[i].bytes : 0;
    return total;
}

/* The smallest idle buffer that holds `bytes` with little to spare. */
static buffer *best_fit(engine *e, size_t bytes) {
    buffer *best = NULL;
    for (buffer *b = e->pool.buffers; b && b < e->pool.buffers + e->pool.count; b++)
        if (!b->busy && b->bytes >= bytes && b->bytes - bytes <= bytes / 16 &&
            (!best || b->bytes < best->bytes))
            best = b;
    return best;
}

static void *allocate(engine *e, size_t bytes) {
    if (e->traits.memory_limit && held_bytes(e, true) + held_bytes(e, false) + bytes > e->traits.memory_limit)
        return NULL;
    return e->ops->allocate(e->state, bytes);
}

/* Idle buffers of the wrong sizes must neither pile up nor stand between a call and its memory. */
static bool crowded(engine *e, size_t bytes) {
    uint64_t idle = held_bytes(e, false);
    if (e->pool.count >= 4096 || idle > held_bytes(e, true) + ((uint64_t)1 << 30))
        return idle > 0;
    return idle > ((uint64_t)1 << 26) && bytes > e->ops->free_bytes(e->state) / 2;
}

void *pool_take(engine *e, size_t bytes) {
    if (e->fault->status)
        return NULL;
    bytes = (bytes + 256) / 256 * 256;
    buffer *found = best_fit(e, bytes);
    if (found) {
        found->busy = true;
        return found->memory;
    }
    if (!host_reserve(e->fault, &e->pool.buffers, &e->pool.capacity, e->pool.count + 1, sizeof(buffer)))
        return NULL;
    if (crowded(e, bytes))
        pool_trim(e);
    void *memory = allocate(e, bytes);
    if (!memory && !e->fault->status && held_bytes(e, false)) {
        pool_trim(e);
        memory = allocate(e, bytes);
    }
    if (memory)
        e->pool.buffers[e->pool.count++] = (buffer){memory, bytes, true};
    else
        fault_set(e->fault, ACGP_ERROR_MEMORY,
                  "the %s back end is out of memory for %.3g more bytes; free some memory, or lower "
                  "max_points or the block size",
                  e->ops->name, (double)bytes);
    return memory;
}

double *pool_take_doubles(engine *e, int64_t count) {
    return pool_take(e, count * sizeof(double));
}

void *pool_take_copy(engine *e, const void *from, size_t bytes) {
    void *copy = pool_take(e, bytes);
    engine_upload(e, copy, from, bytes);
    return copy;
}

block pool_take_matrix(engine *e, int64_t rows, int64_t columns, bool single) {
    block matrix = {.rows = rows, .columns = columns, .single = single};
    matrix.base = pool_take(e, e->ops->layout(e->state, rows, columns, single, &matrix.ld));
    return matrix;
}

size_t pool_matrix_bytes(engine *e, int64_t rows, int64_t columns, bool single) {
    int64_t ld;
    return e->ops->layout(e->state, rows, columns, single, &ld);
}

void pool_give(engine *e, const void *memory) {
    for (size_t i = 0; i < e->pool.count; i++)
        if (e->pool.buffers[i].memory == memory)
            e->pool.buffers[i].busy = false;
}

uint64_t pool_budget(engine *e) {
    /* A tenth is left for the caller, for page tables and for the libraries' own buffers. */
    uint64_t budget = (e->ops->free_bytes(e->state) + held_bytes(e, false)) / 10 * 9,
             busy = held_bytes(e, true);
    if (!e->traits.memory_limit)
        return budget;
    uint64_t allowed = e->traits.memory_limit > busy ? e->traits.memory_limit - busy : 0;
    return allowed < budget ? allowed : budget;
}

bool pool_in_use(const engine *e) {
    return held_bytes(e, true) > 0;
}

uint64_t pool_idle_bytes(const engine *e) {
    return held_bytes(e, false);
}

void pool_trim(engine *e) {
    engine_wait(e);
    if (e->fault->final) /* not every MPI rank is here, and their pools must stay alike */
        return;
    size_t kept = 0;
    for (size_t i = 0; i < e->pool.count; i++) {
        if (e->pool.buffers[i].busy)
            e->pool.buffers[kept++] = e->pool.buffers[i];
        else
            e->ops->release(e->state, e->pool.buffers[i].memory, e->pool.buffers[i].bytes);
    }
    e->pool.count = kept;
}

void pool_empty(engine *e) {
    for (size_t i = 0; i < e->pool.count; i++)
        e->pool.buffers[i].busy = false;
    pool_trim(e);
}
