/* A zip archive's one table, or the workbook that the archive is. */
#include "tools/table/unpack/stream.h"

#include "base/text.h"
#include "tools/table/unpack/xlsx.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    char *bytes; /* of an archive that is not a plain file */
    zip_t *zip;
    zip_file_t *member;
    sheet_text sheet;
} archive;

/* The directory is at the end, so anything but a plain file is read whole. */
static zip_t *open_in_memory(stream *s, archive *a) {
    size_t size = 0, capacity = 0;
    while (size == capacity && stream_room_for(s, 2.0 * (double)size) &&
           host_reserve(s->origin->fault, &a->bytes, &capacity, size + (1 << 16), 1))
        size += stream_read(s->below, a->bytes + size, capacity - size);
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source =
        s->origin->fault->status ? NULL : zip_source_buffer_create(a->bytes, size, 0, &error);
    zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!zip)
        zip_source_free(source);
    zip_error_fini(&error);
    return zip;
}

static zip_t *open_archive(stream *s, archive *a) {
    struct stat file;
    if (s->below->below || fstat(s->origin->descriptor, &file) != 0 || !S_ISREG(file.st_mode))
        return open_in_memory(s, a);
    s->origin->packed_total = file.st_size;
    int descriptor = fcntl(s->origin->descriptor, F_DUPFD_CLOEXEC, 0);
    zip_t *zip = descriptor < 0 || lseek(descriptor, 0, SEEK_SET) ? NULL : zip_fdopen(descriptor, 0, NULL);
    if (!zip && descriptor >= 0)
        close(descriptor);
    return zip;
}

/* 0 for what an archiver adds, 1 for any other file, and more the more its name looks like a table's. */
static int rank_of(const char *name) {
    static const char *const endings[] = {".csv", ".tsv", ".dat", ".data", ".npy", ".arff", ".xlsx", ".txt"};
    const char *slash = name ? strrchr(name, '/') : NULL, *base = slash ? slash + 1 : name;
    if (!name || !*base || *base == '.' || strstr(name, "__MACOSX/"))
        return 0;
    const char *ending = strrchr(base, '.');
    for (size_t i = 0; ending && !strcasestr(base, "readme") && !strcasestr(base, "licen") &&
                       i < sizeof endings / sizeof *endings;
         i++)
        if (strcasecmp(ending, endings[i]) == 0)
            return 2 + (strcmp(endings[i], ".txt") != 0);
    return 1;
}

static void open_member(stream *s, archive *a) {
    fault *f = s->origin->fault;
    int best = 1, ties = 0;
    zip_int64_t chosen = 0;
    char list[300] = "";
    for (zip_int64_t i = 0, count = zip_get_num_entries(a->zip, 0); i < count; i++) {
        const char *name = zip_get_name(a->zip, i, 0);
        int rank = rank_of(name);
        if (rank > best)
            best = rank, ties = 0, *list = '\0';
        if (rank == best) {
            text_format(list + strlen(list), sizeof list - strlen(list), "%s%.80s", ties++ ? ", " : "", name);
            chosen = i;
        }
    }
    if (!ties)
        fault_set(f, ACGP_ERROR_DATA, "it is a zip archive with no file in it");
    else if (ties > 1)
        fault_set(f, ACGP_ERROR_DATA,
                  "it is a zip archive of %d files: %s; pipe one in with \"unzip -p ARCHIVE NAME |\", and "
                  "give - for the file",
                  ties, list);
    else if (!(a->member = zip_fopen_index(a->zip, chosen, 0)))
        fault_set(f, ACGP_ERROR_DATA, "%s in it cannot be unpacked (%s); unpack it first", list,
                  zip_strerror(a->zip));
}

static size_t read_archive(stream *s, void *to, size_t size) {
    archive *a = s->state;
    zip_int64_t count =
        a->member ? zip_fread(a->member, to, size) : (zip_int64_t)sheet_text_read(&a->sheet, to, size);
    if (count < 0)
        stream_damaged(s, false);
    return count < 0 ? 0 : count;
}

static void close_archive(stream *s) {
    archive *a = s->state;
    if (a->member)
        zip_fclose(a->member);
    if (a->zip)
        zip_discard(a->zip);
    sheet_text_free(&a->sheet);
    free(a->bytes);
    free(a);
}

bool zip_stream_open(stream *s) {
    if (!stream_starts_with(s->below, "PK\3\4", 4) && !stream_starts_with(s->below, "PK\5\6", 4))
        return false;
    s->format = "zip or spreadsheet";
    archive *a = s->state = host_alloc(s->origin->fault, 1, sizeof *a);
    if (!a)
        return true;
    s->read = read_archive;
    s->close = close_archive;
    if (!(a->zip = open_archive(s, a)))
        stream_damaged(s, false);
    else if (xlsx_read(s, a->zip, &a->sheet))
        return true;
    else if (zip_name_locate(a->zip, "content.xml", 0) >= 0 ||
             zip_name_locate(a->zip, "[Content_Types].xml", 0) >= 0)
        fault_set(s->origin->fault, ACGP_ERROR_DATA,
                  "it is a spreadsheet or a document, but not xlsx; save the table as xlsx or CSV");
    else
        open_member(s, a);
    return true;
}
