#include "commands.h"

#include <stddef.h>

enum { COMMON = GROUP_MACHINE | GROUP_OUTPUT | GROUP_ORDER };

static const command commands[] = {
    {"speed", "", "An exact run against a bare potrf and gemm's rate, by phase", 0, 0,
     COMMON | GROUP_MODEL | GROUP_SIZE | GROUP_REPEATS | GROUP_GRADIENT, command_speed},
    {"synthetic", "", "The paper's example with 10^12 rows", 0, 0, COMMON | GROUP_ACCURACY | GROUP_SIZE,
     command_synthetic},
    {"calibration", "CASES FOLDER", "How often each stopping rule keeps its promise, and what it saves", 2, 2,
     COMMON | GROUP_RULE | GROUP_REPEATS | GROUP_CURVES, command_calibration},
    {NULL},
};

int main(int argc, char **argv) {
    return run_command("acgp-bench", commands, argc, argv);
}
