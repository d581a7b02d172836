#include "base/portable.h"
#include "base/text.h"
#include "tools/table/cell.h"
#include "tools/table/unicode.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

/* With the day first, and with the month or the year first if that is another reading. */
static const char *const formats[][3] = {
    // clang-format off
    {"%Y-%m-%d"}, {"%Y/%m/%d"}, {"%d/%m/%Y", "%m/%d/%Y"}, {"%d.%m.%Y"}, {"%d-%m-%Y", "%m-%d-%Y"},
    {"%d/%m/%y", "%m/%d/%y", "%y/%m/%d"}, {"%d-%m-%y", "%m-%d-%y", "%y-%m-%d"},
    {"%d.%m.%y", NULL, "%y.%m.%d"}, {"%Y.%m.%d"}, {"%d %b %Y"}, {"%d-%b-%Y"}, {"%d-%b-%y"}, {"%b %d, %Y"},
    {"%b %d %Y"}, {"%a, %d %b %Y"}, {"%A, %b %d, %Y"}, {"%Y%m%dT%H%M%S"}, {"%Y%m%dT%H%M"}, {"%Y%m%d:%H%M"},
    {"%Y-%m"}, {"%Y/%m"}, {"%m/%Y"}, {"%m-%Y"}, {"%YM%m"}, {"%b %Y"}, {"%b-%Y"}, {"%b/%Y"}, {"%b, %Y"},
    {"%b. %Y"}, {"%b-%y"}, {"%b '%y"}, {"%Y %b"}, {"%Y-%b"}, {"%Y-%b-%d"}, {"%Y %b %d"}, {"%d/%b/%Y"},
    // clang-format on
};

static const char *add_fraction(const char *at, double *seconds) {
    if (*at != '.' && *at != ',')
        return at;
    double digits = 0, scale = 1;
    for (at++; *at >= '0' && *at <= '9'; at++) {
        if (scale < 1e15) {
            digits = 10 * digits + (*at - '0');
            scale *= 10;
        }
    }
    *seconds += digits / scale;
    return at;
}

/* The seconds that a time zone is ahead of UTC, if the text is that or nothing. */
static double zone_offset(const char *at) {
    struct tm zone = {0};
    if (!*at || utf8_same(at, "utc") || utf8_same(at, "gmt") || utf8_same(at, "z"))
        return 0;
    at = strptime_l(at, "%z", &zone, text_locale());
    return at && !*at ? (double)zone.tm_gmtoff : NAN;
}

