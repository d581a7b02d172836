#include "tools/plot/panel.h"

#include "base/portable.h"
#include "base/text.h"

#include <math.h>
#include <string.h>
#include <time.h>

enum { MOST_TICKS = 24 };

typedef struct {
    int count;
    double at[MOST_TICKS];
    char labels[MOST_TICKS][40];
} ticks;

ruler ruler_empty(const char *name) {
    return (ruler){.least = INFINITY, .most = -INFINITY, .name = name};
}

void ruler_include(ruler *r, double value) {
    r->least = isfinite(value) ? fmin(r->least, value) : r->least;
    r->most = isfinite(value) ? fmax(r->most, value) : r->most;
}

ruler ruler_padded(ruler r, double share) {
    if (!(r.least <= r.most))
        r.least = r.most = 0;
    double length = r.most - r.least, size = fabs(r.most);
    double margin = length > 1e-13 * size ? share * length : r.dates ? 86400 : size > 0 ? size / 10 : 1;
    r.least -= margin;
    r.most += margin;
    return r;
}

static double share_of(const ruler *r, double value) {
    return fmin(1, fmax(0, (value - r->least) / (r->most - r->least)));
}

double panel_x(const panel_frame *p, double value) {
    return p->left + p->width * share_of(&p->x, value);
}

double panel_y(const panel_frame *p, double value) {
    return p->top + p->height * (1 - share_of(&p->y, value));
}

/* 1, 2 or 5 times a power of ten. */
static double round_step(double least) {
    double power = pow(10, floor(log10(least))), digit = least / power;
    return power * (digit > 5 ? 10 : digit > 2 ? 5 : digit > 1 ? 2 : 1);
}

static void number_ticks(const ruler *r, double least_step, ticks *t) {
    double step = round_step(least_step), first = ceil(r->least / step),
           size = fmax(fabs(r->least), fabs(r->most));
    int whole = (int)floor(log10(size)) + 1, needed = (int)fmin(15, fmax(1, whole - floor(log10(step))));
    int digits = whole <= 6                           ? (int)max64(6, needed)
                 : whole <= needed + 5 && whole <= 15 ? (int)max64(whole, needed)
                                                      : needed; /* the shorter form */
    for (; t->count < MOST_TICKS && (first + t->count) * step <= r->most; t->count++) {
        t->at[t->count] = (first + t->count) * step + 0.0;
        text_format(t->labels[t->count], sizeof *t->labels, "%.*g", digits, t->at[t->count]);
    }
}

static void add_date(const ruler *r, double at, const char *format, ticks *t) {
    struct tm parts;
    if (at < r->least || at > r->most || t->count == MOST_TICKS || !gmtime_r(&(time_t){(time_t)at}, &parts))
        return;
    t->at[t->count] = at;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    strftime_l(t->labels[t->count++], sizeof *t->labels, format, &parts, text_locale());
#pragma GCC diagnostic pop
}

static void date_ticks(const ruler *r, double least_step, ticks *t) {
    static const double steps[] = {1,     5,     15,    60,    300,    900,    1800,   3600,
                                   10800, 21600, 43200, 86400, 172800, 604800, 1209600};
    const double month = 2629800, day = 86400;
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        bool within_a_day = r->most - r->least <= 1.3 * day;
        if (steps[i] < least_step * (steps[i] < day && !within_a_day ? 1.3 : 1))
            continue;
        for (int k = 0; k < MOST_TICKS; k++)
            add_date(r, (ceil(r->least / steps[i]) + k) * steps[i],
                     steps[i] >= day ? "%F"
                     : steps[i] < 60 ? "%T"
                     : within_a_day  ? "%R"
                                     : "%m-%d %R",
                     t);
        return;
    }
    double months = least_step / month;
    int step = months > 6 ? 12 * (int)fmax(1, round_step(months / 12)) : months > 3 ? 6 : months > 1 ? 3 : 1;
    for (int k = 0, first = (int)floor((r->least / month + 12 * 1970 - 1) / step) * step; k < MOST_TICKS; k++)
        add_date(r, (double)timegm(&(struct tm){.tm_year = -1900, .tm_mon = first + k * step, .tm_mday = 1}),
                 step < 12 ? "%Y-%m" : "%Y", t);
}

