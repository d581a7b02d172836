#include "commands.h"

#include <stddef.h>

enum { COMMON = GROUP_MACHINE | GROUP_OUTPUT | GROUP_ORDER, ON_FILE = COMMON | GROUP_COLUMNS | GROUP_FORMAT };

static const command commands[] = {
    {"speed", "", "An exact run against a bare potrf and gemm's rate, by phase", 0, 0,
     COMMON | GROUP_MODEL | GROUP_SIZE | GROUP_REPEATS | GROUP_GRADIENT, command_speed},
    {"product", "", "The iterations' product with the kernel matrix against gemm's rate", 0, 0,
     GROUP_MACHINE | GROUP_OUTPUT | GROUP_MODEL | GROUP_SIZE | GROUP_REPEATS, command_product},
    {"posterior", "", "Solves against LAPACK's dpotrs, and so many slides of a window against a new factor",
     0, 0, GROUP_MACHINE | GROUP_OUTPUT | GROUP_MODEL | GROUP_SIZE | GROUP_REPEATS, command_posterior},
    {"kernels", "", "Each kernel's share of the peak within real jobs, and the prices for the timeline", 0, 0,
     GROUP_MACHINE | GROUP_OUTPUT | GROUP_SIZE, command_kernels},
    {"timeline", "lml|fit|predict [MODEL] FILE", "Where that job's time would go on a GPU, by a model", 2, 3,
     ON_FILE | GROUP_STANDARDIZE | GROUP_MODEL | GROUP_ACCURACY | GROUP_FIT | GROUP_TIMELINE,
     command_timeline},
    {"draw", "INPUTS", "A table from a seed, as a .npy file: a function of so many inputs, with noise", 1, 1,
     GROUP_SIZE | GROUP_SEED | GROUP_DESTINATION, command_draw},
    {"synthetic", "", "The paper's example with 10^12 rows", 0, 0,
     COMMON | GROUP_ACCURACY | GROUP_SIZE | GROUP_REPEATS, command_synthetic},
    {"calibration", "CASES FOLDER", "How often each stopping rule keeps its promise, and what it saves", 2, 2,
     COMMON | GROUP_RULE | GROUP_REPEATS | GROUP_CURVES, command_calibration},
    {"refit", "FOLDER", "The calibrated rule's constants, fitted to the curves that calibration has stored",
     1, 1, GROUP_OUTPUT, command_refit},
    {"evidence", "FILE", "log p(y) of the first n rows against n, for se and ou or for --kernel", 1, 1,
     ON_FILE | GROUP_GRID | GROUP_REPEATS, command_evidence},
    {"bounds", "FILE", "Both rules' bounds and the exact value against time, for se and ou or for --kernel",
     1, 1, ON_FILE | GROUP_GRID | GROUP_REPEATS, command_bounds},
    {"tune", "FILE", "RMSE, NLPD and log p(y) against the time of a fit, for each strategy or for --strategy",
     1, 1, ON_FILE | GROUP_TUNE, command_tune},
    {"forecast", "FILE",
     "Forecasts of many series, with the columns series, date, y and split, beside the naive ones", 1, 1,
     COMMON | GROUP_FORMAT | GROUP_FORECAST, command_forecast},
    {"robustness", "", "How often the default fit does as well as the best start, on generated problems", 0,
     0, COMMON | GROUP_SIZE | GROUP_REPEATS | GROUP_ROBUSTNESS, command_robustness},
    {"audit", "", "Every shortcut against the exact result, and what must hold anyway, on generated problems",
     0, 0, COMMON | GROUP_REPEATS | GROUP_AUDIT | GROUP_DESTINATION, command_audit},
    {NULL},
};

int main(int argc, char **argv) {
    return run_command("acgp-bench", commands, argc, argv);
}
