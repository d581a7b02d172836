/* UTF-8 text in tables. */
#ifndef ACGP_UNICODE_H
#define ACGP_UNICODE_H

#include <stdbool.h>
#include <stddef.h>

bool utf8_valid(const char *text, size_t size);
/* The bytes of the space, of any width, that starts there; or 0. */
size_t utf8_space(const char *at);
/* Cuts the spaces off both ends of text[0..length), in place, and returns where it now starts. */
char *utf8_trim(char *text, size_t length);
/* Writes the lower-case form, which is the one that names and levels are matched by. False if it does not
 * fit. */
bool utf8_fold(const char *text, char *out, size_t size);
/* The same with each run of spaces of any width as one, without characters that do not show, and in one
 * normal form. */
bool utf8_level(const char *text, char *out, size_t size);
/* Without regard to case or to the width of a space. */
bool utf8_same(const char *a, const char *b);

#endif
