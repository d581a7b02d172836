#ifndef ACGP_SEPARATOR_H
#define ACGP_SEPARATOR_H

#include "io/table/records.h"

/* How many records of a file's start its layout is judged by. */
enum { SAMPLE_RECORDS = 200 };

/* Sets the records' separator, to `given` unless that is 0, and returns the commonest count of fields.  */
int separator_choose(records *r, char given);

#endif
