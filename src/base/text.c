#include "base/text.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static locale_t plain;

static void make_plain(void) {
    plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

locale_t text_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain);
    return plain;
}

void text_vformat(char *out, size_t size, const char *format, va_list arguments) {
    locale_t previous = uselocale(text_locale());
    vsnprintf(out, size, format, arguments);
    uselocale(previous);
}

void text_format(char *out, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vformat(out, size, format, arguments);
    va_end(arguments);
}

void text_from_number(char out[NUMBER_TEXT_SIZE], double value) {
    for (int digits = 15; digits <= 17; digits++) {
        text_format(out, NUMBER_TEXT_SIZE, "%.*g", digits, value);
        if (strtod_l(out, NULL, text_locale()) == value)
            return;
    }
}

double text_to_number(const char *text, const char **end) {
    char *stop;
    double value = strtod_l(text, &stop, text_locale());
    *end = stop;
    return value;
}
