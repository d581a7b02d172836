/* The line of progress on standard error, shown only on a terminal. */
#ifndef ACGP_TOOLS_CLI_PROGRESS_H
#define ACGP_TOOLS_CLI_PROGRESS_H

#include <acgp/acgp.h>
#include <stdbool.h>

void progress_enable(bool enabled);
/* Replaces the line. */
void progress_show(const char *format, ...) __attribute__((format(printf, 1, 2)));
void progress_clear(void);
/* An acgp_progress_fn. */
int progress_show_check(void *user, const acgp_check *check);

#endif
