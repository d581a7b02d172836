/* The MPI back end: agreement with the CPU, and one rank's trouble becoming everyone's. Every rank runs every
 * test. */
#include "support.h"

#include <mpi.h>

#define TRAIN DATA_DIR "/small-train.csv"

static int my_rank(void) {
    const acgp_info *info;
    OK(acgp_context_info(context, &info));
    return info->rank;
}

static int last_rank(void) {
    int size;
    my_rank(); /* which starts MPI */
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size - 1;
}

static acgp_options *checks_and_gradient(int variant) {
    acgp_options *options = options_of(1e-9, variant < 2 ? 0 : 211);
    OK(acgp_options_set_rule(options, variant % 2));
    OK(acgp_options_set_gradient(options, 1));
    return options;
}

LOOP_TEST(the_trace_and_the_gradient_agree_with_the_cpu, 4) {
    const char *kernel = "matern32(lengthscale=[1,2,3])*periodic(period=5)+linear";
    sample s = make_sample(_i == 1 ? 2129 : 907, 3, 1);
    const acgp_result *spread = result_of(prior_of(kernel, 0.1), data_of(s), checks_and_gradient(_i));
    context = new_context();
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    OK(acgp_context_set_threads(context, 1));
    acgp_result *alone;
    OK(acgp_lml(prior_of(kernel, 0.1), data_of(s), checks_and_gradient(_i), &alone));
    CLOSE(acgp_result_summary(spread)->lml, acgp_result_summary(alone)->lml, 1e-10);
    ck_assert_int_gt(acgp_result_summary(alone)->checks, 0);
    for (int i = 0; acgp_result_check(alone, i); i++) {
        CLOSE(acgp_result_check(spread, i)->lower, acgp_result_check(alone, i)->lower, 1e-9);
        CLOSE(acgp_result_check(spread, i)->upper, acgp_result_check(alone, i)->upper, 1e-9);
    }
    for (int i = 0; acgp_result_parameter(alone, i); i++)
        CLOSE(acgp_result_parameter(spread, i)->gradient[0], acgp_result_parameter(alone, i)->gradient[0],
              1e-9);
    acgp_result_destroy(alone);
}

TEST(a_fit_agrees_with_the_cpu) {
    sample s = make_sample(263, 1, 2);
    double spread = acgp_model_describe(fitted(prior_of("se", NAN), data_of(s), NULL))->lml;
    context = new_context();
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    OK(acgp_context_set_threads(context, 1));
    CLOSE(spread, acgp_model_describe(fitted(prior_of("se", NAN), data_of(s), NULL))->lml, 1e-9);
}

static int cancel_if(void *user, const acgp_check *check) {
    return *(bool *)user && check->rows_factored > 200;
}

/* Afterwards the context must still work. */
LOOP_TEST(trouble_on_the_last_rank_is_the_same_status_on_all, 5) {
    const acgp_status statuses[] = {ACGP_ERROR_DATA, ACGP_ERROR_NOT_POSITIVE_DEFINITE, ACGP_ERROR_MEMORY,
                                    ACGP_ERROR_CANCELLED, ACGP_ERROR_ARGUMENT};
    const char *const words[] = {"row 412", "not positive definite", "memory", "cancelled",
                                 "different things"};
    bool victim = my_rank() == last_rank(), cancel = victim && _i == 3;
    if (_i == 4 && last_rank() == 0)
        return;
    sample s = make_sample(victim && _i == 4 ? 499 : 500, 2, 3);
    acgp_options *options = options_of(0, 100);
    OK(acgp_options_set_progress(options, cancel_if, &cancel));
    s.y[411] = victim && _i == 0 ? NAN : s.y[411];
    OK(acgp_context_set_memory_limit(context, victim && _i == 2 ? 1000 : 0));
    acgp_result *result;
    FAILS(acgp_lml(prior_of(_i == 1 ? "se(lengthscale=50)" : "se", _i == 1 ? 0 : 0.1), data_of(s), options,
                   &result),
          statuses[_i], words[_i]);
    OK(acgp_context_set_memory_limit(context, 0));
    CLOSE(lml_of(prior_from_json(reference(0)), data_from_file(TRAIN), options_of(0, 0))->lml,
          number(reference(0), "lml"), 1e-10);
}

TEST(the_end_of_memory_on_one_rank_caps_them_all) {
    OK(acgp_context_set_memory_limit(context, my_rank() == last_rank() ? 4 << 20 : 0));
    const acgp_summary *s = lml_of(prior_of("ou", 0.1), data_of(make_sample(3000, 2, 4)), options_of(0, 0));
    ck_assert(s->stop == ACGP_STOP_MAX_POINTS && s->lower < s->upper);
}

TEST(a_failure_outside_the_library_can_be_shared) {
    acgp_prior *prior = NULL;
    acgp_status own = my_rank() == last_rank() ? acgp_prior_create(context, "nonsense", &prior) : ACGP_OK;
    FAILS(acgp_context_agree(context, own), ACGP_ERROR_ARGUMENT, "in the kernel");
    OK(acgp_context_agree(context, ACGP_OK));
}

TEST(a_callers_communicator_keeps_groups_apart) {
    int group = my_rank() % 2;
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, group, 0, &half);
    OK(acgp_context_set_communicator(context, &half));
    CLOSE(lml_of(prior_from_json(reference(group)), data_from_file(TRAIN), options_of(0, 0))->lml,
          number(reference(group), "lml"), 1e-10);
    MPI_Comm_free(&half);
}
