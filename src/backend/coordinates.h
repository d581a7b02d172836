/* A coordinate that is made from two inputs, east and north. Terms on a sphere or at an angle take such
 * coordinates as their axes, so a back end's kernel entries need know of neither. */
#ifndef ACGP_COORDINATES_H
#define ACGP_COORDINATES_H
#include <math.h>

#include "backend/jobs.h"

/* On a plane it is a east + b north. On the sphere those are degrees, and it is the product of (a, b, c) with
 * the unit vector there. */
typedef struct {
    int east, north;
    bool on_sphere;
    double a, b, c;
} coordinate;

typedef enum { COORDINATE_ITSELF, COORDINATE_BY_EAST, COORDINATE_BY_NORTH } coordinate_part;

/* Whole turns come off exactly, so a place has one value in every convention. */
PORTABLE double sine_of_degrees(double degrees) {
    double rest = degrees - 360 * rint(degrees / 360);
    rest = rest > 90 ? 180 - rest : rest < -90 ? -180 - rest : rest;
#ifdef __CUDA_ARCH__
    return sinpi(rest / 180);
#else
    return sin(rest * (M_PI / 180));
#endif
}

/* A point's input d is x[d * stride]. */
PORTABLE double coordinate_at(const coordinate *of, coordinate_part part, const double *x, int64_t stride) {
    double east = x[of->east * stride], north = x[of->north * stride];
    if (!of->on_sphere)
        return part == COORDINATE_ITSELF    ? of->a * east + of->b * north
               : part == COORDINATE_BY_EAST ? of->a
                                            : of->b;
    /* A derivative is a quarter turn further. */
    east += part == COORDINATE_BY_EAST ? 90 : 0;
    north += part == COORDINATE_BY_NORTH ? 90 : 0;
    double value = of->c != 0 && part != COORDINATE_BY_EAST ? of->c * sine_of_degrees(north) : 0;
    if (of->a != 0)
        value += of->a * sine_of_degrees(east + 90) * sine_of_degrees(north + 90);
    if (of->b != 0)
        value += of->b * sine_of_degrees(east) * sine_of_degrees(north + 90);
    return part == COORDINATE_ITSELF ? value : value * (M_PI / 180);
}

/* out_i is that part at point i. With weights, it grows by that times weight_i. */
typedef struct {
    coordinate of;
    coordinate_part part;
    points x;
    const double *weights;
    double *out;
} embed_job;

PORTABLE void embed_element(const embed_job *job, int64_t i) {
    double value = coordinate_at(&job->of, job->part, job->x.x + i, job->x.ld);
    job->out[i] = job->weights ? job->out[i] + job->weights[i] * value : value;
}

#endif
