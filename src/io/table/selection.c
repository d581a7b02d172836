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

/* Of the next item. A name may hold commas, so the longest name that the list starts with is taken. */
static size_t item_length(const heading *h, const char *list) {
    size_t length = strcspn(list, ",");
    for (int i = 0; h->names && i < h->count; i++) {
        size_t own = strlen(h->names[i]);
        if (own > length && !strncasecmp_l(list, h->names[i], own, text_locale()) && strchr(",", list[own]))
            length = own;
    }
    return length;
}

column_list select_list(const heading *h, const char *list, fault *f) {
    column_list found = {.positions = host_alloc(f, list ? strlen(list) + 1 : 1, sizeof(int))};
    for (const char *at = list; at && *at && !f->status;) {
        size_t length = item_length(h, at);
        found.positions[found.count] = find_column(h, at, length, f);
        found.count += !f->status;
        at += length + (at[length] != '\0');
    }
    return found;
}

static void mark_list(const heading *h, const char *list, bool *marks, fault *f) {
    column_list found = select_list(h, list, f);
    for (int i = 0; i < found.count; i++)
        marks[found.positions[i]] = true;
    free(found.positions);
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

/* Takes them out of the inputs. By default the target is the last column that is left. */
static column_list take_targets(const purpose *p, const heading *h, const bool *chosen, bool *left_out,
                                fault *f) {
    column_list targets = select_list(h, p->reader->target, f);
    for (int t = 0; t < targets.count; t++) {
        if (left_out[targets.positions[t]])
            fault_set(f, ACGP_ERROR_ARGUMENT,
                      "the target is also ignored, or is the noise column, or is named twice; choose one "
                      "part for it");
        left_out[targets.positions[t]] = true;
    }
    for (int i = h->count - 1; i >= 0; i--) {
        if (chosen[i] && left_out[i])
            fault_set(
                f, ACGP_ERROR_ARGUMENT,
                "column %d is an input, and also a target, ignored or the noise; choose one part for it",
                i + 1);
        left_out[i] = left_out[i] || (h->spare && h->spare[i] && !chosen[i]);
        if (!targets.count && !left_out[i] && !chosen[i] && targets.positions)
            left_out[targets.positions[targets.count++] = i] = true;
        left_out[i] = left_out[i] || (p->reader->inputs && !chosen[i]);
    }
    if (!targets.count && p->reader->inputs)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the inputs leave no column for the target; name fewer");
    if (targets.count > MAX_TARGETS)
        fault_set(f, ACGP_ERROR_ARGUMENT, "there are over %d targets; give fewer", MAX_TARGETS);
    return targets;
}

static void select_for_training(const purpose *p, const heading *h, bool *marks, fault *f) {
    bool *left_out = marks, *categorical = marks + h->count, *chosen = categorical + h->count,
         *dates = chosen + h->count;
    mark_list(h, p->reader->inputs, chosen, f);
    mark_list(h, p->reader->dates, dates, f);
    int noise = find_optional(h, p->reader->noise_column, f), inputs = 0;
    mark_list(h, p->reader->ignore, left_out, f);
    mark_list(h, p->reader->categorical, categorical, f);
    if (noise >= 0)
        left_out[noise] = true;
    column_list targets = take_targets(p, h, chosen, left_out, f);
    for (int i = 0; i < h->count; i++)
        inputs += !left_out[i];
    if (!inputs)
        fault_set(
            f, ACGP_ERROR_DATA,
            "it has %d column%s, which leaves no input beside the target; check --separator and --ignore",
            h->count, h->count == 1 ? "" : "s");
    *p->schema = schema_create(h->count, inputs, (int)max64(1, targets.count), f);
    p->schema->exposure = p->reader->exposure;
    column_list named = select_list(h, p->reader->inputs, f);
    for (int k = 0, next = 0; k < (named.count ? named.count : h->count) && !f->status; k++) {
        int i = named.count ? named.positions[k] : k;
        if (!left_out[i])
            describe(&p->schema->columns[next++], h, i, categorical[i] || (h->nominal && h->nominal[i]), f);
        left_out[i] = true;
    }
    free(named.positions);
    for (int t = 0; t < targets.count && !f->status; t++)
        describe(schema_target_at(p->schema, t), h, targets.positions[t], false, f);
    if (!f->status)
        describe(schema_noise(p->schema), h, noise, false, f);
    for (column *c = p->schema->columns; !f->status && c < p->schema->columns + schema_columns(p->schema);
         c++) {
        c->chosen = c->position >= 0 && chosen[c->position];
        c->dated = c->position >= 0 && dates[c->position];
        c->kind = c->dated ? CELL_DATE : c->kind;
        c->reading = c->kind == CELL_DATE && h->clocks && h->clocks[c->position] ? READING_CLOCK : 0;
    }
    free(targets.positions);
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

/* Where a column is in a file that lacks the targets. */
static int without_targets(const schema *s, int position) {
    int earlier = 0;
    for (int t = 0; t <= s->more_count; t++)
        earlier += schema_target_at(s, t)->position < position;
    return position < 0 ? ABSENT : position - earlier;
}

/* For a file of the inputs alone, in the order that the training file had them. */
static void close_ranks(schema *s, fault *f) {
    int *before = host_alloc(f, s->file_columns + 1, sizeof *before);
    for (int i = 0; before && i < s->input_columns; i++)
        before[s->columns[i].position + 1] = 1;
    for (int position = 0; before && position < s->file_columns; position++)
        before[position + 1] += before[position];
    for (int i = 0; before && i < s->input_columns; i++)
        s->columns[i].position = before[s->columns[i].position];
    schema_noise(s)->position = ABSENT;
    free(before);
}

/* The file is laid out as in training, or so without the targets, or holds just the inputs. */
static void match_by_position(schema *s, const heading *h, fault *f) {
    int count = 0, first = h->spare && h->spare[0], targets = 1 + s->more_count;
    for (int i = 0; i < h->count; i++)
        count += !h->spare || !h->spare[i];
    if (h->count == s->file_columns && count >= s->input_columns + 1)
        return;
    if (count != s->input_columns && count != s->file_columns && count != s->file_columns - targets)
        fault_set(f, ACGP_ERROR_DATA,
                  "it has %d columns, and the model was fitted on %d; give the same ones, with or without "
                  "the target",
                  count, s->file_columns);
    if (count == s->input_columns && count < s->file_columns)
        close_ranks(s, f);
    for (column *c = s->columns; c <= schema_noise(s) && count > s->input_columns && count < s->file_columns;
         c++)
        if (c != schema_target(s))
            c->position = without_targets(s, c->position);
    for (int t = 0; t < targets && count < s->file_columns; t++)
        schema_target_at(s, t)->position = ABSENT;
    for (int i = 0; i < schema_columns(s); i++)
        s->columns[i].position += s->columns[i].position >= 0 && first;
}

static void match_given_targets(const purpose *p, const heading *h, fault *f) {
    schema *s = p->schema;
    column_list targets = select_list(h, p->reader->target, f);
    if (targets.count != 1 + s->more_count)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the model has %d targets, and %d are named; name one for each",
                  1 + s->more_count, targets.count);
    for (int t = 0; t < targets.count && !f->status; t++) {
        schema_target_at(s, t)->position = targets.positions[t];
        for (int i = 0; i < s->input_columns; i++)
            if (s->columns[i].position == targets.positions[t])
                fault_set(f, ACGP_ERROR_ARGUMENT,
                          "the target, %s, is one of the model's inputs; choose another",
                          label_of(&s->columns[i]).text);
    }
    free(targets.positions);
}

static void select_for_model(const purpose *p, const heading *h, fault *f) {
    schema *s = p->schema;
    column_label target = label_of(schema_target(s)), noise = label_of(schema_noise(s));
    bool had_noise = schema_noise(s)->position >= 0;
    if (h->names && has_usable_names(s))
        match_by_name(s, h, f);
    else
        match_by_position(s, h, f);
    if (p->with_targets && p->reader->target)
        match_given_targets(p, h, f);
    for (int t = 0; t <= s->more_count; t++) {
        column *c = schema_target_at(s, t);
        if (p->with_targets && c->position < 0)
            fault_set(f, ACGP_ERROR_DATA, "it lacks the target, %s",
                      !t                    ? target.text
                      : c->name && *c->name ? label_of(c).text
                                            : "one after the first; name them all with --target");
        c->position = p->with_targets ? c->position : ABSENT;
    }
    if (had_noise && schema_noise(s)->position < 0 && !s->exposure &&
        !f->status) /* the model tells of that */
        fault_warn(f, "the file lacks the noise's %s, so its rows get only the model's own noise",
                   noise.text);
}

void select_columns(const purpose *p, const heading *h, fault *f) {
    bool *marks = p->for_model ? NULL : host_alloc(f, 4 * (size_t)h->count, sizeof *marks);
    if (p->for_model)
        select_for_model(p, h, f);
    else if (marks)
        select_for_training(p, h, marks, f);
    free(marks);
}
