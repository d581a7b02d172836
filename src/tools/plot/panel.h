/* A rectangle of a picture, with its two axes. */
#ifndef ACGP_TOOLS_PLOT_PANEL_H
#define ACGP_TOOLS_PLOT_PANEL_H

#include "tools/plot/svg.h"

#include <stdint.h>

/* A panel has at least so much room on its right, which is half of a date. */
enum { RIGHT_MARGIN = 36 };

typedef struct {
    double least, most;
    bool dates;
    const char *name;
    int level_count; /* if it has levels, at 0, 1 and so on */
    const char *const *levels;
} ruler;

typedef struct {
    svg *svg;
    double left, top, width, height;
    ruler x, y;
} panel_frame;

/* Widens it to take the value in, if that is finite. It starts as ruler_empty. */
void ruler_include(ruler *r, double value);
ruler ruler_empty(const char *name);
/* With a share of its length added at both ends, and some length if it has none. */
ruler ruler_padded(ruler r, double share);

/* Where a value is, held within the panel. */
double panel_x(const panel_frame *p, double value);
double panel_y(const panel_frame *p, double value);

/* The title, the grid and the axes. */
void panel_open(const panel_frame *p, const char *title);
/* `look` holds the element's classes. */
void panel_line(const panel_frame *p, const char *look, const double *x, const double *y, int64_t count);
void panel_dots(const panel_frame *p, const char *look, const double *x, const double *y, int64_t count);
void panel_band(const panel_frame *p, const char *look, const double *x, const double *lower,
                const double *upper, int64_t count);

#endif
