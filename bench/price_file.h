/* A card's measured prices as JSON, which acgp-bench kernels writes and the timeline reads. */
#ifndef ACGP_BENCH_PRICE_FILE_H
#define ACGP_BENCH_PRICE_FILE_H

#include "prices.h"

#include "tools/cli/json.h"

/* As the key "prices", which must be the first of its object. */
void prices_write(json *out, const card *c);
/* From the first line of a file that has such an object, so a whole report will do. It reports a failure. */
bool prices_read(const char *path, card *c);

#endif
