#include "io/table/remedies.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A refusal costs at most so many readings for each remedy. */
enum { MOST_STEPS = 4, LIST_BYTES = 1024, OFFER_BYTES = 256 };

static const char *const flag_names[] = {"missing",  "ignore", "categorical", "skip",
                                         "max-rows", "header", "decimal",     "date-order"};

void remedies_add(remedies *all, remedy_flag flag, const char *format, ...) {
    if (!all || all->count == MOST_REMEDIES)
        return;
    char *value = all->at[all->count].value;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(value, sizeof all->at->value, format, arguments);
    va_end(arguments);
    if (length > 0 && length < 30 && !strpbrk(value, ",'"))
        all->at[all->count++].flag = flag;
}

/* The user's settings with some remedies, whose lists are joined to theirs. */
typedef struct {
    acgp_reader reader;
    char values[REMEDY_DATE_ORDER + 1][LIST_BYTES];
} attempt;

static void apply(attempt *a, remedy_flag flag, const char *value) {
    acgp_reader *r = &a->reader;
    char **list =
             flag > REMEDY_CATEGORICAL ? NULL : (char **[]){&r->missing, &r->ignore, &r->categorical}[flag],
         joined[LIST_BYTES];
    text_format(joined, sizeof joined, "%s%s%s", list && *list ? *list : "", list && *list ? "," : "", value);
    memcpy(a->values[flag], joined, sizeof joined);
    if (list)
        *list = a->values[flag];
    r->skip = flag == REMEDY_SKIP ? strtoll(value, NULL, 10) : r->skip;
    r->max_rows = flag == REMEDY_MAX_ROWS ? strtoll(value, NULL, 10) : r->max_rows;
    r->header = flag == REMEDY_HEADER ? ACGP_HEADER_PRESENT : r->header;
    r->decimal = flag != REMEDY_DECIMAL ? r->decimal
                 : *value == 'p'        ? ACGP_DECIMAL_POINT
                                        : ACGP_DECIMAL_COMMA;
    r->date_order = flag != REMEDY_DATE_ORDER ? r->date_order
                    : *value == 'd'           ? ACGP_DATE_DAY_FIRST
                    : *value == 'm'           ? ACGP_DATE_MONTH_FIRST
                                              : ACGP_DATE_YEAR_FIRST;
}

static void spell(const attempt *a, char *to, size_t room) {
    for (int flag = 0; flag <= REMEDY_DATE_ORDER; flag++) {
        const char *quote = flag <= REMEDY_CATEGORICAL ? "'" : "";
        if (*a->values[flag])
            text_format(to + strlen(to), room - strlen(to), " --%s %s%s%s", flag_names[flag], quote,
                        a->values[flag], quote);
    }
}

static bool leads_to_a_table(attempt *a, trial_fn trial, const void *user) {
    for (int step = 0; step < MOST_STEPS; step++) {
        remedies next = {0};
        if (trial(user, &a->reader, &next))
            return true;
        if (!next.count)
            return false;
        remedy_flag flag = next.at->flag;
        apply(a, flag, next.at->value);
        if (flag >= REMEDY_DECIMAL) /* any answer would read, so the choice is the user's */
            text_format(a->values[flag], LIST_BYTES, flag == REMEDY_DECIMAL ? "MARK" : "ORDER");
    }
    return false;
}

void remedies_offer(const remedies *all, const acgp_reader *reader, trial_fn trial, const void *user,
                    fault *f) {
    char offer[OFFER_BYTES] = "";
    fault refusal = *f;
    for (int i = 0; i < all->count && refusal.status == ACGP_ERROR_DATA; i++) {
        attempt a = {*reader};
        apply(&a, all->at[i].flag, all->at[i].value);
        if (trial && !leads_to_a_table(&a, trial, user))
            continue;
        text_format(offer + strlen(offer), sizeof offer - strlen(offer),
                    *offer  ? " or"
                    : trial ? "; or say"
                            : "; a pipe cannot be read again, so untried, say");
        spell(&a, offer, sizeof offer);
    }
    *f = refusal;
    text_format(f->message + strlen(f->message), sizeof f->message - strlen(f->message), "%s", offer);
}
