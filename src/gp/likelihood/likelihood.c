#include "gp/likelihood/likelihood.h"

const likelihood *likelihood_of(acgp_likelihood kind) {
    static const likelihood *const all[] = {[ACGP_LIKELIHOOD_STUDENT] = &student_likelihood,
                                            [ACGP_LIKELIHOOD_BERNOULLI] = &bernoulli_likelihood,
                                            [ACGP_LIKELIHOOD_POISSON] = &poisson_likelihood,
                                            [ACGP_LIKELIHOOD_NEGATIVE_BINOMIAL] =
                                                &negative_binomial_likelihood};
    return all[kind];
}

const char *acgp_likelihood_name(acgp_likelihood kind) {
    if ((unsigned)kind > ACGP_LIKELIHOOD_NEGATIVE_BINOMIAL)
        return NULL;
    return kind ? likelihood_of(kind)->name : "gaussian";
}
