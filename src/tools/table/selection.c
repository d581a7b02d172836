#include "tools/table/selection.h"

#include "base/text.h"
#include "tools/table/unicode.h"

enum { ABSENT = -1, REPEATED = -2 };

heading heading_create(int count, fault *f) {
    heading h = {.at = host_alloc(f, count, sizeof(column)), .width = count};
    for (; h.at && h.count < count; h.count++)
        h.at[h.count] = (column){host_string(f, "", 0), h.count, CELL_NUMBER};
    return h;
}

void heading_name(heading *h, int position, const char *name, fault *f) {
    free(h->at[position].name);
    h->at[position].name = host_string(f, name, strlen(name));
    h->named = true;
}

void heading_free(heading *h) {
    for (int i = 0; i < h->count; i++)
        free(h->at[i].name);
    free(h->at);
}

/* A name that is spelt exactly wins over one that differs in case. */
static int find_name(const heading *h, const char *name) {
    int found = ABSENT;
    for (int exact = 1; *name && exact >= 0 && found == ABSENT; exact--)
        for (int i = 0; i < h->count; i++)
            if (exact ? strcmp(h->at[i].name, name) == 0 : utf8_same(h->at[i].name, name))
                found = found == ABSENT ? i : REPEATED;
    return found;
}

static void report_absent(const heading *h, const char *name, int found, fault *f) {
    char list[200] = "";
    for (int i = 0; i < h->count; i++)
        text_format(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : ": ", h->at[i].name);
    if (found == REPEATED)
        fault_set(f, ACGP_ERROR_DATA, "several columns are named \"%.80s\"; rename them, or give a number",
                  name);
    fault_set(f, ACGP_ERROR_DATA, "there is no column \"%.80s\" among its %d%s", name, h->count,
              h->named ? list : ", which have no names");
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
    for (int i = 0; i < h->count; i++) {
        size_t own = strlen(h->at[i].name);
        if (own > length && !strncasecmp_l(list, h->at[i].name, own, text_locale()) && strchr(",", list[own]))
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

static void describe(column *c, const column *known, fault *f) {
    *c = *known;
    c->name = host_string(f, known->name, strlen(known->name));
    bool is_text = is_told(c, SET_CATEGORICAL) && !(c->told & (1 << SET_TARGET | 1 << SET_NOISE));
    c->kind = is_told(c, SET_DATES) ? CELL_DATE : is_text ? CELL_TEXT : c->kind;
    if (c->kind != known->kind)
        c->reading = 0, *c->unit = '\0';
}

enum { PARTS = 1 << SET_INPUTS | 1 << SET_IGNORE | 1 << SET_TARGET | 1 << SET_NOISE };

/* Each column may have one part, and a target's must be given once. */
static void tell_columns(const purpose *p, const heading *h, column_list *lists, fault *f) {
    for (int which = SET_INPUTS; which < SETTINGS; which++) {
        lists[which] = select_list(h, p->reader->given[which], f);
        for (int k = 0; k < lists[which].count; k++) {
            column *c = &h->at[lists[which].positions[k]];
            unsigned clashes = which == SET_TARGET   ? PARTS
                               : which == SET_NOISE  ? PARTS & ~(1 << SET_IGNORE)
                               : which == SET_IGNORE ? 1 << SET_INPUTS
                                                     : 0;
            if (c->told & clashes)
                fault_set(f, ACGP_ERROR_ARGUMENT,
                          "%s is named twice among the inputs, the targets, the noise and "
                          "what is ignored; choose one part for it",
                          label_of(c).text);
            c->told |= 1U << which;
        }
    }
    if (lists[SET_NOISE].count > 1 || lists[SET_TARGET].count > MAX_TARGETS)
        fault_set(f, ACGP_ERROR_ARGUMENT, "give at most one column of noise or exposure, and %d targets",
                  MAX_TARGETS);
}

/* Whether nothing has given it a part. */
static bool is_free(const heading *h, const column *c) {
    return !(c->told & PARTS) && (c->told || (c->position < h->width && (c->position || !h->has_index)));
}

/* By default the target is the last column that is free, and the inputs are the others. */
static void select_for_training(const purpose *p, const heading *h, fault *f) {
    column_list lists[SETTINGS] = {{0}}, *targets = &lists[SET_TARGET], *named = &lists[SET_INPUTS];
    tell_columns(p, h, lists, f);
    int inputs = 0;
    for (int i = h->count - 1; i >= 0 && !f->status; i--) {
        if (!targets->count && p->with_targets && is_free(h, &h->at[i]))
            h->at[targets->positions[targets->count++] = i].told |= 1 << SET_TARGET;
        inputs += named->count ? is_told(&h->at[i], SET_INPUTS) : is_free(h, &h->at[i]);
    }
    if (!targets->count && p->with_targets && named->count)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the inputs leave no column for the target; name fewer");
    if (!inputs)
        fault_set(f, ACGP_ERROR_DATA,
                  "it has %d column%s, which leaves no input beside the target; check its separator",
                  h->count, h->count == 1 ? "" : "s");
    schema *s = p->schema;
    *s = schema_create(h->count, inputs, (int)max64(1, targets->count), f);
    s->exposure = p->reader->exposure;
    schema_remember(s, p->reader->given, f);
    for (int k = 0, next = 0; k < (named->count ? named->count : h->count) && !f->status; k++) {
        column *c = &h->at[named->count ? named->positions[k] : k];
        if (named->count ? is_told(c, SET_INPUTS) : is_free(h, c))
            describe(&s->columns[next++], c, f);
        c->told &= ~(1U << SET_INPUTS); /* it may be named again */
    }
    for (int t = 0; t < targets->count && !f->status; t++)
        describe(schema_target_at(s, t), &h->at[targets->positions[t]], f);
    if (lists[SET_NOISE].count && !f->status)
        describe(schema_noise(s), &h->at[*lists[SET_NOISE].positions], f);
    for (int which = SET_INPUTS; which < SETTINGS; which++)
        free(lists[which].positions);
}

/* Names that are missing or repeated cannot tell columns apart, but for an unnamed first column in both
 * files. */
static bool has_usable_names(const schema *s, const heading *h) {
    for (int i = 0; i < s->input_columns; i++) {
        bool is_index = !s->columns[i].position && !*h->at->name && !h->has_index;
        if (!s->columns[i].name || (!*s->columns[i].name && !is_index))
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
        int found = c->position < 0 ? ABSENT : !*c->name && i < s->input_columns ? 0 : find_name(h, c->name);
        if (found == REPEATED || (found == ABSENT && i < s->input_columns))
            report_absent(h, c->name, found, f);
        c->position = found;
    }
    match_leftover_target(s, h);
}

/* Where a column is in a file that lacks the targets. */
static int without_targets(const schema *s, int position) {
    int earlier = 0;
    for (int t = 0; t <= s->extra_count; t++)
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
    int first = h->has_index, count = h->width - first, targets = 1 + s->extra_count;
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
    column_list targets = select_list(h, p->reader->given[SET_TARGET], f);
    if (targets.count != 1 + s->extra_count)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the model has %d targets, and %d are named; name one for each",
                  1 + s->extra_count, targets.count);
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
    if (h->named && has_usable_names(s, h))
        match_by_name(s, h, f);
    else
        match_by_position(s, h, f);
    if (p->with_targets && p->reader->given[SET_TARGET])
        match_given_targets(p, h, f);
    for (int t = 0; t <= s->extra_count; t++) {
        column *c = schema_target_at(s, t);
        if (p->with_targets && c->position < 0)
            fault_set(f, ACGP_ERROR_DATA, "it lacks the target, %s",
                      !t                    ? target.text
                      : c->name && *c->name ? label_of(c).text
                                            : "one after the first; name them all with --target");
        c->position = p->with_targets ? c->position : ABSENT;
    }
    column_list plain = select_list(h, p->reader->given[SET_NUMBERS], f);
    for (int k = 0; k < plain.count; k++)
        for (column *c = s->columns; c < s->columns + schema_columns(s); c++)
            c->told |= (unsigned)(c->position == plain.positions[k]) << SET_NUMBERS;
    free(plain.positions);
    s->file_columns = (int)max64(s->file_columns, h->count);
    if (had_noise && !p->of_frame && schema_noise(s)->position < 0 && !s->exposure &&
        !f->status) /* the model tells of that */
        fault_warn(f, "the file lacks the noise's %s, so its rows get only the model's own noise",
                   noise.text);
}

void select_columns(const purpose *p, const heading *h, fault *f) {
    (p->for_model ? select_for_model : select_for_training)(p, h, f);
}
