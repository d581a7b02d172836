#include "drawn.h"
#include "stream.h"

#include "base/random.h"
#include "base/text.h"

#include <string.h>

enum { WAVES = 96 };

static int one_of(stream *s, int count) {
    return (int)(count * uniform(s));
}

/* A chi-squared variable over its degrees of freedom. */
static double mean_square(stream *s, int freedom) {
    double total = 0;
    for (int i = 0; i < freedom; i++)
        total += pow(normal(s), 2) / freedom;
    return total;
}

static bool is(const drawn_term *t, const char *name) {
    return strcmp(t->name, name) == 0;
}

static void draw_kernel(drawn *p, stream *s) {
    static const char *const names[] = {"se", "ou",       "matern32", "matern52",
                                        "rq", "periodic", "linear",   "constant"};
    p->term_count = uniform(s) < 0.5 ? 1 : 2 + one_of(s, DRAWN_TERMS - 1);
    for (int i = 0; i < p->term_count; i++) {
        drawn_term *t = &p->terms[i];
        *t = (drawn_term){.name = names[one_of(s, i ? 8 : 7)], .joint = uniform(s) < 0.6 ? '+' : '*'};
        t->variance = i && t->joint == '+' ? log_uniform(s, 0.01, 1) : 1;
        t->alpha = 1 + one_of(s, 3);
        double common =
            sqrt(p->inputs) * (is(t, "periodic") ? log_uniform(s, 0.7, 4) : log_uniform(s, 0.03, 3));
        for (int d = 0; d < p->inputs; d++) {
            t->scales[d] = common * log_uniform(s, 0.5, 2);
            t->periods[d] = log_uniform(s, 0.1, 0.5);
        }
    }
}

static void draw_design(drawn *p, stream *s) {
    int groups = p->design == REPLICATES ? (int)log_uniform(s, 4, p->rows / 2.0) : 2 + one_of(s, 12),
        side = (int)fmax(2, ceil(pow(p->rows, 1.0 / p->inputs)));
    double width = log_uniform(s, 1e-3, 0.1);
    for (int i = 0; i < p->rows + HELD_ROWS; i++) {
        uint64_t group = mix64(s->key) + one_of(s, groups);
        for (int d = 0, rest = i; d < p->inputs; d++, rest /= side) {
            double centre = random_uniform(group, d), u = uniform(s);
            int step = (rest + (d ? (int)(mix64(s->key + d * DRAWN_ROWS + i % side) % side) : 0)) % side;
            p->x[i][d] = p->design == GRID && i < p->rows ? (step + 0.5) / side
                         : p->design == CLUSTERS          ? centre + width * normal(s)
                         : p->design == REPLICATES        ? centre
                         : p->design == LINES && d        ? centre
                                                          : u;
        }
    }
}

/* Each stationary term is a mixture of squared exponentials, whose frequencies this scales. */
static double roughness(const drawn_term *t, stream *s) {
    int freedom = is(t, "ou") ? 1 : is(t, "matern32") ? 3 : is(t, "matern52") ? 5 : 0;
    return freedom       ? 1 / sqrt(mean_square(s, freedom))
           : is(t, "rq") ? sqrt(mean_square(s, 2 * (int)t->alpha))
                         : 1;
}

/* Close to a draw from the term's process, by random Fourier features. */
static void draw_function(const drawn *p, const drawn_term *t, stream *s, double *f) {
    bool periodic = is(t, "periodic"), linear = is(t, "linear"), constant = is(t, "constant");
    int waves = linear || constant ? 1 : WAVES;
    memset(f, 0, (p->rows + HELD_ROWS) * sizeof *f);
    for (int wave = 0; wave < waves; wave++) {
        double stretch = roughness(t, s), phase = 2 * M_PI * uniform(s), level = normal(s),
               slopes[DRAWN_INPUTS], turns[DRAWN_INPUTS];
        for (int d = 0; d < p->inputs; d++) {
            slopes[d] = (periodic ? hypot(normal(s), normal(s)) : stretch * normal(s)) / t->scales[d];
            turns[d] = 2 * M_PI * uniform(s);
        }
        for (int i = 0; i < p->rows + HELD_ROWS; i++) {
            double angle = 0;
            for (int d = 0; d < p->inputs; d++)
                angle += slopes[d] *
                         (periodic ? sin(2 * M_PI * p->x[i][d] / t->periods[d] + turns[d]) : p->x[i][d]);
            f[i] += sqrt(t->variance) * (constant ? level
                                         : linear ? angle
                                                  : sqrt(2.0 / WAVES) * cos(angle + phase));
        }
    }
}

static void draw_targets(drawn *p, stream *s) {
    static double term[DRAWN_ROWS + HELD_ROWS], product[DRAWN_ROWS + HELD_ROWS];
    int all = p->rows + HELD_ROWS;
    memset(p->y, 0, sizeof p->y);
    for (int k = 0; k < p->term_count; k++) {
        draw_function(p, &p->terms[k], s, term);
        bool begins = !k || p->terms[k].joint == '+',
             ends = k + 1 == p->term_count || p->terms[k + 1].joint == '+';
        for (int i = 0; i < all; i++) {
            product[i] = begins ? term[i] : product[i] * term[i];
            p->y[i] += ends ? product[i] : 0;
        }
    }
    for (int i = 0; i < all; i++)
        p->y[i] += sqrt(p->noise / (p->targets == HEAVY_TAILED ? mean_square(s, 3) : 1)) * normal(s);
    double share = log_uniform(s, 0.02, 0.5), cap = fmax(p->y[one_of(s, p->rows)], p->y[one_of(s, p->rows)]);
    for (int i = 0; i < all; i++)
        p->y[i] = p->targets == SPARSE && uniform(s) > share && i % 16 ? 0
                  : p->targets == CAPPED                               ? fmin(p->y[i], cap)
                                                                       : p->y[i];
}

