/* UTF-8 text in tables. */
#ifndef ACGP_TOOLS_TABLE_UNICODE_H
#define ACGP_TOOLS_TABLE_UNICODE_H

#include "base/utf8.h"

/* The bytes of the space, of any width, that starts there; or 0. */
size_t utf8_space(const char *at);
const char *utf8_skip_spaces(const char *at);
/* Cuts the spaces off both ends of text[0..length), in place, and returns where it now starts. */
char *utf8_trim(char *text, size_t length);
/* Writes the form that names and levels are matched by: Unicode's NFKC_Casefold, with each run of spaces as
 * one. False if it does not fit. */
bool utf8_level(const char *text, char *out, size_t size);
/* Whether both have the same such form. */
bool utf8_same(const char *a, const char *b);
/* Whether the level is the text in lower case, letter for letter. */
bool utf8_lowers_to(const char *text, const char *level);

#endif