/* The seconds since midnight UTC, if the text is a time of day. */
static double time_of_day(const char *text) {
    struct tm time = {0};
    /* 24:00 is the next midnight, and with its seconds a time may run on past that. */
    size_t digits = strspn(text, "0123456789");
    long hours = digits < 6 && text[digits] == ':' ? strtol(text, NULL, 10) : 0;
    bool runs_on =
        hours >= 24 && (!strncmp(text, "24:00", 5) || (strlen(text) > digits + 3 && text[digits + 3] == ':'));
    const char *at =
        strptime_l(text + (runs_on ? digits : 0), runs_on ? ":%M" : "%H:%M", &time, text_locale());
    time.tm_hour = runs_on ? (int)hours : time.tm_hour;
    if (at && *at == ':')
        at = strptime_l(at, ":%S", &time, text_locale());
    if (!at)
        return NAN;
    double seconds = 60 * time.tm_min + time.tm_sec;
    at = utf8_skip_spaces(add_fraction(at, &seconds));
    if (((*at | 0x20) == 'a' || (*at | 0x20) == 'p') && (at[1] | 0x20) == 'm' && time.tm_hour <= 12) {
        time.tm_hour = time.tm_hour % 12 + 12 * ((*at | 0x20) == 'p');
        at = utf8_skip_spaces(at + 2);
    }
    return 3600.0 * time.tm_hour + seconds - zone_offset(at);
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* A year of one digit is a part of a version number, unless `loosely`. */
static double read_date(const char *text, const char *format, bool loosely, int *short_year) {
    struct tm date = {.tm_mday = 1};
    const char *at = strptime_l(text, format, &date, text_locale());
    int day = date.tm_mday;
    bool is_short = format[strlen(format) - 1] == 'y';
    if (!at || date.tm_year < 1000 - 1900 || (is_short && !loosely && !is_digit(at[-2])))
        return NAN;
    double seconds = (double)timegm(&date);
    if (date.tm_mday != day) /* such as the 30th of February */
        return NAN;
    if (*at && !utf8_same(at, "z"))
        seconds += *at == ',' || (*at | 0x20) == 't' || utf8_space(at)
                       ? time_of_day(utf8_skip_spaces(at + !utf8_space(at)))
                       : NAN;
    *short_year = is_short && !isnan(seconds) ? date.tm_year + 1900 : *short_year;
    return seconds;
}

/* Whether the text has the shape, in which Y stands for a year, y for its last two digits, n for a number of
 * one or two digits, d for one of one, and a blank for any joint or none. Writes those in the order year,
 * number, digit. */
static bool has_shape(const char *text, const char *shape, int found[3]) {
    for (; *shape; shape++) {
        int digits = (int)strspn(text, "0123456789"), *to = &found[(*shape == 'n') + 2 * (*shape == 'd')];
        if (*shape == ' ') {
            text += *text && strchr(" -/_:", *text);
        } else if (!strchr("Yynd", *shape)) {
            if ((*text++ | 0x20) != (*shape | 0x20))
                return false;
        } else {
            digits = (int)min64(digits, *shape == 'Y' ? 4 : *shape == 'd' ? 1 : 2);
            if (digits < (*shape == 'Y' ? 4 : *shape == 'y' ? 2 : 1))
                return false;
            for (*to = 0; digits-- > 0;)
                *to = 10 * *to + *text++ - '0';
            *to += *shape != 'y' ? 0 : *to < 69 ? 2000 : 1900;
        }
    }
    return !*text;
}

static double day_of(int year, int month, int day) {
    return (double)timegm(&(struct tm){.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day});
}

/* The start of a quarter, or of a week as ISO 8601 counts them. strptime has neither. */
static double read_period(const char *text, int *short_year) {
    static const char *const shapes[] = {"Y Qd", "Qd Y",   "dQ Y", "Qd-y",     "Qd 'y",   "dQy",
                                         "Y Wn", "Y Wn d", "Wn Y", "Y WEEK n", "WEEK n Y"};
    for (size_t i = 0; strpbrk(text, "QqWw") && i < sizeof shapes / sizeof *shapes; i++) {
        int found[3] = {0, 0, 1};
        if (!has_shape(text, shapes[i], found) || found[0] < 1800 || found[0] > 2200)
            continue;
        *short_year = strchr(shapes[i], 'y') ? found[0] : 0;
        if (strchr(shapes[i], 'Q'))
            return found[2] >= 1 && found[2] <= 4 ? day_of(found[0], 3 * found[2] - 2, 1) : NAN;
        int weekday = (int)((lround(day_of(found[0], 1, 4) / 86400) % 7 + 10) % 7); /* from Monday */
        return found[1] >= 1 && found[1] <= 53 && found[2] >= 1 && found[2] <= 7
                   ? day_of(found[0], 1, 7 * found[1] + found[2] - 4 - weekday)
                   : NAN;
    }
    return NAN;
}

/* As in 09:00-17:00, which would pass for a time with a zone. */
static bool is_range(const char *text) {
    const char *dash = strchr(text, '-'), *colon = strchr(text, ':');
    return dash && colon && colon < dash && !memchr(colon + 1, ':', dash - colon - 1);
}

static bool read_any(const char *text, bool loosely, readings *out) {
    char plain[88];
    if (!strpbrk(text, "0123456789") || strlen(text) > 80)
        return false;
    const char *sept = strpbrk(text, "Pp") ? strcasestr(text, "sept") : NULL;
    if (sept && (sept[4] | 0x20) != 'e') { /* which strptime knows as Sep */
        text_format(plain, sizeof plain, "%.*s%s", (int)(sept + 3 - text), text, sept + 4);
        text = plain;
    }
    out->short_year = 0;
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        out->value[0] = read_date(text, formats[i][0], loosely, &out->short_year);
        out->value[1] =
            formats[i][1] ? read_date(text, formats[i][1], loosely, &out->short_year) : out->value[0];
        bool paired = formats[i][2] && strspn(text, "0123456789") == 2 && strlen(text) >= 8 &&
                      is_digit(text[4]) && is_digit(text[7]) && !is_digit(text[8]);
        out->value[2] = paired          ? read_date(text, formats[i][2], loosely, &(int){0})
                        : formats[i][1] ? NAN
                                        : out->value[0];
        if (!isnan(out->value[0]) || !isnan(out->value[1]) || !isnan(out->value[2]))
            return true;
    }
    double value = loosely || !is_range(text) ? time_of_day(text) : NAN;
    out->value[0] = out->value[1] = out->value[2] =
        isnan(value) ? read_period(text, &out->short_year) : value;
    return !isnan(out->value[0]);
}

bool cell_date(const char *text, readings *out) {
    return read_any(text, false, out);
}

bool cell_date_as_released(const char *text, readings *out) {
    return read_any(text, true, out);
}

double cell_date_of_digits(double number) {
    int digits = number >= 1e3 && number < 1e14 && number == floor(number) ? (int)log10(number + 0.5) + 1 : 1;
    int64_t all = digits % 2 ? 0
                             : llround(number * pow(10, 14 - digits)) + (digits == 4   ? 101000000
                                                                         : digits == 6 ? 1000000
                                                                                       : 0);
    int year = (int)(all           ? all / 10000000000
                     : digits == 7 ? (int64_t)number / 1000
                                   : 0),
        month = all ? (int)(all / 100000000 % 100) : 1,
        day = (int)(all    ? all / 1000000 % 100
                    : year ? (int64_t)number % 1000
                           : 0),
        time = (int)(all % 1000000);
    double start = day_of(year, month, day);
    bool valid = day > 0 && month > 0 && month <= 12 && start < day_of(year, all ? month + 1 : 13, 1) &&
                 time <= 240000 && time / 100 % 100 < 60 && time % 100 <= 60;
    int seconds = time / 10000 * 3600 + time / 100 % 100 * 60 + time % 100;
    return valid ? start + seconds : NAN;
}

bool cell_date_if_told(const char *text, readings *out) {
    double seconds =
        text[strspn(text, "0123456789")] ? NAN : cell_date_of_digits((double)strtoll(text, NULL, 10));
    *out = (readings){{seconds, seconds, seconds}};
    return !isnan(seconds);
}

double cell_dotted_time(const char *text) {
    struct tm time = {0};
    size_t length = strlen(text);
    const char *end = length >= 7 && text[length - 3] == '.' && text[length - 6] == '.'
                          ? strptime_l(text, "%H.%M.%S", &time, text_locale())
                          : NULL;
    return end && !*end ? 3600.0 * time.tm_hour + 60 * time.tm_min + time.tm_sec : NAN;
}
