#include "tools/table/tally.h"

#include "base/random.h"
#include "base/text.h"
#include "tools/table/shape.h"

#include <math.h>

static void add_measure(tally *t, const char *field, const char *unit) {
    char *slot = t->units[*t->units[0] && strcmp(t->units[0], unit) != 0];
    if (!*slot)
        text_format(slot, UNIT_BYTES, "%s", unit);
    t->measures++;
    t->spread |= (uint64_t)1 << hash_text(field) % 64;
    t->has_more_units |= strcmp(slot, unit) != 0;
    t->has_degrees |= strstr(field, "\u00b0") != NULL;
    t->are_quantities |= strpbrk(field, "., ") != NULL;
}

/* A few different ones, such as 5mg and 10mg, serve as levels, and so do codes such as 12A and 14C. */
static const char *unit_of(const tally *t, const char *name) {
    for (const char *axis = "N/S\0E/W\0"; *axis && !t->has_more_units; axis += 4)
        if (cell_unit_sign(axis, t->units[0]) && (!*t->units[1] || cell_unit_sign(axis, t->units[1])) &&
            (t->has_degrees || cell_has_word(name, "lat latitude lon long lng longitude") ||
             (*t->units[1] && (t->are_quantities || bits(t->spread) >= 10))))
            return axis;
    return bits(t->spread) >= 10 && (!*t->units[1] || t->are_quantities) ? t->units[0] : "";
}

void tally_add(tally *t, const char *field) {
    readings number;
    cell_kind kind = shape_kind(field);
    bool is_time = !isnan(cell_dotted_time(field));
    const char *unit = kind == CELL_TEXT ? cell_measure(field, &number) : NULL;
    if (unit)
        add_measure(t, field, unit);
    t->kinds[kind]++;
    t->dotted_times += is_time;
    t->only_times += is_time && kind != CELL_DATE;
    t->filled |= *field != '\0';
    t->placeholders |= cell_placeholder(field);
    t->fractions |= kind == CELL_NUMBER && strpbrk(field, ".,");
    t->years |= cell_number(field, &number) && is_year(number.value[0]);
}

/* By majority. A tie goes to numbers, so that a stray word is reported. 10.10.10 is a date, unless its column
 * has such as 18.00.00. */
void tally_judge(const tally *t, column *c) {
    int present = t->kinds[CELL_NUMBER] + t->kinds[CELL_DATE] + t->kinds[CELL_TEXT];
    c->kind = t->placeholders ? CELL_TEXT : CELL_MISSING;
    for (int kind = CELL_NUMBER, most = 0; kind < CELL_KINDS; kind++)
        if (t->kinds[kind] > most)
            most = t->kinds[c->kind = kind];
    c->reading = t->only_times && 10 * t->dotted_times >= 9 * present ? READING_CLOCK : 0;
    if (t->measures && 10 * t->measures >= 9 * present)
        text_format(c->unit, sizeof c->unit, "%s", unit_of(t, c->name));
    c->kind = c->reading ? CELL_DATE : *c->unit ? CELL_NUMBER : c->kind;
}
