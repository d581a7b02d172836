#include "tools/table/unpack/stream.h"

#include "base/machine.h"
#include "base/portable.h"

#include <string.h>

/* Real tables unpack to 3 to 30 times their size, and gzip's limit is about 1,000. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
enum { BOMB_RATIO = 30, BOMB_BYTES = 1 << 16 };
#else
enum { BOMB_RATIO = 300, BOMB_BYTES = 1 << 25 };
#endif

size_t stream_read(stream *s, void *to, size_t size) {
    fault *f = s->origin->fault;
    size_t done = min64((int64_t)size, (int64_t)(s->head_size - s->head_used));
    memmove(to, s->head + s->head_used, done);
    s->head_used += done;
    for (size_t count = 1; done < size && count > 0 && !f->status; done += f->status ? 0 : count) {
        count = s->read(s, (char *)to + done, min64((int64_t)(size - done), 1 << 24));
        if (s->below)
            stream_count(s, count);
    }
    return done;
}

bool stream_starts_with(const stream *s, const char *bytes, size_t size) {
    return s->head_size >= size && memcmp(s->head, bytes, size) == 0;
}

bool stream_count(stream *s, size_t bytes) {
    s->total += bytes;
    if (s->total > BOMB_BYTES && s->total / BOMB_RATIO > s->origin->packed_total)
        fault_set(s->origin->fault, ACGP_ERROR_DATA,
                  "it unpacks to over %d times its size, like a %s bomb; if it is a real table, %s first",
                  BOMB_RATIO, s->format, s->separator ? "save it as CSV" : "unpack it");
    return !s->origin->fault->status;
}

bool stream_room_for(const stream *s, double bytes) {
    if (bytes > 1e7 && bytes > 0.7 * (double)machine_free_bytes(0))
        fault_set(s->origin->fault, ACGP_ERROR_MEMORY,
                  "the table does not fit in memory; save it as .npy, which is mapped and not read, or use "
                  "--max-rows");
    return !s->origin->fault->status;
}

void stream_damaged(const stream *s, bool cut_short) {
    fault_set(s->origin->fault, ACGP_ERROR_DATA, "its %s data is %s; fetch the file again", s->format,
              cut_short ? "cut short" : "damaged");
}
