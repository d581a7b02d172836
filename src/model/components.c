/*     mean = t a        variance = k_part(x, x) - |t|^2,  t = k_part(x, X) L^-T */
#include "model/components.h"

#include "backend/pool.h"
#include "base/statistics.h"
#include "base/words.h"
#include "model/cadence.h"
#include "model/members.h"
#include "posterior/batch.h"
#include "posterior/predict.h"
#include "posterior/rows.h"
#include "solvers/cholesky/factor.h"

#include <float.h>
#include <stdlib.h>

enum { MOST_ROWS = 4096 }; /* of a model that is not exact: their factor takes a second */

/* The nodes that are added up to make this one. Returns the count so far. */
static int list_parts(const kernel *k, int index, int *parts, int count) {
    const node *n = &k->nodes[index];
    if (n->kind == NODE_SUM)
        return list_parts(k, n->right, parts, list_parts(k, n->left, parts, count));
    parts[count] = index;
    return count + 1;
}

static void name_term(const acgp_model *model, const term *t, const char *const *inputs, words *w) {
    int axes = term_axis_count(t, model->info.inputs), first = axes ? term_column(t, 0) : 0;
    bool along_time = axes == 1 && first == model->info.time_input;
    char period[32];
    words_put(w, "%s", term_names[t->kind]);
    if (term_is_periodic(t->kind) && along_time) {
        acgp_duration_write(term_value(t, FIELD_PERIOD, 0), period);
        if (model->dated)
            words_put(w, "(%s)", period);
        else
            words_put(w, "(%.4g)", term_value(t, FIELD_PERIOD, 0));
    } else if (axes && axes < model->info.inputs && !along_time && inputs) {
        bool text = model->posterior->level_counts && model->posterior->level_counts[first];
        words_put(w, "(%.*s%s)", (int)min64(200, text ? strcspn(inputs[first], "=") : strlen(inputs[first])),
                  inputs[first], axes > (text ? model->posterior->level_counts[first] : 1) ? "..." : "");
    } else if (axes && axes < model->info.inputs && !along_time) {
        words_put(w, "(%d)", first + 1);
    }
}

static void name_node(const acgp_model *model, const kernel *k, const node *n, const char *const *inputs,
                      words *w) {
    if (n->kind == NODE_TERM) {
        name_term(model, &k->terms[n->first_term], inputs, w);
        return;
    }
    words_put(w, "%s", n->kind == NODE_SUM ? "(" : "");
    name_node(model, k, &k->nodes[n->left], inputs, w);
    words_put(w, "%s", n->kind == NODE_SUM ? "+" : "*");
    name_node(model, k, &k->nodes[n->right], inputs, w);
    words_put(w, "%s", n->kind == NODE_SUM ? ")" : "");
}

/* The names so far, and which of them one member's parts have. */
typedef struct {
    words names; /* each with its terminator */
    int count;
    int part_count, nodes[MAX_TERMS], places[MAX_TERMS];
} catalogue;

static int place_of(catalogue *r, const char *name) {
    const char *at = r->names.text;
    for (int place = 0; place < r->count; place++, at += strlen(at) + 1)
        if (strcmp(at, name) == 0)
            return place;
    size_t size = strlen(name) + 1;
    if (!host_reserve(r->names.fault, &r->names.text, &r->names.capacity, r->names.size + size + 1, 1))
        return 0;
    memcpy(r->names.text + r->names.size, name, size);
    r->names.size += size;
    return r->count++;
}

/* A name that one member has twice gets the number of its term. */
static void enter_member(catalogue *r, const acgp_model *model, int m, const char *const *inputs) {
    const kernel *k = &model_member(model, m)->prior->kernel;
    r->part_count = list_parts(k, k->node_count - 1, r->nodes, 0);
    for (int i = 0; i < r->part_count; i++) {
        words name = {r->names.fault};
        name_node(model, k, &k->nodes[r->nodes[i]], inputs, &name);
        r->places[i] = name.text ? place_of(r, name.text) : 0;
        for (int earlier = 0; earlier < i && !name.fault->status; earlier++) {
            if (r->places[earlier] == r->places[i]) {
                words_put(&name, ".%d", k->nodes[r->nodes[i]].first_term + 1);
                r->places[i] = name.text ? place_of(r, name.text) : 0;
                break;
            }
        }
        free(name.text);
    }
}

