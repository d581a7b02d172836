#include "posterior/change.h"

#include "posterior/rows.h"
#include "posterior/sites.h"

/* Whether the rows from `first` on have changed the sites that the earlier ones had. */
static bool changes_sites(partition classes, int64_t first, int64_t sites) {
    for (int64_t row = first; classes.of_row && row < classes.rows; row++)
        if (classes.of_row[row] < sites)
            return true;
    return !classes.of_row && first > sites;
}

former_rows change_begin(posterior *p, posterior_rows rows, const conditioning *c) {
    former_rows was = {p->rows, p->sites, p->lml, p->logdet};
    if (!engine_wait(&p->context->engine)) {
        posterior_rows_free(rows);
        return was;
    }
    posterior_point_at(p, rows);
    sites_merge(p);
    if (!posterior_status(p) && c->change == CHANGE_ADDED &&
        changes_sites(p->sites.classes, was.rows.count, was.sites.rows.count))
        posterior_release(p);
    if (!posterior_status(p))
        p->solver->table->condition(p, c);
    return was;
}

void change_end(posterior *p, former_rows was) {
    if (!posterior_status(p)) {
        posterior_sites_free(was.sites);
        posterior_rows_free(was.rows);
    } else if (p->rows.columns != was.rows.columns) {
        posterior_set_rows(p, was.rows); /* what the solver has half changed is made again when next needed */
        p->sites = was.sites;
        p->lml = was.lml;
        p->logdet = was.logdet;
    }
    posterior_drop_anchors(p);
}

former_rows change_add(posterior *p, const acgp_data *data, int64_t first_index) {
    posterior_rows all =
        posterior_ready(p, true) ? posterior_rows_join(p, data, first_index) : (posterior_rows){0};
    return change_begin(p, all, &(conditioning){CHANGE_ADDED});
}
