/* NumPy's .npy format. A plain file is mapped, so that only the rows that are used are ever read. */
#include "base/text.h"
#include "tools/table/table.h"

#include <endian.h>
#include <errno.h>
#include <sys/mman.h>
#include <sys/stat.h>

enum { SEARCHED_BYTES = 1 << 28 };

typedef struct {
    element element;
    bool by_column;
    int64_t rows, columns, offset;
} array;

bool table_is_npy(const input *in) {
    return in->top->head_size >= 6 && memcmp(in->top->head, "\x93NUMPY", 6) == 0;
}

/* The header is a Python dictionary. Returns where a key's value starts, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static bool parse_type(const char *at, element *type) {
    if (strlen(at) < 4 || !strchr("<>|=", at[0]) || !strchr("'\"", at[3]))
        return false;
    *type = (element){at[1] == 'b' ? 'u' : at[1], at[2] - '0',
                      at[0] == (BYTE_ORDER == LITTLE_ENDIAN ? '>' : '<')};
    return type->kind == 'f' ? strchr("48", at[2]) != NULL
                             : strchr("iu", type->kind) && strchr("1248", at[2]);
}

static bool parse_shape(const char *at, array *a) {
    int64_t *sizes[] = {&a->rows, &a->columns};
    int rank = 0;
    if (*at++ != '(')
        return false;
    for (char *end; rank < 2 && *at >= '0' && *at <= '9'; at = end + strspn(end, "L, "))
        *sizes[rank++] = strtoll(at, &end, 10);
    return rank > 0 && *at == ')';
}

static array parse_header(const input *in) {
    array a = {.columns = 1};
    const unsigned char *head = in->top->head;
    size_t start = head[6] == 1 ? 10 : 12, length = head[8] | head[9] << 8;
    if (head[6] < 1 || head[6] > 3 || start + length > in->top->head_size ||
        (start == 12 && (head[10] || head[11]))) {
        fault_set(
            in->origin.fault, ACGP_ERROR_DATA,
            "its .npy header is cut short, too long, or of an unknown version; save a plain numeric array");
        return a;
    }
    char header[sizeof in->top->head] = "";
    memcpy(header, head + start, length);
    a.offset = (int64_t)(start + length);
    a.by_column = *value_of(header, "fortran_order") == 'T';
    if (!parse_type(value_of(header, "descr"), &a.element))
        fault_set(in->origin.fault, ACGP_ERROR_DATA,
                  "its values are of type %.12s; save float32, float64 or integers",
                  value_of(header, "descr"));
    else if (!parse_shape(value_of(header, "shape"), &a) || a.rows < 1 || a.columns < 1 ||
             a.columns > MAX_COLUMNS || a.rows > INT64_MAX / 16 / a.columns)
        fault_set(in->origin.fault, ACGP_ERROR_DATA,
                  "its shape is not that of a table; save rows by at most %d columns", MAX_COLUMNS);
    return a;
}

static const char *cut_short(const input *in) {
    fault_set(in->origin.fault, ACGP_ERROR_DATA,
              "it is shorter than its .npy header says; fetch the file again");
    return NULL;
}

/* The buffer grows with what arrives, so a header that lies costs nothing. */
static const char *read_whole(table *t, input *in, size_t size) {
    size_t have = 0;
    t->buffers = host_alloc(in->origin.fault, 1, sizeof(void *));
    t->buffer_count = t->buffers != NULL;
    for (size_t capacity = 0; t->buffers && have < size; have = capacity) {
        size_t step = min64((int64_t)(size - have), (int64_t)have + (1 << 16));
        char *grown =
            stream_room_for(in->top, (double)step) ? realloc(t->buffers[0], capacity += step) : NULL;
        if (!grown) {
            fault_set(in->origin.fault, ACGP_ERROR_MEMORY,
                      "out of memory; give it as a plain file, which is mapped and not read");
            return NULL;
        }
        t->buffers[0] = grown;
        if (stream_read(in->top, grown + have, step) < step)
            return cut_short(in);
    }
    return t->buffers ? t->buffers[0] : NULL;
}

static const char *map_or_read(table *t, input *in, size_t size) {
    struct stat file;
    if (in->top->below || fstat(in->origin.descriptor, &file) != 0 || !S_ISREG(file.st_mode))
        return read_whole(t, in, size);
    if ((size_t)file.st_size < size)
        return cut_short(in);
    void *mapping = mmap(NULL, size, PROT_READ, MAP_SHARED, in->origin.descriptor, 0);
    if (mapping == MAP_FAILED) {
        fault_set(in->origin.fault, errno == ENOMEM ? ACGP_ERROR_MEMORY : ACGP_ERROR_IO, "cannot map it: %s",
                  strerror(errno));
        return NULL;
    }
    t->mapping = mapping;
    t->mapping_size = size;
    t->lazy = size > SEARCHED_BYTES;
    return mapping;
}

static void copy_kept(table *t, const char *first, int64_t row_step, int64_t column_step, fault *f) {
    const column_list *kept = &t->copies.columns;
    for (int64_t at = 0; at < t->file_rows * kept->count && !f->status; at++) {
        feature of = {.values = first + kept->positions[at % kept->count] * column_step, .stride = row_step};
        double value = table_stored_value(t, &of, at / kept->count);
        char text[NUMBER_TEXT_SIZE] = "";
        if (!isnan(value))
            text_from_number(text, value);
        copies_add(&t->copies, text, f);
    }
}

static void take_rows(table *t, const purpose *p, const heading *h, array a, const char *first, fault *f) {
    t->element = a.element;
    t->file_rows =
        p->reader->given[SET_MAX_ROWS] ? min64(a.rows, reader_count(p->reader, SET_MAX_ROWS)) : a.rows;
    int64_t row_step = a.element.size * (a.by_column ? 1 : a.columns),
            column_step = a.element.size * (a.by_column ? a.rows : 1);
    for (int i = 0; i < schema_columns(p->schema); i++)
        if (p->schema->columns[i].position >= 0)
            t->features[i] = (feature){first + p->schema->columns[i].position * column_step, row_step};
    copies_open(&t->copies, p->reader, h, f);
    copy_kept(t, first, row_step, column_step, f);
    t->gaps = gaps_parse(p->reader->given[SET_MISSING], p->schema->remembered[SET_MISSING], f);
    if (p->surveying && !f->status)
        table_survey(t, p->schema, h, f);
    if (t->lazy && !p->surveying && !t->gaps.count && !p->reader->standardize && !p->reader->fill &&
        !p->for_model) /* read-ahead would fetch rows that are never used */
        madvise(t->mapping, t->mapping_size, MADV_RANDOM);
}

void table_read_npy(table *t, input *in, const purpose *p) {
    fault *f = in->origin.fault;
    array a = parse_header(in);
    const char *bytes = f->status ? NULL : map_or_read(t, in, a.offset + a.rows * a.columns * a.element.size);
    heading h = heading_create(bytes ? (int)a.columns : 0, f);
    if (p->reader->given[SET_SKIP] || p->reader->given[SET_DATES])
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "an .npy file has no lines to skip and no dates to read; leave those settings out");
    if (!f->status)
        select_columns(p, &h, f);
    for (int i = 0; i < schema_columns(p->schema); i++)
        if (p->schema->columns[i].kind == CELL_TEXT)
            fault_set(f, ACGP_ERROR_DATA, "%s has to be text, which an .npy file cannot hold; use CSV",
                      label_of(&p->schema->columns[i]).text);
    if (!f->status && table_prepare(t, p->schema, f))
        take_rows(t, p, &h, a, bytes + a.offset, f);
    heading_free(&h);
}
