/* Making a model of several members, or of a transformed target, from plain ones. */
#ifndef ACGP_MEMBERS_H
#define ACGP_MEMBERS_H

#include "model/model.h"

enum { MOST_MEMBERS = 256 };

/* Takes over a member of the same rows, even if it fails. */
void members_add(acgp_model *model, member other);
/* Destroys a model of one member, but for that member. */
member members_extract(acgp_model *model);
/* For a model of rows that were taken from data of so many: `index` has each one's place there. */
void members_renumber(acgp_model *model, const int64_t *index, int64_t rows);
/* Says that a plain model's rows are warped targets, and brings log p(y) into the targets' own units. */
void members_observe(acgp_model *model, const observation *transform);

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
