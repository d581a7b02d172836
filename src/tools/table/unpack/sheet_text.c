#include "tools/table/unpack/sheet_text.h"

#include <stdlib.h>
#include <string.h>

void growing_text_add(growing_text *t, const char *text, size_t size, fault *f) {
    if (f->status || !host_reserve(f, &t->at, &t->capacity, t->size + size + 1, 1))
        return;
    memcpy(t->at + t->size, text, size);
    t->at[t->size += size] = '\0';
}

static void put_field(growing_text *to, const char *text, fault *f) {
    bool quoted = strpbrk(text, ",\"");
    growing_text_add(to, "\"", quoted, f);
    while (*text) {
        size_t length = strcspn(text, "\"\r\n");
        growing_text_add(to, text, length, f);
        text += length;
        if (*text)
            growing_text_add(to, *text == '"' ? "\"\"" : " ", 1 + (*text == '"'), f);
        text += *text == '\r' && text[1] == '\n' ? 2 : *text != '\0';
    }
    growing_text_add(to, "\"", quoted, f);
}

bool sheet_text_put(sheet_text *t, size_t row, int column, const char *text, fault *f) {
    if (row < t->row_count || (row == t->row_count && column <= t->rows[row - 1].last))
        return false;
    if (!host_reserve(f, &t->rows, &t->row_capacity, row, sizeof(sheet_row)))
        return true;
    while (t->row_count < row)
        t->rows[t->row_count++].end = t->fields.size;
    sheet_row *r = &t->rows[row - 1];
    if (!r->first)
        r->first = r->last = column;
    for (; r->last < column; r->last++)
        growing_text_add(&t->fields, ",", 1, f);
    put_field(&t->fields, text, f);
    r->end = t->fields.size;
    t->first = t->first && t->first < column ? t->first : column;
    t->last = t->last > column ? t->last : column;
    return true;
}

size_t sheet_text_read(sheet_text *t, char *to, size_t size) {
    size_t count = 0;
    while (count < size && t->reading < t->row_count) {
        const sheet_row *r = &t->rows[t->reading];
        size_t start = t->reading ? r[-1].end : 0, before = r->first ? r->first - t->first : 0;
        size_t through = before + r->end - start, whole = through + (r->first ? t->last - r->last : 0);
        for (; count < size && t->done <= whole; t->done++)
            to[count++] =
                (char)(t->done == whole                         ? '\n'
                       : t->done >= before && t->done < through ? t->fields.at[start + t->done - before]
                                                                : ',');
        if (t->done > whole) {
            t->reading++;
            t->done = 0;
        }
    }
    return count;
}

void sheet_text_free(sheet_text *t) {
    free(t->fields.at);
    free(t->rows);
}
