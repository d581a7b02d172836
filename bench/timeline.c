/* acgp-bench timeline: a job's real operations, copies and waits, priced for a card. */
#include "commands.h"
#include "price_file.h"
#include "trace.h"

#include "base/clock.h"
#include "gp/context.h"
#include "tools/cli/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { JOB_LML, JOB_FIT, JOB_PREDICT, JOBS } job_kind;

/* Its operands are those of the command of that name. Reading files is not timed. */
static bool prepare(job *j, job_kind kind, arguments *args) {
    const acgp_info *info;
    return job_open(j, args) && job_check(j, acgp_context_info(j->context, &info)) &&
           (kind == JOB_PREDICT ? job_load(j) && job_read_points(j, false) : job_read(j, args->operands[0]));
}

static bool perform(job *j, job_kind kind) {
    if (kind == JOB_FIT)
        return job_check(j, acgp_fit(j->prior, j->data, j->options, &j->model));
    if (kind == JOB_LML) {
        acgp_result *result = NULL;
        bool done = job_check(j, acgp_lml(j->prior, j->data, j->options, &result));
        acgp_result_destroy(result);
        return done;
    }
    int64_t rows = acgp_data_rows(j->data);
    double *out = calloc(2 * rows + 1, sizeof *out);
    bool done = out ? job_check(j, acgp_predict(j->model, j->data, ACGP_HOST, out, NULL, out + rows))
                    : job_fail(j, "out of memory");
    free(out);
    return done;
}

static int model_card(job_kind kind, arguments args, const card *c, int cores, timeline *t) {
    job j;
    args.values[FLAG_BACKEND] = "cpu";
    if (prepare(&j, kind, &args)) {
        trace_begin(&j.context->engine, c, cores);
        perform(&j, kind);
        *t = trace_end(&j.context->engine);
    }
    return job_close(&j);
}

typedef struct {
    char device[256]; /* or "" without a card */
    double seconds;
} measured;

/* After CUDA has started. */
static int measure_card(job_kind kind, arguments args, measured *m) {
    job j;
    const acgp_info *info;
    if (job_open(&j, &args) && job_check(&j, acgp_context_info(j.context, &info)) &&
        !strcmp(info->backend, "cuda"))
        snprintf(m->device, sizeof m->device, "%s", info->device);
    int status = job_close(&j);
    if (status || !*m->device)
        return status;
    if (prepare(&j, kind, &args)) {
        double start = clock_seconds();
        perform(&j, kind);
        m->seconds = clock_seconds() - start;
    }
    return job_close(&j);
}

/* The share of the time in which the card has nothing to do. */
static double host_share(const timeline *t) {
    double busy = 0;
    for (int kind = 0; kind < COSTS; kind++)
        busy += t->costs[kind];
    return 1 - busy / t->host;
}

static const char *bound_of(const timeline *t) {
    if (host_share(t) > 0.5)
        return t->serial > fmax(t->threaded, t->calls) ? "serial"
               : t->threaded > t->calls                ? "threaded"
                                                       : "calls";
    int most = 0;
    for (int kind = 1; kind < COSTS; kind++)
        most = t->costs[kind] > t->costs[most] ? kind : most;
    return cost_names[most];
}

static void print_json(json *out, const card *c, const timeline *t) {
    json_open(out, NULL, '{');
    json_string(out, "card", c->flag);
    json_number(out, "seconds", t->host);
    json_number(out, "host_share", host_share(t));
    json_string(out, "bound", bound_of(t));
    json_integer(out, "launches", t->launches);
    json_integer(out, "waits", t->waits);
    json_open(out, "host", '{');
    json_number(out, "serial", t->serial);
    json_number(out, "threaded", t->threaded);
    json_number(out, "calls", t->calls);
    json_close(out, '}');
    json_open(out, "device", '{');
    for (int kind = 0; kind < COSTS; kind++)
        json_number(out, cost_names[kind], t->costs[kind]);
    json_close(out, '}');
    json_close(out, '}');
}

static void print_text(const card *c, int cores, const timeline *t, bool quiet) {
    printf("%s with %d cores, modelled: %.3g s, bound by %s\n", c->name, cores, t->host, bound_of(t));
    if (quiet)
        return;
    printf("  the card waits for the host %.0f%% of the time; %" PRId64 " launches, %" PRId64 " waits\n",
           100 * host_share(t), t->launches, t->waits);
    printf("  host  %-18s %8.3f s\n  host  %-18s %8.3f s\n  host  %-18s %8.3f s\n", "serial", t->serial,
           "threaded", t->threaded, "calls", t->calls);
    for (int kind = 0; kind < COSTS; kind++)
        if (t->costs[kind] > 0)
            printf("  card  %-18s %8.3f s\n", cost_names[kind], t->costs[kind]);
}

/* The rated cards that were asked for, and one from a file. */
typedef struct {
    card cards[CARDS + 1];
    timeline times[CARDS + 1];
    int count;
} models;

static void report(const arguments *args, int cores, const models *all, const measured *m) {
    if (!args->values[FLAG_JSON]) {
        for (int i = 0; i < all->count; i++)
            print_text(&all->cards[i], cores, &all->times[i], args->values[FLAG_QUIET]);
        if (*m->device)
            printf("%s took %.3g s\n", m->device, m->seconds);
        return;
    }
    json out = {0};
    json_open(&out, NULL, '{');
    json_string(&out, "device", m->device);
    json_number(&out, "measured_seconds", *m->device ? m->seconds : NAN);
    json_open(&out, "modelled", '[');
    for (int i = 0; i < all->count; i++)
        print_json(&out, &all->cards[i], &all->times[i]);
    json_close(&out, ']');
    json_close(&out, '}');
}

int command_timeline(arguments *args) {
    static const char *const names[JOBS] = {"lml", "fit", "predict"};
    job_kind kind = JOB_LML;
    while (kind < JOBS && strcmp(args->operands[0], names[kind]) != 0)
        kind++;
    int only = flag_choice(args, FLAG_CARD, "titan-rtx|v100", -1),
        cores = (int)min64(MAX_THREADS, flag_count(args, FLAG_CORES, 1, 8));
    if (kind == JOBS || args->operand_count != 2 + (kind == JOB_PREDICT))
        fputs("error: the job is one of \"lml FILE\", \"fit FILE\" and \"predict MODEL FILE\"\n", stderr);
    if (kind == JOBS || args->operand_count != 2 + (kind == JOB_PREDICT) || args->bad)
        return EXIT_USAGE;
    args->operands++;
    args->operand_count--;
    const char *prices = args->values[FLAG_PRICES];
    models all = {0};
    if (prices && !prices_read(prices, &all.cards[all.count++]))
        return EXIT_FAILURE;
    for (int i = 0; i < CARDS; i++)
        if (only == i || (only < 0 && !prices))
            all.cards[all.count++] = cards[i];
    measured m = {""};
    int status = measure_card(kind, *args, &m);
    for (int i = 0; i < all.count && !status; i++)
        status = model_card(kind, *args, &all.cards[i], cores, &all.times[i]);
    if (!status)
        report(args, cores, &all, &m);
    return status;
}
