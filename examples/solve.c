/* A first solve: K^-1 b and log det K, where K is the kernel matrix of three rows with its noise. */
#include <acgp/posterior.h>
#include <stdio.h>

int main(void) {
    double x[] = {0, 1, 2}, b[] = {1, 0, -1}, solved[3], logdet;
    acgp_context *context = NULL;
    acgp_prior *prior = NULL;
    acgp_data *rows = NULL;
    acgp_posterior *gp = NULL;
    int failed = acgp_context_create(&context) || acgp_prior_create(context, "se(lengthscale=2)", &prior) ||
                 acgp_data_create(context, 3, 1, x, NULL, &rows) ||
                 acgp_posterior_create(prior, rows, NULL, &gp) ||
                 acgp_posterior_solve(gp, 1, &(acgp_array){.values = b, .row_stride = 1}, solved) ||
                 acgp_posterior_logdet(gp, &logdet);
    if (failed)
        fprintf(stderr, "%s\n", acgp_context_message(context));
    else
        printf("K^-1 b starts with %.4f, and log det K is %.4f\n", solved[0], logdet);
    acgp_posterior_destroy(gp);
    acgp_data_destroy(rows);
    acgp_prior_destroy(prior);
    acgp_context_destroy(context);
    return failed;
}
