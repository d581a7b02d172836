#include "solvers/vecchia/metric.h"
#include "gp/kernel/axes.h"

#include <stdlib.h>
#include <string.h>

static bool expand(const kernel *k, const node *n, products *out) {
    if (n->kind == NODE_TERM) {
        out->count = 1;
        out->terms[0] = (uint64_t)1 << n->first_term;
        return true;
    }
    products left = {0}, right = {0};
    if (!expand(k, &k->nodes[n->left], &left) || !expand(k, &k->nodes[n->right], &right))
        return false;
    out->count = n->kind == NODE_SUM ? left.count + right.count : left.count * right.count;
    for (int i = 0; i < out->count && out->count <= MOST_PRODUCTS; i++)
        out->terms[i] = n->kind == NODE_PRODUCT ? left.terms[i / right.count] | right.terms[i % right.count]
                        : i < left.count        ? left.terms[i]
                                                : right.terms[i - left.count];
    return out->count <= MOST_PRODUCTS;
}

bool products_of(const kernel *k, products *out) {
    return expand(k, &k->nodes[k->node_count - 1], out);
}

/* At most. */
static double range_of(const coordinate *of, const double *least, const double *most) {
    double east = most[of->east] - least[of->east], north = most[of->north] - least[of->north];
    return of->on_sphere ? SPHERE_RADIUS * fmin(2, hypot(east, north) * M_PI / 180)
                         : fabs(of->a) * east + fabs(of->b) * north;
}

static void add_features(metric *m, const term *t, int inputs, const double *least, const double *most) {
    coordinate map[3];
    int made = axes_of_map(t, map), own = term_map_axes(t);
    for (int k = 0; k < term_axis_count(t, inputs) - own + made && term_distance(t->kind) != DISTANCE_DOT;
         k++) {
        int d = k < made ? k % own : k - made + own, column = term_column(t, d);
        feature f = {k < made ? map[k] : (coordinate){column, column, .a = 1}};
        double range = range_of(&f.of, least, most);
        f.origin = coordinate_at(&f.of, COORDINATE_ITSELF, least, 1);
        f.scale = fmin(1 / term_value(t, FIELD_LENGTHSCALE, d), 1e100 / fmax(range, 1));
        f.reach = f.scale * range;
        if (term_is_periodic(t->kind)) {
            f.frequency = 2 * M_PI / term_value(t, FIELD_PERIOD, d);
            f.reach = f.scale * fmin(2, f.frequency * range);
            m->features[m->count++] = f;
            f.phase = M_PI / 2;
        }
        m->features[m->count++] = f;
    }
}

static double widest(const metric *m) {
    double reach = 0;
    for (int i = 0; i < m->count; i++)
        reach = fmax(reach, m->features[i].reach);
    return reach;
}

/* A feature matters if it spans a noticeable part of a length scale, or of the widest where all are narrow.
 */
static double least_reach(const metric *m) {
    return 0.03 * fmin(1, widest(m) / 10);
}

static metric metric_of(const kernel *k, uint64_t terms, int inputs, const double *least, const double *most,
                        fault *f) {
    size_t room = 0;
    for (int i = 0; i < k->term_count; i++)
        room += 2 * axes_count(&k->terms[i], inputs);
    metric m = {.features = host_alloc(f, room, sizeof(feature))};
    for (; terms && m.features; terms &= terms - 1)
        add_features(&m, &k->terms[__builtin_ctzll(terms)], inputs, least, most);
    double needed = least_reach(&m);
    int kept = 0;
    for (int i = 0; m.features && i < m.count; i++)
        if (m.features[i].reach > needed)
            m.features[kept++] = m.features[i];
    m.count = kept;
    return m;
}

/* A turn of a few degrees changes few neighbours. */
static bool is_alike(const coordinate *f, const coordinate *g) {
    return f->east == g->east && f->north == g->north && f->on_sphere == g->on_sphere &&
           fabs(f->a * g->b - f->b * g->a) + fabs(f->c - g->c) < 0.05;
}

static double reach_of(const metric *m, const feature *like) {
    for (const feature *f = m->features; f < m->features + m->count; f++)
        if (is_alike(&f->of, &like->of) && fabs(f->frequency - like->frequency) <= 1e-3 * f->frequency)
            return f->reach;
    return 0;
}

/* Features count by their share of the usual distance to a neighbour, which is taken to be a tenth of the
 * widest feature, or one length scale if that is less. */
double metric_change(const metric *a, const metric *b) {
    double least = INFINITY, most = -INFINITY, faint[2] = {fmin(1, widest(a) / 10), fmin(1, widest(b) / 10)};
    for (int side = 0; side < 2; side++) {
        const metric *m = side ? b : a;
        for (const feature *f = m->features; f < m->features + m->count; f++) {
            double in_a = reach_of(a, f), in_b = reach_of(b, f);
            if (in_a < faint[0] && in_b < faint[1])
                continue;
            if (!in_a || !in_b)
                return INFINITY;
            double change = log(fmax(in_a, faint[0] + 1e-300) / fmax(in_b, faint[1] + 1e-300));
            least = fmin(least, change);
            most = fmax(most, change);
        }
    }
    return most > least ? most - least : 0;
}

int metrics_of(const kernel *k, const products *expanded, int inputs, const double *least, const double *most,
               metric out[MOST_METRICS], fault *f) {
    int count = 0;
    for (int i = 0; i < expanded->count && !f->status; i++) {
        metric m = metric_of(k, expanded->terms[i], inputs, least, most, f);
        int place = 0;
        while (place < count && out[place].count && m.count && metric_change(&out[place], &m) > 0.7)
            place++;
        if (place == count && count < MOST_METRICS) {
            out[count++] = m;
            continue;
        }
        /* Of two that would find the same rows, the finer stays. */
        if (place < count && widest(&m) > widest(&out[place])) {
            metric coarser = out[place];
            out[place] = m;
            m = coarser;
        }
        free(m.features); // NOLINT(clang-analyzer-unix.Malloc): it confuses the entries of `out`
    }
    for (int i = 1; i < count; i++) {
        if (widest(&out[i]) > widest(&out[0])) {
            metric finer = out[i];
            out[i] = out[0];
            out[0] = finer;
        }
    }
    return count;
}
