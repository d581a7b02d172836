#include "io/table/input.h"

#include "base/machine.h"
#include "base/portable.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* Real tables unpack to 3 to 30 times their size, and gzip's limit is about 1,000. */
enum { BOMB_RATIO = 300, BOMB_BYTES = 1 << 25 };

static size_t read_file(input *in, void *to, size_t size) {
    ssize_t count;
    do
        count = read(in->descriptor, to, size);
    while (count < 0 && errno == EINTR);
    if (count < 0)
        fault_set(in->fault, ACGP_ERROR_IO, "cannot read it: %s", strerror(errno));
    in->packed_total += max64(count, 0);
    return max64(count, 0);
}

/* gzread would do this too, but cannot say how much it has taken from a pipe. A file may hold several
 * members. */
static size_t inflate_some(input *in, void *to, size_t size) {
    z_stream *z = &in->stream;
    z->next_out = to;
    z->avail_out = (unsigned)size;
    while (z->avail_out == size && !in->fault->status) {
        if (!z->avail_in)
            z->avail_in = (unsigned)read_file(in, z->next_in = in->packed, sizeof in->packed);
        if (!z->avail_in && !in->in_member)
            break;
        int code = inflate(z, Z_NO_FLUSH);
        in->in_member = code != Z_STREAM_END;
        if (code == Z_STREAM_END)
            inflateReset(z);
        else if (code == Z_MEM_ERROR)
            fault_set(in->fault, ACGP_ERROR_MEMORY, "out of memory while unpacking it");
        else if (code != Z_OK)
            fault_set(in->fault, ACGP_ERROR_DATA, "its gzip data is %s; fetch the file again",
                      code == Z_BUF_ERROR ? "cut short" : "damaged");
    }
    in->total += size - z->avail_out;
    if (in->total > BOMB_BYTES && in->total / BOMB_RATIO > in->packed_total)
        fault_set(
            in->fault, ACGP_ERROR_DATA,
            "it unpacks to over %d times its size, like a gzip bomb; if it is a real table, unpack it first",
            BOMB_RATIO);
    return size - z->avail_out;
}

static size_t unpack(input *in, void *to, size_t size) {
    size_t count = in->fault->status ? 0 : in->gzipped ? inflate_some(in, to, size) : read_file(in, to, size);
    return in->fault->status ? 0 : count;
}

static void read_head(input *in) {
    in->head_size = in->head_used = 0;
    in->head_size = input_read(in, in->head, sizeof in->head);
}

bool input_open(input *in, const char *path, fault *f) {
    *in = (input){.fault = f};
    in->descriptor =
        strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (in->descriptor < 0)
        fault_set(f, ACGP_ERROR_IO, "cannot open it: %s", strerror(errno));
    read_head(in);
    if (in->head_size < 2 || in->head[0] != 0x1f || in->head[1] != 0x8b)
        return !f->status;
    in->stream = (z_stream){.next_in = memcpy(in->packed, in->head, in->head_size),
                            .avail_in = (unsigned)in->head_size};
    in->gzipped = inflateInit2(&in->stream, 16 + MAX_WBITS) == Z_OK;
    if (!in->gzipped)
        fault_set(f, ACGP_ERROR_MEMORY, "out of memory while opening it");
    read_head(in);
    return !f->status;
}

void input_close(input *in) {
    if (in->gzipped)
        inflateEnd(&in->stream);
    if (in->descriptor >= 0)
        close(in->descriptor);
}

size_t input_read(input *in, void *to, size_t size) {
    size_t done = min64((int64_t)size, (int64_t)(in->head_size - in->head_used));
    memmove(to, in->head + in->head_used, done);
    in->head_used += done;
    for (size_t count = 1; done < size && count > 0; done += count)
        count = unpack(in, (char *)to + done, min64((int64_t)(size - done), 1 << 24));
    return done;
}

bool input_room_for(input *in, double bytes) {
    if (bytes > 1e7 && bytes > 0.7 * (double)machine_free_bytes(0))
        fault_set(in->fault, ACGP_ERROR_MEMORY,
                  "the table does not fit in memory; save it as .npy, which is mapped and not read, or use "
                  "--max-rows");
    return !in->fault->status;
}
