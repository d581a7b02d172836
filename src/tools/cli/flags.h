/* The command-line flags of acgp and acgp-bench. */
#ifndef ACGP_TOOLS_CLI_FLAGS_H
#define ACGP_TOOLS_CLI_FLAGS_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>

enum { EXIT_USAGE = 2 };

/* A command accepts the flags of the groups that it names. */
enum {
    GROUP_COLUMNS = 1 << 0,
    GROUP_FORMAT = 1 << 1,
    GROUP_STANDARDIZE = 1 << 2,
    GROUP_MODEL = 1 << 3,
    GROUP_ACCURACY = 1 << 4,
    GROUP_ORDER = 1 << 5,
    GROUP_MACHINE = 1 << 6,
    GROUP_OUTPUT = 1 << 7,
    GROUP_GRADIENT = 1 << 8,
    GROUP_FIT = 1 << 9,
    GROUP_DESTINATION = 1 << 10,
    GROUP_PREDICT = 1 << 11,
    GROUP_SIZE = 1 << 12,
    GROUP_REPEATS = 1 << 13,
    GROUP_CURVES = 1 << 14,
    GROUP_RULE = 1 << 15,
    GROUP_TARGET = 1 << 16,
    GROUP_GRID = 1 << 17,
    GROUP_TUNE = 1 << 18,
    GROUP_ROBUSTNESS = 1 << 19,
    GROUP_AUDIT = 1 << 20,
    GROUP_TIMELINE = 1 << 21,
    GROUP_SCORE = 1 << 22,
    GROUP_PLOT = 1 << 23,
    GROUP_FORECAST = 1 << 24,
    GROUP_LIKELIHOOD = 1 << 25,
    GROUP_SAMPLE = 1 << 26,
    GROUP_SEED = 1 << 27,
};

/* X(identifier, name, the value's placeholder or NULL, groups, help), in the order of --help.
 * HEADING(identifier, text) starts a section of it at that flag. */
