/* Characters that a terminal would act on, or that reorder the text around them. */
#ifndef ACGP_CONTROLS_H
#define ACGP_CONTROLS_H

#include <stddef.h>

/* The code of such a character at the start of some UTF-8, or 0. *size becomes its bytes, or else 1. */
static inline unsigned control_at(const char *text, size_t *size) {
    const unsigned char *at = (const unsigned char *)text;
    unsigned two = (at[0] & 0xe0) == 0xc0 && at[1] ? (at[0] & 0x1fU) << 6 | (at[1] & 0x3f) : 0;
    unsigned three = (at[0] & 0xf0) == 0xe0 && at[1] && at[2]
                         ? (at[0] & 0xfU) << 12 | (at[1] & 0x3fU) << 6 | (at[2] & 0x3f)
                         : 0;
    *size = (two >= 0x80 && two < 0xa0) || two == 0x61c ? 2
            : three == 0x200e || three == 0x200f || (three >= 0x2028 && three <= 0x202e) ||
                    (three >= 0x2066 && three <= 0x2069) || three >= 0xfffe
                ? 3
                : 1;
    return *size == 2 ? two : *size == 3 ? three : at[0] < ' ' || at[0] == 0x7f ? at[0] : 0;
}

/* Puts a question mark in the place of each. */
static inline void controls_mask(char *text) {
    char *to = text;
    for (size_t size; *text; text += size)
        *to++ = (char)(control_at(text, &size) ? '?' : *text);
    *to = '\0';
}

#endif
