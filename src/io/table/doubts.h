/* Cells that can be read in several ways, and how their column settles which. */
#ifndef ACGP_DOUBTS_H
#define ACGP_DOUBTS_H

#include "io/table/collected.h"

/* The value to store for such a cell, for now. */
double doubts_choose(collector *c, int64_t row, readings r, const char *text, int64_t line, fault *f);

/* Settles what is still open: by the other columns, by a model's training file, or by the dates' own steps.
 */
void doubts_resolve(collector *all, int count, char separator, int64_t rows, fault *f);

#endif
