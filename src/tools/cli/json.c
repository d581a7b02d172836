#include "tools/cli/json.h"

#include "base/controls.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static void put_string(const char *text) {
    putchar('"');
    for (size_t size; *text; text += size) {
        unsigned control = control_at(text, &size);
        if (control)
            printf("\\u%04x", control);
        else if (*text == '"' || *text == '\\')
            printf("\\%c", *text);
        else
            putchar(*text);
    }
    putchar('"');
}

static void put_key(json *out, const char *key) {
    if (out->comma)
        fputs(", ", stdout);
    out->comma = true;
    if (key) {
        put_string(key);
        fputs(": ", stdout);
    }
}

void json_open(json *out, const char *key, char bracket) {
    put_key(out, key);
    putchar(bracket);
    out->depth++;
    out->comma = false;
}

void json_close(json *out, char bracket) {
    putchar(bracket);
    out->comma = true;
    if (--out->depth == 0)
        putchar('\n');
}

void json_number(json *out, const char *key, double value) {
    put_key(out, key);
    if (isfinite(value))
        printf("%.17g", value);
    else
        fputs("null", stdout);
}

void json_numbers(json *out, const char *key, const double *values, int64_t count) {
    json_open(out, key, '[');
    for (int64_t i = 0; i < count; i++)
        json_number(out, NULL, values[i]);
    json_close(out, ']');
}

void json_integer(json *out, const char *key, int64_t value) {
    put_key(out, key);
    printf("%" PRId64, value);
}

void json_boolean(json *out, const char *key, bool value) {
    put_key(out, key);
    fputs(value ? "true" : "false", stdout);
}

void json_string(json *out, const char *key, const char *text) {
    put_key(out, key);
    put_string(text);
}

void json_strings(json *out, const char *key, const char *const *texts, int count) {
    json_open(out, key, '[');
    for (int i = 0; i < count; i++)
        json_string(out, NULL, texts[i]);
    json_close(out, ']');
}
