/* Replaces a file atomically: whatever happens, the path holds either the old contents or all of the new. */
#ifndef ACGP_BASE_REPLACE_H
#define ACGP_BASE_REPLACE_H

#include "base/audience.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    char path[PATH_MAX], temporary[PATH_MAX + 64]; /* no temporary for a device or a pipe */
} replacement;

/* These return false, with errno set, on failure. */
bool replace_begin(replacement *r, const char *path, audience readers);
/* Puts what was written in place if `keep` is set, and otherwise discards it. */
bool replace_end(replacement *r, bool keep);

#endif
