#include "model/file/schema.h"

#include "base/text.h"
#include "base/wire.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Unless a reader says otherwise, numbers are taken as they are. */
schema schema_create(int file_columns, int input_columns, int targets, fault *f) {
    schema s = {.file_columns = file_columns,
                .input_columns = input_columns,
                .columns = host_alloc(f, input_columns + 1 + targets, sizeof(column)),
                .extra_count = targets - 1};
    for (int i = 0; i < schema_columns(&s); i++)
        s.columns[i] = (column){.position = -1, .kind = CELL_NUMBER, .told = 1 << SET_NUMBERS};
    return s;
}

void column_free(column *c) {
    for (int level = 0; level < c->level_count; level++)
        free(c->levels[level]);
    free(c->levels);
    free(c->name);
}

column schema_remove(schema *s, int index) {
    column removed = s->columns[index];
    memmove(s->columns + index, s->columns + index + 1, (schema_columns(s) - index - 1) * sizeof removed);
    s->input_columns--;
    return removed;
}

void schema_free(schema *s) {
    for (int i = 0; i < schema_columns(s); i++)
        column_free(&s->columns[i]);
    for (int which = 0; which < REMEMBERED; which++)
        free(s->remembered[which]);
    free(s->columns);
    *s = (schema){0};
}

void schema_remember(schema *s, char *const *settings, fault *f) {
    for (int which = 0; which < REMEMBERED; which++) {
        free(s->remembered[which]);
        s->remembered[which] =
            settings[which] ? host_string(f, settings[which], strlen(settings[which])) : NULL;
    }
}

int64_t schema_inputs(const schema *s) {
    int64_t inputs = 0;
    for (int i = 0; s->columns && i < s->input_columns; i++)
        inputs += column_inputs(&s->columns[i]);
    return inputs;
}

const char *column_name(const column *c) {
    return c->name ? c->name : "";
}

column_label label_of(const column *c) {
    column_label label;
    if (*column_name(c))
        text_format(label.text, sizeof label.text, "column \"%.80s\"", c->name);
    else
        text_format(label.text, sizeof label.text, "column %d", c->position + 1);
    return label;
}

static void put_tail(const schema *s, wire_writer *w) {
    wire_put_integer(w, s->exposure);
    for (const column *c = s->columns; c < schema_target(s); c++) {
        wire_put_integer(w, c->filled + c->marked);
        wire_put_words(w, &c->fill, 1);
    }
}

static void get_tail(wire_reader *r, schema *s) {
    s->exposure = wire_get_integer(r, 0, 1);
    for (column *c = s->columns; c < schema_target(s); c++) {
        int64_t filling = wire_get_integer(r, 0, 2);
        c->filled = filling > 0;
        c->marked = filling > 1;
        wire_get_words(r, &c->fill, 1);
        r->bad = r->bad || !isfinite(c->fill);
    }
}

static void put_text(wire_writer *w, const char *text) {
    wire_put_blob(w, text ? text : "", text ? strlen(text) : 0);
}

static void put_memory(const schema *s, wire_writer *w) {
    for (int which = 0; which < REMEMBERED; which++)
        put_text(w, s->remembered[which]);
    for (const column *c = s->columns; c < s->columns + schema_columns(s); c++) {
        put_text(w, c->unit);
        wire_put_words(w, (int64_t[]){is_told(c, SET_NUMBERS), c->first_year, c->code_count}, 3);
        wire_put_words(w, c->codes, c->code_count);
    }
}

static void get_memory(wire_reader *r, schema *s, fault *f) {
    for (int which = 0; which < REMEMBERED; which++) {
        char *text = wire_get_text(r, f);
        s->remembered[which] = text && *text ? text : (free(text), NULL);
    }
    for (column *c = s->columns; c < s->columns + schema_columns(s); c++) {
        char *unit = wire_get_text(r, f);
        text_format(c->unit, sizeof c->unit, "%s", unit ? unit : "");
        free(unit);
        c->told = (unsigned)wire_get_integer(r, 0, 1) << SET_NUMBERS;
        c->first_year = (int)wire_get_integer(r, 0, 1968);
        c->code_count = (int)wire_get_integer(r, 0, MOST_CODES);
        wire_get_words(r, c->codes, c->code_count);
    }
}

void schema_put(const schema *s, wire_writer *w) {
    wire_put_words(w, (int64_t[]){s->file_columns, s->input_columns}, 2);
    for (const column *c = s->columns; c < s->columns + schema_columns(s); c++) {
        put_text(w, c->name);
        wire_put_words(w, (int64_t[]){c->position, c->kind, c->reading, c->level_count}, 4);
        for (int level = 0; level < c->level_count; level++)
            put_text(w, c->levels[level]);
    }
    put_tail(s, w);
    put_memory(s, w);
}

