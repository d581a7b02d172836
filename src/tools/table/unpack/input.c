#include "tools/table/unpack/input.h"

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
    stream *s = in->origin.fault->status ? NULL : host_alloc(in->origin.fault, 1, sizeof *s);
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

/* By their first bytes. Some come with the function of pandas that reads them. */
static const struct {
    const char *magic, *name, *reader;
} others[] = {
    // clang-format off
    {"PAR1\x15", "Parquet", "read_parquet(sys.argv[1])"}, {"ARROW1", "Feather", "read_feather(sys.argv[1])"},
    {"{\"", "JSON", "read_json(sys.argv[1])"}, {"[{", "JSON", "read_json(sys.argv[1])"},
    {"[[", "JSON", "read_json(sys.argv[1])"}, {"<stata_dta>", "a Stata file", "read_stata(sys.argv[1])"},
    {"\xd0\xcf\x11\xe0", "an old or an encrypted spreadsheet"}, {"\x89HDF", "HDF5 or NetCDF"},
    {"CDF\1", "NetCDF"}, {"CDF\2", "NetCDF"}, {"SIMPLE=T", "a FITS file"}, {"$FL2", "an SPSS file"},
    {"MATLAB5.0MAT", "a MATLAB .mat file"}, {"MATLAB7.3MAT", "a MATLAB .mat file"},
    {"RDX2X", "R's .rda"}, {"RDX3X", "R's .rda"}, {"RDA2A", "R's .rda"}, {"RDA3A", "R's .rda"},
    {"X\2", "R's .rds"}, {"X\3", "R's .rds"}, {"SQLiteformat3", "an SQLite database"},
    {"%PDF-", "a PDF document"}
    // clang-format on
};

static void refuse_format(const char *name, const char *reader, fault *f) {
    if (reader)
        fault_set(f, ACGP_ERROR_DATA,
                  "it is %s, which is not read; give the CSV that this writes: python3 -c 'import pandas, "
                  "sys; pandas.%s.to_csv(sys.stdout, index=False)' FILE",
                  name, reader);
    else
        fault_set(f, ACGP_ERROR_DATA, "it is %s, which is not read; save the table as CSV, xlsx or .npy",
                  name);
}

/* The bytes are compared without a byte-order mark, blanks and zeros. */
static void refuse_other_formats(const stream *s, fault *f) {
    char start[16] = "";
    for (size_t i = stream_starts_with(s, "\xef\xbb\xbf", 3) ? 3 : 0, n = 0;
         i < s->head_size && n + 1 < sizeof start; i++)
        if (!strchr(" \t\r\n", s->head[i]))
            start[n++] = (char)s->head[i];
    for (size_t i = 0; !s->separator && i < sizeof others / sizeof *others; i++) {
        if (strncmp(start, others[i].magic, strlen(others[i].magic)) != 0)
            continue;
        bool has_lines = *start == '{' && memmem(s->head, s->head_size, "\n{", 2);
        refuse_format(others[i].name, has_lines ? "read_json(sys.argv[1], lines=True)" : others[i].reader, f);
    }
    if (stream_starts_with(s, "FEA1\0", 5)) /* only its zero tells it from the name of a column */
        refuse_format("Feather", "read_feather(sys.argv[1])", f);
    if (s->head_size >= 263 && memcmp(s->head + 257, "ustar", 5) == 0 && !s->head[99])
        fault_set(f, ACGP_ERROR_DATA,
                  "it is a tar archive; pipe one file in with \"tar -xOf ARCHIVE NAME |\", and give - for "
                  "the file");
}

bool input_open(input *in, const char *path) {
    fault *f = in->origin.fault;
    in->origin.descriptor =
        strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (in->origin.descriptor < 0)
        fault_set(f, ACGP_ERROR_IO, "cannot open it: %s", strerror(errno));
    for (int layers = 0; layers <= MOST_LAYERS && add_layer(in);)
        layers++;
    if (!f->status)
        refuse_other_formats(in->top, f);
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
    if (in->origin.descriptor >= 0)
        close(in->origin.descriptor);
}
