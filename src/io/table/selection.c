#include "io/table/selection.h"

#include "base/text.h"
#include "io/unicode.h"

#include <stdlib.h>
#include <string.h>

enum { ABSENT = -1, REPEATED = -2 };

/* A name that is spelt exactly wins over one that differs in case. */
static int find_name(const heading *h, const char *name) {
    for (int exact = 1; h->names && *name && exact >= 0; exact--) {
        int found = ABSENT;
        for (int i = 0; i < h->count; i++)
            if (exact ? strcmp(h->names[i], name) == 0 : utf8_same(h->names[i], name))
                found = found == ABSENT ? i : REPEATED;
        if (found != ABSENT)
            return found;
    }
    return ABSENT;
}

static void report_absent(const heading *h, const char *name, int found, fault *f) {
    char list[200] = "";
    for (int i = 0; h->names && i < h->count; i++)
        text_format(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : ": ", h->names[i]);
    if (found == REPEATED)
        fault_set(f, ACGP_ERROR_DATA, "several columns are named \"%.80s\"; rename them, or give a number",
                  name);
    fault_set(f, ACGP_ERROR_DATA, "there is no column \"%.80s\" among its %d%s", name, h->count,
              h->names ? list : ", which have no names");
}

/* By name, or else by number. ABSENT comes with a fault. */
static int find_column(const heading *h, const char *text, size_t length, fault *f) {
    char *copy = host_string(f, text, length), *end;
    if (!copy)
        return ABSENT;
    const char *name = utf8_trim(copy, length);
    int found = find_name(h, name);
    long number = strtol(name, &end, 10);
    if (found == ABSENT && !*end && number >= 1 && number <= h->count)
        found = (int)number - 1;
    if (found < 0)
        report_absent(h, name, found, f);
    free(copy);
    return found < 0 ? ABSENT : found;
}

/* Marks the columns of a list with commas, unless the whole of it is one name. */
static void mark_list(const heading *h, const char *list, bool *marks, fault *f) {
    bool whole = list && find_name(h, list) >= 0;
    for (const char *at = list; at && *at && !f->status;) {
        size_t length = whole ? strlen(at) : strcspn(at, ",");
        int position = find_column(h, at, length, f);
        if (position >= 0)
            marks[position] = true;
        at += length + (at[length] != '\0');
    }
}

static void describe(column *c, const heading *h, int position, bool categorical, fault *f) {
    if (position < 0)
        return;
    const char *name = h->names ? h->names[position] : "";
    *c = (column){host_string(f, name, strlen(name)), position,
                  categorical ? CELL_TEXT
                  : h->kinds  ? h->kinds[position]
                              : CELL_NUMBER,
                  .categorical = categorical};
}

static int find_optional(const heading *h, const char *name, fault *f) {
    return name ? find_column(h, name, strlen(name), f) : ABSENT;
}

static void select_for_training(const purpose *p, const heading *h, bool *left_out, bool *categorical,
                                fault *f) {
    int noise = find_optional(h, p->reader->noise_column, f), target = find_optional(h, p->reader->target, f),
        inputs = 0;
    mark_list(h, p->reader->ignore, left_out, f);
    mark_list(h, p->reader->categorical, categorical, f);
    if (target >= 0 && (left_out[target] || target == noise))
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the target is also ignored, or is the noise column; choose one part for it");
    for (int i = h->count - 1; i >= 0; i--) {
        left_out[i] = left_out[i] || i == noise || (h->spare && h->spare[i]);
        target = target < 0 && !left_out[i] ? i : target;
        inputs += !left_out[i] && i != target;
    }
    if (!inputs)
        fault_set(
            f, ACGP_ERROR_DATA,
            "it has %d column%s, which leaves no input beside the target; check --separator and --ignore",
            h->count, h->count == 1 ? "" : "s");
    *p->schema = schema_create(h->count, inputs, f);
    if (f->status)
        return;
    for (int i = 0, next = 0; i < h->count; i++)
        if (!left_out[i] && i != target)
            describe(&p->schema->columns[next++], h, i, categorical[i], f);
    describe(schema_target(p->schema), h, target, false, f);
    describe(schema_noise(p->schema), h, noise, false, f);
}

