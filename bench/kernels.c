/* acgp-bench kernels: each operation's own time within real jobs, its share of the peak, and the prices that
 * follow for the timeline. */
#include "commands.h"
#include "made_rows.h"
#include "meter.h"
#include "price_file.h"
#include "product_rig.h"
#include "rates.h"
#include "trace.h"

#include "gp/context.h"
#include "tools/cli/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* The jobs on neighbours have so many times the rows of the exact ones, and those on products so many. */
enum { NEIGHBOUR_SCALE = 4, PRODUCT_SCALE = 2, NEIGHBOURS = 32 };

static bool set_job(job *j, int64_t rows, acgp_method method, acgp_precision precision) {
    acgp_data_destroy(j->data);
    bool exact = method == ACGP_METHOD_EXACT;
    return job_check(j, acgp_data_from_callback(j->context, rows, MADE_INPUTS, made_rows, NULL, &j->data)) &&
           job_check(j, acgp_context_set_precision(j->context, precision)) &&
           job_check(j, acgp_options_set_method(j->options, method)) &&
           job_check(j, acgp_options_set_neighbours(j->options,
                                                    method == ACGP_METHOD_NEIGHBOURS ? NEIGHBOURS : 0)) &&
           job_check(j, acgp_options_set_gradient(j->options, exact)) &&
           job_check(j, acgp_options_set_tolerance(j->options, exact ? 0 : 0.01, 0));
}

static bool run_lml(job *j, int64_t rows, acgp_method method, acgp_precision precision) {
    acgp_result *result = NULL;
    bool done =
        set_job(j, rows, method, precision) && job_check(j, acgp_lml(j->prior, j->data, j->options, &result));
    acgp_result_destroy(result);
    return done;
}

/* A real job would choose one precision, and only a long fit would need the derivatives. */
static bool run_products(job *j, int64_t rows) {
    product_rig rig;
    if (!set_job(j, rows, ACGP_METHOD_ITERATIVE, ACGP_PRECISION_AUTO) || !rig_open(&rig, j))
        return false;
    double *host = host_alloc(rig.engine->fault, 2 * rows * (BUNDLE + rig.matrix.job.outputs), sizeof *host);
    for (int single = 0; single < 2 && host; single++) {
        matrix_multiply(&rig.matrix, single, rig.v, rig.out);
        matrix_derive(&rig.matrix, single, (bundle_pair){rig.out, rig.v},
                      (bundle_pair){host, host + rows * BUNDLE}, host + 2 * rows * BUNDLE);
    }
    free(host);
    return rig_close(&rig, j);
}

static bool run_neighbours(job *j, int64_t rows) {
    acgp_model *model = NULL;
    double rmse, nlpd;
    bool done = set_job(j, rows, ACGP_METHOD_NEIGHBOURS, ACGP_PRECISION_AUTO) &&
                job_check(j, acgp_fit(j->prior, j->data, j->options, &model)) &&
                job_check(j, acgp_score(model, j->data, &rmse, &nlpd));
    acgp_model_destroy(model);
    return done;
}

/* A fit by neighbours starts with many small factors, which would hide what the same kernels reach on large
 * ones. */
static bool run_jobs(job *j, int64_t rows) {
    bool done = run_lml(j, rows, ACGP_METHOD_EXACT, ACGP_DOUBLE) &&
                run_lml(j, rows, ACGP_METHOD_EXACT, ACGP_SINGLE) &&
                run_lml(j, PRODUCT_SCALE * rows, ACGP_METHOD_ITERATIVE, ACGP_PRECISION_AUTO) &&
                run_products(j, PRODUCT_SCALE * rows);
    meter_only_neighbours();
    return done && run_neighbours(j, NEIGHBOUR_SCALE * rows);
}

/* A search is priced by its time on a core, so the same job runs there too. */
static bool model_search(arguments args, const card *c, int64_t rows, double *seconds) {
    job j;
    const acgp_info *info;
    args.values[FLAG_BACKEND] = "cpu";
    if (job_open(&j, &args) && job_check(&j, acgp_context_info(j.context, &info))) {
        trace_begin(&j.context->engine, c, 1);
        run_neighbours(&j, NEIGHBOUR_SCALE * rows);
        *seconds = trace_end(&j.context->engine).costs[COST_SEARCH];
    }
    return job_close(&j) == 0;
}

static void set_slowness(card *c, const readings *all, double modelled_search) {
    double measured[COSTS] = {0}, modelled[COSTS] = {0};
    for (const reading *r = all->of; r < all->of + all->count; r++) {
        measured[r->kind] += r->seconds;
        modelled[r->kind] += r->modelled_seconds;
    }
    modelled[COST_SEARCH] = modelled_search;
    for (int kind = 0; kind < COSTS; kind++)
        c->slowness[kind] = measured[kind] > 0 && modelled[kind] > 0 ? measured[kind] / modelled[kind] : 1;
}

