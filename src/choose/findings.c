#include "choose/findings.h"

#include "base/words.h"
#include "choose/seasons.h"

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

/* A term that is slow beside the span shows only some of its variance. An exponential says about how much. */
static double shown_variance(const search *s, const acgp_model *model, int index, bool decays) {
    const term *t = &model->prior->kernel.terms[index];
    double reach = (s->steps.last - s->steps.first) / 3 / term_value(t, FIELD_LENGTHSCALE, 0);
    return term_value(t, FIELD_VARIANCE, 0) *
           (decays ? -expm1(index == SERIES_SLOW ? -reach * reach / 2 : -reach) : 1);
}

static void put_shares(const search *s, words *w, const acgp_model *model, const seasons *list) {
    static const char *const names[] = {"trend", "seasons", "local variation", "noise"};
    double parts[] = {shown_variance(s, model, SERIES_TREND, false) +
                          shown_variance(s, model, SERIES_SLOW, true),
                      0, shown_variance(s, model, SERIES_LOCAL, true), model->prior->noise};
    for (int i = 0; i < list->count; i++)
        parts[1] += shown_variance(s, model, series_season_term(i), false);
    double total = parts[0] + parts[1] + parts[2] + parts[3];
    words_put(w, "%s, the variance is about",
              s->rows.data.inputs > 1 ? " Apart from what the other inputs explain" : " In all");
    for (int k = 0, said = 0; k < 4; k++)
        if (k != 1 || list->count)
            words_put(w, "%s %.0f%% %s",
                      !said++  ? ""
                      : k == 3 ? " and"
                               : ",",
                      100 * parts[k] / total, names[k]);
    words_put(w, ".");
}

static void finish(acgp_model *model, words *w) {
    int drawn = 0;
    for (int m = 0; m < model->info.members; m++)
        drawn += model_member(model, m)->member.drawn;
    if (model->info.transform)
        words_put(w, " The model is of the target's %s.",
                  model->info.transform == ACGP_TRANSFORM_LOG ? "logarithm" : "square root");
    else if (model->observation->floored)
        words_put(w, " No target is negative, so no prediction is.");
    if (drawn)
        words_put(w, " The rows leave the parameters uncertain, so %d draws of them are averaged.", drawn);
    if (w->text)
        model->info.findings = w->text;
    model_forget_verdicts(model); /* with their advice */
}

void findings_of_series(const search *s, acgp_model *model, const seasons *list) {
    words w = {s->fault};
    put_steps(s, &w);
    put_seasons(s, &w, list);
    put_shares(s, &w, model, list);
    finish(model, &w);
}

static const char *character_of(const kernel *k) {
    term_kind first = k->terms->kind;
    if (k->term_count > 1)
        return term_roughness[k->terms[1].kind].smoothness < 1
                   ? "a smooth function with rough detail"
                   : "separate effects of the inputs with a joint one";
    return !term_decays(first)                       ? "pure noise"
           : term_roughness[first].smoothness < 1    ? "a rough function"
           : term_roughness[first].smoother == first ? "a very smooth function"
                                                     : "a fairly smooth function";
}

void findings_of_table(acgp_model *model) {
    enum { CHARACTERS = 6 };
    const char *names[CHARACTERS + 1];
    double weights[CHARACTERS + 1] = {0};
    int count = 0;
    for (int m = 0; m < model->info.members; m++) {
        const acgp_model *member = model_member(model, m);
        int k = 0;
        for (names[count] = character_of(&member->prior->kernel); names[k] != names[count];)
            k++;
        weights[k] += member->member.weight;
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
