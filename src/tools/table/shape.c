#include "tools/table/shape.h"

#include "base/random.h"

cell_kind shape_kind(const char *field) {
    readings ignored;
    cell_kind kind = cell_classify(field);
    if (kind == CELL_TEXT && cell_placeholder(field))
        return CELL_MISSING;
    return kind == CELL_TEXT && strpbrk(field, ".,") && cell_marked_number(field, &ignored) ? CELL_NUMBER
                                                                                            : kind;
}

shape shape_of(const records *r) {
    const char *first = r->fields[0];
    shape s = {r->line,
               r->lines->number,
               r->count,
               records_filled(r),
               .first_hash = hash_text(first),
               .is_comment = records_marked(r) || records_are_rule(r),
               .may_be_row = records_marked(r) && r->count > 1 &&
                             (first[1] ? !strchr(" #%", first[1]) : r->separator != ' '),
               .is_spaced = r->count > 1 && r->raw[1][-1] == ' '};
    uint64_t placeholders = 0;
    for (int i = 0; i < s.filled && i < SHAPE_FIELDS; i++) {
        cell_kind kind = shape_kind(r->fields[i]);
        s.values |= (uint64_t)(kind == CELL_NUMBER || kind == CELL_DATE) << i;
        s.words |= (uint64_t)(kind == CELL_TEXT) << i;
        placeholders |= (uint64_t)cell_placeholder(r->fields[i]) << i;
        s.hash = mix64(s.hash + hash_text(r->fields[i]));
    }
    s.words = s.values || s.words ? s.words : placeholders; /* alone, they are units that are none */
    return s;
}

/* Either may end in empty fields that the other lacks. */
static bool is_as_wide(shape row, shape line) {
    return line.count == row.count ||
           (line.filled <= row.count && line.count >= row.filled && line.filled > 1);
}

bool shape_agrees(shape row, shape line) {
    return is_as_wide(row, line) && (!line.is_comment || (line.may_be_row && row.words & 1)) &&
           bits((row.values & line.words) | (row.words & line.values)) <= bits(row.values & line.values);
}

bool shape_may_name(shape row, shape line) {
    return !line.is_comment && is_as_wide(row, line) && (row.values & line.words) &&
           !shape_agrees(row, line) && (line.filled > 1 || row.filled == 1);
}

bool shape_is_heading(shape row, shape line) {
    return shape_may_name(row, line) && bits(line.words) > 1 && !shape_is_data(line);
}
