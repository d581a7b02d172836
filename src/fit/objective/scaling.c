#include "fit/objective/scaling.h"

/* Scales both parts of a sum, and one of a product. With x NULL it only says whether fixed variances allow
 * that. */
static bool scale_node(const objective *o, const node *n, double *x, double factor) {
    const node *nodes = o->prior->kernel.nodes;
    if (n->kind == NODE_SUM)
        return scale_node(o, nodes + n->left, x, factor) && scale_node(o, nodes + n->right, x, factor);
    if (n->kind == NODE_PRODUCT)
        return scale_node(o, nodes + (scale_node(o, nodes + n->left, NULL, factor) ? n->left : n->right), x,
                          factor);
    if (o->prior->kernel.terms[n->first_term].kind == TERM_TREND) /* it is diffuse at any scale */
        return true;
    int p = space_find(o->space, n->first_term, FIELD_VARIANCE);
    if (x)
        x[p] += log(factor);
    return space_is_free(o->space, p);
}

bool scaling_apply(const objective *o, double *x, double factor) {
    const kernel *k = &o->prior->kernel;
    if (x)
        x[o->space->noise] += log(factor);
    return scale_node(o, &k->nodes[k->node_count - 1], x, factor);
}

bool scaling_is_free(const objective *o) {
    const space *s = o->space;
    const acgp_data *rows = &o->training->rows.data;
    for (int p = 0; p < s->count; p++)
        if (s->at[p].bounded && (s->at[p].role == FIELD_VARIANCE || p == s->noise))
            return false;
    for (int64_t i = 0; i < rows->rows; i++)
        if (strided_get(rows->noise, i, 0) > 0)
            return false;
    return space_is_free(s, s->noise) && !o->prior->mean_function && kernel_trend(&o->prior->kernel) < 0 &&
           scaling_apply(o, NULL, 1);
}
