/* Every constant that steers a fit, with its reason. Gains are in nats, and "a row" means on average over the
 * rows.
 *
 * Most only trade time against the chance of a better optimum. To try another value, compare
 *
 *     acgp-bench robustness --seed 12000
 *     acgp-bench robustness --rows 200 --starts 0 --repeats 1600 --seed 30000
 *     acgp-bench audit --seed 5000 --repeats 2000
 *
 * before and after. Those that are marked "fitted" were chosen by the second command's held-out NLPD. */
#ifndef ACGP_CONSTANTS_H
#define ACGP_CONSTANTS_H

/* Preparing the rows */

enum {
    MEASURED_ROWS = 1 << 16,    /* a column's scale, and how common a target is, settle long before */
    MOST_FETCHED_ROWS = 1 << 25 /* from a source that has more; another row would add nothing to the fit */
};
/* The share of the values at each end that may be wild, and the factor by which they must raise the deviation
 * to be left out of it. */
static const double wild_share = 0.02, wild_factor = 3;
/* Of the target's variance: the noise of a start. With less, the first climb chases single rows. */
static const double starting_noise = 0.1;
/* The false discovery rate among sites that lose their copies, and the chance below which a whole table
 * counts as stacked. */
static const double copies_false_share = 0.05, copies_stacked_chance = 1e-6;

/* Default bounds */

/* The least and the greatest multiple of a natural value, for the variance, a length scale, a period and
 * alpha. They only keep a climb from wandering. */
static const double default_ranges[][2] = {{1e-6, 1e5}, {1e-5, 1e4}, {1e-5, 1e3}, {1e-3, 1e4}};
static const double default_noise_range[] = {1e-6, 100};
/* A bound moves if a factor of e would gain this much. */
static const double bound_pressure = 1;
/* As factors: the least and the most of one move, and of all of them together. */
static const double bound_least_move = 10, bound_most_move = 1e3, bound_most_travel = 1e6;
/* Of the target's variance: the first jitter, and the noise past which the kernel is to blame. Each try takes
 * the step. */
static const double jitter_least = 1e-10, jitter_most = 1e4, jitter_step = 10;

/* L-BFGS-B */

typedef struct {
    double tolerance; /* the least gain of a step, a row */
    int evaluations;
} optimiser_limits;

/* To rank starts. */
static const optimiser_limits ranking_limits = {1e-4, 60};
/* To the optimum itself: on few rows, and on many. */
static const optimiser_limits final_limits = {1e-9, 500}, dear_limits = {2e-7, 500};
/* The paper's tolerances fall by its ratio, until they are finer than a fit can use. */
static const double paper_ratio = 2.0 / 3, paper_finest = 1e-6;
enum { PAPER_EVALUATIONS = 200 };

/* Newton steps */

enum {
    NEWTON_STEPS = 30,         /* a stage that needs more is not near an optimum */
    NEWTON_SECANTS = 6,        /* older steps met another curvature */
    MOST_INVERTED_ROWS = 1300, /* above this, probes give the gradient in less time than the inverse */
    GRADIENT_PROBES = 64,      /* a step then loses parameters / (2 probes) nats in all, so they double... */
    PROBED_PARAMETERS = 16     /* ...above so many parameters */
};
/* The trust region, in logarithms: where a stage begins, its limits, and the longest step over which the
 * curvature is about constant. */
static const double radius_entry[] = {0.4, 0.7}, radius_least = 0.01, radius_most = 1.5, secant_reach = 0.3;
/* The usual factors after a step that gains over half of its promise, something, or nothing. */
static const double radius_factors[] = {1.5, 0.7, 0.4};
/* Added curvature, which keeps weakly determined parameters from running to the radius: at first and at
 * least, and its factors after a step that gains over its promise, over half of it, or less. */
static const double stiffness_first = 0.3, stiffness_least = 0.05, stiffness_factors[] = {0.4, 1, 2};
/* In errors of an estimated value: a step that promises more and gains nothing has overshot. */
static const double most_idle_promise = 20;
/* A secant may raise the curvature by this factor. Its gradients have the noise of probes. */
static const double secant_most_rise = 4;
/* A row: a step that promises less is not worth a factor, and single precision may be off by twice that. */
static const double negligible_gain = 1e-4, step_error = 2e-4;
/* A row: a fall between stages that shows new near-repeats, and what the jump in the noise leaves of it. */
static const double plunge = 0.5, plunge_left = 0.05;

