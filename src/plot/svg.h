/* An SVG text that grows. */
#ifndef ACGP_SVG_H
#define ACGP_SVG_H

#include "base/fault.h"

typedef struct {
    fault *fault;
    char *text;
    size_t size, capacity;
} svg;

/* A few hundred bytes of markup, with none of a user's text in it. */
void svg_put(svg *s, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* A user's text: escaped, without control characters, and cut short after so many letters. */
void svg_words(svg *s, const char *text, int most);
/* `look` holds the element's classes. */
void svg_text(svg *s, double x, double y, const char *look, const char *text, int most);

#endif
