/* Conditional simulation, grids, and points far from the rows. */
#include "support.h"

#include <math.h>

static sample grid_of(acgp_model *model, int64_t side) {
    sample nodes = {side * side, 2, doubles(2 * side * side)};
    OK(acgp_model_grid(model, (int64_t[]){side, side}, nodes.x));
    return nodes;
}

static double *simulated(acgp_model *model, sample nodes, int64_t count, uint64_t seed, bool latent) {
    double *draws = doubles(count * nodes.rows);
    OK(acgp_simulate(model, data_of(nodes), count, seed, latent, ACGP_HOST, draws));
    return draws;
}

/* Each moment's error is taken in units of its own sampling error, whose mean square is then 1. Most of the
 * nodes are past those that are drawn exactly. */
HOST_TEST(draws_have_the_exact_mean_and_covariance, 3) {
    enum { DRAWS = 400, SIDE = 50 };
    static const char *const kernels[] = {"ou(lengthscale=2)",
                                          "se(rotate=[1,2],angle=30,lengthscale=[1,0.3])",
                                          "matern32(lengthscale=0.3)+trend"};
    acgp_model *model = conditioned(prior_of(kernels[_i], 0.2), data_of(make_sample(300, 2, 1)));
    sample nodes = grid_of(model, SIDE);
    int64_t n = nodes.rows;
    const double *draws = simulated(model, nodes, DRAWS, 5, true), *mean = predictions(model, data_of(nodes));
    double *exact = doubles(n * n);
    OK(acgp_predict_covariance(model, data_of(nodes), ACGP_HOST, exact));
    for (const int *lag = (const int[]){-1, 0, 1, SIDE, 2 * SIDE + 3, 20 * SIDE, -2}; *lag > -2; lag++) {
        double squares = 0, bias = 0;
        for (int64_t i = 0; i < n; i++) {
            int64_t j = *lag < 0 ? i : (i + *lag) % n;
            double sum = 0, own = exact[i * n + i], shared = exact[i * n + j];
            for (const double *draw = draws; draw < draws + DRAWS * n; draw += n)
                sum += *lag < 0 ? draw[i] - mean[i] : (draw[i] - mean[i]) * (draw[j] - mean[j]) - shared;
            sum /= sqrt(DRAWS * (*lag < 0 ? own : own * exact[j * n + j] + shared * shared));
            squares += sum * sum / (double)n;
            bias += sum / (double)n;
        }
        NEAR(squares, 1, 0.4);
        NEAR(bias, 0, 0.6);
    }
}

TEST(a_seed_gives_the_same_draws_on_any_threads) {
    acgp_model *model = conditioned(prior_of("matern32", 0.3), data_of(make_sample(40, 2, 2)));
    sample nodes = grid_of(model, 33);
    const double *first = simulated(model, nodes, 1, 7, false), *other = simulated(model, nodes, 1, 8, false),
                 *moments = predictions(model, data_of(nodes));
    OK(acgp_context_set_threads(context, 1));
    const double *again = simulated(model, nodes, 1, 7, false);
    double squares = 0;
    for (int64_t i = 0; i < nodes.rows; i++) {
        NEAR(again[i], first[i], 1e-6);
        ck_assert(other[i] != first[i]);
        squares += pow(first[i] - moments[i], 2) / (moments[nodes.rows + i] + 0.3) / (double)nodes.rows;
    }
    NEAR(squares, 1, 0.3);
}

HOST_TEST(the_released_call_simulates_past_memory, 1) {
    OK(acgp_context_set_memory_limit(context, 64 << 20));
    acgp_model *model = conditioned(prior_of("matern32", 0.1), data_of(make_sample(40, 2, 3)));
    sample nodes = grid_of(model, 60);
    double *draws = doubles(nodes.rows);
    OK(acgp_sample(model, data_of(nodes), 1, 4, ACGP_HOST, draws));
    NEAR(draws[77], simulated(model, nodes, 1, 4, true)[77], 0);
}

HOST_TEST(the_command_draws_on_a_grid_and_warns_far_outside, 1) {
    const char *rows = "lon,lat,y\n", *model = scratch_path("model");
    for (int i = 0; i <= 36; i++)
        rows = text("%s%d,%d,%g\n", rows, 10 * i, i % 5 * 10, sin(i / 5.0) + 0.1 * sin(i * i));
    ck_assert_int_eq(run("acgp fit %s -o %s", write_text("rows.csv", rows), model).status, 0);
    CONTAINS(run("acgp predict %s --grid 3,2", model).out, "lon,lat,mean,std\n0,0,");
    CONTAINS(run("acgp sample %s --grid 3,2 --draws 2", model).out, "\n180,40,");
    const cJSON *draws =
        cJSON_GetObjectItem(json_of(run("acgp sample %s --grid 4 --draws 3 --json", model)), "draws");
    ck_assert(cJSON_GetArraySize(draws) == 3 && cJSON_GetArraySize(draws->child) == 16);
    CONTAINS(run("acgp sample %s --grid 10000000", model).err, "ask for fewer");
    ck_assert_str_eq(run("acgp predict %s %s", model, write_text("near.csv", "lon,lat\n365,41\n")).err, "");
    CONTAINS(run("acgp predict %s %s", model, write_text("west.csv", "lon,lat\n-60,20\n")).err,
             "sphere=[lon,lat]");
    CONTAINS(run("acgp predict %s %s", model, write_text("north.csv", "lon,lat\n9,80\n")).err,
             "range of column \"lat\", which is 0 to 40");
}
