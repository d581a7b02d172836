#include "io/table/tally.h"

#include "io/table/shape.h"

#include <math.h>

void tally_add(tally *t, const char *field) {
    readings number;
    cell_kind kind = shape_kind(field);
    bool is_time = !isnan(cell_dotted_time(field));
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
    c->kind = c->reading ? CELL_DATE : c->kind;
}
