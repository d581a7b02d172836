/* A model's picture, and what its parts share. Each part draws from `top` down, and moves that on. */
#ifndef ACGP_TOOLS_PLOT_PICTURE_H
#define ACGP_TOOLS_PLOT_PICTURE_H

#include "model/file/schema.h"
#include "model/verdict.h"
#include "tools/plot/panel.h"

enum { PICTURE_WIDTH = 916, MARGIN = 80, PANEL_GAP = 76 };

typedef struct {
    svg svg;
    acgp_model *model;
    schema schema;
    const char *target;
    double top;
    double range[2]; /* of the time input, or not finite */
} picture;

/* Whether its bands are those of the mean itself, as of a class's probability or of a rate. */
static inline bool picture_is_of_chance(const picture *p) {
    return p->model->posterior->prior->likelihood == &bernoulli_likelihood || p->model->info.exposed;
}

/* One of `count` panels side by side. */
panel_frame picture_panel(picture *p, int index, int count, double height);
/* Its own, or one that is written in `label`. */
const char *picture_name(const column *c, char label[24]);
/* Of a column, whose first input is given, over all the rows. */
ruler picture_ruler(const picture *p, const column *c, int input, char label[24]);

/* The i-th of the model's rows in a random order, and its values. A count is for an exposure of 1, as the
 * predictions are. */
int64_t picture_row(const picture *p, int64_t i);
double picture_input(const picture *p, int64_t row, int input);
double picture_target(const picture *p, int64_t row);
/* Any but the first may be NULL. */
typedef struct {
    double *mean, *std;    /* of an observation, but for a row's own noise */
    double *lower, *upper; /* of its 95% interval */
} drawn_values;

/* Row-major points as data. */
acgp_data picture_points(const picture *p, const double *points, int64_t count);
/* At such points, in the target's own units. */
void picture_predict(const picture *p, const double *points, int64_t count, drawn_values out);

void picture_curve(picture *p);
/* The two inputs that a model is mapped over. */
typedef struct {
    int inputs[2];     /* the first is -1 if it has none */
    const term *frame; /* that takes them as a map, or NULL */
    double aspect;     /* how long a unit of the first is, in units of the second; 0 if they do not compare */
} map_plan;

map_plan picture_plan_map(const picture *p);
void picture_maps(picture *p, const map_plan *map);
void picture_variogram(picture *p, const map_plan *map);
void picture_effects(picture *p);
void picture_checks(picture *p);

#endif
