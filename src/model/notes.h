/* The named numbers that a caller keeps with a model. */
#ifndef ACGP_NOTES_H
#define ACGP_NOTES_H

#include "base/fault.h"

typedef struct {
    char name[64];
    double value;
} note;

typedef struct {
    note *at;
    size_t count, capacity;
} notes;

/* NaN removes a note, and stands for one that is absent. */
void notes_set(notes *all, const char *name, double value, fault *f);
double notes_get(const notes *all, const char *name);

#endif
