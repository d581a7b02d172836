#include "ordinary.h"
#include "stream.h"

#include "base/statistics.h"
#include "base/text.h"

#include <time.h>

enum { MOST_INPUTS = 6, WAVES = 4 };

/* That value, or with the chance 0. */
static double unless(stream *d, double chance, double value) {
    return uniform(d) < chance ? 0 : value;
}

double ordinary_count(double mean, double uniform) {
    double count = 0;
    for (double chance = exp(-mean); (uniform -= chance) > 0 && chance > 0; chance *= mean / count)
        count++;
    return count;
}

/* A plane and a few waves, with a variance near 1. Some inputs are idle. */
typedef struct {
    int inputs;
    double bent, slopes[MOST_INPUTS], rates[WAVES][MOST_INPUTS], phases[WAVES];
} surface;

static surface surface_draw(stream *d, int inputs) {
    surface s = {inputs, uniform(d)};
    for (int k = 0; k < inputs; k++) {
        double size = unless(d, k ? 0.3 : 0, 1 / sqrt(inputs));
        s.slopes[k] = size * normal(d);
        for (int w = 0; w < WAVES; w++)
            s.rates[w][k] = 1.5 * size * normal(d);
    }
    for (int w = 0; w < WAVES; w++)
        s.phases[w] = 2 * M_PI * uniform(d);
    return s;
}

static double surface_at(const surface *s, const double *x) {
    double plane = 0, waves = 0;
    for (int k = 0; k < s->inputs; k++)
        plane += s->slopes[k] * x[k];
    for (int w = 0; w < WAVES; w++) {
        double angle = s->phases[w];
        for (int k = 0; k < s->inputs; k++)
            angle += s->rates[w][k] * x[k];
        waves += sin(angle) * sqrt(2.0 / WAVES);
    }
    return sqrt(1 - s->bent) * plane + sqrt(s->bent) * waves;
}

/* `level` and `strength` lie between 0 and 1. `f` has a variance near 1, or is 0 where there is no signal. */
static double target_of(stream *d, ordinary_kind kind, double f, double level, double strength,
                        double noise) {
    double e = noise * normal(d);
    switch (kind) {
    case CLASSES: /* from even to one in thirty, and from faint to separable */
        return uniform(d) < 1 / (1 + exp(3.4 * level - 0.5 * pow(40, strength) * f));
    case COUNTS: /* with means from 0.1 to 30, and overdispersed by the larger noises */
        return ordinary_count(
            fmin(500, 0.1 * pow(300, level) * exp(3 * strength * tanh(f / 2) + (noise > 0.3) * e)),
            uniform(d));
    case SKEWED:
        return pow(1e4, level) * exp((0.3 + 0.7 * strength) * f + 0.7 * e);
    case ZEROS:
        return 10 * pow(fmax(0, f + e - (1.2 * level - 0.4) * (f ? 1 : noise)), 1 + strength);
    default:
        return 100 * level + f + e;
    }
}

static void write_table(stream *d, ordinary_kind kind, written *t) {
    t->rows = (int)log_uniform(d, kind == CLASSES ? 60 : 40, 500);
    t->inputs =
        kind == GAPS ? 2 + (int)(uniform(d) * (MOST_INPUTS - 1)) : 1 + (int)(uniform(d) * MOST_INPUTS);
    surface s = surface_draw(d, t->inputs);
    double size = unless(d, 0.1, 1), level = uniform(d), strength = uniform(d),
           noise = log_uniform(d, 0.05, 1), shared = unless(d, 0.5, 0.9 * uniform(d)),
           held_gaps = kind == GAPS ? 0.05 + 0.25 * uniform(d) : 0, own_gaps = unless(d, 0.3, held_gaps);
    for (int i = 0; i < t->rows + ORDINARY_HELD_ROWS; i++) {
        double *x = t->x + (int64_t)i * t->inputs, common = normal(d);
        for (int k = 0; k < t->inputs; k++)
            x[k] = sqrt(shared) * common + sqrt(1 - shared) * normal(d);
        t->y[i] = target_of(d, kind, size * surface_at(&s, x), level, strength, noise);
        for (int k = 0; k < t->inputs; k++) /* each row keeps an input */
            x[k] = k != i % t->inputs && uniform(d) < (i < t->rows ? own_gaps : held_gaps) ? NAN : x[k];
    }
}

/* A level and a season that may each wander, with a slope and noise. The sum may be a logarithm. */
typedef struct {
    double level, slope, season[ORDINARY_SEASON];
    double level_step, season_step, noise;
} process;

static double step(stream *d, process *p, int month) {
    p->level += p->slope + p->level_step * normal(d);
    p->season[month % ORDINARY_SEASON] += p->season_step * normal(d);
    return p->level + p->season[month % ORDINARY_SEASON] + p->noise * normal(d);
}

static void write_series(stream *d, written *t) {
    t->rows = (int)log_uniform(d, 36, 200);
    t->inputs = 1;
    t->dated = true;
    process past = {.noise = log_uniform(d, 0.01, 0.1)};
    past.slope = unless(d, 0.3, normal(d) / t->rows);
    past.level_step = unless(d, 0.4, log_uniform(d, 0.005, 0.05));
    double size = unless(d, 0.4, log_uniform(d, 0.03, 0.3)), rough = uniform(d),
           phase = 2 * M_PI * uniform(d);
    past.season_step = unless(d, 0.5, size * log_uniform(d, 0.05, 0.5));
    for (int month = 0; month < ORDINARY_SEASON; month++)
        past.season[month] = size * (rough * normal(d) +
                                     (1 - rough) * M_SQRT2 * sin(phase + 2 * M_PI * month / ORDINARY_SEASON));
    bool multiplies = uniform(d) < 0.5;
    process now = past;
    for (int i = 0; i < t->rows + ORDINARY_HELD_ROWS; i++) {
        int month = i < t->rows ? i : t->rows + (i - t->rows) % ORDINARY_SEASON;
        past = i == t->rows ? now : past;
        now = month == t->rows ? past : now;
        double value = step(d, &now, month);
        t->x[i] = (double)timegm(&(struct tm){.tm_year = 100, .tm_mon = month, .tm_mday = 1});
        t->y[i] = 100 * (multiplies ? exp(value) : 1 + value);
    }
}

void ordinary_write(ordinary_kind kind, uint64_t seed, written *out) {
    stream d = {mix64(seed)};
    out->dated = false;
    if (kind == SERIES)
        write_series(&d, out);
    else
        write_table(&d, kind, out);
    text_format(out->form, sizeof out->form, "matern32");
    out->kernel[0] = '\0';
    out->unit = 1;
}
