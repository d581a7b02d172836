/* Whether bytes are UTF-8, which model files need without the libraries of the table reader. */
#ifndef ACGP_BASE_UTF8_H
#define ACGP_BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>

/* How many of the first bytes are ASCII. */
size_t ascii_length(const char *text, size_t size);
bool utf8_valid(const char *text, size_t size);

#endif
