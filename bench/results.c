#include "results.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

results results_open(const job *j, const char *columns) {
    results out = {j->json, .columns = columns, .next = columns};
    if (out.as_json) {
        json_open(&out.json, NULL, '{');
        json_open(&out.json, "records", '[');
    } else {
        puts(columns);
    }
    return out;
}

void results_close(results *out) {
    if (!out->as_json)
        return;
    json_close(&out->json, ']');
    json_close(&out->json, '}');
}

static void put_csv(const char *text, double number) {
    if (!text) {
        if (isfinite(number))
            printf("%.17g", number);
        return;
    }
    const char *quote = strpbrk(text, ",\"\r\n") ? "\"" : "";
    fputs(quote, stdout);
    for (; *text; text++)
        printf("%s%c", *text == '"' ? quote : "", *text);
    fputs(quote, stdout);
}

static void put_json(results *out, int length, const char *text, double number) {
    char key[32];
    snprintf(key, sizeof key, "%.*s", length, out->next);
    if (out->next == out->columns)
        json_open(&out->json, NULL, '{');
    if (text)
        json_string(&out->json, key, text);
    else
        json_number(&out->json, key, number);
    if (!out->next[length])
        json_close(&out->json, '}');
}

static void put(results *out, const char *text, double number) {
    int length = (int)strcspn(out->next, ",");
    bool last = !out->next[length];
    if (out->as_json) {
        put_json(out, length, text, number);
    } else {
        put_csv(text, number);
        putchar(last ? '\n' : ',');
    }
    out->next = last ? out->columns : out->next + length + 1;
    if (last) /* a long experiment that is cut short keeps what it has */
        fflush(stdout);
}

void results_text(results *out, const char *text) {
    put(out, text, NAN);
}

void results_numbers(results *out, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        put(out, NULL, values[i]);
}
