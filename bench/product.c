/* acgp-bench product: the fused product with the kernel matrix against the vendor's gemm, in one process. */
#include "baseline.h"
#include "commands.h"
#include "made_rows.h"
#include "product_rig.h"

#include "base/clock.h"
#include "tools/cli/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { GEMM_ROWS = 3072 };

/* For a pair of rows: their distance, and its entry applied both ways. The kernel's own formula is left out,
 * so a share of the peak is a lower bound. */
static const double counted_flops = 3 * MADE_INPUTS + 4 * BUNDLE;

typedef struct {
    double seconds, gemm_gflops;
    double total; /* of the matrix's entries, as the product gives it */
} timing;

static bool time_products(job *j, int64_t repeats, timing t[2]) {
    product_rig rig;
    if (!rig_open(&rig, j))
        return false;
    for (int64_t run = 0; run < 2 * repeats && engine_wait(rig.engine); run++) {
        double start = clock_seconds();
        matrix_multiply(&rig.matrix, run % 2, rig.v, rig.out);
        engine_wait(rig.engine);
        t[run % 2].seconds = fmin(t[run % 2].seconds, clock_seconds() - start);
        t[run % 2].total = bundle_totals(rig.engine, rig.blocks.rows, rig.out).at[0];
    }
    return rig_close(&rig, j);
}

static bool time_gemm(job *j, const acgp_info *info, int64_t rows, bool single, timing *t) {
    baseline bare = {0};
    const char *failure = baseline_of(j->context, info, rows, single, &bare);
    t->gemm_gflops = fmax(t->gemm_gflops, bare.gemm_gflops);
    return !failure || job_fail(j, "%s", failure);
}

static void report(const job *j, const acgp_info *info, int64_t rows, const timing t[2]) {
    json out = {0};
    if (j->json) {
        json_open(&out, NULL, '{');
        report_machine_json(&out, info);
        json_integer(&out, "rows", rows);
    } else {
        report_machine_text(info);
        printf("\n%" PRId64 " rows, %d inputs, %d vectors\n", rows, MADE_INPUTS, BUNDLE);
    }
    for (int single = 0; single < 2; single++) {
        const char *name = precision_name(single ? ACGP_SINGLE : ACGP_DOUBLE);
        double gflops = 1e-9 * counted_flops * (double)rows * (double)(rows + 1) / 2 / t[single].seconds;
        if (!j->json) {
            printf("%s  %8.3f s %7.1f GFLOP/s, %.0f%% of gemm's %.1f\n", name, t[single].seconds, gflops,
                   100 * gflops / t[single].gemm_gflops, t[single].gemm_gflops);
            continue;
        }
        json_open(&out, name, '{');
        json_number(&out, "seconds", t[single].seconds);
        json_number(&out, "total", t[single].total);
        json_number(&out, "gflops", gflops);
        json_number(&out, "gemm_gflops", t[single].gemm_gflops);
        json_close(&out, '}');
    }
    if (j->json)
        json_close(&out, '}');
}

int command_product(arguments *args) {
    job j;
    const acgp_info *info = NULL;
    timing t[2] = {{INFINITY}, {INFINITY}};
    int64_t rows = flag_count(args, FLAG_ROWS, 1, 32768), repeats = flag_count(args, FLAG_REPEATS, 1, 3);
    bool ok = job_open(&j, args) && !args->bad && job_check(&j, acgp_context_info(j.context, &info));
    if (ok && strcmp(info->backend, "mpi") == 0)
        ok =
            job_fail(&j, "there is no gemm to measure MPI against; time acgp lml --method iterative instead");
    ok = ok &&
         job_check(&j, acgp_data_from_callback(j.context, rows, MADE_INPUTS, made_rows, NULL, &j.data)) &&
         time_products(&j, repeats, t);
    for (int64_t run = 0; ok && run < 2 * repeats; run++)
        ok = time_gemm(&j, info, min64(rows, GEMM_ROWS), run % 2, &t[run % 2]);
    if (ok)
        report(&j, info, rows, t);
    return job_close(&j);
}
