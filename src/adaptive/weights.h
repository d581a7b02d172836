/* The calibrated rule's constants, fitted to real learning curves. docs/stopping-rules.md says to which. */
#ifndef ACGP_WEIGHTS_H
#define ACGP_WEIGHTS_H

/* X(name, value): what it weighs */
// clang-format off
#define WEIGHT_LIST(X) \
    /* The forecast. */ \
    X(room_bend, 0.8)       /* the change in the slope of the room's logit */ \
    X(quad_near, 0.8)       /* quad's trend over the last doubling */ \
    X(quad_far, 0.25)       /* and over the last two */ \
    X(quad_rise, 0.8)       /* a trend that is upward */ \
    X(row_luck, 6)          /* the slope that the luck of the factored rows can make */ \
    X(patience, 7)          /* how much longer than the room a lasting trend goes on */ \
    /* Its standard error. */ \
    X(room_doubt, 0.02)     /* the change of the room */ \
    X(bend_doubt, 0.15)     /* the bend's part in that */ \
    X(rise_doubt, 0.8)      /* a rise of quad, which may level off at any time */ \
    X(fall_doubt, 0.2)      /* a fall of quad */ \
    X(loose_doubt, 0.1)     /* the part of quad's trend that the room does not account for */ \
    X(residual_doubt, 0.1)  /* residuals that do not follow their variances */ \
    X(underfit_doubt, 0.5)  /* residuals far above their variances, which can fall long after the room is used up */ \
    X(flat_doubt, 0.014)    /* a curve that is flat now and may be steep later */ \
    /* The sampling error. */ \
    X(unseen_repeats, 0.7)  /* near-repeats that the probes may have missed */ \
    X(slope_sampling, 1.2)  /* the probes' error in the slope */ \
    X(slope_luck, 1.5)      /* the remaining rows' own */ \
    X(half_width, 2.2)      /* standard errors in the interval at 95% */
// clang-format on

#define WEIGHT_FIELD(name, value) double name;
typedef struct {
    WEIGHT_LIST(WEIGHT_FIELD)
} rule_weights;

#define WEIGHT_VALUE(name, value) .name = (value),
static const rule_weights fitted = {WEIGHT_LIST(WEIGHT_VALUE)};

#endif
