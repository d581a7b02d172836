#include "fit/amend.h"

#include <stdlib.h>
#include <string.h>

/* Scales both parts of a sum, and one of a product. With x NULL it only says whether it could. */
static bool scale(const search *s, const node *n, double *x, double factor) {
    const node *nodes = s->prior->kernel.nodes;
    if (n->kind == NODE_SUM)
        return scale(s, nodes + n->left, x, factor) && scale(s, nodes + n->right, x, factor);
    if (n->kind == NODE_PRODUCT)
        return scale(s, nodes + (scale(s, nodes + n->left, NULL, factor) ? n->left : n->right), x, factor);
    int p = parameters_group(&s->layout, n->first_term, FIELD_VARIANCE)->first;
    if (x)
        x[p] += log(factor);
    return search_is_free(s, p);
}

double *amend_kernel(search *s, double factor) {
    const kernel *k = &s->prior->kernel;
    double *x = memcpy(s->variant, s->best, s->layout.count * sizeof *x);
    return scale(s, &k->nodes[k->node_count - 1], x, factor) ? x : NULL;
}

void amend_to(search *s, double *x, double least_lml) {
    double *optimum = host_copy(s->engine->fault, s->best, s->layout.count, sizeof *optimum),
           lml = s->reported_lml, value = s->best_value;
    if (!optimum)
        return;
    for (int p = 0; p < s->layout.count; p++)
        x[p] = fmin(fmax(x[p], s->lower[p]), s->upper[p]);
    s->best_value = -INFINITY;
    s->champion = optimum;
    search_evaluate(s, x, INFINITY, NULL, NULL);
    s->champion = NULL;
    if (isinf(s->best_value) || s->best_lml < least_lml) {
        memcpy(s->best, optimum, s->layout.count * sizeof *optimum);
        s->best_value = value;
        s->best_lml = lml;
        s->last_was_best = false;
    }
    s->reported_lml = s->best_lml;
    free(optimum);
}
