#include "tools/table/remedies.h"

#include "base/controls.h"
#include "base/text.h"

/* A refusal costs at most so many readings for each remedy. */
enum { MOST_STEPS = 6, LIST_BYTES = 1024, OFFER_BYTES = 400 };

// clang-format off
static const char *const flags[SETTINGS] = {
    "missing", "encoding", "sheet", "separator", "header", "skip", "max-rows", "decimal", "date-order",
    "likelihood", "fill", "keep", "inputs", "ignore", "categorical", "dates", "numbers", "target"};
// clang-format on

static bool is_carried(const char *value) {
    size_t size = 0;
    while (*value && !strchr(",'", *value) && !control_at(value, &size))
        value += size;
    return !*value;
}

void remedies_add(remedies *all, setting which, const char *format, ...) {
    remedy made = {which};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(made.value, sizeof made.value, format, arguments);
    va_end(arguments);
    if (all && all->count < MOST_REMEDIES && *made.value && strlen(made.value) < 40 && is_carried(made.value))
        all->at[all->count++] = made;
}

void remedies_add_column(remedies *all, setting which, const column *c) {
    if (c->name && *c->name && strlen(c->name) < 40 && is_carried(c->name))
        remedies_add(all, which, "%s", c->name);
    else
        remedies_add(all, which, "%d", c->position + 1);
}

column_label remedies_to_keep(const remedies *all, setting which, const column *c) {
    remedies own = {0};
    column_label words = {""};
    remedies_add_column(&own, which, c);
    if (all)
        text_format(words.text, sizeof words.text, "; --%s '%s' keeps it", flags[which], own.at->value);
    return words;
}

/* The user's settings with some remedies, whose lists are joined to theirs. */
typedef struct {
    acgp_reader reader;
    char values[SETTINGS][LIST_BYTES];
} attempt;

static bool is_list(setting which) {
    return which == SET_MISSING || (which >= SET_INPUTS && which < SET_TARGET);
}

static void apply(attempt *a, const remedy *r) {
    const char *before = is_list(r->setting) ? a->reader.given[r->setting] : NULL;
    char joined[LIST_BYTES];
    text_format(joined, sizeof joined, "%s%s%s", before ? before : "", before ? "," : "", r->value);
    a->reader.given[r->setting] = memcpy(a->values[r->setting], joined, sizeof joined);
    a->reader.fill |= r->setting == SET_FILL;
    a->reader.likelihood = r->setting == SET_LIKELIHOOD ? ACGP_LIKELIHOOD_BERNOULLI : a->reader.likelihood;
}

static void spell(const attempt *a, char *to, size_t room) {
    for (int which = 0; which < SETTINGS; which++) {
        const char *quote = is_list(which) || which == SET_TARGET ? "'" : "";
        if (*a->values[which])
            text_format(to + strlen(to), room - strlen(to), which == SET_FILL ? " --%s" : " --%s %s%s%s",
                        flags[which], quote, a->values[which], quote);
    }
}

/* A later refusal gets the same kind of remedy if it lists one, so that an offer is one reading throughout.
 */
static bool leads_to_a_table(attempt *a, setting first, trial_fn trial, const void *user) {
    for (int step = 0; step < MOST_STEPS; step++) {
        remedies next = {0};
        if (trial(user, &a->reader, &next))
            return true;
        const remedy *r = next.at;
        for (int i = 0; i < next.count; i++)
            r = next.at[i].setting == first ? &next.at[i] : r;
        if (!next.count || (*a->values[r->setting] && !is_list(r->setting)))
            return false;
        apply(a, r);
        if (r->setting == SET_DECIMAL ||
            r->setting == SET_DATE_ORDER) { /* any would read; the user must choose */
            a->reader.given[r->setting] = r->setting == SET_DECIMAL ? "point"
                                          : *r->value == 'd'        ? "dmy"
                                                                    : "mdy";
            text_format(a->values[r->setting], LIST_BYTES, r->setting == SET_DECIMAL ? "MARK" : "ORDER");
        }
    }
    return false;
}

void remedies_offer(const remedies *all, const acgp_reader *reader, trial_fn trial, const void *user,
                    fault *f) {
    char offer[OFFER_BYTES] = "";
    fault refusal = *f;
    for (const remedy *r = all->at; r < all->at + all->count && refusal.status == ACGP_ERROR_DATA; r++) {
        attempt a = {*reader};
        apply(&a, r);
        if (!strcmp(r->value, UNKNOWN_VALUE) || (trial && !leads_to_a_table(&a, r->setting, trial, user)))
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
