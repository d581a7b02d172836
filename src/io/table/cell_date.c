#include "base/portable.h"
#include "base/text.h"
#include "io/table/cell.h"
#include "io/unicode.h"

#include <string.h>
#include <time.h>

/* With the day first, and with the month first if that is another reading. */
static const char *const formats[][2] = {
    {"%Y-%m-%d"},
    {"%Y/%m/%d"},
    {"%d/%m/%Y", "%m/%d/%Y"},
    {"%d.%m.%Y"},
    {"%d-%m-%Y", "%m-%d-%Y"},
    {"%d/%m/%y", "%m/%d/%y"},
    {"%d.%m.%y"},
    {"%Y.%m.%d"},
    {"%d %b %Y"},
    {"%d-%b-%Y"},
    {"%d-%b-%y"},
    {"%b %d, %Y"},
    {"%b %d %Y"},
    {"%a, %d %b %Y"},
    {"%A, %b %d, %Y"},
    {"%Y%m%dT%H%M%S"},
    {"%Y-%m"},
};

static const char *skip_spaces(const char *at) {
    while (utf8_space(at))
        at += utf8_space(at);
    return at;
}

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
    const char *at = strptime_l(text, "%H:%M", &time, text_locale());
    if (at && *at == ':')
        at = strptime_l(at, ":%S", &time, text_locale());
    if (!at)
        return NAN;
    double seconds = 60 * time.tm_min + time.tm_sec;
    at = skip_spaces(add_fraction(at, &seconds));
    if (((*at | 0x20) == 'a' || (*at | 0x20) == 'p') && (at[1] | 0x20) == 'm' && time.tm_hour <= 12) {
        time.tm_hour = time.tm_hour % 12 + 12 * ((*at | 0x20) == 'p');
        at = skip_spaces(at + 2);
    }
    return 3600 * time.tm_hour + seconds - zone_offset(at);
}

static double read_date(const char *text, const char *format) {
    struct tm date = {.tm_mday = 1};
    const char *at = strptime_l(text, format, &date, text_locale());
    int day = date.tm_mday;
    if (!at || date.tm_year < 1000 - 1900)
        return NAN;
    double seconds = (double)timegm(&date);
    if (date.tm_mday != day) /* such as the 30th of February */
        return NAN;
    if (!*at || utf8_same(at, "z"))
        return seconds;
    return *at == ',' || (*at | 0x20) == 't' || utf8_space(at)
               ? seconds + time_of_day(skip_spaces(at + !utf8_space(at)))
               : NAN;
}

bool cell_date(const char *text, readings *out) {
    if (!strpbrk(text, "0123456789") || strlen(text) > 80)
        return false;
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        out->value[0] = read_date(text, formats[i][0]);
        out->value[1] = formats[i][1] ? read_date(text, formats[i][1]) : out->value[0];
        if (!isnan(out->value[0]) || !isnan(out->value[1]))
            return true;
    }
    out->value[0] = out->value[1] = time_of_day(text);
    return !isnan(out->value[0]);
}
