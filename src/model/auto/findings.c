#include "model/auto/findings.h"

#include "base/statistics.h"
#include "base/words.h"
#include "model/auto/seasons.h"
#include "model/components.h"

#include <stdlib.h>

static void put_length(const search *s, words *w, double length) {
    char text[32];
    acgp_duration_write(length, text);
    if (s->dated)
        words_put(w, "%s", text);
    else
        words_put(w, "%.6g", length);
}

static const char *separator(int index, int count) {
    return !index ? "" : index + 1 < count ? ", " : " and ";
}

static void put_steps(const search *s, words *w) {
    words_put(w, "A series in %ssteps of ", s->steps.regular ? "" : "irregular ");
    if (s->steps.months % 12)
        words_put(w, "%dmo", s->steps.months);
    else
        put_length(s, w, s->steps.step);
}

static void put_seasons(const search *s, words *w, const seasons *list) {
    words_put(w, ", with %s", !list->count ? "no season" : list->count == 1 ? "a season of " : "seasons of ");
    for (int i = 0; i < list->count; i++) {
        words_put(w, "%s", separator(i, list->count));
        put_length(s, w, list->periods[i]);
    }
    words_put(w, ".");
    for (int i = 0; s->dated && i < CALENDAR_SEASONS; i++) {
        double period = calendar_seasons[i];
        if (cadence_resolves(&s->steps, period) && !seasons_allow(&s->steps, period) &&
            2 * (s->steps.last - s->steps.first) > period) {
            words_put(w, " It is too short to show a season of ");
            put_length(s, w, period);
            words_put(w, ", which takes two of them.");
        }
    }
}

/* Of each part's mean over the pilot's rows. The kernel's own variances would count what those never show. */
static void put_shares(const search *s, words *w, acgp_model *pilot, const seasons *list) {
    enum { TREND, SEASONS, LOCAL, OTHERS, NOISE, KINDS };
    static const char *const names[KINDS] = {"trend", "seasons", "local variation", "other inputs", "noise"};
    int64_t rows = pilot->posterior->rows.count, parts = components_count(pilot);
    double *mean = host_alloc(s->fault, rows, (2 * parts + NOISE) * sizeof *mean), shares[KINDS], total = 0;
    if (!mean)
        return;
    double *sums = mean + 2 * rows * parts;
    components_predict(pilot, &pilot->posterior->source, INFINITY, mean, mean + rows * parts);
    for (int64_t at = 0; at < rows * parts; at++) {
        int64_t part = at % parts, kind = part < SERIES_LOCAL                   ? TREND
                                          : part == SERIES_LOCAL                ? LOCAL
                                          : part < SERIES_SEASONS + list->count ? SEASONS
                                                                                : OTHERS;
        sums[kind * rows + at / parts] += mean[at];
    }
    for (int k = 0; k < KINDS; k++)
        total += shares[k] =
            k == NOISE ? pilot->posterior->prior->noise : square(spread_of(sums + k * rows, rows).deviation);
    words_put(w, " Its variance is about");
    for (int k = 0; k < KINDS; k++)
        if ((k != SEASONS || list->count) && (k != OTHERS || pilot->info.inputs > 1))
            words_put(w, "%s %.0f%% %s",
                      !k           ? ""
                      : k == NOISE ? " and"
                                   : ",",
                      100 * shares[k] / total, names[k]);
    words_put(w, ".");
    free(mean);
}

static void finish(acgp_model *model, words *w) {
    int drawn = 0;
    for (int m = 0; m < model->info.members; m++)
        drawn += model->members[m].about.drawn;
    if (model->posterior->prior->likelihood)
        words_put(w, " The target has the likelihood %s.", model->posterior->prior->likelihood->name);
    else if (model->observation->capped)
        words_put(w, " The rows show bounds at 0 and 1, so no prediction is past them.");
    else if (model->info.transform)
        words_put(w, " The model is of the target's %s.",
                  model->info.transform == ACGP_TRANSFORM_LOG ? "logarithm" : "square root");
    else if (model->observation->floored)
        words_put(w, " The rows show a bound at 0, so no prediction is negative.");
    if (drawn)
        words_put(w, " The rows leave the parameters uncertain, so %d draws of them are averaged.", drawn);
    if (w->text)
        model->info.findings = w->text;
}

static void put_plain_entrants(words *w, const acgp_model *model) {
    double walk = 0, constant = 0;
    for (int m = 0; m < model->info.members; m++) {
        const posterior *member = model_member(model, m);
        walk += model->members[m].about.weight * (member->prior->kernel.terms->kind == TERM_OU);
        constant += model->members[m].about.weight * (member->prior->kernel.terms->kind == TERM_CONSTANT);
    }
    if (walk > 0)
        words_put(w, " By its forecasts, a random walk has %.0f%% of the weight.", 100 * walk);
    if (constant > 0)
        words_put(w, " A constant has %.0f%% of the weight.", 100 * constant);
}

void findings_of_series(const search *s, acgp_model *model, acgp_model *pilot, const seasons *list) {
    words w = {s->fault};
    put_steps(s, &w);
    put_seasons(s, &w, list);
    if (!s->hurried && !s->interrupted)
        put_shares(s, &w, pilot, list);
    put_plain_entrants(&w, model);
    finish(model, &w);
}

static const char *character_of(const kernel *k) {
    if (k->term_count > 1)
        return term_smoothness[k->terms[1].kind] < 1 ? "a smooth function with rough detail"
                                                     : "separate effects of the inputs with a joint one";
    return term_decays(k->terms->kind) ? "a fairly smooth function" : "a constant with noise";
}

void findings_of_table(acgp_model *model) {
    enum { CHARACTERS = 4 };
    const char *names[CHARACTERS + 1];
    double weights[CHARACTERS + 1] = {0};
    int count = 0;
    for (int m = 0; m < model->info.members; m++) {
        const posterior *member = model_member(model, m);
        int k = 0;
        for (names[count] = character_of(&member->prior->kernel); names[k] != names[count];)
            k++;
        weights[k] += model->members[m].about.weight;
        count += k == count;
    }
    words w = {&model->context->fault};
    words_put(&w, count > 1 ? "A table, as an average of " : "A table, as ");
    for (int k = 0; k < count; k++) {
        words_put(&w, "%s%s", separator(k, count), names[k]);
        if (count > 1)
            words_put(&w, " (%.0f%%)", 100 * weights[k]);
    }
    words_put(&w, ".");
    finish(model, &w);
}