/* Stages of the exact solver */

enum {
    FIRST_STAGE_ROWS = 1300, /* L-BFGS-B on so many takes about a second */
    CHEAP_STAGE_ROWS = 2048, /* on more, a step must promise more, up to the factor below */
    SETTLED_STAGE_ROWS = 4096
};
static const double dear_step_factor = 4;
/* A row: where the model cannot have all the rows, a stage that gains less is the last. */
static const double settled_stage_gain = 1e-3;

/* Stages of neighbours */

enum {
    FIRST_NEIGHBOURS = 64, /* enough for most maps and series */
    MOST_FITTING_NEIGHBOURS =
        256, /* their cost grows as the cube, and past these the exact factor is cheaper */
    MOST_PREDICTING_NEIGHBOURS = 512,
    FIRST_BLOCK_ROWS = 4096,    /* the sample of blocks starts here, */
    SETTLED_BLOCK_ROWS = 16384, /* may end here, */
    MOST_BLOCK_ROWS =
        1 << 17, /* and does end here, where the parameters' errors no longer show in predictions */
    NEIGHBOUR_SEARCHES = 5, /* for each stage, while the length scales move */
    TIMED_ROWS = 1 << 15    /* show how long all will take to arrange */
};
/* A row: what a step must promise while the count is being chosen, and what a stage must gain to be followed
 * by another. */
static const double rough_step_gain = 5e-4, settled_block_gain = 5e-4;
/* A row: what twice the neighbours must gain in the likelihood and in predictions, and the gain that shows
 * that they will not settle. */
static const double fitting_gain = 0.015, predicting_gain = 0.008, hopeless_gain = 0.04;
/* A row, likewise in the likelihood. Gains seldom fall by over half from one doubling to the next, so three
 * more would not bring this down to what is needed. */
static const double hopeless_fitting_gain = 8 * 0.015;

/* The low-rank head */

enum { INDUCING_CANDIDATES = 2048 };
/* Of the kernel's variance: the points' nugget. Of their own uncertainty: a rest that more points need not
 * take off, since it moves a mean by at most a tenth of its standard deviation. */
static const double inducing_nugget = 1e-9, inducing_least_rest = 0.01;
/* Of the noise: what a head may leave of the prior variance. With more, the neighbours do most of the work
 * anyway. */
static const double useful_inducing_rest = 1;

/* Iterations. Their sizes only trade the preconditioner's time against the count of products. */

enum {
    PRECONDITIONER_NEIGHBOURS = 2, /* for each of a leaf's rows */
    MOST_PRECONDITIONER_ROWS = 384,
    LEAST_ITERATIONS = 3,
    USUAL_ITERATIONS = 6,         /* until some have been counted */
    MOST_ITERATIONS = 300,        /* a solve that needs more has stalled */
    LEAST_ITERATED_ROWS = 3000,   /* on fewer, a factor in single is faster */
    MOST_ITERATED_ROWS = 1 << 18, /* where a product takes tens of seconds on two cores */
    CORRECTING_NEIGHBOURS = 256   /* of a prediction; with 128 its NLPD is about 0.006 worse */
};
static const double preconditioner_rows_per_root = 1.6;
/* What a solve may leave open: a row, of a Newton step's value; of a row's exact variance; and of the means,
 * as a share of their own variance. The brackets are several times as wide as the errors. */
static const double open_step = 2e-3, open_variance = 0.25, open_weights = 0.02;
/* A row: how far rounding may move such a value. It moves that of the next step alike. */
static const double step_rounding = 3e-3;
/* Of a bracket: the usual error of the Gauss rule. */
static const double gauss_shortfall = 0.2;
/* The Gauss-Radau node is the least Ritz value over this. */
static const double radau_margin = 4;
/* Of its first squares: the residual at which a solve on the way to a mode ends. */
static const double solved_squares = 1e-9;
/* Of the size of K's entries: the rounding of one in single, with its part in the sums, as measured. And
 * how far that may move an eigenvalue of the preconditioned matrix. */
static const double single_entry_error = 1.3e-7, most_eigenvalue_error = 0.2;

/* The choice of solver */

