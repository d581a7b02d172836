/* Writes one JSON value on standard output. `key` is NULL inside a list and for the outermost value. */
#ifndef ACGP_TOOLS_CLI_JSON_H
#define ACGP_TOOLS_CLI_JSON_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int depth;
    bool comma;
} json;

/* `bracket` is one of {, [ and then }, ]. */
void json_open(json *out, const char *key, char bracket);
void json_close(json *out, char bracket);
/* Numbers round-trip. Infinities and NaN are null. */
void json_number(json *out, const char *key, double value);
void json_numbers(json *out, const char *key, const double *values, int64_t count);
void json_integer(json *out, const char *key, int64_t value);
void json_boolean(json *out, const char *key, bool value);
void json_string(json *out, const char *key, const char *text);
void json_strings(json *out, const char *key, const char *const *texts, int count);

#endif
