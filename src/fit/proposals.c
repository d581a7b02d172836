#include "fit/proposals.h"

#include "base/random.h"

#include <string.h>

bool proposals_may_choose(const search *s, int index, field which) {
    return term_has(s->prior->kernel.terms[index].kind, which) && !s->given[index][which] &&
           search_is_free(s, parameters_group(&s->layout, index, which)->first);
}

static bool has_open_scales(const search *s, int index) {
    return term_is_radial(s->prior->kernel.terms[index].kind) &&
           proposals_may_choose(s, index, FIELD_LENGTHSCALE);
}

static void set(const search *s, double *x, int p, double logarithm) {
    x[p] = fmin(fmax(logarithm, s->lower[p]), s->upper[p]);
}

static bool are_alike(const search *s, int first, int second) {
    const term *a = &s->prior->kernel.terms[first], *b = &s->prior->kernel.terms[second];
    return has_open_scales(s, first) && has_open_scales(s, second) &&
           term_column(a, 0) == term_column(b, 0) && kernel_adds(&s->prior->kernel, first) &&
           kernel_adds(&s->prior->kernel, second) && !term_is_periodic(a->kind);
}

void proposals_part_like_terms(search *s) {
    for (int index = 1; index < s->prior->kernel.term_count; index++) {
        int earlier = 0;
        for (int other = 0; other < index; other++)
            earlier += are_alike(s, other, index);
        const parameter_group *g = earlier ? parameters_group(&s->layout, index, FIELD_LENGTHSCALE) : NULL;
        for (int d = 0; g && d < g->count; d++)
            set(s, s->best, g->first + d, s->start[g->first + d] - earlier * log(5));
    }
}

/* A variant begins as a copy of some point, with what the user gave put back. A period keeps its refinement.
 */
static double *begin(search *s, const double *from) {
    double *x = memcpy(s->variant, from, s->layout.count * sizeof *x);
    for (const parameter_group *g = s->layout.groups; g->term >= 0; g++)
        if (s->given[g->term][g->field])
            memcpy(x + g->first, (g->field == FIELD_PERIOD ? s->champion : s->start) + g->first,
                   g->count * sizeof *x);
    x[mean_index(&s->layout)] = s->start[mean_index(&s->layout)];
    return x;
}

static void try_variant(search *s, double *x, double noise) {
    int p = noise_index(&s->layout);
    set(s, x, p, s->noise_given ? s->start[p] : scatter_temper(&s->scatter, log(noise)));
    search_evaluate(s, x, INFINITY, NULL, NULL);
}

/* So that the term, with whatever multiplies it, has that variance. */
static void set_variance(search *s, double *x, int index, double variance) {
    if (proposals_may_choose(s, index, FIELD_VARIANCE) && search_apply(s, x))
        set(s, x, parameters_group(&s->layout, index, FIELD_VARIANCE)->first,
            log(variance / kernel_cofactor(&s->prior->kernel, index)));
}

/* The structure's inputs get `stretch` times its distances. The others get the champion's scales times
 * `keep`, or with 0 for that, long ones. */
static void set_scales(const search *s, double *x, int index, const structure *found, double stretch,
                       double keep) {
    const parameter_group *g = parameters_group(&s->layout, index, FIELD_LENGTHSCALE);
    for (int d = 0; d < g->count; d++) {
        int p = g->first + d;
        set(s, x, p, keep ? fmin(x[p], s->start[p] + log(30)) + log(keep) : s->start[p] + log(10));
        for (int k = 0; k < found->count; k++)
            if (found->inputs[k] == term_column(&s->prior->kernel.terms[index], d))
                set(s, x, p, log(stretch * found->distances[k]));
    }
}

/* A term stays as rough if its scale grows as this power of its variance. */
static double ridge_power(term_kind kind) {
    return 0.5 / term_roughness[kind].smoothness;
}

