#include "cli/commands.h"

#include <stddef.h>

enum {
    COMMON = GROUP_MACHINE | GROUP_OUTPUT,
    TRAINING = GROUP_COLUMNS | GROUP_FORMAT | GROUP_STANDARDIZE | GROUP_MODEL | GROUP_ORDER
};

static const command commands[] = {
    {"lml", "FILE", "The log marginal likelihood, to the accuracy asked for", 1, 1,
     COMMON | TRAINING | GROUP_ACCURACY | GROUP_GRADIENT, command_lml},
    {"info", "", "The version, the back end and the machine", 0, 0, COMMON, command_info},
    {"selftest", "", "Check the back end against known values", 0, 0, COMMON, command_selftest},
    {NULL},
};

int main(int argc, char **argv) {
    return run_command("acgp", commands, argc, argv);
}
