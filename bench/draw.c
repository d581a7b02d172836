/* acgp-bench draw: a table from a seed, as a .npy file. It is a function on the unit cube, and a noise whose
 * deviation is 0.1. */
#include "commands.h"

#include "base/random.h"
#include "base/replace.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_INPUTS = 1000, HEADER_BYTES = 128 };

/* With 3 inputs it has fine detail, and with any other count it is smooth in them all. */
static double signal_at(const double *x, int inputs) {
    if (inputs == 3)
        return sin(40 * x[0]) * sin(33 * x[1] + 2 * x[0]) * cos(27 * x[2]) + 2 * x[1];
    double sum = 0;
    for (int d = 0; d < inputs; d++)
        sum += sin(4 * x[d] + 3 * x[(d + inputs - 1) % inputs] * x[(d + 3 * inputs - 3) % inputs]);
    return sum;
}

static bool write_table(FILE *file, int64_t rows, int inputs, uint64_t seed) {
    char header[HEADER_BYTES];
    snprintf(header, sizeof header, "{'descr': '<f8', 'fortran_order': False, 'shape': (%" PRId64 ", %d), }",
             rows, inputs + 1);
    bool ok =
        fprintf(file, "\x93NUMPY\1%c%c%c%-*s\n", 0, HEADER_BYTES - 10, 0, HEADER_BYTES - 11, header) > 0;
    for (int64_t i = 0; ok && i < rows; i++) {
        double row[MOST_INPUTS + 1];
        for (int d = 0; d < inputs; d++)
            row[d] = random_uniform(2 * seed, i * inputs + d);
        row[inputs] = signal_at(row, inputs) + 0.1 * random_normal(2 * seed + 1, i);
        ok = fwrite(row, (inputs + 1) * sizeof *row, 1, file) == 1;
    }
    return ok;
}

int command_draw(arguments *args) {
    char *end;
    long inputs = strtol(args->operands[0], &end, 10);
    int64_t rows = flag_count(args, FLAG_ROWS, 1, 10000), seed = flag_count(args, FLAG_SEED, 0, 0);
    const char *path = args->values[FLAG_OUTPUT];
    if (*end || inputs < 1 || inputs > MOST_INPUTS)
        usage_error(args, "INPUTS is a count from 1 to %d, not \"%s\"", MOST_INPUTS, args->operands[0]);
    if (!path)
        usage_error(args, "draw needs -o FILE.npy, the file to write");
    if (args->bad)
        return EXIT_USAGE;
    replacement r;
    if (replace_begin(&r, path, (audience){0}) &&
        replace_end(&r, write_table(r.file, rows, (int)inputs, seed)))
        return EXIT_SUCCESS;
    fprintf(stderr, "error: cannot write %s: %s\n", path, strerror(errno));
    return EXIT_FAILURE;
}
