/* This solver's sections of a posterior file. */
#include "gp/options.h"
#include "solvers/vecchia/solver.h"

#include <string.h>

static void put_inducing(const void *subject, wire_writer *w) {
    const posterior *p = subject;
    const inducing_points *inducing = &vecchia_of(p)->approximation.inducing;
    wire_put_integer(w, inducing->count);
    wire_put_words(w, &inducing->nugget, 1);
    for (int k = 0; k < inducing->count; k++)
        wire_put_integer(w, inducing->rows[k]);
    wire_put_words(w, inducing->values, (int64_t)inducing->count * p->targets);
    wire_put_words(w, inducing->root, (int64_t)inducing->count * inducing->count);
}

static void get_inducing(wire_reader *r, posterior *p, fault *f) {
    inducing_points *inducing = &vecchia_of(p)->approximation.inducing;
    r->bad = inducing->count;
    if (r->bad)
        return;
    inducing->count = (int)wire_get_integer(r, 1, MOST_INDUCING);
    wire_get_words(r, &inducing->nugget, 1);
    inducing->rows = host_alloc(f, inducing->count, sizeof *inducing->rows);
    for (int k = 0; inducing->rows && k < inducing->count; k++)
        inducing->rows[k] = (int32_t)wire_get_integer(r, 0, p->sites.rows.count - 1);
    inducing->values = wire_get_reals(r, (int64_t)inducing->count * p->targets, f);
    inducing->root = wire_get_reals(r, (int64_t)inducing->count * inducing->count, f);
    p->inducing_count = inducing->count;
    r->bad = r->bad || !(inducing->nugget >= 0 && isfinite(inducing->nugget));
}

static void put_neighbours(const void *subject, wire_writer *w) {
    wire_put_integer(w, ((const posterior *)subject)->neighbours);
}

void vecchia_save_inducing(const posterior *p, wire_writer *w) {
    if (p->inducing_count)
        wire_put_section(w, "head", put_inducing, p);
}

void vecchia_save(const posterior *p, wire_writer *w) {
    wire_put_section(w, vecchia_solver.section, put_neighbours, p);
    vecchia_save_inducing(p, w);
}

bool vecchia_load(posterior *p, const char *section, wire_reader *r) {
    if (!strcmp(section, "head")) {
        get_inducing(r, p, &p->context->fault);
        return true;
    }
    if (strcmp(section, p->solver->table->section) != 0)
        return false;
    p->neighbours = vecchia_of(p)->approximation.neighbours = (int)wire_get_integer(r, 1, MOST_NEIGHBOURS);
    r->bad = r->bad || neighbourhood_refusal(p->prior);
    return true;
}
