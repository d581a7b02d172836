#include "tools/cli/commands.h"

#include <stddef.h>

enum {
    COMMON = GROUP_MACHINE | GROUP_OUTPUT,
    TRAINING = GROUP_COLUMNS | GROUP_FORMAT | GROUP_STANDARDIZE | GROUP_MODEL | GROUP_LIKELIHOOD | GROUP_ORDER
};

static const command commands[] = {
    {"columns", "FILE", "How each column of a table is read", 1, 1,
     GROUP_OUTPUT | GROUP_COLUMNS | GROUP_FORMAT, command_columns, "sales.csv --missing -9999"},
    {"fit", "FILE -o MODEL", "Fit a model and save it", 1, 1,
     COMMON | TRAINING | GROUP_FIT | GROUP_DESTINATION, command_fit,
     "sales.csv --target sales --kernel auto -o sales.model"},
    {"plot", "MODEL -o SVG", "A picture of a model, and of how well it predicts", 1, 1,
     COMMON | GROUP_TARGET | GROUP_DESTINATION | GROUP_PLOT, command_plot, "sales.model -o sales.svg"},
    {"predict", "MODEL FILE", "The mean and std at each row, as CSV", 1, 2,
     COMMON | GROUP_FORMAT | GROUP_TARGET | GROUP_DESTINATION | GROUP_PREDICT, command_predict,
     "sales.model future.csv --keep month -o forecast.csv"},
    {"sample", "MODEL FILE", "Draws of the target at all the rows together, as CSV", 1, 2,
     COMMON | GROUP_FORMAT | GROUP_TARGET | GROUP_DESTINATION | GROUP_SAMPLE, command_sample,
     "sales.model --ahead 12 --draws 5"},
    {"score", "MODEL [FILE]",
     "Errors and coverage on rows with targets, or on the model's own, each left out", 1, 2,
     COMMON | GROUP_FORMAT | GROUP_TARGET | GROUP_SCORE, command_score, "sales.model sales.csv"},
    {"show", "MODEL", "A model's parameters", 1, 1, GROUP_OUTPUT, command_show, "sales.model"},
    {"lml", "FILE", "The log marginal likelihood, to the accuracy asked for", 1, 1,
     COMMON | TRAINING | GROUP_ACCURACY | GROUP_GRADIENT, command_lml,
     "sales.csv --standardize --kernel se --rtol 0.01"},
    {"info", "", "The version, the back end and the machine", 0, 0, COMMON, command_info, "--json"},
    {"selftest", "", "Check the back end against known values", 0, 0, COMMON, command_selftest,
     "--backend cpu"},
    {NULL},
};

int main(int argc, char **argv) {
    return run_command("acgp", commands, argc, argv);
}
