#include "io/unicode.h"

#include <locale.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>
#include <wctype.h>

/* The length of the character at `at`, or 0 if it is malformed. */
static size_t decode(const char *at, size_t left, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)*at;
    size_t length = lead < 0x80   ? 1
                    : lead < 0xc0 ? 0
                    : lead < 0xe0 ? 2
                    : lead < 0xf0 ? 3
                    : lead < 0xf8 ? 4
                                  : 0;
    *code = length > 1 ? lead & (0x7f >> length) : lead;
    for (size_t i = 1; i < length; i++) {
        if (i >= left || (at[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (at[i] & 0x3f);
    }
    return *code < least[length] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000) ? 0 : length;
}

bool utf8_valid(const char *text, size_t size) {
    size_t plain = 0;
    for (uint64_t eight;
         plain + 8 <= size && (memcpy(&eight, text + plain, 8), !(eight & 0x8080808080808080U));)
        plain += 8;
    while (plain < size && !(text[plain] & 0x80))
        plain++;
    uint32_t code;
    for (size_t i = plain, length; i < size; i += length)
        if (!(length = decode(text + i, size - i, &code)))
            return false;
    return true;
}

size_t utf8_space(const char *at) {
    uint32_t code;
    if (!(*at & 0x80))
        return *at == ' ' || (*at >= '\t' && *at <= '\r');
    size_t length = decode(at, 4, &code);
    return code == 0xa0 || (code >= 0x2000 && code <= 0x200b) || code == 0x202f || code == 0x3000 ||
                   code == 0xfeff
               ? length
               : 0;
}

char *utf8_trim(char *text, size_t length) {
    char *end = text + length;
    *end = '\0';
    for (size_t width; (*text <= ' ' || *text & 0x80) && (width = utf8_space(text));)
        text += width;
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

static locale_t unicode;

static void load_unicode(void) {
    unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

/* Takes one character off *text, and returns it in lower case. */
static uint32_t next_folded(const char **text) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    uint32_t code;
    size_t length = decode(*text, 4, &code);
    *text += length ? length : 1;
    if (length <= 1)
        return length ? code + 32 * (code >= 'A' && code <= 'Z') : '?';
    pthread_once(&once, load_unicode);
    return unicode ? towlower_l(code, unicode) : code;
}

bool utf8_fold(const char *text, char *out, size_t size) {
    for (const char *end = out + size; *text && out + 4 < end;) {
        uint32_t code = next_folded(&text);
        int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
        *out++ = (char)(more ? (0xff80U >> more) | code >> (6 * more) : code);
        while (more-- > 0)
            *out++ = (char)(0x80 | (code >> (6 * more) & 0x3f));
    }
    *out = '\0';
    return !*text;
}

static size_t unseen(const char *at) {
    static const char *const marks[] = {"\u00ad", "\u200b", "\u200e", "\u200f", "\u2060", "\ufeff"};
    for (size_t i = 0; *at & 0x80 && i < sizeof marks / sizeof *marks; i++)
        if (strncmp(at, marks[i], strlen(marks[i])) == 0)
            return strlen(marks[i]);
    return 0;
}

/* To normal form C, in place. A text that would not fit stays as it is. */
static void compose(char *text, size_t size) {
    enum { MOST_CODES = 1024 };
    char any = 0;
    for (const char *at = text; *at; at++)
        any |= *at;
    if (!(any & 0x80))
        return;
    utf8proc_int32_t codes[MOST_CODES + 1];
    utf8proc_option_t form = UTF8PROC_STABLE | UTF8PROC_COMPOSE;
    utf8proc_ssize_t count = utf8proc_decompose((const utf8proc_uint8_t *)text,
                                                (utf8proc_ssize_t)strlen(text), codes, MOST_CODES, form),
                     length = count > 0 && count <= MOST_CODES ? utf8proc_reencode(codes, count, form) : -1;
    if (length > 0 && (size_t)length < size)
        memcpy(text, codes, length + 1);
}

bool utf8_level(const char *text, char *out, size_t size) {
    bool fits = utf8_fold(text, out, size);
    char *to = out;
    for (const char *at = out; *at;) {
        size_t hidden = unseen(at), space = hidden ? 0 : utf8_space(at);
        if (!hidden && !(space && (to == out || to[-1] == ' ')))
            *to++ = (char)(space ? ' ' : *at);
        at += hidden || space ? hidden + space : 1;
    }
    to[to > out && to[-1] == ' ' ? -1 : 0] = '\0';
    compose(out, size);
    return fits;
}

static uint32_t next_letter(const char **text) {
    size_t space = utf8_space(*text);
    *text += space;
    return space ? ' ' : next_folded(text);
}

bool utf8_same(const char *a, const char *b) {
    while (*a && *b)
        if (next_letter(&a) != next_letter(&b))
            return false;
    return *a == *b;
}
