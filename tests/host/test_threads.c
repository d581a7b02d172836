/* Two contexts in two threads. CI also runs this under ThreadSanitizer. */
#include "support.h"

#include <cblas.h>
#include <pthread.h>

static void *whole_job(void *result) {
    acgp_context *own;
    acgp_reader *reader = NULL;
    acgp_data *data = NULL;
    acgp_prior *prior = NULL;
    acgp_model *model = NULL;
    acgp_result *lml = NULL;
    double rmse = NAN, nlpd = NAN;
    bool failed = acgp_context_create(&own) || acgp_context_set_backend(own, ACGP_BACKEND_CPU) ||
                  acgp_context_set_threads(own, 2) || acgp_reader_create(own, &reader) ||
                  acgp_reader_set_max_rows(reader, 300) ||
                  acgp_reader_read(reader, DATA_DIR "/small-train.csv", &data) ||
                  acgp_prior_create(own, "se", &prior) || acgp_lml(prior, data, NULL, &lml) ||
                  acgp_fit(prior, data, NULL, &model) || acgp_score(model, data, &rmse, &nlpd);
    *(double *)result = failed ? NAN : acgp_result_summary(lml)->lml + rmse + nlpd;
    acgp_result_destroy(lml);
    acgp_model_destroy(model);
    acgp_prior_destroy(prior);
    acgp_data_destroy(data);
    acgp_reader_destroy(reader);
    acgp_context_destroy(own);
    return NULL;
}

TEST(two_contexts_at_once_give_what_one_does) {
    double results[3];
    int blas_threads = openblas_get_num_threads();
    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, whole_job, &results[i]), 0);
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    whole_job(&results[2]);
    ck_assert(results[0] == results[2] && results[1] == results[2]);
    ck_assert_int_eq(openblas_get_num_threads(), blas_threads);
}
