#ifndef ACGP_TOOLS_CLI_COMMANDS_H
#define ACGP_TOOLS_CLI_COMMANDS_H

#include "tools/cli/flags.h"

int command_lml(arguments *args);
int command_fit(arguments *args);
int command_predict(arguments *args);
int command_sample(arguments *args);
int command_score(arguments *args);
int command_columns(arguments *args);
int command_plot(arguments *args);
int command_show(arguments *args);
int command_info(arguments *args);
int command_selftest(arguments *args);

#endif
