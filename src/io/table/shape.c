#include "io/table/shape.h"

#include "base/random.h"

#include <string.h>

cell_kind shape_kind(const char *field) {
    readings ignored;
    cell_kind kind = cell_classify(field);
    if (kind == CELL_TEXT && cell_placeholder(field))
        return CELL_MISSING;
    return kind == CELL_TEXT && strpbrk(field, ".,") && cell_marked_number(field, &ignored) ? CELL_NUMBER
                                                                                            : kind;
}

bool shape_may_be_row(const records *r) {
    const char *first = r->fields[0];
    return records_marked(r) && r->count > 1 && first[1] != ' ' && (first[1] || r->separator != ' ');
}

shape shape_of(const records *r) {
    shape s = {r->line, r->lines->number, r->count, records_filled(r),
               .is_comment = records_marked(r) || records_are_rule(r)};
    s.is_spaced = r->count > 1 && r->raw[1][-1] == ' ';
    s.may_be_row = shape_may_be_row(r);
    for (int i = 0; i < r->count && i < 64 && (!s.is_comment || s.may_be_row); i++) {
        cell_kind kind = shape_kind(r->fields[i]);
        s.values |= (uint64_t)(kind == CELL_NUMBER || kind == CELL_DATE) << i;
        s.words |= (uint64_t)(kind == CELL_TEXT) << i;
    }
    for (int i = 0, bare = !s.values && !s.words && !s.is_comment; bare && i < r->count && i < 64; i++)
        s.words |= (uint64_t)cell_placeholder(r->fields[i]) << i; /* alone, they are units that are none */
    for (int i = 0; i < s.filled; i++) {
        for (const char *at = r->fields[i]; *at; at++)
            s.hash = mix64(s.hash + (unsigned char)*at + i);
        s.first_hash = i ? s.first_hash : s.hash;
    }
    return s;
}

/* Either may end in empty fields that the other lacks. */
static bool is_as_wide(shape row, shape line) {
    return line.count == row.count ||
           (line.filled <= row.count && line.count >= row.filled && line.filled > 1);
}

bool shape_agrees(shape row, shape line) {
    int clashes = __builtin_popcountll((row.values & line.words) | (row.words & line.values)),
        shared = __builtin_popcountll(row.values & line.values);
    return is_as_wide(row, line) && clashes <= shared;
}

bool shape_may_name(shape row, shape line) {
    return !line.is_comment && is_as_wide(row, line) && (row.values & line.words) &&
           !shape_agrees(row, line) && (line.filled > 1 || row.filled == 1);
}