/* A term may have to carry the coarse structure too, far along that ridge. */
void propose_structure(search *s, const double *champion, int index, const structure *found,
                       double variance) {
    const kernel *k = &s->prior->kernel;
    double fine = fmin(0.9, fmax(0.2, found->share)) * variance, whole = fmax(fine, s->unit * s->unit);
    double totals[] = {fine, whole, 100 * whole, 1e4 * whole};
    double champions = fmax(whole, exp(champion[parameters_group(&s->layout, index, FIELD_VARIANCE)->first]));
    bool several = parameters_group(&s->layout, index, FIELD_LENGTHSCALE)->count > found->count;
    for (int i = !kernel_adds(k, index); i < (several ? 4 : 3); i++) {
        for (int variant = 0; variant < (several && i < 2 ? 6 : 3); variant++) {
            double *x = begin(s, champion),
                   stretch = pow(2.2, variant % 3) * pow(totals[i] / fine, ridge_power(k->terms[index].kind));
            set_variance(s, x, index, totals[i]);
            set_scales(s, x, index, found, stretch, variant >= 3 ? 0 : sqrt(fmax(1, totals[i] / champions)));
            try_variant(s, x, variance - fine);
        }
    }
}

/* The logarithm of the champion's scales over the start's, with the shorter ones counting for more. */
static double champions_stretch(const search *s, const double *champion, const parameter_group *g) {
    double total = 0;
    for (int p = g->first; p < g->first + g->count; p++)
        total += exp(-2 * (champion[p] - s->start[p])) / g->count;
    return -log(total) / 2;
}

void propose_common_scale(search *s, const double *champion) {
    int index = s->prior->kernel.term_count - 1;
    while (index >= 0 && !has_open_scales(s, index))
        index--;
    if (index < 0)
        return;
    const parameter_group *g = parameters_group(&s->layout, index, FIELD_LENGTHSCALE);
    double own = champions_stretch(s, champion, g),
           shortest = log(2) - log((double)s->objective->rows) / g->count - log(g->count) / 2;
    for (int step = -1; - step * log(2.5) >= fmin(shortest, -1); step++) {
        double stretch = -step * log(2.5), *x = begin(s, s->start);
        for (int p = g->first; p < g->first + g->count; p++)
            set(s, x, p, s->start[p] + stretch);
        if (step && fabs(stretch - own) > 1)
            try_variant(s, x, 0.1 * s->unit * s->unit);
    }
}

/* The axis whose scale is the shortest beside the start's in any of the terms, of those that `taken` does not
 * mark. */
static int shortest_axis(const search *s, const double *champion, const parameter_group *const *terms,
                         int count, uint64_t taken, double *stretch) {
    int best = -1;
    for (int i = 0; i < count; i++) {
        for (int d = 0, p = terms[i]->first; d < terms[i]->count; d++, p++) {
            if (!(taken >> d & 1) && (best < 0 || champion[p] - s->start[p] < *stretch)) {
                *stretch = champion[p] - s->start[p];
                best = d;
            }
        }
    }
    return best;
}

void propose_additive(search *s, const double *champion) {
    const parameter_group *terms[MAX_TERMS];
    int count = 0, inputs = s->scales->inputs;
    for (int i = 0; i < s->prior->kernel.term_count && inputs > 1 && inputs <= 64; i++)
        if (has_open_scales(s, i) && kernel_adds(&s->prior->kernel, i) &&
            !s->prior->kernel.terms[i].fields[FIELD_COLUMNS].count)
            terms[count++] = parameters_group(&s->layout, i, FIELD_LENGTHSCALE);
    if (count < 2)
        return;
    double *x = begin(s, s->start), stretch = 0;
    uint64_t taken = 0;
    for (int i = 0; i < min64(count, inputs); i++) {
        int own = shortest_axis(s, champion, terms, count, taken, &stretch);
        if (own < 0)
            break;
        for (int d = 0, p = terms[i]->first; d < inputs; d++, p++)
            set(s, x, p, s->start[p] + (d == own ? stretch : log(30)));
        taken |= (uint64_t)1 << own;
    }
    try_variant(s, x, 0.1 * s->unit * s->unit);
}

bool proposals_has_role(const search *s, int index) {
    const kernel *k = &s->prior->kernel;
    return has_open_scales(s, index) && !term_is_periodic(k->terms[index].kind) && kernel_adds(k, index);
}