static catalogue catalogue_of(const acgp_model *model, const char *const *inputs) {
    catalogue r = {.names.fault = &model->context->fault};
    for (int m = 0; m < model->info.members; m++)
        enter_member(&r, model, m, inputs);
    return r;
}

char *components_names(const acgp_model *model, const char *const *inputs) {
    return catalogue_of(model, inputs).names.text;
}

int components_count(const acgp_model *model) {
    catalogue r = catalogue_of(model, NULL);
    free(r.names.text);
    return r.count;
}

/* Half at random, and for a series half in a run up to the focus. */
static posterior_rows choose_rows(const acgp_model *model, double focus) {
    fault *f = &model->context->fault;
    int64_t rows = model->posterior->rows.count, run = model->info.time_input < 0 ? 0 : MOST_ROWS / 2,
            end = rows;
    const double *times = model->posterior->rows.columns + max64(0, model->info.time_input) * rows;
    int64_t *order = cadence_order(times, rows, f),
            *chosen = order ? host_alloc(f, MOST_ROWS, sizeof *chosen) : NULL;
    while (chosen && end > run && times[order[end - 1]] > focus)
        end--;
    for (int64_t i = 0; chosen && i < MOST_ROWS; i++)
        chosen[i] = cadence_sample(order, rows, end, run, 0, i);
    posterior_rows some =
        chosen ? posterior_rows_select(model->posterior, chosen, MOST_ROWS) : (posterior_rows){0};
    free(order);
    free(chosen);
    fault_warn(f,
               "the components are those of an exact model of %d of the rows, so they are less certain than "
               "the predictions",
               MOST_ROWS);
    return some;
}

/* With a part in place of the whole kernel, the factor's own steps give that part. */
static void predict_part(const batch *b, const factor *whole, const acgp_prior *of, int root, double *mean,
                         double *variance) {
    acgp_prior prior = *of;
    factor f = *whole;
    prior.kernel.node_count = root + 1;
    f.covariance.prior = &prior;
    solved_rows s = factor_take_solved(&f, b->rows);
    covariance_diagonal(&f.covariance, store_points(b->rows), 0, false, store_at(b->rows, STORE_PRIOR));
    engine_shift(b->engine, store_at(b->rows, STORE_CENTRED), NULL, 0, b->rows.count);
    factor_solve_rows(&f, s, 0);
    factor_project(&f, s, NULL);
    factor_give_solved(&f, s);
    double scale = posterior_spread_units(b->posterior, 1).scale;
    output_sum(b->engine, ACGP_HOST, mean, store_at(b->rows, STORE_RESIDUAL), NULL, (affine){-scale},
               b->rows.count);
    output_sum(b->engine, ACGP_HOST, variance, store_at(b->rows, STORE_VARIANCE), NULL,
               (affine){scale * scale}, b->rows.count);
    engine_wait(b->engine);
}

/* Of the sum of the other parts. */
static void predict_rest(const batch *b, const factor *whole, int root, double *mean, double *variance) {
    acgp_prior *rest = prior_copy(whole->covariance.prior);
    if (!rest)
        return;
    for (int i = rest->kernel.nodes[root].first_term; i < rest->kernel.nodes[root].end_term; i++)
        term_set(&rest->kernel.terms[i], FIELD_VARIANCE, 1,
                 &(double){1e-30 * term_value(&rest->kernel.terms[i], FIELD_VARIANCE, 0)}, b->engine->fault);
    predict_part(b, whole, rest, rest->kernel.node_count - 1, mean, variance);
    acgp_prior_destroy(rest);
}

/* The factor lacks some of the model's rows, so its parts add up to another mean than the model's, which is
 * in `wanted`. Each is conditioned on their sum being that: it takes its covariance with the sum as its
 * share. */
