#include "fit/bounds.h"

/* In nats for each factor of e. */
static const double least_pressure = 1;
/* As factors: the least and the most of one move, and of all of them together. */
static const double least_move = 10, most_move = 1e3, most_travel = 1e6;

int bounds_side(const search *s, int p) {
    return !search_is_free(s, p)              ? 0
           : s->best[p] <= s->lower[p] + 1e-9 ? -1
                                              : s->best[p] >= s->upper[p] - 1e-9;
}

bool bounds_are_spent(const search *s, int p) {
    return s->travel[p] > log(most_travel) - 1e-9;
}

/* A row whose error is far below the noise's floor presses on it by half a nat. Rows with equal targets would
 * do so without end, and vouch for no other row, so their pressure counts only if most rows share in it. */
static double pressure_to_move(const search *s, int p) {
    bool is_floor = p == noise_index(&s->layout) && bounds_side(s, p) < 0;
    return least_pressure + (is_floor ? fmin(s->scales->tied_share, 0.5) * (double)s->rows_factored / 2 : 0);
}

bool bounds_widen(search *s) {
    bool moved = false;
    for (int p = 0; p < mean_index(&s->layout) && s->headroom >= least_move && !s->engine->fault->status;
         p++) {
        int side = bounds_side(s, p) * s->pressure[p] > pressure_to_move(s, p) ? bounds_side(s, p) : 0;
        double *bound = side < 0 ? &s->lower[p] : &s->upper[p],
               *own = side < 0 ? &s->default_lower[p] : &s->default_upper[p],
               move = fmin(log(fmin(most_move, s->headroom)), log(most_travel) - s->travel[p]);
        if (!side || *bound != *own || bounds_are_spent(s, p))
            continue;
        *bound = *own += side * move;
        s->travel[p] += move;
        moved = true;
    }
    return moved;
}

bool bounds_have_moved(const search *s) {
    for (int p = 0; p < s->layout.count; p++)
        if (s->travel[p] > 0)
            return true;
    return false;
}
