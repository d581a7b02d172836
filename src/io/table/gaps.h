/* The words and numbers that the user says stand for no value. */
#ifndef ACGP_GAPS_H
#define ACGP_GAPS_H

#include "base/fault.h"

typedef struct {
    const char *word;
    double number; /* NaN if it is none */
} gap;

typedef struct {
    int count;
    gap *at;
} gaps;

/* From a list with commas, which may be NULL. */
gaps gaps_parse(const char *list, fault *f);
void gaps_free(gaps *g);
bool gaps_have_number(const gaps *g, double value);
bool gaps_have_text(const gaps *g, const char *text);

#endif
