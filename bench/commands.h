#ifndef ACGP_BENCH_COMMANDS_H
#define ACGP_BENCH_COMMANDS_H

#include "tools/cli/flags.h"

int command_speed(arguments *args);
int command_product(arguments *args);
int command_posterior(arguments *args);
int command_kernels(arguments *args);
int command_draw(arguments *args);
int command_timeline(arguments *args);
int command_calibration(arguments *args);
int command_refit(arguments *args);
int command_synthetic(arguments *args);
int command_evidence(arguments *args);
int command_bounds(arguments *args);
int command_tune(arguments *args);
int command_robustness(arguments *args);
int command_forecast(arguments *args);
int command_audit(arguments *args);

#endif
