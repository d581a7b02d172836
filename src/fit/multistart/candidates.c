#include "fit/multistart/candidates.h"

#include "base/random.h"
#include "fit/rows/defaults.h"

#include <string.h>

enum { TRIED_ANGLES = 8 };
/* The least and the most of the residuals' variance that a structure starts with. */
static const double share_range[] = {0.2, 0.9};
/* The grids of starts. Each step is about the width of a basin in that parameter. */
static const double like_term_step = 5, structure_scale_step = 2.2, structure_variance_step = 100;
/* Multiples of the starting scale: a fine term's, a coarse term's, and those of inputs that are to be all but
 * off. */
static const double fine_scales[] = {0.2, 0.04}, coarse_scales[] = {2, 10}, long_scale = 10, idle_scale = 30;
/* Random starts lie between e to this power above the start and, for the noise and the others, so far below.
 * Lengths go down to the rows' spacing. */
static const double restart_reach = 1.5, restart_noise_depth = 4;

/* The variants of one candidate. Each is made in x, and the maximiser keeps the best. */
typedef struct {
    maximiser best;
    const objective *objective;
    const space *space;
    const kernel *kernel;
    const double *incumbent;
    double *x;
    double variance, noise; /* the target's and the incumbent's */
} variants;

static variants variants_of(const race *r, subset on) {
    const objective *o = &r->objective;
    const double *incumbent = r->incumbent.x;
    return (variants){.best = maximiser_from(o, on, optimum_unknown(incumbent)),
                      .objective = o,
                      .space = o->space,
                      .kernel = &o->prior->kernel,
                      .incumbent = incumbent,
                      .x = space_copy(o->space, incumbent),
                      .variance = o->space->deviation * o->space->deviation,
                      .noise = space_value(o->space, incumbent, o->space->noise)};
}

/* A variant begins as a copy of some point, with what the user gave put back. A period keeps its refinement.
 */
static void begin(const variants *v, const double *from) {
    const space *s = v->space;
    for (int p = 0; p < s->count; p++)
        v->x[p] = !s->at[p].given && s->at[p].role != FIELD_MEAN ? from[p]
                  : s->at[p].role == FIELD_PERIOD                ? v->incumbent[p]
                                                                 : s->start[p];
}

static void set(const variants *v, int p, double logarithm) {
    v->x[p] = space_clamp(v->space, p, logarithm);
}

/* So that the term, with whatever multiplies it, has that variance. */
static void set_variance(const variants *v, int index, double variance) {
    int p = space_find(v->space, index, FIELD_VARIANCE);
    if (space_is_open(v->space, p) && objective_apply(v->objective, v->x))
        set(v, p, log(variance / kernel_cofactor(v->kernel, index)));
}

static const parameter_group *scales_of(const space *s, int index) {
    return parameters_group(&s->layout, index, FIELD_LENGTHSCALE);
}

/* Each of a term's length scales becomes its start's, plus that logarithm. */
static void stretch_scales(const space *s, double *x, int index, double stretch) {
    const parameter_group *g = scales_of(s, index);
    for (int p = g->first; p < g->first + g->count; p++)
        x[p] = space_clamp(s, p, s->start[p] + stretch);
}

static void try_with_noise(variants *v, double noise) {
    if (!v->space->at[v->space->noise].given)
        set(v, v->space->noise, scatter_temper(&v->objective->training->scatter, log(noise)));
    maximiser_try(&v->best, v->x);
}

static optimum best_of(const variants *v) {
    return optimiser_result(&v->best.optimiser);
}

bool candidates_may_scale(const objective *o, int index) {
    return term_is_radial(o->prior->kernel.terms[index].kind) &&
           space_is_open(o->space, scales_of(o->space, index)->first);
}

bool candidates_may_be_fine(const objective *o, int index) {
    return candidates_may_scale(o, index) && kernel_adds(&o->prior->kernel, index);
}

void candidates_part_like_terms(const objective *o, double *x) {
    const term *terms = o->prior->kernel.terms;
    for (int index = 1; index < o->prior->kernel.term_count; index++) {
        int alike = 0;
        for (int other = 0; other < index && candidates_may_be_fine(o, index); other++)
            alike += candidates_may_be_fine(o, other) &&
                     term_column(&terms[other], 0) == term_column(&terms[index], 0);
        if (alike)
            stretch_scales(o->space, x, index, -(alike * log(like_term_step)));
    }
}

/* The structure's inputs get `stretch` times its distances. The others get the incumbent's scales times
 * `keep`, or with 0 for that, long ones. */