int schema_first_date(const schema *s) {
    for (int i = 0, input = 1; i < s->input_columns; input += column_inputs(&s->columns[i++]))
        if (s->columns[i].kind == CELL_DATE)
            return input;
    return 0;
}

static void get_column(wire_reader *r, column *c, int file_columns, acgp_role role, fault *f) {
    bool is_input = role == ACGP_ROLE_INPUT, is_target = role == ACGP_ROLE_TARGET;
    c->name = wire_get_text(r, f);
    c->position = (int)wire_get_integer(r, is_input ? 0 : -1, file_columns - 1);
    c->kind = wire_get_integer(r, CELL_NUMBER, is_input || is_target ? CELL_TEXT : CELL_DATE);
    c->reading = (int)wire_get_integer(r, 0, c->kind == CELL_DATE ? READING_DIGITS : 2);
    int64_t levels = wire_get_integer(r, c->kind == CELL_TEXT,
                                      is_target              ? 2
                                      : c->kind == CELL_TEXT ? MAX_LEVELS
                                                             : 0);
    r->bad = r->bad || (is_target && levels == 1);
    c->levels = levels ? host_alloc(f, levels, sizeof *c->levels) : NULL;
    for (char *level; c->levels && c->level_count < levels && (level = wire_get_text(r, f));) {
        r->bad =
            c->kind == CELL_TEXT && c->level_count > 0 && strcmp(c->levels[c->level_count - 1], level) >= 0;
        c->levels[c->level_count++] = level;
    }
}

schema schema_decode(blob bytes, int inputs, int targets, fault *f) {
    if (!bytes.size) {
        schema plain = schema_create(inputs + targets, inputs, targets, f);
        for (int i = 0; plain.columns && i < inputs + targets; i++)
            plain.columns[i + (i > inputs)].position = i;
        return plain;
    }
    wire_reader r = {bytes.bytes, bytes.size, false};
    int file_columns = (int)wire_get_integer(&r, 1, MAX_COLUMNS + MAX_TARGETS);
    schema s = schema_create(file_columns, (int)wire_get_integer(&r, 1, inputs), targets, f);
    for (int i = 0; i < schema_columns(&s); i++)
        get_column(&r, &s.columns[i], file_columns, schema_role(&s, &s.columns[i]), f);
    if (r.left && s.columns) /* the files of releases up to 0.2.0 may have no tail */
        get_tail(&r, &s);
    if (r.left && s.columns) /* from version 4 */
        get_memory(&r, &s, f);
    if (r.bad || r.left || schema_inputs(&s) != inputs)
        fault_set(f, ACGP_ERROR_FORMAT, "the model's description of its columns is damaged");
    return s;
}

int *schema_level_counts(blob bytes, int inputs, int targets, fault *f) {
    schema s = schema_decode(bytes, inputs, targets, f);
    int *counts = NULL;
    for (int i = 0, first = 0; !f->status && i < s.input_columns; first += column_inputs(&s.columns[i++]))
        if (s.columns[i].kind == CELL_TEXT && (counts || (counts = host_alloc(f, inputs, sizeof *counts))))
            counts[first] = column_inputs(&s.columns[i]);
    schema_free(&s);
    return counts;
}

static const char *keep_text(char **room, const char *text) {
    char *kept = *room;
    *room = stpcpy(kept, text) + 1;
    return kept;
}

acgp_column *schema_publish(const schema *s, fault *f) {
    wire_writer counter = {NULL, 0}; /* which has room for every text */
    schema_put(s, &counter);
    size_t count = schema_columns(s) + 1, pointers = 0;
    for (int i = 0; i < schema_columns(s); i++)
        pointers += s->columns[i].level_count;
    acgp_column *list = host_alloc(f, count * sizeof *list + pointers * sizeof(char *) + counter.size, 1),
                *next = list;
    if (!list)
        return NULL;
    const char **levels = (const char **)(list + count);
    char *room = (char *)(levels + pointers);
    for (const column *c = s->columns; c < s->columns + schema_columns(s); c++) {
        if (c->position < 0)
            continue;
        *next++ = (acgp_column){.name = keep_text(&room, column_name(c)),
                                .position = c->position,
                                .role = schema_role(s, c),
                                .kind = public_kind(c->kind),
                                .level_count = c->level_count,
                                .levels = levels,
                                .least = NAN,
                                .most = NAN,
                                .filled = c->filled,
                                .marked = c->marked,
                                .fill = c->filled && c->kind != CELL_TEXT ? c->fill : NAN,
                                .coded = c->code_count || c->reading == READING_DIGITS ||
                                         s->remembered[SET_MISSING]};
        for (int level = 0; level < c->level_count; level++)
            *levels++ = keep_text(&room, c->levels[level]);
    }
    return list;
}

const acgp_column *schema_entry(const acgp_column *published, int index) {
    for (int i = 0; published && published[i].name; i++)
        if (i == index)
            return &published[i];
    return NULL;
}
