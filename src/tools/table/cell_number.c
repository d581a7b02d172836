#include "base/portable.h"
#include "base/text.h"
#include "tools/table/cell.h"
#include "tools/table/unicode.h"

#include <string.h>

enum { LONGEST = 400 };

static bool digit(char c) {
    return c >= '0' && c <= '9';
}

bool cell_is_among(const char *text, size_t length, const char *list) {
    for (size_t own; *list; list += own + (list[own] != '\0'))
        if ((own = strchrnul(list, ' ') - list) == length &&
            !strncasecmp_l(text, list, length, text_locale()))
            return true;
    return false;
}

bool cell_has_word(const char *text, const char *list) {
    for (size_t length; *text; text += length ? length : 1) {
        bool upper = *text >= 'A' && *text <= 'Z';
        length = upper + strspn(text + upper, upper && text[1] >= 'A' && text[1] <= 'Z'
                                                  ? "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                                  : "abcdefghijklmnopqrstuvwxyz");
        if (length && cell_is_among(text, length, list))
            return true;
    }
    return false;
}

bool cell_missing(const char *text) {
    return !*text ||
           (strchr("nN#<?-", *text) &&
            cell_is_among(text, strlen(text),
                          "na nan n/a #n/a <na> null nat ? -nan #div/0! #value! #ref! #num! #name? #null!"));
}

cell_kind cell_classify(const char *text) {
    readings ignored;
    return cell_missing(text)            ? CELL_MISSING
           : cell_number(text, &ignored) ? CELL_NUMBER
           : cell_date(text, &ignored)   ? CELL_DATE
                                         : CELL_TEXT;
}

/* A number as C writes it. Up to 15 digits and no exponent, one exact division rounds correctly, at a
 * fraction of strtod's cost. */
static bool plain_number(const char *text, readings *out) {
    static const double powers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char *first = text + (*text == '-' || *text == '+'), *at = first, *point = NULL;
    uint64_t digits = 0;
    for (; digit(*at); at++)
        digits = 10 * digits + (*at - '0');
    if (*at == '.')
        for (point = at++; digit(*at); at++)
            digits = 10 * digits + (*at - '0');
    int64_t count = at - first - (point != NULL), decimals = point ? at - point - 1 : 0;
    if (count == 0 || (*at && (*at | 0x20) != 'e'))
        return false;
    bool grouped = decimals == 3 && count <= 6 && count > 3 && *first != '0' && !*at;
    double sign = *text == '-' ? -1 : 1;
    out->value[0] =
        *at || count > 15 ? text_to_number(text, &at) : sign * (double)(int64_t)digits / powers[decimals];
    out->value[1] = !point ? out->value[0] : grouped ? sign * (double)digits : NAN;
    return !*at && isfinite(out->value[0]);
}

static size_t starts_with_any(const char *at, const char *const *options) {
    for (; *options; options++)
        if (strncmp(at, *options, strlen(*options)) == 0)
            return strlen(*options);
    return 0;
}

static const char *const minus_signs[] = {"-", "\u2212", "\u2013", NULL};
static const char *const ornaments[] = {"$", "\u20ac", "\u00a3", "\u00a5", "+", "'", "\"", "=", NULL};
static const char *const apostrophes[] = {"'", "\u2019", NULL};

typedef struct {
    int minuses, brackets;
    bool percent;
} dress;

/* Passes over what a spreadsheet puts before or after the digits. */
static const char *undress(const char *at, dress *d) {
    for (size_t width;; at += width) {
        if ((width = starts_with_any(at, minus_signs)))
            d->minuses++;
        else if ((width = *at == '(' || *at == ')'))
            d->brackets++;
        else if ((width = *at == '%'))
            d->percent = true;
        else if (!(width = starts_with_any(at, ornaments) + utf8_space(at)))
            return at;
    }
}

/* Copies the digits before the decimal mark, if any grouping in them is sound: the last group has three
 * digits, and the others, as in India, at least two. */
static const char *copy_whole_part(const char *at, char group_mark, char **to) {
    int run = 0, groups = 0;
    for (const char *first = at;;) {
        size_t width = (*at == group_mark) + utf8_space(at) + starts_with_any(at, apostrophes);
        if (digit(*at)) {
            *(*to)++ = *at++;
            run++;
        } else if (width && digit(at[width]) && run >= (groups ? 2 : 1) && run <= 3 && *first != '0') {
            at += width;
            run = 0;
            groups++;
        } else {
            return groups && run != 3 ? NULL : at;
        }
    }
}

static double dressed_number(const char *text, char decimal_mark) {
    char plain[LONGEST + 8], *to = plain;
    dress d = {.minuses = 0, .brackets = 0, .percent = false};
    const char *at = copy_whole_part(undress(text, &d), decimal_mark == '.' ? ',' : '.', &to);
    if (!at)
        return NAN;
    if (*at == decimal_mark)
        for (*to++ = '.', at++; digit(*at);)
            *to++ = *at++;
    if ((*at | 0x20) == 'e' || (*at | 0x20) == 'd') {
        size_t minus = starts_with_any(++at, minus_signs);
        *to++ = 'e';
        *to++ = minus ? '-' : '+';
        for (at += minus ? minus : *at == '+'; digit(*at);)
            *to++ = *at++;
    }
    *to = '\0';
    readings parsed;
    if (*undress(at, &d) || d.brackets % 2 || d.minuses + d.brackets / 2 > 1 || !plain_number(plain, &parsed))
        return NAN;
    return (d.minuses || d.brackets ? -1 : 1) * parsed.value[0] / (d.percent ? 100 : 1);
}

bool cell_number(const char *text, readings *out) {
    if (plain_number(text, out))
        return true;
    if (strlen(text) > LONGEST)
        return false;
    *out = (readings){{dressed_number(text, '.'), dressed_number(text, ',')}};
    return !isnan(out->value[0]) || !isnan(out->value[1]);
}

bool cell_marked_number(const char *text, readings *out) {
    static const char *const marks[] = {"*", "#", "!", "?", "^", "~", "\u2020", "\u2021", NULL};
    char number[64];
    size_t length = 0, end;
    while (text[length] && !starts_with_any(text + length, marks))
        length++;
    for (end = length; starts_with_any(text + end, marks);)
        end += starts_with_any(text + end, marks);
    if (text[end] || end == length || !length || length >= sizeof number)
        return false;
    return cell_number(utf8_trim(memcpy(number, text, length), length), out);
}

size_t cell_before_flag(const char *text) {
    size_t length = strlen(text);
    const char *bracket = strpbrk(text, "(["), *blank = strrchr(text, ' ');
    if (bracket && bracket > text && text + length - bracket <= 4 && strchr(")]", text[length - 1]) &&
        !strpbrk(bracket, "kKmMSW%"))
        return bracket - text;
    if (blank && text + length - blank <= 4 && !blank[1 + strspn(blank + 1, "bcdepru")])
        return blank - text;
    return length - (length > 1 && strchr("EPRepr", text[length - 1]));
}

const char *cell_measure(const char *text, readings *out) {
    static const char *const marks[] = {"\u00b0", "'", "\u2032", "\"", "\u2033", NULL};
    static const char *const letters[] = {"N", "S", "E", "W", NULL};
    const char *letter = strpbrk(text, ".,\u00b0") ? letters[strcspn("NSEW", (char[]){*text, 0})] : NULL;
    text = letter ? utf8_skip_spaces(text + 1) : text;
    char number[64];
    size_t length = strspn(text, "0123456789+-.,");
    if (!length || length >= sizeof number ||
        !cell_number(utf8_trim(memcpy(number, text, length), length), out))
        return NULL;
    const char *at = utf8_skip_spaces(text + length);
    bool is_angle = !strncmp(at, "\u00b0", 2);
    for (int parts = 60; is_angle && starts_with_any(at, marks) && parts <= 216000; parts *= 60) {
        at = utf8_skip_spaces(at + starts_with_any(at, marks));
        double more = digit(*at) ? copysign(text_to_number(at, &at) / parts, *text == '-' ? -1 : 1) : 0;
        *out = (readings){{out->value[0] + more, out->value[1] + more}};
    }
    size_t size = strcspn(at, "0123456789-+:.,()");
    bool is_unit =
        size && strlen(at) < UNIT_BYTES && (!at[size] || (strchr("23", at[size]) && !at[size + 1]));
    return letter ? (*at ? NULL : letter) : is_angle && !*at ? "\u00b0" : is_unit ? at : NULL;
}

int cell_unit_sign(const char *own, const char *unit) {
    return !cell_is_axis(own) ? !strcmp(own, unit) : unit[1] ? 0 : (*unit == own[0]) - (*unit == own[2]);
}

bool cell_placeholder(const char *text) {
    static const char *const strokes[] = {"-", ".", "*", ":", "_", "\u2013", "\u2014", "\u2026", NULL};
    const char *at = text;
    while (starts_with_any(at, strokes))
        at += starts_with_any(at, strokes);
    return at > text && !*at;
}