/* Names that are missing or repeated cannot tell columns apart. */
static bool has_usable_names(const schema *s) {
    for (int i = 0; i < s->input_columns; i++) {
        if (!s->columns[i].name || !*s->columns[i].name)
            return false;
        for (int j = 0; j < i && i < 2048; j++)
            if (strcmp(s->columns[i].name, s->columns[j].name) == 0)
                return false;
    }
    return true;
}

/* A target that never had a name is the one column that is left over. */
static void match_leftover_target(schema *s, const heading *h) {
    int64_t leftover = (int64_t)h->count * (h->count - 1) / 2;
    for (int i = 0; i < s->input_columns; i++)
        leftover -= s->columns[i].position;
    if (!*schema_target(s)->name && h->count == s->input_columns + 1 && leftover >= 0 && leftover < h->count)
        schema_target(s)->position = (int)leftover;
}

static void match_by_name(schema *s, const heading *h, fault *f) {
    for (int i = 0; i < schema_columns(s); i++) {
        column *c = &s->columns[i];
        int found = c->position < 0 ? ABSENT : find_name(h, c->name);
        if (found == REPEATED || (found == ABSENT && i < s->input_columns))
            report_absent(h, c->name, found, f);
        c->position = found;
    }
    match_leftover_target(s, h);
}

/* The file is laid out as in training, or so without the target, or holds just the inputs. */
static void match_by_position(schema *s, const heading *h, fault *f) {
    int count = 0, target = schema_target(s)->position, first = h->spare && h->spare[0];
    for (int i = 0; i < h->count; i++)
        count += !h->spare || !h->spare[i];
    if (h->count == s->file_columns && count >= s->input_columns + 1)
        return;
    if (count != s->input_columns && count != s->file_columns && count != s->file_columns - 1)
        fault_set(f, ACGP_ERROR_DATA,
                  "it has %d columns, and the model was fitted on %d; give the same ones, with or without "
                  "the target",
                  count, s->file_columns);
    for (int i = 0; i < schema_columns(s); i++) {
        int *position = &s->columns[i].position;
        if (count == s->input_columns)
            *position = i < count ? i : ABSENT;
        else if (count < s->file_columns)
            *position = *position == target ? ABSENT : *position - (*position > target);
        *position += *position >= 0 && first;
    }
}

static void select_for_model(const purpose *p, const heading *h, fault *f) {
    schema *s = p->schema;
    column_label target = label_of(schema_target(s)), noise = label_of(schema_noise(s));
    bool had_noise = schema_noise(s)->position >= 0;
    if (h->names && has_usable_names(s))
        match_by_name(s, h, f);
    else
        match_by_position(s, h, f);
    if (p->with_targets && p->reader->target) {
        schema_target(s)->position = find_optional(h, p->reader->target, f);
        for (int i = 0; i < s->input_columns; i++)
            if (s->columns[i].position == schema_target(s)->position)
                fault_set(f, ACGP_ERROR_ARGUMENT,
                          "the target, %s, is one of the model's inputs; choose another",
                          label_of(&s->columns[i]).text);
    }
    if (p->with_targets && schema_target(s)->position < 0)
        fault_set(f, ACGP_ERROR_DATA, "it lacks the target, %s", target.text);
    if (had_noise && schema_noise(s)->position < 0 && !f->status)
        fault_warn(f, "the file lacks the noise's %s, so its rows get only the model's own noise",
                   noise.text);
    if (!p->with_targets)
        schema_target(s)->position = ABSENT;
}

void select_columns(const purpose *p, const heading *h, fault *f) {
    bool *marks = p->for_model ? NULL : host_alloc(f, 2 * (size_t)h->count, sizeof *marks);
    if (p->for_model)
        select_for_model(p, h, f);
    else if (marks)
        select_for_training(p, h, marks, marks + h->count, f);
    free(marks);
}
