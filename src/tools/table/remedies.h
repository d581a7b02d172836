/* Flags that might make a file read. A refusal lists them, and they are tried before any is offered. */
#ifndef ACGP_TOOLS_TABLE_REMEDIES_H
#define ACGP_TOOLS_TABLE_REMEDIES_H

#include "tools/table/reader.h"

enum { MOST_REMEDIES = 4 };
/* Of a flag that is wanted, but that cannot be offered. */
#define UNKNOWN_VALUE "?"

typedef struct {
    setting setting;
    char value[64];
} remedy;

/* It starts zeroed. */
typedef struct {
    int count;
    remedy at[MOST_REMEDIES];
} remedies;

/* `all` may be NULL. A value that no flag could carry is passed over. */
void remedies_add(remedies *all, setting which, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void remedies_add_column(remedies *all, setting which, const column *c);
/* For a warning: how to overrule it, as in "; --numbers 'id' keeps it". Empty if `all` is NULL. */
column_label remedies_to_keep(const remedies *all, setting which, const column *c);

/* Reads the file again under those settings. Returns whether that gives a sound table, and otherwise lists
 * what might help. */
typedef bool (*trial_fn)(const void *user, const acgp_reader *settings, remedies *next);

/* Adds to the fault's message those that work, each with any others that it then needs. Without a function,
 * as for a pipe, they are named as untried. */
void remedies_offer(const remedies *all, const acgp_reader *reader, trial_fn trial, const void *user,
                    fault *f);

#endif
