#ifndef ACGP_BENCH_COMMANDS_H
#define ACGP_BENCH_COMMANDS_H

#include "cli/flags.h"

int command_speed(arguments *args);

#endif