static ticks ticks_of(const ruler *r, double room) {
    ticks t = {.count = 0};
    double least_step = (r->most - r->least) / fmax(2, room);
    for (int tries = 0; tries < 4 && t.count < 2; tries++) { /* one tick gives no scale */
        t.count = 0;
        if (r->dates && fabs(r->least) + fabs(r->most) < 1e12 && least_step >= 0.5)
            date_ticks(r, least_step, &t);
        else if (least_step > 0 && isfinite(least_step))
            number_ticks(r, least_step, &t);
        least_step *= 0.7;
    }
    return t;
}

static double label_width(const char *label) {
    return 6.5 * (double)strlen(label);
}

/* Every so many ticks are labelled, so that the labels stay apart. */
static int label_stride(const panel_frame *p, const ticks *t) {
    double widest = 0;
    for (int i = 0; i < t->count; i++)
        widest = fmax(widest, label_width(t->labels[i]));
    return t->count < 2
               ? 1
               : (int)fmin(MOST_TICKS, ceil((widest + 4) / (panel_x(p, t->at[1]) - panel_x(p, t->at[0]))));
}

static void put_x_ticks(const panel_frame *p) {
    double bottom = p->top + p->height;
    int stride = 1 + p->x.level_count * 30 / (int)p->width;
    for (int i = 0; i < p->x.level_count; i += stride)
        svg_text(p->svg, panel_x(p, i), bottom + 15, "tick mid", p->x.levels[i],
                 (int)fmax(2, p->width * stride / p->x.level_count / 6.5 - 1));
    ticks t = p->x.level_count ? (ticks){0} : ticks_of(&p->x, p->width / (p->x.dates ? 70 : 50));
    for (int i = 0, every = label_stride(p, &t); i < t.count; i++) {
        words_put(p->svg, "<path class='grid' d='M%.1f %.0fv%.0f'/>", panel_x(p, t.at[i]), p->top, p->height);
        if (i % every == 0 &&
            panel_x(p, t.at[i]) + label_width(t.labels[i]) / 2 <= p->left + p->width + RIGHT_MARGIN)
            svg_text(p->svg, panel_x(p, t.at[i]), bottom + 15, "tick mid", t.labels[i], 24);
    }
}

void panel_open(const panel_frame *p, const char *title) {
    svg *s = p->svg;
    svg_text(s, p->left, p->top - 9, "title", title, (int)(p->width / 7));
    put_x_ticks(p);
    ticks t = p->y.name ? ticks_of(&p->y, p->height / 30) : (ticks){0};
    for (int i = 0; i < t.count; i++) {
        words_put(s, "<path class='grid' d='M%.0f %.1fh%.0f'/>", p->left, panel_y(p, t.at[i]), p->width);
        svg_text(s, p->left - 5, panel_y(p, t.at[i]) + 4, "tick end", t.labels[i], 24);
    }
    words_put(s, "<rect class='frame' x='%.0f' y='%.0f' width='%.0f' height='%.0f'/>\n", p->left, p->top,
              p->width, p->height);
    svg_text(s, p->left + p->width / 2, p->top + p->height + 32, "mid", p->x.name, (int)(p->width / 6));
    words_put(s, "<g transform='translate(%.0f %.0f) rotate(-90)'>", p->left - (p->y.dates ? 68 : 56),
              p->top + p->height / 2);
    svg_text(s, 0, 0, "mid", p->y.name ? p->y.name : "", (int)(p->height / 6));
    words_put(s, "</g>\n");
}

void panel_line(const panel_frame *p, const char *look, const double *x, const double *y, int64_t count) {
    words_put(p->svg, "<path class='%s' d='M", look);
    for (int64_t i = 0; i < count; i++)
        words_put(p->svg, "%.1f %.1f ", panel_x(p, x[i]), panel_y(p, y[i]));
    words_put(p->svg, "'/>\n");
}

void panel_dots(const panel_frame *p, const char *look, const double *x, const double *y, int64_t count) {
    words_put(p->svg, "<path class='%s' d='", look);
    for (int64_t i = 0; i < count; i++)
        words_put(p->svg, "M%.1f %.1fh0", panel_x(p, x[i]), panel_y(p, y[i]));
    words_put(p->svg, "'/>\n");
}

void panel_band(const panel_frame *p, const char *look, const double *x, const double *lower,
                const double *upper, int64_t count) {
    words_put(p->svg, "<path class='%s' d='M", look);
    for (int64_t k = 0; k < 2 * count; k++) {
        int64_t i = k < count ? k : 2 * count - 1 - k;
        words_put(p->svg, "%.1f %.1f ", panel_x(p, x[i]), panel_y(p, k < count ? upper[i] : lower[i]));
    }
    words_put(p->svg, "z'/>\n");
}
