#include "tools/table/unicode.h"

#include <stdint.h>
#include <string.h>
#include <utf8proc.h>

enum { MOST_LETTERS = 4096 };

/* The length of the character at `at`, or 0 if it is malformed. */
static size_t decode(const char *at, size_t left, int32_t *code) {
    utf8proc_ssize_t length = utf8proc_iterate((const uint8_t *)at, (utf8proc_ssize_t)left, code);
    return length < 0 ? 0 : length;
}

size_t utf8_space(const char *at) {
    int32_t code;
    if (!(*at & 0x80))
        return *at == ' ' || (*at >= '\t' && *at <= '\r');
    size_t length = decode(at, strnlen(at, 4), &code);
    return length && (utf8proc_category(code) == UTF8PROC_CATEGORY_ZS || code == 0x200b || code == 0xfeff)
               ? length
               : 0;
}

const char *utf8_skip_spaces(const char *at) {
    while (utf8_space(at))
        at += utf8_space(at);
    return at;
}

char *utf8_trim(char *text, size_t length) {
    char *end = text + length;
    *end = '\0';
    text += utf8_skip_spaces(text) - text;
    while (end > text && (end[-1] <= ' ' || end[-1] & 0x80)) {
        char *last = end - 1;
        while (last > text && (*last & 0xc0) == 0x80)
            last--;
        if (!utf8_space(last))
            break;
        *(end = last) = '\0';
    }
    return text;
}

static char lower(char letter) {
    return (char)(letter + 32 * (letter >= 'A' && letter <= 'Z'));
}

/* ASCII is in every normal form already. */
bool utf8_level(const char *text, char *out, size_t size) {
    const utf8proc_option_t form =
        UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE;
    int32_t codes[MOST_LETTERS + 1];
    size_t length = strlen(text);
    *out = '\0';
    if (ascii_length(text, length) < length) {
        utf8proc_ssize_t count =
            utf8proc_decompose((const uint8_t *)text, (utf8proc_ssize_t)length, codes, MOST_LETTERS, form);
        if (count < 0 || count > MOST_LETTERS || utf8proc_reencode(codes, count, form) < 0)
            return false;
        text = (const char *)codes;
    }
    char *to = out;
    for (text = utf8_skip_spaces(text); *text && to + 1 < out + size;) {
        const char *next = *text > ' ' ? text : utf8_skip_spaces(text);
        if (next == text)
            *to++ = lower(*next++);
        else if (*next)
            *to++ = ' ';
        text = next;
    }
    *to = '\0';
    return !*text;
}

bool utf8_same(const char *a, const char *b) {
    char first[MOST_LETTERS], second[MOST_LETTERS];
    size_t at = 0;
    while (a[at] && lower(a[at]) == lower(b[at]))
        at++;
    if (a[at] == b[at] || ((signed char)a[at] > ' ' && (signed char)b[at] > ' '))
        return a[at] == b[at];
    return utf8_level(a, first, sizeof first) && utf8_level(b, second, sizeof second) &&
           !strcmp(first, second);
}

bool utf8_lowers_to(const char *text, const char *level) {
    int32_t from = 0, to = 0;
    for (size_t step = 1; *text && *level && step && utf8proc_tolower(from) == to; text += step) {
        step = decode(text, strnlen(text, 4), &from);
        level += decode(level, strnlen(level, 4), &to);
    }
    return !*text && !*level && utf8proc_tolower(from) == to;
}
