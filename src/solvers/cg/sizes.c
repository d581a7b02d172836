#include "solvers/cg/sizes.h"

#include "backend/pool.h"
#include "base/machine.h"
#include "gp/kernel/axes.h"
#include "solvers/cg/blocks.h"
#include "solvers/vecchia/inducing.h"

enum { MOST_PRECONDITIONER_ROWS = 384 };
/* A block of the preconditioner has about so many rows for each unit of the root of all the rows. */
static const double preconditioner_rows_per_root = 1.6;

static double axes_of(const acgp_prior *prior, int inputs) {
    double axes = 0;
    for (const term *t = prior->kernel.terms; t < prior->kernel.terms + prior->kernel.term_count; t++)
        axes += axes_count(t, inputs) * (term_is_periodic(t->kind) ? 2 : 1);
    return axes;
}

double sizes_memory(engine *e) {
    return fmin((double)pool_budget(e), -engine_agree(e, -(double)machine_free_bytes(0)) / 2);
}

/* The doubles that a row takes beside its part of W: the inducing points, its inputs, its derivatives, and
 * the bundles.
 */
static double other_doubles(const acgp_prior *prior, const acgp_data *data) {
    return MOST_INDUCING + data->inputs +
           3 * (axes_of(prior, data->inputs) + 2.0 * prior->kernel.term_count) + BUNDLE * 16 +
           4.0 * data->extra_count;
}

/* The preconditioner costs the square of a block for each row, and a product the count of the rows. So blocks
 * grow with the root of that count. */
iteration_sizes sizes_choose(const engine *e, const acgp_prior *prior, const acgp_data *data, int64_t rows,
                             double memory) {
    double n = (double)rows, axes = axes_of(prior, data->inputs), terms = prior->kernel.term_count;
    double wanted = fmin(MOST_PRECONDITIONER_ROWS,
                         fmax(2 * PRECONDITIONER_STEP, preconditioner_rows_per_root * sqrt(n))) +
                    PRECONDITIONER_STEP / 2.0,
           own = floor(fmin(wanted, (memory / sizeof(double) / n - other_doubles(prior, data)) /
                                        (PRECONDITIONER_NEIGHBOURS + 1)) /
                       PRECONDITIONER_STEP) *
                 PRECONDITIONER_STEP,
           size = (PRECONDITIONER_NEIGHBOURS + 1) * own, product = n * n / 2 * (20 + 20 * terms + 1.5 * axes);
    return (iteration_sizes){.own = (int)fmax(0, own),
                             .arranging = (1 + e->traits.host_surcharge) * n * (2e5 + 2e4 * axes),
                             .preconditioning = n * size * size / fmax(own, 1) *
                                                (size / 2 + 1.5 * own + 40 * terms + 2 * axes),
                             .product = {2 * product, 2 * product / e->traits.single_speedup}};
}

int64_t sizes_capacity(const engine *e, const acgp_prior *prior, const acgp_data *data, int64_t rows,
                       double memory) {
    rows = min64(rows, MOST_ITERATED_ROWS);
    while (rows && !sizes_choose(e, prior, data, rows, memory).own)
        rows -= 1 + rows / 8;
    return rows;
}
