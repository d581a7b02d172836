/* Gathers one column's cells as numbers, and settles how they are to be read. */
#ifndef ACGP_COLLECTOR_H
#define ACGP_COLLECTOR_H

#include "io/table/collected.h"

void collector_add(collector *c, int64_t row, const char *text, int64_t line, fault *f);
/* Settles the readings that are still open, from the other columns if need be, and gives the warnings. */
void collectors_finish(collector *all, int count, char separator, int64_t rows, fault *f);

#endif
