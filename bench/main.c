#include "commands.h"

#include <stddef.h>

enum { COMMON = GROUP_MACHINE | GROUP_OUTPUT | GROUP_ORDER, TABLE = GROUP_COLUMNS | GROUP_FORMAT };

static const command commands[] = {
    {"speed", "", "An exact run against a bare potrf and gemm's rate, by phase", 0, 0,
     COMMON | GROUP_MODEL | GROUP_SIZE | GROUP_REPEATS | GROUP_GRADIENT, command_speed},
    {NULL},
};

int main(int argc, char **argv) {
    return run_command("acgp-bench", commands, argc, argv);
}
