/* The log marginal likelihood of 100,000 rows, to 5%. */
#include <acgp/acgp.h>
#include <math.h>
#include <stdio.h>

enum { ROWS = 100000 };

static double x[ROWS], y[ROWS];

int main(void) {
    for (int i = 0; i < ROWS; i++) {
        x[i] = 10.0 * i / ROWS;
        y[i] = sin(x[i]) + sin(1.0 * i * i); /* the second term stands in for noise */
    }

    acgp_context *context;
    acgp_data *data = NULL;
    acgp_prior *prior = NULL;
    acgp_options *options = NULL;
    acgp_result *result = NULL;
    int failed = acgp_context_create(&context) || acgp_data_create(context, ROWS, 1, x, y, &data) ||
                 acgp_prior_create(context, "se(lengthscale=2)", &prior) ||
                 acgp_prior_set_noise(prior, 0.5) || acgp_options_create(context, &options) ||
                 acgp_options_set_tolerance(options, 0.05, 0) || acgp_lml(prior, data, options, &result);
    if (failed) {
        fprintf(stderr, "%s\n", acgp_context_message(context));
    } else {
        const acgp_summary *s = acgp_result_summary(result);
        printf("log p(y) = %.0f in [%.0f, %.0f], with %lld rows factored\n", s->lml, s->lower, s->upper,
               (long long)s->rows_factored);
    }

    acgp_result_destroy(result);
    acgp_options_destroy(options);
    acgp_prior_destroy(prior);
    acgp_data_destroy(data);
    acgp_context_destroy(context);
    return failed;
}
