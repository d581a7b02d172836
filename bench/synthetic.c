/* acgp-bench synthetic: the paper's example. f is a draw from a GP with the se kernel, log length scale -2
 * and variance 1; x is uniform on [0, 1]; the noise variance is 0.1. Row i depends only on the seed and i. */
#include "base/random.h"
#include "commands.h"
#include "results.h"

#include "tools/cli/report.h"

#include <stdio.h>

/* f is a Fourier series with period 3. On [0, 1] its covariance is the kernel's to 1e-16. */
enum { PERIOD = 3, HARMONICS = 32 };

static const double noise_variance = 0.1, lengthscale = 1 / (M_E * M_E);

typedef struct {
    uint64_t key;
    double cosine[HARMONICS], sine[HARMONICS];
} function;

static function draw_function(uint64_t seed) {
    function f = {.key = mix64(seed)};
    for (int k = 0; k < HARMONICS; k++) {
        double frequency = 2 * M_PI * k / PERIOD;
        double power =
            (k ? 2 : 1) * sqrt(2 * M_PI) * lengthscale / PERIOD * exp(-pow(frequency * lengthscale, 2) / 2);
        f.cosine[k] = sqrt(power) * random_normal(f.key, k);
        f.sine[k] = sqrt(power) * random_normal(f.key + 1, k);
    }
    return f;
}

/* Clenshaw's recurrence. */
static double evaluate(const function *f, double x) {
    double angle = 2 * M_PI * x / PERIOD, c = cos(angle), a[2] = {0, 0}, b[2] = {0, 0};
    for (int k = HARMONICS - 1; k > 0; k--) {
        double next_a = f->cosine[k] - a[1] + 2 * c * a[0], next_b = f->sine[k] - b[1] + 2 * c * b[0];
        a[1] = a[0], a[0] = next_a;
        b[1] = b[0], b[0] = next_b;
    }
    return f->cosine[0] + c * a[0] - a[1] + sin(angle) * b[0];
}

static int make_rows(void *user, int64_t count, const int64_t *index, double *x, double *y, double *noise) {
    const function *f = user;
    (void)noise;
    for (int64_t i = 0; i < count; i++) {
        x[i] = random_uniform(f->key + 2, index[i]);
        y[i] = evaluate(f, x[i]) + sqrt(noise_variance) * random_normal(f->key + 3, index[i]);
    }
    return 0;
}

static double truth_of(const acgp_summary *s) {
    return -0.5 * log(2 * M_PI * M_E * noise_variance) * (double)s->rows;
}

static void report(const job *j, const acgp_result *result) {
    const acgp_summary *s = acgp_result_summary(result);
    double truth = truth_of(s);
    if (j->json) {
        json out = {0};
        json_open(&out, NULL, '{');
        json_number(&out, "truth", truth);
        report_json(&out, result);
        json_close(&out, '}');
        return;
    }
    report_text(j, result);
    if (!j->quiet)
        printf("truth     %.10g as the rows grow; the estimate is %.2f%% from it\n", truth,
               100 * fabs(s->lml / truth - 1));
}

/* Seed after seed, each with a function and a shuffle of its own. */
static void repeat(job *j, function *f, int64_t repeats) {
    results out = results_open(j, "seed,rows_factored,rows_seen,lml,lower,upper,error,seconds");
    uint64_t first = flag_count(j->args, FLAG_SEED, 0, 0);
    for (uint64_t seed = first; seed - first < (uint64_t)repeats && !j->exit_status; seed++) {
        acgp_result *result = NULL;
        *f = draw_function(seed);
        if (job_check(j, acgp_options_set_seed(j->options, seed)) &&
            job_check(j, acgp_lml(j->prior, j->data, j->options, &result))) {
            const acgp_summary *s = acgp_result_summary(result);
            RESULTS_NUMBERS(&out, (double)seed, (double)s->rows_factored, (double)s->rows_seen, s->lml,
                            s->lower, s->upper, fabs(s->lml / truth_of(s) - 1), s->seconds);
        }
        acgp_result_destroy(result);
    }
    results_close(&out);
}

int command_synthetic(arguments *args) {
    job j;
    acgp_result *result = NULL;
    function f = draw_function(flag_count(args, FLAG_SEED, 0, 0));
    int64_t rows = flag_count(args, FLAG_ROWS, 1, 1000000000000),
            repeats = flag_count(args, FLAG_REPEATS, 1, 0);
    args->values[FLAG_KERNEL] = "se";
    bool ready = job_open(&j, args) && job_check(&j, acgp_prior_set_lengthscale(j.prior, 1, &lengthscale)) &&
                 job_check(&j, acgp_prior_set_noise(j.prior, noise_variance)) &&
                 job_check(&j, acgp_data_from_callback(j.context, rows, 1, make_rows, &f, &j.data));
    if (ready && repeats)
        repeat(&j, &f, repeats);
    else if (ready && job_check(&j, acgp_lml(j.prior, j.data, j.options, &result)))
        report(&j, result);
    acgp_result_destroy(result);
    return job_close(&j);
}
