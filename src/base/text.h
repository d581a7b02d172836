/* Numbers to and from text as under the "C" locale, whatever locale the host program has set. */
#ifndef ACGP_TEXT_H
#define ACGP_TEXT_H

#include <locale.h>
#include <stdarg.h>
#include <stddef.h>

enum { NUMBER_TEXT_SIZE = 32 };

locale_t text_locale(void);
void text_vformat(char *out, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));
void text_format(char *out, size_t size, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* A short form that reads back as the same double. */
void text_from_number(char out[NUMBER_TEXT_SIZE], double value);
/* As strtod. */
double text_to_number(const char *text, const char **end);

#endif
