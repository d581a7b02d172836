#include "base/utf8.h"

#include <stdint.h>
#include <string.h>

size_t ascii_length(const char *text, size_t size) {
    size_t plain = 0;
    for (uint64_t eight;
         plain + 8 <= size && (memcpy(&eight, text + plain, 8), !(eight & 0x8080808080808080U));)
        plain += 8;
    while (plain < size && !(text[plain] & 0x80))
        plain++;
    return plain;
}

/* By table 3-7 of the Unicode standard. The second byte's range rules out long forms, surrogates and what is
 * past U+10FFFF. */
bool utf8_valid(const char *text, size_t size) {
    const unsigned char *bytes = (const unsigned char *)text;
    for (size_t i = 0; (i += ascii_length(text + i, size - i)) < size;) {
        unsigned lead = bytes[i++], rest = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
        if (lead < 0xc2 || lead > 0xf4 || size - i < rest ||
            bytes[i] < (lead == 0xe0   ? 0xa0
                        : lead == 0xf0 ? 0x90
                                       : 0x80) ||
            bytes[i] > (lead == 0xed   ? 0x9f
                        : lead == 0xf4 ? 0x8f
                                       : 0xbf))
            return false;
        while (rest--)
            if ((bytes[i++] & 0xc0) != 0x80)
                return false;
    }
    return true;
}
