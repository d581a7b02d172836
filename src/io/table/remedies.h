/* Flags that might make a file read. A refusal lists them, and they are tried before any is offered. */
#ifndef ACGP_REMEDIES_H
#define ACGP_REMEDIES_H

#include "io/table/reader.h"

typedef enum {
    REMEDY_MISSING,
    REMEDY_IGNORE,
    REMEDY_CATEGORICAL,
    REMEDY_SKIP,
    REMEDY_MAX_ROWS,
    REMEDY_HEADER,
    REMEDY_DECIMAL,
    REMEDY_DATE_ORDER
} remedy_flag;

enum { MOST_REMEDIES = 4 };

/* It starts zeroed. */
typedef struct {
    int count;
    struct {
        remedy_flag flag;
        char value[96];
    } at[MOST_REMEDIES];
} remedies;

/* A value that no flag could carry is passed over. */
void remedies_add(remedies *all, remedy_flag flag, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Reads the file again under those settings. Returns whether it could, and otherwise lists what might help.
 */
typedef bool (*trial_fn)(const void *user, const acgp_reader *settings, remedies *next);

/* Adds to the fault's message those that work, each with any others that it then needs. Without a function,
 * as for a pipe, they are named as untried. */
void remedies_offer(const remedies *all, const acgp_reader *reader, trial_fn trial, const void *user,
                    fault *f);

#endif