enum {
    ALWAYS_EXACT_ROWS = 2048, /* whatever the memory or the time */
    EXACT_ROWS = 12288,       /* where those allow: a factor takes seconds and 0.6 GB */
    HELD_OUT_ROWS = 1024,     /* give a mean NLPD to about 0.03, and a difference far better */
    LEAST_FACTORED_ROWS = 256,
    /* The most that iterations fit parameters on. A product takes a quarter second, and more rows change
       little but the scale. */
    STEPPED_ROWS = 1 << 15
};
/* Of the free memory, for the rows. */
static const double fetched_share = 0.7;

/* Starting CUDA takes half a second to a second, in which a few cores do about so many operations. */
static const double cuda_start_operations = 5e10;
/* Roughly what a fit takes, in evaluations of its first stage. */
static const double usual_evaluations = 70;

/* Limits on the time */

/* The overrun that is promised is a fifth or half a second. Planning uses half of it. */
static const double overrun_share = 0.1, overrun_seconds = 0.25;
/* Of a limit that binds: the least that a phase gets, and the most for timing a factor. */
static const double least_phase_share = 0.3, timing_share = 0.05;
/* Of the time that is left at the end: for arranging neighbours, and for summing their log p(y). The verdict
 * follows. */
static const double arranging_share = 0.8, summing_share = 0.6;
/* In factors of all the rows, as measured: the least that the later stages and the model take, the model with
 * its verdict alone, and the usual cost of the staged strategy, of that under a solver that rescales, and of
 * the others. */
static const double least_stage_factors = 2, closing_factors = 1.25, staged_factors = 8, rescaled_factors = 2,
                    plain_factors = 100;

/* Trends and standard errors */

/* Of the target's variance: the prior variance of an effect of one deviation of a covariate. It moves
 * predictions by about a ten-thousandth of the effect's squared error, and costs four of double's digits. */
static const double diffuse_variance = 1e4;
/* Of a covariate's variance: the least that the ones before it may leave. */
static const double least_own_share = 1e-9;
/* In a logarithm or in radians: past this standard error, a 95% interval spans a factor of 400, or for an
 * angle every direction twice over. */
static const double identified_error = 1.5;
enum { MOST_INVERTED_PARAMETERS = 1024 };
/* A Newton step takes time in the square of the parameters. Past so many, and past the count of rows, that is
 * most of a fit's time, and L-BFGS-B, which is linear in them, is faster. */
enum { MOST_STEPPED_PARAMETERS = 128 };

/* Simulation */

enum {
    EXACT_POINTS = 1024,   /* the first, which are drawn from their whole covariance */
    JOINT_MEMBERS = 32768, /* the most of them times a model's neighbours, whose square that costs */
    SIMULATED_ROWS = 32,
    SIMULATED_POINTS = 32 /* that each of the others is conditioned on */
};
/* Of the usual variance of an error: what each has of its own. It is 1% of the deviation, and keeps a smooth
 * kernel from magnifying what its neighbours' draws disagree by. */
static const double simulated_nugget = 1e-4;
/* Fitted, on the squared exponential, which is the worst. The errors of a large model jump where its
 * neighbours change, and need this much. */
static const double rough_simulated_nugget = 1e-2;

/* Far from the rows */

/* Of an input's range: how far outside it a point has to be for a warning. Among few rows, the range itself
 * is short by a share of about 2 / rows, and so many times that are allowed. */
static const double far_share = 0.25, far_gaps = 5;

/* Variational inference */

enum {
    MOST_MODE_FACTORS = 60,
    MOST_MODE_STEPS = 200,   /* with one factor */
    PATCH_ROWS = 128,        /* that share their errors where a mode is sought among neighbours */
    MODE_STEPPED_ROWS = 4096 /* as STEPPED_ROWS, where each evaluation takes several */
};
/* A row, in units of its curvature: the squared step at which the search ends, for an exact value and for a
 * rough one. The bound errs by half of that, and in the second line Laplace's evidence by its root. */
static const double mode_steps[2][2] = {{1e-11, 2e-5}, {1e-16, 1e-6}};
/* Below this, one that no longer shrinks is put down to rounding. */
static const double rounded_mode_step = 1e-6;
/* Of their first squared step: how far the means are followed while the variances are held. */
static const double held_variances_share = 1e-2;
/* The least share of a change in the variances that is taken. And how far one on a link's scale may rise in a
 * round, beside a quarter of itself: that raises a count's mean by e^2, which Newton steps soon undo. */
