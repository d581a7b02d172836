#include "io/table/input.h"

#include "base/portable.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* As for a workbook in a zip archive that is gzipped. */
enum { MOST_LAYERS = 3 };

static size_t read_file(stream *s, void *to, size_t size) {
    ssize_t count;
    do
        count = read(s->origin->descriptor, to, size);
    while (count < 0 && errno == EINTR);
    if (count < 0)
        fault_set(s->origin->fault, ACGP_ERROR_IO, "cannot read it: %s", strerror(errno));
    s->origin->packed_total += max64(count, 0);
    return max64(count, 0);
}

/* Puts a stream on top: the file itself, or whatever unpacks the present top. Returns false if nothing does.
 */
static bool add_layer(input *in) {
    stream *s = in->fault->status ? NULL : host_alloc(in->fault, 1, sizeof *s);
    if (!s)
        return false;
    s->origin = &in->origin;
    s->below = in->top;
    s->read = read_file;
    if (in->top && !codec_open(s) && !zip_stream_open(s)) {
        free(s);
        return false;
    }
    in->top = s;
    s->head_size = stream_read(s, s->head, sizeof s->head);
    return true;
}

/* The function of pandas that reads it, if the text is JSON. */
static const char *json_reader(const stream *s) {
    char text[sizeof s->head + 1] = "";
    memcpy(text, s->head, s->head_size);
    const char *at = text + (stream_starts_with(s, "\xef\xbb\xbf", 3) ? 3 : 0), *blanks = " \t\r\n";
    at += strspn(at, blanks);
    const char *next = *at ? at + 1 + strspn(at + 1, blanks) : at;
    if (!(*at == '{' && *next == '"') && !(*at == '[' && *next && strchr("{[", *next)))
        return NULL;
    return *at == '{' && strstr(at, "\n{") ? "read_json(sys.argv[1], lines=True)" : "read_json(sys.argv[1])";
}

static void refuse_other_formats(const input *in) {
    const stream *s = in->top;
    bool feather = stream_starts_with(s, "ARROW1", 6) || stream_starts_with(s, "FEA1\0", 5),
         parquet = stream_starts_with(s, "PAR1\x15", 5);
    const char *reader = s->separator ? NULL
                         : parquet    ? "read_parquet(sys.argv[1])"
                         : feather    ? "read_feather(sys.argv[1])"
                                      : json_reader(s);
    if (reader)
        fault_set(in->fault, ACGP_ERROR_DATA,
                  "it is %s, which is not read; give the CSV that this writes: python3 -c 'import pandas, "
                  "sys; pandas.%s.to_csv(sys.stdout, index=False)' FILE",
                  parquet   ? "Parquet"
                  : feather ? "Feather"
                            : "JSON",
                  reader);
    else if (stream_starts_with(s, "\xd0\xcf\x11\xe0", 4))
        fault_set(in->fault, ACGP_ERROR_DATA,
                  "it is an old or an encrypted spreadsheet; save it as plain xlsx or CSV");
    else if (stream_starts_with(s, "\x89HDF", 4) || stream_starts_with(s, "CDF\1", 4) ||
             stream_starts_with(s, "CDF\2", 4))
        fault_set(in->fault, ACGP_ERROR_DATA,
                  "it is HDF5 or NetCDF, which is not read; save the table as CSV or .npy");
    else if (s->head_size >= 263 && memcmp(s->head + 257, "ustar", 5) == 0 && !s->head[99])
        fault_set(in->fault, ACGP_ERROR_DATA,
                  "it is a tar archive; pipe one file in with \"tar -xOf ARCHIVE NAME |\", and give - for "
                  "the file");
}

bool input_open(input *in, const char *path, const char *sheet, fault *f) {
    *in = (input){.fault = f, .origin = {f, .sheet = sheet}};
    in->origin.descriptor =
        strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (in->origin.descriptor < 0)
        fault_set(f, ACGP_ERROR_IO, "cannot open it: %s", strerror(errno));
    for (int layers = 0; layers <= MOST_LAYERS && add_layer(in);)
        layers++;
    if (!f->status)
        refuse_other_formats(in);
    if (in->origin.sheet)
        fault_set(f, ACGP_ERROR_ARGUMENT, "it is no workbook, so it has no sheets; leave out --sheet");
    return !f->status;
}

void input_close(input *in) {
    for (stream *s; (s = in->top); free(s)) {
        in->top = s->below;
        if (s->close)
            s->close(s);
    }
    if (in->fault && in->origin.descriptor >= 0)
        close(in->origin.descriptor);
}
