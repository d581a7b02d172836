/* The library as it would be with the solver of toy.c: this list, with its one more line, takes the place of
 * src/solvers/list.c. */
#include "gp/options.h"
#include "solvers/list.h"
#include "support.h"

#include <acgp/posterior.h>

extern const solver_table cholesky_solver, vecchia_solver, cg_solver, toy_solver;
const solver_table *const solver_list[] = {&cholesky_solver, &vecchia_solver, &cg_solver, &toy_solver, NULL};

static acgp_options *options_with(acgp_method method) {
    acgp_options *options = strategy_of(ACGP_STRATEGY_STAGED);
    options->method = method;
    options->priors = ACGP_PRIORS_NONE;
    return options;
}

enum { ROWS = 40, RESULTS = ROWS + 5 };

/* After a slide: a solve, the value, the determinant, a gradient, and one point's mean and variance. */
static acgp_method run_posterior(const char *kernel, acgp_method method, double out[RESULTS]) {
    sample s = make_sample(ROWS, 2, 1);
    acgp_posterior *p;
    const acgp_parameter *variance;
    OK(acgp_posterior_create(prior_of(kernel, 0.3), data_of(s), options_with(method), &p));
    OK(acgp_posterior_add_rows(p, data_of(make_sample(1, 2, 2))));
    OK(acgp_posterior_remove_rows(p, 1, (int64_t[]){7}));
    OK(acgp_posterior_gradient(p, 0, &variance));
    out[ROWS] = *variance->gradient;
    OK(acgp_posterior_solve(p, 1, &(acgp_array){s.y, 1}, out));
    OK(acgp_posterior_lml(p, out + ROWS + 1));
    OK(acgp_posterior_logdet(p, out + ROWS + 2));
    OK(acgp_posterior_predict(p, data_of(make_sample(1, 2, 3)), ACGP_HOST, out + ROWS + 3, out + ROWS + 4));
    method = acgp_posterior_method(p);
    acgp_posterior_destroy(p);
    return method;
}

TEST(a_new_solver_is_chosen_by_its_cost_and_serves_every_call) {
    double by_toy[RESULTS], by_factor[RESULTS];
    ck_assert_int_eq(run_posterior("matern32", ACGP_METHOD_AUTO, by_factor), ACGP_METHOD_EXACT);
    ck_assert_int_eq(run_posterior("constant(variance=2)", ACGP_METHOD_AUTO, by_toy), toy_solver.method);
    run_posterior("constant(variance=2)", ACGP_METHOD_EXACT, by_factor);
    for (int i = 0; i < RESULTS; i++)
        CLOSE(by_toy[i], by_factor[i], 1e-10);
}

/* There are enough rows for a stage on the toy. */
TEST(a_new_solver_fits_and_is_saved) {
    acgp_data *data = data_of(make_sample(1500, 2, 4)), *points = data_of(make_sample(1, 2, 5));
    acgp_model *by_toy = fitted(prior_of("constant", 0.3), data, options_with(toy_solver.method)),
               *by_factor = fitted(prior_of("constant", 0.3), data, options_with(ACGP_METHOD_EXACT)), *loaded;
    NEAR(acgp_model_describe(by_toy)->lml, acgp_model_describe(by_factor)->lml, 0.5);
    OK(acgp_model_save(by_toy, scratch_path("toy")));
    OK(acgp_model_load(context, scratch_path("toy"), &loaded));
    ck_assert_int_eq(acgp_model_describe(keep_model(loaded))->method, toy_solver.method);
    for (int i = 0; i < 2; i++)
        ck_assert(predictions(loaded, points)[i] == predictions(by_toy, points)[i]);
    const acgp_verdict *of_toy, *of_factor;
    OK(acgp_model_verdict(loaded, &of_toy));
    OK(acgp_model_verdict(by_factor, &of_factor));
    CLOSE(of_toy->rmse, of_factor->rmse, 1e-3);
}
