/* Care for the user's files. */
#ifndef ACGP_TOOLS_CLI_FILES_H
#define ACGP_TOOLS_CLI_FILES_H

#include "tools/cli/job.h"

#include <stdio.h>

/* Fails if the output is one of the command's operands or cannot be written, before any work is spent on it.
 */
bool files_check_output(job *j, const char *path);
/* The same on one MPI rank alone. */
bool files_may_write(job *j, const char *path);
/* Replaces the file with what `put` writes. */
void files_write(job *j, const char *path, void (*put)(FILE *out, const void *content), const void *content);

#endif