void propose_fine_term(search *s, const double *champion, int fine) {
    double noise = exp(champion[noise_index(&s->layout)]), variance = s->unit * s->unit;
    for (int variant = 0; variant < 8; variant++) {
        double *x = begin(s, s->start);
        for (int i = 0; i < s->prior->kernel.term_count; i++) {
            const parameter_group *g =
                has_open_scales(s, i) ? parameters_group(&s->layout, i, FIELD_LENGTHSCALE) : NULL;
            double stretch = i == fine ? (variant & 1 ? 0.04 : 0.2) : variant & 2 ? 10 : 2;
            for (int d = 0; g && d < g->count; d++)
                set(s, x, g->first + d, s->start[g->first + d] + log(stretch));
        }
        for (int i = 0; i < s->prior->kernel.term_count && variant & 2; i++)
            if (i != fine && proposals_has_role(s, i))
                set_variance(s, x, i, 10 * variance);
        set_variance(s, x, fine, variant & 4 ? sqrt(noise * variance) : noise);
        try_variant(s, x, noise);
    }
}

void propose_no_noise(search *s, const double *champion) {
    for (int variant = 0; variant < 6; variant++) {
        double *x = begin(s, variant % 2 ? champion : s->start);
        int step = variant / 2;
        for (const parameter_group *g = s->layout.groups; g->term >= 0; g++)
            for (int p = g->first;
                 has_open_scales(s, g->term) && !s->given[g->term][g->field] && p < g->first + g->count; p++)
                set(s, x, p,
                    x[p] + step * (g->field == FIELD_VARIANCE      ? log(10)
                                   : g->field == FIELD_LENGTHSCALE ? log(1.6)
                                                                   : 0));
        try_variant(s, x, 1e-5 * s->unit * s->unit);
    }
}

/* The strongest peak may be a harmonic. */
void propose_period(search *s, const double *champion, int index, int axis, double period) {
    const parameter_group *g = parameters_group(&s->layout, index, FIELD_PERIOD);
    for (int variant = 0; variant < 6; variant++) {
        int multiple = 1 + variant / 2;
        double *x = begin(s, variant % 2 ? champion : s->start);
        memcpy(x + g->first, champion + g->first, g->count * sizeof *x);
        set(s, x, g->first + axis, log(multiple * period));
        if (proposals_may_choose(s, index, FIELD_LENGTHSCALE))
            set(s, x, parameters_group(&s->layout, index, FIELD_LENGTHSCALE)->first + axis, -log(multiple));
        if (variant % 2)
            set_variance(s, x, index, fmax(exp(champion[noise_index(&s->layout)]), 0.1 * s->unit * s->unit));
        try_variant(s, x, 0.1 * s->unit * s->unit);
    }
}

void propose_at_random(search *s, uint64_t key) {
    double *x = s->variant, rows = (double)s->objective->rows;
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        bool periodic = g->term >= 0 && term_is_periodic(s->prior->kernel.terms[g->term].kind);
        bool is_length = g->field == FIELD_PERIOD || (g->field == FIELD_LENGTHSCALE && !periodic);
        double depth = is_length     ? log(rows) / (1 + 3 * random_uniform(~key, 0) * (g->count > 1))
                       : g->term < 0 ? 4
                                     : 1.5;
        for (int p = g->first; p < g->first + g->count; p++)
            set(s, x, p,
                s->start[p] +
                    (p == mean_index(&s->layout) ? 0 : 1.5 - (depth + 1.5) * random_uniform(key, p)));
    }
    search_evaluate(s, x, INFINITY, NULL, NULL);
}

void propose_part_of_period(search *s, const double *champion, int index, int axis) {
    for (int parts = 2; parts <= 3; parts++) {
        double *x = begin(s, champion);
        int p = parameters_group(&s->layout, index, FIELD_PERIOD)->first + axis;
        set(s, x, p, x[p] - log(parts));
        p = parameters_group(&s->layout, index, FIELD_LENGTHSCALE)->first + axis;
        if (proposals_may_choose(s, index, FIELD_LENGTHSCALE))
            set(s, x, p, x[p] + log(parts));
        x[mean_index(&s->layout)] = champion[mean_index(&s->layout)];
        try_variant(s, x, exp(champion[noise_index(&s->layout)]));
    }
}
