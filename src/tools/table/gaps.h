/* The words and numbers that the user says stand for no value. */
#ifndef ACGP_TOOLS_TABLE_GAPS_H
#define ACGP_TOOLS_TABLE_GAPS_H

#include "base/fault.h"

typedef struct {
    const char *word;
    double number; /* NaN if it is none */
} gap;

typedef struct {
    int count;
    gap *at; /* to be freed */
} gaps;

/* From two lists with commas, either of which may be NULL. */
gaps gaps_parse(const char *list, const char *more, fault *f);
bool gaps_have_number(const gaps *g, double value);
bool gaps_have_text(const gaps *g, const char *text);

#endif
