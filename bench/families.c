#include "families.h"

#include "base/random.h"

#include <stddef.h>

enum { WAVES = 120 };

/* f(x) = slope . (x - 1/2) + bend (x_0 - 1/2)^2 + the sum of the waves, amplitude sin(frequency . x + phase)
 */
typedef struct {
    problem *problem;
    uint64_t key, draws;
    double slope[MOST_PROBLEM_INPUTS], bend;
    struct {
        double amplitude, phase, frequency[MOST_PROBLEM_INPUTS];
    } waves[WAVES];
    int wave_count;
    bool gaps, even;
} recipe;

static double uniform(recipe *r, double least, double most) {
    return least + (most - least) * random_uniform(r->key, r->draws++);
}

static double log_uniform(recipe *r, double least, double most) {
    return exp(uniform(r, log(least), log(most)));
}

static double *add_wave(recipe *r, double amplitude) {
    r->waves[r->wave_count].amplitude = amplitude;
    r->waves[r->wave_count].phase = uniform(r, 0, 2 * M_PI);
    return r->waves[r->wave_count++].frequency;
}

/* 3 to 100, with at least five rows to each along each of so many inputs. */
static double draw_cycles(recipe *r, int inputs) {
    return log_uniform(r, inputs > 1 ? 1.5 : 3,
                       fmax(inputs > 1 ? 1.6 : 3.1, fmin(100, pow(r->problem->rows, 1.0 / inputs) / 5)));
}

static void add_cycle(recipe *r) {
    double cycles = draw_cycles(r, 1);
    add_wave(r, 1)[0] = 2 * M_PI * cycles;
    if (uniform(r, 0, 1) < 0.3)
        add_wave(r, 0.3)[0] = 4 * M_PI * cycles;
    r->problem->scales[0] = 0.4 / cycles;
}

static void add_trend(recipe *r) {
    r->slope[0] = log_uniform(r, 1, 30);
    r->bend = r->slope[0] * uniform(r, -1, 1);
}

/* Close to a draw from a GP with these scales along the first inputs. */
static void add_field(recipe *r, int inputs, double scale, double amplitude) {
    for (int d = 0; d < inputs; d++)
        r->problem->scales[d] = scale * log_uniform(r, 0.7, 1.5);
    for (int i = 0; i < WAVES / 2; i++) {
        double *frequency = add_wave(r, amplitude * sqrt(4.0 / WAVES));
        for (int d = 0; d < inputs; d++)
            frequency[d] = random_normal(r->key, r->draws++) / r->problem->scales[d];
    }
}

static void cycles(recipe *r) {
    r->problem->inputs = 1;
    add_cycle(r);
}

static void trend(recipe *r) {
    cycles(r);
    add_trend(r);
    r->even = uniform(r, 0, 1) < 0.5;
}

static void gaps(recipe *r) {
    cycles(r);
    add_trend(r);
    r->gaps = true;
}

static void idle(recipe *r) {
    r->problem->inputs = (int)uniform(r, 2, MOST_PROBLEM_INPUTS + 1);
    add_cycle(r);
    r->slope[1] = uniform(r, 0, 6);
    r->problem->scales[1] = 2;
}

static void two_scales(recipe *r) {
    int inputs = r->problem->inputs = (int)uniform(r, 1, 3);
    add_field(r, inputs, 0.4, log_uniform(r, 1, 6));
    add_field(r, inputs, 0.2 / draw_cycles(r, inputs), 0.7);
}

static void field(recipe *r) {
    r->problem->inputs = (int)uniform(r, 2, MOST_PROBLEM_INPUTS + 1);
    int active = (int)uniform(r, 2, min64(4, r->problem->inputs) + 1);
    add_field(r, active, 0.3 * active / 2 / draw_cycles(r, active), 1);
}

/* sin(a x_0) sin(b x_1), of which neither input alone shows anything. */
static void product(recipe *r) {
    r->problem->inputs = (int)uniform(r, 2, 7);
    double counts[2] = {draw_cycles(r, 2), draw_cycles(r, 2)};
    for (int side = -1; side <= 1; side += 2) {
        double *frequency = add_wave(r, 0.7);
        for (int d = 0; d < 2; d++) {
            frequency[d] = 2 * M_PI * counts[d] * (d ? side : 1);
            r->problem->scales[d] = 0.4 / counts[d];
        }
    }
}

static void noise(recipe *r) {
    r->problem->inputs = (int)uniform(r, 1, MOST_PROBLEM_INPUTS + 1);
    r->problem->has_signal = false;
}

static double value_at(const recipe *r, const double *x) {
    double value = r->bend * pow(x[0] - 0.5, 2);
    for (int d = 0; d < r->problem->inputs; d++)
        value += r->slope[d] * (x[d] - 0.5);
    for (int i = 0; i < r->wave_count; i++) {
        double angle = r->waves[i].phase;
        for (int d = 0; d < r->problem->inputs; d++)
            angle += r->waves[i].frequency[d] * x[d];
        value += r->waves[i].amplitude * sin(angle);
    }
    return value;
}

static void draw_rows(recipe *r) {
    problem *p = r->problem;
    for (int i = 0; i < p->rows + TEST_ROWS; i++) {
        double *x = p->x + i * p->inputs;
        for (int d = 0; d < p->inputs; d++)
            x[d] = r->even && i < p->rows ? (i + 0.5) / p->rows : uniform(r, 0, 1);
        if (r->gaps) /* three stretches, which cover half of the range */
            x[0] = (floor(3 * x[0]) * 1.25 + x[0] * 1.5 - floor(3 * x[0]) / 2) / 3;
        p->truth[i] = value_at(r, x);
        p->y[i] = p->truth[i] + p->noise_deviation * random_normal(~r->key, i);
    }
}

void problem_draw(problem *p, uint64_t seed, int most_rows) {
#define FAMILY(name)                                                                                         \
    { #name, name }
    static const struct {
        const char *name;
        void (*write)(recipe *r);
    } families[] = {FAMILY(cycles),     FAMILY(trend), FAMILY(gaps),    FAMILY(idle),
                    FAMILY(two_scales), FAMILY(field), FAMILY(product), FAMILY(noise)};
    size_t family = seed % (sizeof families / sizeof *families);
    recipe r = {.problem = p, .key = mix64(seed)};
    p->family = families[family].name;
    p->rows = (int)log_uniform(&r, 50, most_rows + 1);
    p->noise_deviation = log_uniform(&r, 0.05, 0.6);
    p->has_signal = true;
    for (int d = 0; d < MOST_PROBLEM_INPUTS; d++)
        p->scales[d] = 30;
    families[family].write(&r);
    draw_rows(&r);
}
