/* Fills a ladder from real rows. It reads none of them until it is first asked to climb. */
#ifndef ACGP_CLIMBER_H
#define ACGP_CLIMBER_H

#include "adaptive/ladder.h"

typedef struct {
    ladder ladder;
    engine *engine;
    const acgp_prior *prior;
    const acgp_data *source;
    uint64_t seed;
    double *columns; /* all the source's rows, on the host */
    acgp_data data;
    neighbourhood neighbourhood;
} climber;

/* Borrows the prior and the data. The ladder has no rungs if neighbours cannot serve them. */
void climber_open(climber *c, engine *e, const acgp_prior *prior, const acgp_data *data, uint64_t seed);
void climber_close(climber *c);
/* Brings each rung up to so many blocks. If memory or a block's factor fails, the ladder is given up, without
 * a fault. */
void climber_climb(climber *c, const int64_t wanted[RUNGS]);

#endif