static void reconcile(const batch *b, const factor *f, const catalogue *r, const double *wanted,
                      double *means, const double *variances) {
    int64_t room = b->capacity;
    double *sum = host_alloc(b->engine->fault, room, (r->part_count + 3) * sizeof *sum);
    if (!sum)
        return;
    double *of_sum = sum + room, *unused = of_sum + room, *shares = unused + room;
    const acgp_prior *prior = f->covariance.prior;
    predict_part(b, f, prior, prior->kernel.node_count - 1, sum, of_sum);
    for (int k = 0; k < r->part_count; k++)
        predict_rest(b, f, r->nodes[k], unused, shares + k * room);
    for (int64_t i = 0; i < b->rows.count; i++) {
        double total = 0,
               lack = wanted[i] - posterior_in_own_units(b->posterior, prior->mean, 0).mean - sum[i];
        for (int64_t at = i; at < r->part_count * room; at += room)
            total += shares[at] = fmax(DBL_MIN, of_sum[i] + variances[at] - shares[at]);
        for (int64_t at = i; at < r->part_count * room; at += room)
            means[at] += lack * (shares[at] / total);
    }
    free(sum);
}

/* Adds its share of the first two moments. */
static void add_member(posterior *member, double weight, const acgp_data *rows, const acgp_data *points,
                       const catalogue *r, double *mean, double *squares) {
    engine *e = &member->context->engine;
    double *wanted = member->solver->table->method == ACGP_METHOD_EXACT
                         ? NULL
                         : host_alloc(e->fault, points->rows, sizeof *wanted);
    if (wanted)
        predict_moments(member, points, ACGP_HOST, wanted, NULL, NULL);
    factor f;
    posterior_ready(member, false);
    factor_open(&f, e, &(factor_plan){member->prior, rows, shuffle_make(rows->rows, 0, false), rows->rows});
    factor_finish(&f);
    batch b = batch_open_some(member, points);
    int64_t size = b.capacity * r->part_count;
    double *own = host_alloc(e->fault, size, 2 * sizeof *own);
    while (own && batch_next(&b, false)) {
        for (int k = 0; k < r->part_count; k++)
            predict_part(&b, &f, member->prior, r->nodes[k], own + k * b.capacity,
                         own + size + k * b.capacity);
        if (wanted)
            reconcile(&b, &f, r, wanted + b.first, own, own + size);
        for (int k = 0; k < r->part_count; k++) {
            const double *part = own + k * b.capacity;
            for (int64_t i = 0, at = b.first * r->count + r->places[k]; i < b.rows.count;
                 i++, at += r->count) {
                mean[at] += weight * part[i];
                squares[at] += weight * (square(part[i]) + fmax(0, part[size + i]));
            }
        }
    }
    free(own);
    free(wanted);
    batch_close(&b);
    factor_close(&f);
}

void components_predict(acgp_model *model, const acgp_data *points, double focus, double *mean,
                        double *variance) {
    catalogue r = catalogue_of(model, NULL);
    int64_t size = points->rows * r.count;
    bool whole = model->posterior->solver->table->method == ACGP_METHOD_EXACT ||
                 model->posterior->sites.rows.count <= MOST_ROWS;
    posterior_rows some = whole ? (posterior_rows){0} : choose_rows(model, focus);
    memset(mean, 0, size * sizeof *mean);
    memset(variance, 0, size * sizeof *variance);
    for (int m = 0; m < model->info.members && !model_status(model); m++) {
        posterior *member = model_member(model, m);
        acgp_data rows =
            whole ? data_with_target(&member->sites.chosen, 0) : posterior_rows_view(model->posterior, some);
        enter_member(&r, model, m, NULL);
        add_member(member, model->members[m].about.weight, &rows, points, &r, mean, variance);
    }
    for (int64_t at = 0; at < size; at++)
        variance[at] = fmax(0, variance[at] - square(mean[at]));
    posterior_rows_free(some);
    free(r.names.text);
}

acgp_status acgp_predict_components(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                    double *mean, double *variance) {
    engine *e = model ? model_enter(model, points, false, memory) : NULL;
    if (!e)
        return model_status(model);
    int64_t size = points->rows * components_count(model);
    double *host = host_alloc(e->fault, size, 2 * sizeof *host);
    if (host && size && !e->fault->status) {
        components_predict(model, points, INFINITY, host, host + size);
        output_from_host(e, memory, mean, host, unchanged, size);
        output_from_host(e, memory, variance, host + size, unchanged, size);
        engine_wait(e);
    }
    free(host);
    return context_leave(model->context);
}