static void set_scales(const variants *v, int index, const structure *found, double stretch, double keep) {
    const space *s = v->space;
    const parameter_group *g = scales_of(s, index);
    for (int p = g->first; p < g->first + g->count; p++) {
        set(v, p,
            keep ? fmin(v->x[p], s->start[p] + log(idle_scale)) + log(keep) : s->start[p] + log(long_scale));
        for (int k = 0; k < found->count; k++)
            if (found->inputs[k] == s->at[p].input)
                set(v, p, log(stretch * found->distances[k] * s->at[p].input_unit));
    }
}

/* A term may have to carry the coarse structure too. It stays as rough if its scale grows with its variance,
 * to the power of 1 / (2 smoothness). */
static void try_structure_in(variants *v, int index, const structure *found, double variance) {
    double fine = fmin(share_range[1], fmax(share_range[0], found->share)) * variance,
           whole = fmax(fine, v->variance);
    double totals[] = {fine, whole, structure_variance_step * whole,
                       structure_variance_step * structure_variance_step * whole};
    double incumbents =
               fmax(whole, space_value(v->space, v->incumbent, space_find(v->space, index, FIELD_VARIANCE))),
           power = 0.5 / term_smoothness[v->kernel->terms[index].kind];
    bool has_others = scales_of(v->space, index)->count > found->count;
    for (int i = !kernel_adds(v->kernel, index); i < 3 + has_others; i++) {
        for (int others_off = 0; others_off <= (has_others && i < 2); others_off++) {
            for (int step = 0; step < 3; step++) {
                begin(v, v->incumbent);
                set_variance(v, index, totals[i]);
                set_scales(v, index, found, pow(structure_scale_step, step) * pow(totals[i] / fine, power),
                           others_off ? 0 : sqrt(fmax(1, totals[i] / incumbents)));
                try_with_noise(v, variance - fine);
            }
        }
    }
}

optimum candidate_of_structure(const race *r, subset on, const structure *found, double variance) {
    variants v = variants_of(r, on);
    for (int p = 0, last = -1; p < v.space->count; p++) {
        const parameter *row = &v.space->at[p];
        if (row->role == FIELD_LENGTHSCALE && row->input == found->inputs[0] && row->term != last &&
            candidates_may_scale(v.objective, row->term))
            try_structure_in(&v, last = row->term, found, variance);
    }
    return best_of(&v);
}

/* The place of the scale that is the shortest beside the start's in any of the terms, along an input that
 * `taken` does not mark. */
static int shortest_scale(const variants *v, const int *terms, int count, uint64_t taken) {
    const space *s = v->space;
    int best = -1;
    for (int i = 0; i < count; i++) {
        const parameter_group *g = scales_of(s, terms[i]);
        for (int p = g->first; p < g->first + g->count; p++)
            if (!(taken >> s->at[p].input & 1) &&
                (best < 0 || v->incumbent[p] - s->start[p] < v->incumbent[best] - s->start[best]))
                best = p;
    }
    return best;
}

optimum candidate_of_single_inputs(const race *r, subset on) {
    variants v = variants_of(r, on);
    const space *s = v.space;
    int terms[MAX_TERMS], count = 0, inputs = on.sample->data.inputs;
    for (int i = 0; i < v.kernel->term_count && inputs > 1 && inputs <= 64; i++)
        if (candidates_may_be_fine(v.objective, i) && !term_axis_count(&v.kernel->terms[i], 0))
            terms[count++] = i;
    if (count < 2)
        return best_of(&v);
    begin(&v, s->start);
    uint64_t taken = 0;
    for (int i = 0, shortest; i < count && (shortest = shortest_scale(&v, terms, count, taken)) >= 0; i++) {
        int p = scales_of(s, terms[i])->first + s->at[shortest].input;
        stretch_scales(s, v.x, terms[i], log(idle_scale));
        set(&v, p, s->start[p] + (v.incumbent[shortest] - s->start[shortest]));
        taken |= (uint64_t)1 << s->at[shortest].input;
    }
    try_with_noise(&v, starting_noise * s->deviation * s->deviation);
    return best_of(&v);
}

optimum candidate_of_fine_term(const race *r, subset on, int fine) {
    variants v = variants_of(r, on);
    for (int variant = 0; variant < 8; variant++) {
        int finer = variant % 2, coarser = variant / 2 % 2, larger = variant / 4;
        begin(&v, v.space->start);
        for (int i = 0; i < v.kernel->term_count; i++)
            if (candidates_may_scale(v.objective, i))
                stretch_scales(v.space, v.x, i, log(i == fine ? fine_scales[finer] : coarse_scales[coarser]));
        for (int i = 0; i < v.kernel->term_count && coarser; i++)
            if (i != fine && candidates_may_be_fine(v.objective, i))
                set_variance(&v, i, coarse_scales[coarser] * v.variance);
        set_variance(&v, fine, larger ? sqrt(v.noise * v.variance) : v.noise);
        try_with_noise(&v, v.noise);
    }
    return best_of(&v);
}

