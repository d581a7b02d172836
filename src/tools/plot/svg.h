/* An SVG text that grows. */
#ifndef ACGP_TOOLS_PLOT_SVG_H
#define ACGP_TOOLS_PLOT_SVG_H

#include "base/words.h"

/* Markup goes in by words_put, with none of a user's text in it. */
typedef words svg;

/* A user's text: escaped, without control characters, and cut short after so many letters. */
void svg_words(svg *s, const char *text, int most);
/* `look` holds the element's classes. */
void svg_text(svg *s, double x, double y, const char *look, const char *text, int most);

#endif
