/* Sums and products with a period, on series. */
#include "support.h"

#include "base/random.h"

#define FITS DATA_DIR "/fits/"
#define SEASONAL "se*periodic(period=1y)+se"

LOOP_TEST(more_starts_never_lower_the_likelihood, 2) {
    acgp_data *data = data_from_file(FITS "restarts.csv");
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_priors(options, _i ? ACGP_PRIORS_NONE : ACGP_PRIORS_WEAK));
    double before = acgp_model_describe(fitted(prior_of(SEASONAL, NAN), data, options))->lml;
    OK(acgp_options_set_restarts(options, 5));
    ck_assert_double_ge(acgp_model_describe(fitted(prior_of(SEASONAL, NAN), data, options))->lml,
                        before - (_i ? 0 : 1));
}