/* The length scale that goes with a period, or -1 if the search may not choose it. */
static int scale_beside(const variants *v, int period) {
    const space *s = v->space;
    int index = s->at[period].term;
    if (!term_has(&v->kernel->terms[index], FIELD_LENGTHSCALE))
        return -1;
    int first = scales_of(s, index)->first;
    return space_is_open(s, first) ? first + period - space_find(s, index, FIELD_PERIOD) : -1;
}

/* The strongest peak may be a harmonic. */
optimum candidate_of_period(const race *r, subset on, int p, double period) {
    variants v = variants_of(r, on);
    const space *s = v.space;
    int index = s->at[p].term, first = space_find(s, index, FIELD_PERIOD), scale = scale_beside(&v, p);
    double noise = starting_noise * s->deviation * s->deviation;
    for (int variant = 0; variant < 6; variant++) {
        int multiple = 1 + variant / 2;
        begin(&v, variant % 2 ? v.incumbent : s->start);
        memmove(v.x + first, v.incumbent + first, s->at[p].siblings * sizeof *v.x);
        set(&v, p, log(multiple * period * s->at[p].input_unit));
        if (scale >= 0)
            set(&v, scale, -log(multiple));
        if (variant % 2)
            set_variance(&v, index, fmax(v.noise, noise));
        try_with_noise(&v, noise);
    }
    return best_of(&v);
}

optimum candidate_of_part_period(const race *r, subset on, int p) {
    variants v = variants_of(r, on);
    int scale = scale_beside(&v, p);
    for (int parts = 2; parts <= 3; parts++) {
        begin(&v, v.incumbent);
        v.x[v.space->mean] = v.incumbent[v.space->mean];
        set(&v, p, v.x[p] - log(parts));
        if (scale >= 0)
            set(&v, scale, v.x[scale] + log(parts));
        try_with_noise(&v, v.noise);
    }
    return best_of(&v);
}

/* With equal scales an angle has no slope, and half way between two optima it has none either. So each
 * direction is tried, as the long one of the incumbent's ellipse and of a narrower one. */
optimum candidate_of_angle(const race *r, subset on, int p) {
    variants v = variants_of(r, on);
    int index = v.space->at[p].term,
        along = candidates_may_scale(v.objective, index) ? scales_of(v.space, index)->first : -1;
    for (int variant = 0; variant < TRIED_ANGLES * (along < 0 ? 1 : 2); variant++) {
        memcpy(v.x, v.incumbent, v.space->count * sizeof *v.x);
        set(&v, p, v.x[p] + M_PI * (variant % TRIED_ANGLES + 0.5) / TRIED_ANGLES);
        if (along >= 0) {
            double middle = (v.x[along] + v.x[along + 1]) / 2,
                   half = fabs(v.x[along] - middle) + (variant >= TRIED_ANGLES) * log(2);
            set(&v, along, middle + half);
            set(&v, along + 1, middle - half);
        }
        maximiser_try(&v.best, v.x);
    }
    return best_of(&v);
}

void candidates_turn_long_axis_first(const objective *o, double *x) {
    const space *s = o->space;
    for (int p = 0; p < s->count; p++) {
        if (s->at[p].role != FIELD_ANGLE || !space_is_open(s, p) || s->at[p].bounded ||
            !candidates_may_scale(o, s->at[p].term))
            continue;
        int along = scales_of(s, s->at[p].term)->first;
        double shorter = x[along], longer = x[along + 1];
        if (shorter < longer && space_clamp(s, along, longer) == longer &&
            space_clamp(s, along + 1, shorter) == shorter) {
            x[along] = longer;
            x[along + 1] = shorter;
            x[p] += M_PI / 2;
        }
    }
}

/* Among several inputs, lengths need not go down as far. A given length has had its turn, so the draws are
 * around the data's own. */
optimum candidate_at_random(const race *r, subset on, uint64_t key) {
    variants v = variants_of(r, on);
    for (int p = 0; p < v.space->count; p++) {
        const parameter *row = &v.space->at[p];
        bool is_length = row->role == FIELD_PERIOD || (row->role == FIELD_LENGTHSCALE &&
                                                       !term_is_periodic(v.kernel->terms[row->term].kind));
        double depth = is_length
                           ? log((double)on.rows) / (1 + 3 * random_uniform(~key, 0) * (row->siblings > 1))
                       : row->role == FIELD_NOISE ? restart_noise_depth
                                                  : restart_reach;
        set(&v, p,
            (row->given && !isnan(row->centre) ? row->centre : v.space->start[p]) +
                (row->role == FIELD_MEAN ? 0
                                         : restart_reach - (depth + restart_reach) * random_uniform(key, p)));
    }
    maximiser_try(&v.best, v.x);
    return best_of(&v);
}
