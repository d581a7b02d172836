/* The outcome of the public call in progress. The first failure stands, and later work is skipped. */
#ifndef ACGP_FAULT_H
#define ACGP_FAULT_H

#include <acgp/acgp.h>
#include <stdbool.h>

typedef struct {
    acgp_status status;
    bool final; /* it cannot be recovered from within this call */
    char message[768];
    char warning[2048];
} fault;

/* Returns the status that stands. */
acgp_status fault_set(fault *f, acgp_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void fault_warn(fault *f, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Puts the name of a file before the message, if the call has failed. Returns the status. */
acgp_status fault_prefix(fault *f, const char *name);
/* Forgets a failure that has been dealt with, unless it is final. Warnings stay. */
void fault_recover(fault *f);

/* Zeroed host memory, or NULL with a fault. */
void *host_alloc(fault *f, size_t count, size_t size);
void *host_copy(fault *f, const void *from, size_t count, size_t size);
char *host_string(fault *f, const char *text, size_t length);
/* Makes *array, which has room for *capacity items, hold at least `count`. New items are zero. */
bool host_reserve(fault *f, void *array, size_t *capacity, size_t count, size_t size);

#endif