static const double least_relaxation = 0.1, most_variance_rise = 4;
/* A row: a whole Newton step may lose so much, since rough solves leave values that do not quite compare. */
static const double mode_slack = 1e-2;
/* A row with less curvature tells nothing, and its target would be lost in rounding. */
static const double least_curvature = 1e-10;
/* What an evaluation usually costs, in Gaussian ones. */
static const double mode_evaluations = 3;

/* A noise that is asked to vary is learnt from so many left-out rows at most. They give the logarithm of a
 * variance to about 0.1 in each of 10 regions. */
enum { NOISE_ROWS = 2048 };

/* The race among starts */

enum {
    TRIED_ANGLES = 8,
    SCREENING_ROWS = 400, /* an evaluation takes a thirtieth of one on the first stage's rows */
    RACE_LEGS = 4,
    LEG_EVALUATIONS = 12,
    RACE_BUDGET_ROWS = 3600, /* fruitless candidates may cost one evaluation of so many, */
    RACE_BUDGET_SHARE = 5,   /* or one over this of an evaluation of all the rows, */
    BRISK_ROWS = 4096,       /* if there are more than these, so that a fit takes over a few seconds */
    SCANNED_ROWS = 1 << 16,  /* whose residuals are scanned, unless they show nothing and there are more */
    SCANNED_TARGETS = 8,
    SCAN_ROUNDS = 4, /* each finds one structure or period */
    SCAN_FINDINGS = 3,
    PERIODOGRAM_PEAKS = 3,
    RUN_ROWS = 50, /* neighbours in a run: enough to show a scale, and leave 8 runs for a screening */
    MOST_STARTING_ROWS = 1 << 20 /* are scanned under neighbours */
};
/* A candidate is given up if it is this far behind after a leg. It has to be this far ahead to win, and to
 * pass a screening, which is repeated often enough for chance to show. */
static const double hopeless_lag = 6, winning_lead = 1, screening_lead = 4;
/* A row: a lead that has paid for the search so far, and what the steps after a screening must promise. */
static const double rich_lead = 0.15, screened_step_gain = 1e-3;
/* Leave-one-out vetoes a winner whose RMSE is worse by this factor, and crowns a loser whose NLPD is better
 * by this much. Two optima whose noises are closer than this, in logarithms, are one. */
static const double veto_factor = 1.1, override_gain = 0.1, same_noise = 0.5;
/* Structure that is nearly as fine as the rows' spacing shows as only a small share of the residuals. So the
 * first guess at a share is at least `hoped`; one below `doubtful` is then tried as it is, within the range.
 */
static const double hoped_share = 0.85, doubtful_share = 0.6, share_range[] = {0.2, 0.9};
/* The grids of starts. Each step is about the width of a basin in that parameter. */
static const double like_term_step = 5, structure_scale_step = 2.2, structure_variance_step = 100;
/* Multiples of the starting scale: a fine term's, a coarse term's, and those of inputs that are to be all but
 * off. */
static const double fine_scales[] = {0.2, 0.04}, coarse_scales[] = {2, 10}, long_scale = 10, idle_scale = 30;
/* Random starts lie between e to this power above the start and, for the noise and the others, so far below.
 * Lengths go down to the rows' spacing. */
static const double restart_reach = 1.5, restart_noise_depth = 4;

/* The scan of residuals */

enum {
    JOINT_INPUTS = 40, /* among more, sets of several are too many to try */
    JOINT_VALUES = 5,  /* an input with fewer cannot be cut into cells */
    LEAST_SCANNED_ROWS = 12,
    FEW_SCANNED_ROWS = 200 /* below this a scan is weak, and a false lead costs little, so... */
};
static const double few_rows_least_score = -0.75; /* ...it may be so many standard errors short of chance */
/* In deviations: residuals are clipped, so that an outlier is no structure. */
static const double clipped_residual = 3;
/* The sets of several inputs that may be tried: so many in any case, this share of the rows squared, which
 * keeps the work below a factor's, and at most so many visits of a row in all. */
static const double least_sets = 200, sets_per_pair = 0.01, most_row_visits = 3e7;

/* Choosing. The hyperprior is a table in fit/rows/defaults.c, and that of a series in
 * model/auto/series_kernel.c.
 */