// clang-format off
#define FLAG_LIST(X, HEADING) \
    HEADING(OUTPUT, "Common") \
    X(OUTPUT, "output", "FILE", GROUP_DESTINATION, "the file to write; also -o") \
    X(TARGET, "target", "A[,B...]", GROUP_COLUMNS | GROUP_TARGET, "each target's name or number (default: the last column)") \
    X(INPUTS, "inputs", "A,B", GROUP_COLUMNS, "the only columns to take as inputs (default: all the others)") \
    X(IGNORE, "ignore", "A,B", GROUP_COLUMNS, "columns to leave out") \
    X(KERNEL, "kernel", "EXPR", GROUP_MODEL | GROUP_GRID | GROUP_TUNE | GROUP_ROBUSTNESS | GROUP_FORECAST, "se, ou, matern32 (for lml the default), matern52, an expression, or auto (for fit the default)") \
    X(RTOL, "rtol", "R", GROUP_ACCURACY, "relative tolerance (default 0.01); 0 is exact") \
    X(MAX_SECONDS, "max-seconds", "S", GROUP_FIT | GROUP_TUNE, "give the best model that this time allows") \
    X(AHEAD, "ahead", "N", GROUP_PREDICT | GROUP_SAMPLE, "in place of FILE, the next N steps of a series, up to 100,000,000") \
    X(NODES, "grid", "N[,M]", GROUP_PREDICT | GROUP_SAMPLE, "in place of FILE, so many nodes along each input, over the rows' range") \
    X(QUANTILES, "quantiles", "P,Q", GROUP_PREDICT, "add the quantiles at these levels, such as 0.025,0.5,0.975") \
    X(KEEP, "keep", "A,B|all", GROUP_PREDICT | GROUP_SAMPLE, "copy these columns before the predictions") \
    X(LATENT, "latent", NULL, GROUP_PREDICT | GROUP_SAMPLE, "leave the noise out") \
    X(MEAN_ONLY, "mean-only", NULL, GROUP_PREDICT, "leave std out, which spares factoring") \
    X(COMPONENTS, "components", NULL, GROUP_PREDICT, "add a mean and a std for each part of the kernel's sum") \
    X(DRAWS, "draws", "K", GROUP_SAMPLE, "how many to draw, up to 100,000 (default 1)") \
    X(BACKTEST, "backtest", "H", GROUP_SCORE, "in place of FILE, forecasts of H steps from earlier origins") \
    X(RANGE, "range", "LO:HI", GROUP_PLOT, "the part of a series or a curve to draw, in dates or numbers") \
    X(JSON, "json", NULL, GROUP_OUTPUT, "print one JSON object") \
    X(QUIET, "quiet", NULL, GROUP_OUTPUT, "show no progress, and only the main result") \
    X(HELP, "help", NULL, ~0U, "show this help") \
    HEADING(CATEGORICAL, "What the columns are") \
    X(CATEGORICAL, "categorical", "A,B", GROUP_COLUMNS, "columns to read as text even if they hold numbers") \
    X(DATES, "dates", "A,B", GROUP_COLUMNS, "columns to read as dates even if they look like numbers") \
    X(NUMBERS, "numbers", "A,B", GROUP_FORMAT, "columns whose numbers are taken as they are, and not as dates, row numbers or codes for no value") \
    X(NOISE_COLUMN, "noise-column", "COLUMN", GROUP_COLUMNS, "each row's own noise variance, added to --noise") \
    X(EXPOSURE, "exposure", "COLUMN", GROUP_LIKELIHOOD, "each count's exposure, such as its time or area, which multiplies its mean") \
    X(MISSING, "missing", "V,W", GROUP_FORMAT, "further words or numbers that stand for no value") \
    X(FILL, "fill", NULL, GROUP_LIKELIHOOD, "keep the rows that lack an input (the default under --kernel auto)") \
    X(NO_FILL, "no-fill", NULL, GROUP_LIKELIHOOD, "leave them out") \
    X(STANDARDIZE, "standardize", NULL, GROUP_STANDARDIZE, "bring every column to mean 0 and deviation 1") \
    HEADING(SKIP, "How the file is laid out") \
    X(SKIP, "skip", "N", GROUP_FORMAT, "pass over the first N lines") \
    X(SEPARATOR, "separator", "C", GROUP_FORMAT, "a character, tab or blank (default: detected)") \
    X(DECIMAL, "decimal", "MARK", GROUP_FORMAT, "point or comma (default: detected)") \
    X(DATE_ORDER, "date-order", "ORDER", GROUP_FORMAT, "dmy, mdy or ymd (default: detected)") \
    X(SHEET, "sheet", "NAME", GROUP_FORMAT, "of a workbook, by name or by number (default: the first that shows)") \
    X(HEADER, "header", "yes|no", GROUP_FORMAT, "whether the first row names the columns (default: detected)") \
    X(ENCODING, "encoding", "NAME", GROUP_FORMAT, "such as windows-1252 (default: UTF-8, or by a byte-order mark)") \
    X(MAX_ROWS, "max-rows", "N", GROUP_FORMAT, "read only the first N rows") \
    HEADING(LENGTHSCALE, "The kernel's parameters") \
    X(LENGTHSCALE, "lengthscale", "L[,L...]", GROUP_MODEL, "one length scale, or one per input; along dates, such as 6h or 1y") \
    X(LOG_LENGTHSCALES, "log-lengthscales", "A,B", GROUP_GRID, "the length scales to try, as logarithms (default -1,0,1,2)") \
    X(VARIANCE, "variance", "V", GROUP_MODEL | GROUP_GRID, "the kernel's variance") \
    X(NOISE, "noise", "V", GROUP_MODEL | GROUP_GRID, "the noise variance") \
    X(MEAN, "mean", "M", GROUP_MODEL, "the constant prior mean") \
    X(TREND, "trend", "A,B", GROUP_FIT, "covariates whose effects are linear, each with an estimate and an error") \
    X(FIX, "fix", "A,B", GROUP_FIT, "parameters to keep at their start, such as noise,2.period") \
    X(BOUNDS, "bounds", "A=LO:HI,...", GROUP_FIT, "limits on parameters, such as lengthscale=0.1:10") \
    X(NO_OPTIMIZE, "no-optimize", NULL, GROUP_FIT, "keep the parameters that are given, and take the others from the scales of the data") \
    HEADING(LIKELIHOOD, "How the target scatters") \
    X(LIKELIHOOD, "likelihood", "NAME", GROUP_LIKELIHOOD, "gaussian, student, bernoulli, poisson, negative-binomial or auto (the default under --kernel auto)") \
    X(SCALE, "scale", "S", GROUP_LIKELIHOOD, "of Student's t") \
    X(FREEDOM, "freedom", "N", GROUP_LIKELIHOOD, "the degrees of freedom of Student's t") \
    X(DISPERSION, "dispersion", "D", GROUP_LIKELIHOOD, "of the negative binomial, whose variance is mean + D mean^2") \
    X(TRANSFORM, "transform", "NAME", GROUP_FIT | GROUP_FORECAST, "none, log, sqrt or auto (the default under --kernel auto)") \
    X(VARYING_NOISE, "varying-noise", NULL, GROUP_FIT, "learn how the noise changes with the inputs and the level (chosen under --kernel auto)") \
    X(NO_VARYING_NOISE, "no-varying-noise", NULL, GROUP_FIT, "keep it the same everywhere") \
    HEADING(ATOL, "Accuracy and the gradient") \
    X(ATOL, "atol", "A", GROUP_ACCURACY, "absolute tolerance (default 0)") \
    X(RULE, "rule", "RULE", GROUP_ACCURACY | GROUP_RULE, "calibrated (default) or paper") \
    X(CONFIDENCE, "confidence", "P", GROUP_ACCURACY | GROUP_RULE, "of the calibrated interval (default 0.95)") \
    X(GRADIENT, "gradient", NULL, GROUP_GRADIENT, "compute the gradient too") \
    X(PROBES, "probes", "P", GROUP_GRADIENT, "estimate it from P probes, such as 64, with standard errors (default 0: exact)") \
    HEADING(STRATEGY, "The search for parameters") \
    X(STRATEGY, "strategy", "NAME", GROUP_FIT | GROUP_TUNE, "staged (for fit the default), paper or exact") \
    X(PRIORS, "priors", "weak|none", GROUP_FIT | GROUP_TUNE | GROUP_ROBUSTNESS, "weak (the default under staged) guards a fit of few rows; none is maximum likelihood") \
    X(RESTARTS, "restarts", "K", GROUP_FIT, "random starts beyond the automatic ones (default 0)") \
    HEADING(METHOD, "The solver and its rows") \
    X(METHOD, "method", "NAME", GROUP_FIT | GROUP_TUNE | GROUP_GRADIENT | GROUP_RULE, "auto (default), exact, iterative, or for a fit neighbours") \
    X(NEIGHBOURS, "neighbours", "M", GROUP_FIT | GROUP_TUNE, "how many rows each point is conditioned on (default: measured)") \
    X(MAX_POINTS, "max-points", "M", GROUP_ORDER, "the most rows to factor (default: what memory allows)") \
    X(BLOCK_SIZE, "block-size", "M", GROUP_ORDER, "rows per block (default: chosen)") \
    X(NO_SHUFFLE, "no-shuffle", NULL, GROUP_ORDER, "take the rows in the order given") \
    X(SEED, "seed", "S", GROUP_ORDER | GROUP_SAMPLE | GROUP_SEED, "the seed of the shuffle, or of the draws (default 0)") \
    HEADING(BACKEND, "The machine") \
    X(BACKEND, "backend", "NAME", GROUP_MACHINE, "auto (default), cpu, cuda or mpi") \
    X(PRECISION, "precision", "P", GROUP_MACHINE, "auto (default), double or single") \
    X(THREADS, "threads", "T", GROUP_MACHINE, "CPU threads (default: all)") \
    X(DEVICE, "device", "N", GROUP_MACHINE, "the CUDA device (default 0)") \
    HEADING(ROWS, "The experiment") \
    X(ROWS, "rows", "N", GROUP_SIZE, "how many rows") \
    X(REPEATS, "repeats", "K", GROUP_REPEATS, "how many runs, shuffles or seeds") \
    X(CURVES, "curves", "FOLDER", GROUP_CURVES, "replay the rule on learning curves that are stored there") \
    X(TOLERANCES, "tolerances", "A,B", GROUP_CURVES, "the relative tolerances to try, falling (default 0.1,0.03,0.01)") \
    X(CHECKPOINTS, "checkpoints", "K", GROUP_TUNE, "how many earlier moments of each fit to score (default 8)") \
    X(STARTS, "starts", "K", GROUP_ROBUSTNESS, "random starts to compare with (default 20)") \
    X(CHECK, "check", "NAME", GROUP_AUDIT, "the only check to run (default: all, in turn)") \
    X(CARD, "card", "NAME", GROUP_TIMELINE, "titan-rtx or v100 (default: both, or with --prices neither)") \
    X(PRICES, "prices", "FILE", GROUP_TIMELINE, "model the card whose measured prices are in that report") \
    X(CORES, "cores", "C", GROUP_TIMELINE, "of the host that is modelled (default 8)")
