#include "posterior/guesses.h"

#include <stdlib.h>

enum { MOST_GUESSES = 32 };

static bool has_no_level(const double *x, int64_t ld, int levels) {
    for (int level = 0; level < levels; level++)
        if (x[level * ld] != 0)
            return false;
    return levels > 1;
}

/* Otherwise having none is a level like any other. */
static bool all_rows_have_a_level(const posterior *p, int input) {
    const posterior_rows *rows = &p->sites.rows;
    for (int64_t row = 0; row < rows->count; row++)
        if (has_no_level(rows->columns + input * rows->count + row, rows->count, p->level_counts[input]))
            return false;
    return true;
}

/* So that each level of each column is guessed as often as the others, if that takes few enough. */
static int count_guesses(const posterior *p) {
    for (int guesses = 2; guesses < MOST_GUESSES; guesses++) {
        int input = 0;
        while (input < p->inputs && guesses % max64(1, p->level_counts[input]) == 0)
            input++;
        if (input == p->inputs)
            return guesses;
    }
    return MOST_GUESSES;
}

static void mark_unknown(mixture *m) {
    const posterior *p = m->of->posterior;
    int64_t points = m->of->rows.count;
    for (int input = 0; input < p->inputs; input++) {
        int levels = p->level_counts[input], possible = -1;
        for (int64_t i = 0; levels > 1 && possible && i < points; i++) {
            if (!has_no_level(m->x + input * points + i, points, levels) ||
                !(possible = possible > 0 || all_rows_have_a_level(p, input)))
                continue;
            m->unknown[input * points + i] = true;
            m->stretch[i] = fmax(m->stretch[i], sqrt((levels + 1.0) / (levels - 1)));
        }
    }
}

mixture mixture_open(const batch *b, bool whole) {
    engine *e = b->engine;
    int64_t points = b->rows.count, inputs = b->rows.inputs;
    mixture m = {.of = b};
    if (!b->posterior->level_counts || e->fault->status)
        return m;
    m.x =
        host_alloc(e->fault, points, (inputs + 1) * sizeof(double) + sizeof(int64_t) + inputs * sizeof(bool));
    engine_copy_columns(e, COPY_DOWN, m.x, points, b->rows.values, b->rows.ld, points, inputs);
    if (!engine_wait(e) || !m.x)
        return m;
    m.stretch = m.x + inputs * points;
    m.places = (int64_t *)(m.stretch + points);
    m.unknown = (bool *)(m.places + points);
    mark_unknown(&m);
    bool any = false;
    for (int64_t i = 0; i < points; i++)
        any = any || m.stretch[i] > 0;
    for (int64_t i = 0; any && i < points; i++)
        if (whole || m.stretch[i] > 0)
            m.places[m.count++] = i;
    m.columns = m.count ? host_alloc(e->fault, m.count, (inputs + 2) * sizeof(double)) : NULL;
    m.guesses = m.columns ? count_guesses(b->posterior) : 0;
    return m;
}

void mixture_close(mixture *m) {
    if (m->batch.posterior)
        batch_close(&m->batch);
    free(m->x);
    free(m->columns);
}

bool mixture_guess(mixture *m, int index) {
    posterior *p = m->of->posterior;
    int64_t points = m->of->rows.count;
    if (index == m->guesses || m->of->engine->fault->status)
        return false;
    for (int input = 0; input < p->inputs; input++)
        for (int64_t i = 0; i < m->count; i++)
            m->columns[input * m->count + i] = m->x[input * points + m->places[i]];
    for (int input = 0; input < p->inputs; input++) {
        int64_t level =
            shuffle_at(shuffle_make(m->guesses, input, true), index) * p->level_counts[input] / m->guesses;
        for (int64_t i = 0; i < m->count; i++)
            if (m->unknown[input * points + m->places[i]])
                m->columns[(input + level) * m->count + i] = 1;
    }
    m->data = data_of_columns(p->context, m->columns, m->count, p->inputs);
    if (!m->batch.posterior)
        m->batch = batch_open_whole(p, &m->data);
    m->batch.first = m->batch.rows.count = 0;
    return batch_next(&m->batch, false);
}
