/* The text form of a kernel:
 *
 *     sum     = product { "+" product }          product = factor { "*" factor }
 *     factor  = "(" sum ")" | number | name [ "(" [ setting { "," setting } ] ")" ]
 *     setting = field "=" ( value | "[" value { "," value } "]" )
 *
 * A value is a number; for a scale, a duration; and for columns, a name, in quotes if need be.
 * Names ignore case, and blanks may stand between any two symbols. A bare number is a constant kernel. */
#include "base/text.h"
#include "base/words.h"
#include "gp/kernel/kernel.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    kernel *kernel;
    const char *text, *at;
    int depth;
    fault *fault;
} parser;

static char peek(parser *p) {
    p->at += strspn(p->at, " \t\r\n");
    return *p->at;
}

static bool take(parser *p, char symbol) {
    if (p->fault->status || peek(p) != symbol)
        return false;
    p->at++;
    return true;
}

static void expected(parser *p, const char *what) {
    fault_set(p->fault, ACGP_ERROR_ARGUMENT, "in the kernel, at character %td (\"%.24s\"): expected %s",
              p->at - p->text + 1, p->at, what);
}

static bool matches(const char *text, size_t length, const char *name) {
    for (size_t i = 0; i < length; i++)
        if ((text[i] | 0x20) != name[i])
            return false;
    return name[length] == '\0';
}

