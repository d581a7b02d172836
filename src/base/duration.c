#include "base/text.h"

#include <acgp/acgp.h>
#include <math.h>
#include <string.h>

/* `least` is how many of a unit there have to be for it to be written. */
static const struct {
    const char *name;
    double seconds, least;
} units[] = {{"y", 31557600, 0.9},    {"mo", 2629800, INFINITY},
             {"w", 604800, INFINITY}, {"d", 86400, 0.99},
             {"h", 3600, 0.99},       {"min", 60, 1},
             {"ms", 1e-3, INFINITY},  {"s", 1, 0}};

double acgp_duration_read(const char *text, const char **end) {
    const char *at = text;
    double value = text ? text_to_number(text, &at) : NAN;
    size_t letters = at != text ? strspn(at, "abcdefghijklmnopqrstuvwxyz") : 0;
    for (size_t i = 0; letters && i < sizeof units / sizeof *units; i++) {
        if (strlen(units[i].name) == letters && strncmp(at, units[i].name, letters) == 0) {
            value *= units[i].seconds;
            at += letters;
            break;
        }
    }
    if (end)
        *end = at;
    return value;
}

void acgp_duration_write(double seconds, char text[32]) {
    size_t i = 0;
    while (units[i].least > 0 &&
           !(fabs(seconds) >= units[i].least * units[i].seconds && isfinite(units[i].least)))
        i++;
    if (text)
        text_format(text, 32, "%.4g%s", seconds / units[i].seconds, units[i].name);
}
