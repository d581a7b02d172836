#include "adaptive/climber.h"

#include "base/machine.h"
#include "posterior/store.h"

#include <stdlib.h>

enum { MOST_ROWS = 1 << 25 };

void climber_open(climber *c, engine *e, const acgp_prior *prior, const acgp_data *data, uint64_t seed) {
    *c = (climber){.engine = e, .prior = prior, .source = data, .seed = seed};
    int axes = 0;
    for (int i = 0; i < prior->kernel.term_count; i++)
        axes += term_axis_count(&prior->kernel.terms[i], data->inputs);
    if (data->rows <= MOST_ROWS && !neighbourhood_refusal(prior))
        c->ladder = ladder_of(data->rows, axes, e->traits.host_surcharge);
}

void climber_close(climber *c) {
    neighbourhood_close(&c->neighbourhood);
    free(c->columns);
    for (int rung = 0; rung < RUNGS; rung++)
        free(c->ladder.terms[rung]);
    *c = (climber){0};
}

/* A row is held as it is, and by the trees. Where the back end's memory is the host's, its limit holds here
 * too. */
static bool has_room(const climber *c) {
    engine *e = c->engine;
    double room = (double)machine_free_bytes(0) / 2;
    if (e->traits.memory_limit && e->traits.device_number < 0)
        room = fmin(room, (double)e->traits.memory_limit / 2);
    return 8.0 * (double)c->source->rows * (c->source->inputs + 2.0 * c->ladder.axes + 8) <
           -engine_agree(e, -room);
}

static void arrange(climber *c) {
    fault *f = c->engine->fault;
    int64_t rows = c->source->rows;
    if (!has_room(c))
        fault_set(f, ACGP_ERROR_MEMORY, "no room for neighbours");
    c->columns = f->status ? NULL : host_alloc(f, rows, (c->source->inputs + 2) * sizeof(double));
    for (int rung = 0; rung < c->ladder.rungs && !f->status; rung++)
        c->ladder.terms[rung] = host_alloc(f, c->ladder.blocks, sizeof(block_term));
    if (f->status)
        return;
    store_fetch(c->engine, (row_range){.data = c->source, .order = shuffle_make(rows, 0, false)}, rows,
                c->columns);
    c->data = data_of_columns(c->source->context, c->columns, rows, c->source->inputs);
    c->data.file_row = c->source->file_row;
    neighbourhood_open(&c->neighbourhood, c->engine, c->prior, &c->data, c->seed);
}

void climber_climb(climber *c, const int64_t wanted[RUNGS]) {
    engine *e = c->engine;
    ladder *l = &c->ladder;
    engine_phase(e, ACGP_PHASE_BOUNDS);
    if (!c->columns)
        arrange(c);
    for (int rung = 0; rung < l->rungs && !e->fault->status; rung++) {
        if (wanted[rung] <= l->count[rung])
            continue;
        blocks_terms(&c->neighbourhood, c->prior, rung_neighbours(rung), l->count[rung],
                     wanted[rung] - l->count[rung], l->terms[rung] + l->count[rung]);
        l->count[rung] = wanted[rung];
    }
    /* The factor will meet a singular matrix itself, and name its row. */
    if ((e->fault->status == ACGP_ERROR_MEMORY || e->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE) &&
        engine_recover(e))
        climber_close(c);
}
