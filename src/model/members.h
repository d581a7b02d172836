/* Making a model of several members, or of a transformed target, from plain ones. */
#ifndef ACGP_MEMBERS_H
#define ACGP_MEMBERS_H

#include "model/model.h"

enum { MOST_MEMBERS = 256 };

/* Takes over a model of the same rows, even if it fails. */
void members_add(acgp_model *model, acgp_model *other);
/* Says that a plain model's rows are warped targets, and brings log p(y) into the targets' own units. */
void members_observe(acgp_model *model, const observation *transform);
/* A copy of its rows, weights included. */
model_rows members_copy_rows(const acgp_model *model);

/* So many of its rows, with only the selected target. */
model_rows members_select_rows(const acgp_model *model, const int64_t *rows, int64_t count);

/* Rows on the host, with their targets and their noise warped. `columns` is to be freed, and the rest is
 * borrowed. A target that the observation cannot give is a fault. */
typedef struct {
    acgp_data data;
    double *columns, *noises; /* the second among the first */
} warped_rows;

warped_rows members_warp(const acgp_data *rows, const observation *transform, fault *f);
typedef struct {
    double least, most;
    bool whole; /* they are all whole numbers */
} range;

/* Of all the targets of rows on the host. */
range members_target_range(const acgp_data *rows);

#endif