// clang-format on

#define FLAG_ENUMERATOR(identifier, name, placeholder, groups, help) FLAG_##identifier,
#define FLAG_SKIP_ENTRY(...)
typedef enum { FLAG_LIST(FLAG_ENUMERATOR, FLAG_SKIP_ENTRY) FLAGS } flag;

typedef struct {
    const char *values[FLAGS]; /* NULL if absent, "" for a switch */
    char **operands;
    int operand_count;
    bool bad; /* a usage error has been reported */
} arguments;

typedef struct {
    const char *name, *operands, *summary;
    int least_operands, most_operands;
    unsigned groups;
    int (*run)(arguments *args);
    const char *example; /* of what follows the name */
} command;

/* Runs the command that argv names, among those before the one with no name, and returns the exit status. */
int run_command(const char *program, const command *commands, int argc, char **argv);

/* On standard error, without any control characters that a file has put into it. */
void print_error(const char *format, va_list values) __attribute__((format(printf, 1, 0)));
/* Reports the first usage error. */
void usage_error(arguments *args, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* These return `otherwise` if the flag is absent, and report a malformed value. */
double flag_number(arguments *args, flag which, double otherwise);
int64_t flag_count(arguments *args, flag which, int64_t least, int64_t otherwise);
/* The index of the value among `choices`, which have "|" between them. */
int flag_choice(arguments *args, flag which, const char *choices, int otherwise);
/* A list with commas, to be freed. */
double *flag_numbers(arguments *args, flag which, int *count);

#endif
