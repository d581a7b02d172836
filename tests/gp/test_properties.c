/* What holds for any data and any kernel, on seeded random problems. */
#include "base/sort.h"
#include "oracle.h"

#include "base/random.h"

enum { SEEDS = 20 };

typedef struct {
    sample rows;
    const char *kernel;
    double noise;
} problem;

static int pick(int seed, int which, int below) {
    return (int)(random_uniform(seed, which) * below);
}

static problem make_problem(int seed) {
    return (problem){make_sample(1 + pick(seed, 0, 330), 2 + pick(seed, 1, 5), seed),
                     oracle_kernels[seed % ORACLE_KERNELS].expression, pow(10, -pick(seed, 2, 4))};
}

LOOP_TEST(the_exact_value_ignores_order_blocks_and_translation, SEEDS) {
    problem p = make_problem(_i);
    double expected = lml_of(prior_of(p.kernel, p.noise), data_of(p.rows), options_of(0, 0))->lml;
    acgp_options *options = options_of(0, 9 + pick(_i, 3, 150));
    OK(acgp_options_set_seed(options, _i + 1));
    for (int64_t i = 0; !strstr(p.kernel, "linear") && i < p.rows.rows * p.rows.inputs; i++)
        p.rows.x[i] += 64 * (double)(1 + i % p.rows.inputs);
    CLOSE(lml_of(prior_of(p.kernel, p.noise), data_of(p.rows), options)->lml, expected, 1e-9);
}

LOOP_TEST(the_estimate_lies_within_its_bounds, 2 * SEEDS) {
    problem p = make_problem(_i / 2);
    acgp_options *options = options_of(0.01, 2 + pick(_i, 3, 60));
    OK(acgp_options_set_rule(options, _i % 2));
    OK(acgp_options_set_max_points(options, 1 + pick(_i, 4, 200)));
    const acgp_result *result = result_of(prior_of(p.kernel, p.noise), data_of(p.rows), options);
    const acgp_summary *s = acgp_result_summary(result);
    ck_assert(isfinite(s->lml) && s->lower <= s->lml && s->lml <= s->upper);
    for (int i = 0; i < s->checks; i++)
        ck_assert(acgp_result_check(result, i)->lower <= acgp_result_check(result, i)->estimate &&
                  acgp_result_check(result, i)->estimate <= acgp_result_check(result, i)->upper);
}

LOOP_TEST(variances_are_not_negative_and_a_reload_changes_no_bit, SEEDS) {
    problem p = make_problem(_i);
    acgp_model *model = conditioned(prior_of(p.kernel, p.noise * 1e-5), data_of(p.rows)), *loaded;
    OK(acgp_model_save(model, scratch_path("first")));
    OK(acgp_model_load(context, scratch_path("first"), &loaded));
    OK(acgp_model_save(keep_model(loaded), scratch_path("second")));
    size_t sizes[2];
    const char *first = read_bytes(scratch_path("first"), &sizes[0]),
               *second = read_bytes(scratch_path("second"), &sizes[1]);
    ck_assert(sizes[0] == sizes[1] && memcmp(first, second, sizes[0]) == 0);
    double *before = predictions(model, data_of(p.rows));
    ck_assert_mem_eq(predictions(loaded, data_of(p.rows)), before, 2 * p.rows.rows * sizeof(double));
    for (int64_t i = 0; i < p.rows.rows; i++)
        ck_assert(before[p.rows.rows + i] >= 0);
}

static int by_value_turn_and_position(const void *left, const void *right) {
    const keyed *a = left, *b = right;
    return a->value != b->value ? (a->value > b->value) - (a->value < b->value)
           : a->turn != b->turn ? (a->turn > b->turn) - (a->turn < b->turn)
                                : a->position - b->position;
}

/* Of both signs, with few values and both zeros, and with a large offset. */
HOST_TEST(the_radix_sort_agrees_with_qsort, 3) {
    enum { KEYS = 3000 };
    static keyed keys[KEYS], spare[KEYS], expected[KEYS];
    for (int i = 0; i < KEYS; i++) {
        double value = random_normal(_i, i);
        keys[i] = expected[i] = (keyed){_i == 0   ? value
                                        : _i == 1 ? trunc(value)
                                                  : 1e9 + value,
                                        i, (uint32_t)(mix64(i % 900) >> 32)};
    }
    sort_keyed(keys, spare, KEYS);
    qsort(expected, KEYS, sizeof *expected, by_value_turn_and_position);
    ck_assert_mem_eq(keys, expected, sizeof keys);
}
