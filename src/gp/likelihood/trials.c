/* By the trapezoid rule, which converges geometrically on so smooth an integrand. A step is one deviation of
 * a narrow Gaussian, and one unit of log odds in a wide one. Either leaves an error near exp(-2 pi^2). */
#include "gp/likelihood/trials.h"

#include <math.h>

enum { REACH = 6, MOST_NODES = 2000 }; /* in deviations, and on either side */

static void add_node(trials *sum, double weight, double odds, bool with_logarithm) {
    double small = exp(-fabs(odds)), likelier = 1 / (1 + small), rarer = small * likelier;
    sum->success += weight * (odds > 0 ? likelier : rarer);
    sum->failure += weight * (odds > 0 ? rarer : likelier);
    sum->both += weight * likelier * rarer;
    sum->log_failure -= with_logarithm ? weight * ((odds > 0 ? odds : 0) + log1p(small)) : 0;
}

trials trials_at(double log_odds, double variance, bool with_logarithm) {
    trials sum = {0};
    add_node(&sum, 1, log_odds, with_logarithm);
    if (!(variance > 0))
        return sum;
    double step = fmax(1 / sqrt(1 + variance), (double)REACH / MOST_NODES), apart = step * sqrt(variance),
           ratio = exp(-step * step / 2), fall = ratio * ratio, weight = 1, total = 1;
    for (int k = 1; (k - 1) * step < REACH; k++) {
        weight *= ratio;
        ratio *= fall;
        total += 2 * weight;
        add_node(&sum, weight, log_odds - k * apart, with_logarithm);
        add_node(&sum, weight, log_odds + k * apart, with_logarithm);
    }
    return (trials){sum.success / total, sum.failure / total, sum.both / total, sum.log_failure / total};
}
