#include "tools/table/copies.h"

#include "base/text.h"

void copies_open(copies *c, const acgp_reader *reader, const heading *h, fault *f) {
    if (!reader->given[SET_KEEP] || f->status)
        return;
    bool all = strcmp(reader->given[SET_KEEP], "all") == 0;
    c->columns = all ? (column_list){.positions = host_alloc(f, h->count, sizeof(int))}
                     : select_list(h, reader->given[SET_KEEP], f);
    for (int i = 0; all && c->columns.positions && i < h->width; i++)
        c->columns.positions[c->columns.count++] = i;
    for (int i = 0; i < c->columns.count; i++) {
        int position = c->columns.positions[i];
        char number[16];
        text_format(number, sizeof number, "%d", position + 1);
        copies_add(c, *h->at[position].name ? h->at[position].name : number, f);
    }
}

void copies_add(copies *c, const char *text, fault *f) {
    if (!host_reserve(f, &c->starts, &c->capacity, c->count + 1, sizeof(size_t)))
        return;
    c->starts[c->count++] = c->text.size;
    growing_text_add(&c->text, text, strlen(text) + 1, f);
}

void copies_remove(copies *c, int64_t row) {
    size_t width = c->columns.count, at = (row + 1) * width;
    if (width)
        memmove(c->starts + at, c->starts + at + width, ((c->count -= width) - at) * sizeof *c->starts);
}

const char *copies_at(const copies *c, int64_t row, int column) {
    if (column < 0 || column >= c->columns.count || row < -1 ||
        row >= (int64_t)c->count / c->columns.count - 1)
        return NULL;
    return c->text.at + c->starts[(row + 1) * c->columns.count + column];
}

void copies_free(copies *c) {
    free(c->columns.positions);
    free(c->text.at);
    free(c->starts);
}