enum {
    PILOT_ROWS = 800,       /* up to these every choice is made on all the rows, and a series' on so many */
    TABLE_PILOT_ROWS = 400, /* of a larger table, and for advice: a climb takes a tenth of a second */
    POSTERIOR_DRAWS = 16,   /* of a member's parameters */
    /* Their weight fades out by so many rows for each parameter, where to take those as known costs 0.0125
     * nats a row; or by so many in all. */
    DRAWN_ROWS_PER_PARAMETER = 40,
    DRAWN_ROWS = 800,
    ADDITIVE_ROWS = 1300,     /* on more, the additive kernel would take most of a fit's time, */
    RIVAL_ROWS = 4096,        /* and on more than these, any second climb would double it */
    LEAST_CHOSEN_ROWS = 3,    /* fewer can choose nothing */
    LEAST_VARYING_ROWS = 100, /* and fewer errors show little of how a noise varies */
    NOISE_ROUNDS = 3,         /* of learning the noise from the mean, and the mean from the noise */
    MOST_ADDED_TERMS = 12,    /* of single inputs, in the additive kernel */
    MOST_FOUND_SEASONS = 2,
    PERIOD_MULTIPLES = 6 /* a periodogram's peak may be any of a season's first harmonics */
};

/* The evidence counts as much as so many held-out rows. They give a weight to about 0.1. */
static const double evidence_rows = 30;
/* What the rows must gain from a floor at 0, and from a ceiling at 1. The second asks for less, since it is
 * no accident if they all lie just under 1. */
static const double floor_gain = 2, ceiling_gain = 0.5;
/* By the rule of three, a rate below the first gives zeros. Counts have at least that share of such rows. */
static const double small_count = 3, small_counts_share = 0.01;
/* What held-out forecasts must gain for a bend to go twice as far out. */
static const double bend_gain = 0.1;
/* Of the noise: what filled cells must add to some row's, for the rows to be weighed afresh. */
static const double least_gap_noise = 0.05;
/* A member with less weight would cost as much as any, and change next to nothing. */
static const double least_member_weight = 0.005;
/* What a season of the calendar must gain: a likelihood-ratio test of one variance, at a level of 1%. One
 * that a periodogram has found must gain this times the logarithm of the rows, which pays for the search. */
static const double calendar_gain = 2.7, found_season_gain = 2;
/* Of a limit on the time: what the choices may take before the model itself is fitted. */
static const double choosing_share = 0.4;
/* A climb to a member's optimum. Averaging hides what a finer one would gain. */
static const optimiser_limits member_limits = {1e-5, 150};
/* In all: what a Newton step must promise there. */
static const double believed_step_gain = 0.05;

/* Warnings. Each is set so that the robustness benchmark's good fits are silent. */

enum {
    LEAST_REVIEWED_ROWS = 8,
    REVIEWED_TARGETS = 8,
    REVIEWED_RESIDUALS = 1 << 14,
    NAMED_OUTLIERS = 5,
    LEAST_PEAKS = 4
};
/* Of the target's deviation: an error so small that its shape does not matter, and one so large that the
 * model is no interpolator. */
static const double negligible_error = 0.03, clear_error = 0.1;
/* Of the squared error: a noise that has collapsed. */
static const double collapsed_noise = 1e-3;
/* An outlier is so many robust deviations off, and so many predicted ones and so many of the target's; it
 * makes this share of the squared error; and it is this near to the worst. */
static const double outlier_robust = 8, outlier_predicted = 3, outlier_plain = 1.5, outlier_share = 0.05,
                    outlier_of_worst = 0.6;
/* A row: what the logarithm of a skewed target must gain. */
static const double logarithm_gain = 0.2;
/* Structure in the residuals: its score in standard errors, and its share of their variance. */
static const double structure_score = 3, structure_share = 0.2;
static const double least_coverage = 0.9;
/* How often chance alone may bring advice on the errors, and Geary's ratio for Student's t with 5 degrees of
 * freedom. */
static const double advice_chance = 1e-3, heavy_geary_ratio = 0.735;
/* The share by which a period that was given may change. */
static const double period_change = 0.2;
/* Fitted, on simulated noise and weak signals. What a signal must gain for each factor of e in the scales
 * that were searched, and in its degrees of freedom; its credit for the share of the error that it removes;
 * the least odds; and a row, the error of an estimated log p(y). */
static const double chance_per_scale = 1.5, chance_per_freedom = 3, credit_per_error = 20, least_odds = 1,
                    estimate_error = 1e-3;

#endif
