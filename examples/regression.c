/* Fit a model to noisy rows, and predict with an error bar. */
#include <acgp/model.h>
#include <math.h>
#include <stdio.h>

enum { ROWS = 500 };

int main(void) {
    double x[ROWS], y[ROWS], at = 1, mean, variance;
    for (int i = 0; i < ROWS; i++) {
        x[i] = 6.0 * i / ROWS;
        y[i] = sin(x[i]) + 0.1 * sin(1.0 * i * i); /* the second term stands in for noise */
    }

    acgp_context *context;
    acgp_data *data = NULL, *point = NULL;
    acgp_prior *prior = NULL;
    acgp_model *model = NULL;
    int failed = acgp_context_create(&context) || acgp_data_create(context, ROWS, 1, x, y, &data) ||
                 acgp_prior_create(context, "matern52", &prior) || acgp_fit(prior, data, NULL, &model) ||
                 acgp_data_create(context, 1, 1, &at, NULL, &point) ||
                 acgp_predict(model, point, ACGP_HOST, &mean, &variance, NULL);
    if (failed)
        fprintf(stderr, "%s\n", acgp_context_message(context));
    else
        printf("f(%g) = %.3f +- %.3f\n", at, mean, sqrt(variance));

    acgp_model_destroy(model);
    acgp_prior_destroy(prior);
    acgp_data_destroy(point);
    acgp_data_destroy(data);
    acgp_context_destroy(context);
    return failed;
}