/* The index of the next word among `names`, or -1. */
static int take_name(parser *p, const char *const *names, int count) {
    peek(p);
    size_t length = strspn(p->at, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789");
    for (int i = 0; i < count; i++) {
        if (matches(p->at, length, names[i])) {
            p->at += length;
            return i;
        }
    }
    return -1;
}

static void parse_values(parser *p, term *t, field which) {
    double *values = NULL;
    size_t count = 0, capacity = 0;
    bool list = take(p, '[');
    do {
        const char *end, *plain_end;
        text_to_number(p->at, &plain_end);
        double value = (which == FIELD_LENGTHSCALE || which == FIELD_PERIOD ? acgp_duration_read
                                                                            : text_to_number)(p->at, &end);
        t->timed |= end != plain_end;
        if (end == p->at)
            expected(p, "a number");
        else if (host_reserve(p->fault, &values, &capacity, count + 1, sizeof *values))
            values[count++] = value;
        p->at = end;
    } while (list && take(p, ','));
    if (list && !take(p, ']'))
        expected(p, "\",\" or \"]\"");
    if (!p->fault->status)
        term_set(t, which, (int)min64((int64_t)count, INT32_MAX), values, p->fault);
    free(values);
}

static void add_entry(parser *p, column_names *named, size_t *capacity) {
    char quote = peek(p);
    bool quoted = quote == '"' || quote == '\'';
    const char *start = p->at + quoted,
               *end = quoted ? strchrnul(start, quote) : start + strcspn(start, ",])"), *number_end;
    p->at = end + (quoted && *end);
    while (!quoted && end > start && strchr(" \t\r\n", end[-1]))
        end--;
    if (end == start || (quoted && !*end))
        expected(p, "a column's name or number");
    text_to_number(start, &number_end);
    if (p->fault->status || !host_reserve(p->fault, &named->at, capacity, named->size + (end - start) + 2, 1))
        return;
    named->at[named->size++] = !quoted && number_end == end && !strchr("iInN", *start) ? '#' : 'N';
    memcpy(named->at + named->size, start, end - start);
    named->size += end - start + 1;
}

/* Numbers alone need no data, and are set at once. */
static void parse_columns(parser *p, term *t, field which) {
    column_names *named = &t->named[which];
    const char *start = p->at;
    size_t capacity = 0;
    bool list = take(p, '['), has_name = false;
    do {
        size_t entry = named->size;
        add_entry(p, named, &capacity);
        has_name |= named->size > entry && named->at[entry] == 'N';
    } while (list && take(p, ','));
    if (list && !take(p, ']'))
        expected(p, "\",\" or \"]\"");
    if (has_name && term_has(t, which))
        return;
    free(named->at);
    named->at = NULL;
    named->size = 0;
    p->at = start;
    parse_values(p, t, which);
}

static void parse_settings(parser *p, term *t) {
    if (!take(p, '(') || take(p, ')'))
        return;
    do {
        int which = take_name(p, field_names, FIELDS);
        if (which < 0)
            expected(p, "variance, lengthscale, period, alpha, angle, offset, columns, sphere or rotate (a "
                        "list goes in brackets)");
        else if (term_gives(t, which))
            fault_set(p->fault, ACGP_ERROR_ARGUMENT, "the %s of %s is given twice; keep one",
                      field_names[which], term_names[t->kind]);
        else if (!take(p, '='))
            expected(p, "\"=\"");
        else if (which >= FIELD_COLUMNS)
            parse_columns(p, t, which);
        else
            parse_values(p, t, which);
    } while (take(p, ','));
    if (!take(p, ')'))
        expected(p, "\",\" or \")\"");
    if (term_gives(t, FIELD_SPHERE) && term_gives(t, FIELD_ROTATE))
        fault_set(p->fault, ACGP_ERROR_ARGUMENT, "%s has both sphere and rotate; keep one",
                  term_names[t->kind]);
    if (term_gives(t, FIELD_ANGLE) && !term_gives(t, FIELD_ROTATE))
        fault_set(p->fault, ACGP_ERROR_ARGUMENT,
                  "%s has an angle; name the columns that it turns, as in rotate=[east,north]",
                  term_names[t->kind]);
}

#define LISTED(kind, name, ...) name ", "

static void parse_term(parser *p) {
    kernel *k = p->kernel;
    bool number = (peek(p) >= '0' && *p->at <= '9') || *p->at == '.';
    int kind = number ? TERM_CONSTANT : take_name(p, term_names, TERM_KINDS);
    if (kind < 0 && take_name(p, (const char *[]){"rbf"}, 1) == 0)
        kind = TERM_SE;
    if (kind < 0)
        expected(p, BACKEND_TERMS(LISTED) "or a number");
    if (k->term_count == MAX_TERMS)
        fault_set(p->fault, ACGP_ERROR_ARGUMENT, "the kernel has more than %d terms; use fewer", MAX_TERMS);
    if (p->fault->status)
        return;
    k->nodes[k->node_count++] = (node){
        .kind = NODE_TERM, .left = 0, .right = 0, .first_term = k->term_count, .end_term = k->term_count + 1};
    term *t = &k->terms[k->term_count++];
    t->kind = kind;
    if (number)
        parse_values(p, t, FIELD_VARIANCE);
    else
        parse_settings(p, t);
}

static void parse_chain(parser *p, node_kind kind);

static void parse_factor(parser *p) {
    if (!take(p, '(')) {
        parse_term(p);
        return;
    }
    if (++p->depth > MAX_NESTING)
        fault_set(p->fault, ACGP_ERROR_ARGUMENT, "the kernel nests more than %d parentheses; flatten it",
                  MAX_NESTING);
    else
        parse_chain(p, NODE_SUM);
    p->depth--;
    if (!take(p, ')'))
        expected(p, "\")\"");
}

/* A sum of products, or a product of factors. Its root is the last node. */
static void parse_chain(parser *p, node_kind kind) {
    kernel *k = p->kernel;
    int left = -1;
    do {
        if (kind == NODE_SUM)
            parse_chain(p, NODE_PRODUCT);
        else
            parse_factor(p);
        int right = k->node_count - 1;
        if (left >= 0 && !p->fault->status)
            k->nodes[k->node_count++] = (node){.kind = kind,
                                               .left = left,
                                               .right = right,
                                               .first_term = k->nodes[left].first_term,
                                               .end_term = k->term_count};
        left = k->node_count - 1;
    } while (take(p, kind == NODE_SUM ? '+' : '*'));
}

bool kernel_parse(kernel *k, const char *text, fault *f) {
    parser p = {.kernel = k, .text = text, .at = text, .depth = 0, .fault = f};
    parse_chain(&p, NODE_SUM);
    if (peek(&p))
        expected(&p, "\"+\", \"*\" or the end");
    return !f->status;
}

static void put_numbers(words *w, const numbers *list) {
    for (int i = 0; i < list->count; i++) {
        char number[NUMBER_TEXT_SIZE];
        text_from_number(number, list->at[i]);
        words_put(w, "%s%s", i ? "," : "", number);
    }
}

static void put_named(words *w, const column_names *named) {
    for (const char *at = named->at; at < named->at + named->size; at += strlen(at) + 1) {
        const char *quote = *at == '#' ? "" : !strchr(at, '"') ? "\"" : !strchr(at, '\'') ? "'" : "";
        words_put(w, "%s%s%s%s", at == named->at ? "" : ",", quote, at + 1, quote);
    }
}

static void put_term(words *w, const term *t) {
    bool any = false;
    words_put(w, "%s", term_names[t->kind]);
    for (int which = 0; which < FIELDS; which++) {
        if (!term_gives(t, which))
            continue;
        bool is_list = t->fields[which].count != 1;
        words_put(w, "%s%s=%s", any ? "," : "(", field_names[which], is_list ? "[" : "");
        if (t->named[which].at)
            put_named(w, &t->named[which]);
        put_numbers(w, &t->fields[which]);
        words_put(w, "%s", is_list ? "]" : "");
        any = true;
    }
    words_put(w, "%s", any ? ")" : "");
}

static void put_node(words *w, const kernel *k, const node *n, bool bracket) {
    if (n->kind == NODE_TERM) {
        put_term(w, &k->terms[n->first_term]);
        return;
    }
    const node *left = &k->nodes[n->left], *right = &k->nodes[n->right];
    words_put(w, "%s", bracket ? "(" : "");
    put_node(w, k, left, n->kind == NODE_PRODUCT && left->kind == NODE_SUM);
    words_put(w, "%s", n->kind == NODE_SUM ? "+" : "*");
    put_node(w, k, right, n->kind == NODE_PRODUCT || right->kind == NODE_SUM);
    words_put(w, "%s", bracket ? ")" : "");
}

char *kernel_format(const kernel *k, fault *f) {
    words p = {.fault = f};
    put_node(&p, k, &k->nodes[k->node_count - 1], false);
    if (!f->status)
        return p.text;
    free(p.text);
    return NULL;
}