/* A CPU reports no rated speeds, so its measured ones stand for them. */
static card peak_of(const backend_traits *traits, card measured) {
    if (traits->peak_rate > 0) {
        measured.rate[0] = traits->peak_rate / traits->single_speedup;
        measured.rate[1] = traits->peak_rate;
        measured.bandwidth = traits->peak_bandwidth;
    }
    return measured;
}

/* By the roofline model: of the arithmetic's peak or of the memory's, whichever it is nearer to. */
static double share_of(const card *peak, const reading *r) {
    double least = fmax(r->operations / peak->rate[cost_is_single(r->kind)], r->bytes / peak->bandwidth);
    return least > 0 ? least / r->seconds : NAN;
}

static const char *precision_of(const reading *r) {
    return precision_name(cost_is_single(r->kind) ? ACGP_SINGLE : ACGP_DOUBLE);
}

static int longest_first(const void *a, const void *b) {
    double first = ((const reading *)a)->seconds, second = ((const reading *)b)->seconds;
    return (first < second) - (first > second);
}

static void print_json(const card *prices, const card *peak, const readings *all) {
    json out = {0};
    json_open(&out, NULL, '{');
    prices_write(&out, prices);
    json_numbers(&out, "peak_rates", peak->rate, 2);
    json_number(&out, "peak_bandwidth", peak->bandwidth);
    json_open(&out, "kernels", '[');
    for (const reading *r = all->of; r < all->of + all->count; r++) {
        json_open(&out, NULL, '{');
        json_string(&out, "kernel", r->operation);
        json_string(&out, "precision", precision_of(r));
        json_integer(&out, "calls", r->calls);
        json_number(&out, "seconds", r->seconds);
        json_number(&out, "operations", r->operations);
        json_number(&out, "bytes", r->bytes);
        json_number(&out, "share", share_of(peak, r));
        json_close(&out, '}');
    }
    json_close(&out, ']');
    json_close(&out, '}');
}

static void print_text(const card *prices, const card *peak, const readings *all) {
    printf("%s\npeak: %.0f GFLOP/s in double, %.0f in single, and %.0f GB/s\n\n", peak->name,
           peak->rate[0] / 1e9, peak->rate[1] / 1e9, peak->bandwidth / 1e9);
    printf("%-22s %6s %9s %9s %8s %8s\n", "kernel", "calls", "seconds", "GFLOP/s", "GB/s", "of peak");
    for (const reading *r = all->of; r < all->of + all->count; r++) {
        printf("%-15s %-6s %6" PRId64 " %9.4f", r->operation, precision_of(r), r->calls, r->seconds);
        if (!isnan(share_of(peak, r)))
            printf(" %9.1f %8.1f %7.1f%%", r->operations / r->seconds / 1e9, r->bytes / r->seconds / 1e9,
                   100 * share_of(peak, r));
        putchar('\n');
    }
    puts("\nFor acgp-bench timeline --prices:");
    json out = {0};
    json_open(&out, NULL, '{');
    prices_write(&out, prices);
    json_close(&out, '}');
}

int command_kernels(arguments *args) {
    job j;
    const acgp_info *info = NULL;
    int64_t rows = flag_count(args, FLAG_ROWS, 64, 16384);
    card prices;
    double wait_seconds = 0, search_seconds = 0;
    args->values[FLAG_LENGTHSCALE] = "2";
    bool ok = job_open(&j, args) && job_check(&j, acgp_context_info(j.context, &info));
    if (ok && strcmp(info->backend, "mpi") == 0)
        ok = job_fail(&j, "MPI has no kernels of its own to time; time those of the cpu back end");
    /* The small run loads the routines, which CUDA does at their first use. */
    if (!ok || !rates_measure(&j, info, rows, &prices, &wait_seconds) || !run_jobs(&j, rows / 4))
        return job_close(&j);
    engine *e = &j.context->engine;
    meter_begin(e, &prices, wait_seconds);
    ok = run_jobs(&j, rows);
    readings all = meter_end(e);
    if (ok && e->ops->seek && !model_search(*args, &prices, rows, &search_seconds))
        ok = job_fail(&j, "the search could not be timed on the CPU");
    if (ok) {
        set_slowness(&prices, &all, search_seconds);
        qsort(all.of, all.count, sizeof *all.of, longest_first);
        card peak = peak_of(&e->traits, prices);
        (j.json ? print_json : print_text)(&prices, &peak, &all);
    }
    return job_close(&j);
}
