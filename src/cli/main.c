#include "cli/commands.h"

#include <stddef.h>

enum {
    COMMON = GROUP_MACHINE | GROUP_OUTPUT,
    TRAINING = GROUP_COLUMNS | GROUP_FORMAT | GROUP_STANDARDIZE | GROUP_MODEL | GROUP_ORDER
};

static const command commands[] = {
    {"lml", "FILE", "The log marginal likelihood, to the accuracy asked for", 1, 1,
     COMMON | TRAINING | GROUP_ACCURACY | GROUP_GRADIENT, command_lml},
    {"fit", "FILE -o MODEL", "Fit a model and save it", 1, 1,
     COMMON | TRAINING | GROUP_FIT | GROUP_DESTINATION, command_fit},
    {"predict", "MODEL FILE", "The mean and std at each row, as CSV", 2, 2,
     COMMON | GROUP_FORMAT | GROUP_TARGET | GROUP_DESTINATION | GROUP_PREDICT, command_predict},
    {"score", "MODEL FILE", "RMSE and NLPD on rows with targets", 2, 2, COMMON | GROUP_FORMAT | GROUP_TARGET,
     command_score},
    {"show", "MODEL", "A model's parameters", 1, 1, GROUP_OUTPUT, command_show},
    {"info", "", "The version, the back end and the machine", 0, 0, COMMON, command_info},
    {"selftest", "", "Check the back end against known values", 0, 0, COMMON, command_selftest},
    {NULL},
};

int main(int argc, char **argv) {
    return run_command("acgp", commands, argc, argv);
}
