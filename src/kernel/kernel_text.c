/* The text form of a kernel:
 *
 *     sum     = product { "+" product }          product = factor { "*" factor }
 *     factor  = "(" sum ")" | number | name [ "(" [ setting { "," setting } ] ")" ]
 *     setting = field "=" ( value | "[" value { "," value } "]" )
 *
 * A value is a number; for a scale, a duration; and for columns, a name, in quotes if need be.
 * Names ignore case, and blanks may stand between any two symbols. A bare number is a constant kernel. */
#include "base/text.h"
#include "kernel/kernel.h"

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

static void add_entry(parser *p, term *t, size_t *capacity) {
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
    if (p->fault->status ||
        !host_reserve(p->fault, &t->named, capacity, t->named_size + (end - start) + 2, 1))
        return;
    t->named[t->named_size++] = !quoted && number_end == end && !strchr("iInN", *start) ? '#' : 'N';
    memcpy(t->named + t->named_size, start, end - start);
    t->named_size += end - start + 1;
}

/* Numbers alone need no data, and are set at once. */
static void parse_columns(parser *p, term *t) {
    const char *start = p->at;
    size_t capacity = 0;
    bool list = take(p, '['), has_name = false;
    do {
        size_t entry = t->named_size;
        add_entry(p, t, &capacity);
        has_name |= t->named_size > entry && t->named[entry] == 'N';
    } while (list && take(p, ','));
    if (list && !take(p, ']'))
        expected(p, "\",\" or \"]\"");
    if (has_name && term_has(t->kind, FIELD_COLUMNS))
        return;
    free(t->named);
    t->named = NULL;
    t->named_size = 0;
    p->at = start;
    parse_values(p, t, FIELD_COLUMNS);
}

static void parse_settings(parser *p, term *t) {
    if (!take(p, '(') || take(p, ')'))
        return;
    do {
        int which = take_name(p, field_names, FIELDS);
        if (which < 0)
            expected(p, "variance, lengthscale, period, alpha, offset or columns (a list goes in brackets)");
        else if (t->fields[which].count || (which == FIELD_COLUMNS && t->named))
            fault_set(p->fault, ACGP_ERROR_ARGUMENT, "the %s of %s is given twice; keep one",
                      field_names[which], term_names[t->kind]);
        else if (!take(p, '='))
            expected(p, "\"=\"");
        else if (which == FIELD_COLUMNS)
            parse_columns(p, t);
        else
            parse_values(p, t, which);
    } while (take(p, ','));
    if (!take(p, ')'))
        expected(p, "\",\" or \")\"");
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

typedef struct {
    char *text;
    size_t length, capacity;
    fault *fault;
} printer;

static void put(printer *p, const char *text) {
    size_t length = strlen(text);
    if (p->fault->status || !host_reserve(p->fault, &p->text, &p->capacity, p->length + length + 1, 1))
        return;
    memcpy(p->text + p->length, text, length + 1);
    p->length += length;
}

static void put_numbers(printer *p, const numbers *list) {
    put(p, list->count > 1 ? "[" : "");
    for (int i = 0; i < list->count; i++) {
        char number[NUMBER_TEXT_SIZE];
        text_from_number(number, list->at[i]);
        put(p, i ? "," : "");
        put(p, number);
    }
    put(p, list->count > 1 ? "]" : "");
}

static void put_named(printer *p, const term *t) {
    for (const char *at = t->named; at < t->named + t->named_size; at += strlen(at) + 1) {
        const char *quote = *at == '#' ? "" : !strchr(at, '"') ? "\"" : !strchr(at, '\'') ? "'" : "";
        put(p, at == t->named ? "columns=[" : ",");
        put(p, quote);
        put(p, at + 1);
        put(p, quote);
    }
    put(p, "]");
}

static void put_term(printer *p, const term *t) {
    bool any = false;
    put(p, term_names[t->kind]);
    for (int which = 0; which < FIELDS; which++) {
        if (!t->fields[which].count)
            continue;
        put(p, any ? "," : "(");
        put(p, field_names[which]);
        put(p, "=");
        put_numbers(p, &t->fields[which]);
        any = true;
    }
    if (t->named) {
        put(p, any ? "," : "(");
        put_named(p, t);
    }
    put(p, any || t->named ? ")" : "");
}

static void put_node(printer *p, const kernel *k, const node *n, bool bracket) {
    if (n->kind == NODE_TERM) {
        put_term(p, &k->terms[n->first_term]);
        return;
    }
    const node *left = &k->nodes[n->left], *right = &k->nodes[n->right];
    put(p, bracket ? "(" : "");
    put_node(p, k, left, n->kind == NODE_PRODUCT && left->kind == NODE_SUM);
    put(p, n->kind == NODE_SUM ? "+" : "*");
    put_node(p, k, right, n->kind == NODE_PRODUCT || right->kind == NODE_SUM);
    put(p, bracket ? ")" : "");
}

char *kernel_format(const kernel *k, fault *f) {
    printer p = {.fault = f};
    put_node(&p, k, &k->nodes[k->node_count - 1], false);
    if (!f->status)
        return p.text;
    free(p.text);
    return NULL;
}