void drawn_make(drawn *p, uint64_t seed, int least_rows, int most_rows, design wanted) {
    stream s = {.key = mix64(seed)};
    p->seed = seed;
    p->rows = (int)log_uniform(&s, least_rows, most_rows + 1);
    p->inputs = (int)log_uniform(&s, 1, DRAWN_INPUTS + 1);
    p->design = wanted == DESIGNS ? (design)one_of(&s, DESIGNS) : wanted;
    p->targets = uniform(&s) < 0.4 ? GAUSSIAN : 1 + one_of(&s, TARGET_KINDS - 1);
    p->noise = 1 / log_uniform(&s, 0.01, 1e10);
    /* An offset leaves a column eight digits of its own, and the target five of its noise. */
    for (int d = 0; d <= p->inputs; d++) {
        p->units[d] = log_uniform(&s, 1e-6, 1e9);
        double most = 1e8 * p->units[d] * (d < p->inputs ? 1 : fmin(1, 1e3 * sqrt(p->noise)));
        p->offsets[d] = uniform(&s) < 0.3 ? 0 : copysign(fmin(log_uniform(&s, 1e-6, 1e9), most), normal(&s));
    }
    draw_kernel(p, &s);
    draw_design(p, &s);
    draw_targets(p, &s);
}

#define APPEND(text, ...) text_format((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

static void write_form(const drawn *p, char form[64]) {
    char text[64] = "";
    for (int k = 0; k < p->term_count; k++)
        APPEND(text, "%.*s%s", k > 0, &p->terms[k].joint, p->terms[k].name);
    memcpy(form, text, sizeof text);
}

void drawn_describe(const drawn *p, char *text, int room) {
    static const char *const designs[] = {"scattered", "on a grid", "in clusters", "on lines",
                                          "in replicates"},
                             *const targets[] = {"Gaussian", "sparse", "capped", "heavy-tailed"};
    char form[64];
    write_form(p, form);
    text_format(text, room, "%s, %d rows %s, %d inputs, %s targets, variance over noise %.1g", form, p->rows,
                designs[p->design], p->inputs, targets[p->targets], 1 / p->noise);
}

typedef struct {
    const drawn *problem;
    shuffle columns;
    double units[DRAWN_INPUTS + 1], offsets[DRAWN_INPUTS + 1];
    written *out;
} writer;

/* Each value is times its column's unit if `units` are given. */
static void write_list(const writer *w, const char *name, const double *values, const double *units) {
    APPEND(w->out->kernel, ",%s=", name);
    for (int d = 0; d < w->problem->inputs; d++) {
        int64_t from = shuffle_at(w->columns, d);
        APPEND(w->out->kernel, "%c%.17g", d ? ',' : '[', values[from] * (units ? units[from] : 1));
    }
    APPEND(w->out->kernel, "]");
}

static void write_term(const writer *w, const drawn_term *t, bool first) {
    double unit = first || t->joint == '+' ? w->out->unit : 1;
    APPEND(w->out->kernel, "%.*s%s(variance=%.17g", !first, &t->joint, t->name, t->variance * unit * unit);
    if (!is(t, "constant"))
        write_list(w, "lengthscale", t->scales, is(t, "periodic") ? NULL : w->units);
    if (is(t, "periodic"))
        write_list(w, "period", t->periods, w->units);
    if (is(t, "linear"))
        write_list(w, "offset", w->offsets, NULL);
    if (is(t, "rq"))
        APPEND(w->out->kernel, ",alpha=%g", t->alpha);
    APPEND(w->out->kernel, ")");
}

/* In plain units, a value is the one that its own units have rounded it to, so that both are the same
 * problem. */
static double value_of(const drawn *p, bool plain, int column, double value) {
    double own = p->offsets[column] + p->units[column] * value;
    return plain ? (own - p->offsets[column]) / p->units[column] : own;
}

void drawn_write(const drawn *p, writing way, written *out) {
    out->dated = false;
    writer w = {.problem = p, .columns = shuffle_make(p->inputs, p->seed, way.other_columns), .out = out};
    for (int d = 0; d <= p->inputs; d++) {
        w.units[d] = way.plain_units ? 1 : p->units[d];
        w.offsets[d] = way.plain_units ? 0 : p->offsets[d];
    }
    out->rows = p->rows;
    out->inputs = p->inputs;
    out->unit = w.units[p->inputs];
    out->mean = w.offsets[p->inputs];
    out->noise = p->noise * out->unit * out->unit;
    for (int i = 0; i < p->rows + HELD_ROWS; i++) {
        int64_t row = i < p->rows ? shuffle_at(shuffle_make(p->rows, ~p->seed, way.other_rows), i) : i;
        for (int d = 0; d < p->inputs; d++) {
            int from = (int)shuffle_at(w.columns, d);
            out->x[i * p->inputs + d] = value_of(p, way.plain_units, from, p->x[row][from]);
        }
        out->y[i] = value_of(p, way.plain_units, p->inputs, p->y[row]);
    }
    write_form(p, out->form);
    *out->kernel = '\0';
    for (int k = 0; k < p->term_count; k++)
        write_term(&w, &p->terms[k], k == 0);
}
