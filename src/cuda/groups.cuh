/* Kernel entries within groups, which are small and in double. A tile would be mostly empty, so a thread
 * takes one entry or one row, straight from the group's rows. */
#ifndef ACGP_CUDA_GROUPS_CUH
#define ACGP_CUDA_GROUPS_CUH

#include "cuda/tiles.cuh"

typedef covariance<double> in_double;

DEVICE double group_distance(const device_term &term, const double *x, const double *z, int64_t ld) {
    double q = 0;
    ROLLED
    for (int d = 0; d < term.axis_count; d++) {
        axis on = term.axes[d];
        q += in_double::contribution(term_distance(term.kind), on, x[on.column * ld], z[on.column * ld]);
    }
    return q;
}

/* A lower triangle is folded into a rectangle: each column is followed by one from the far end. Returns false
 * where a middle column would come twice. */
DEVICE bool place_entry(const fill_job &job, int at, int &i, int &j) {
    int height = (int)job.a.count + job.lower;
    i = at % height;
    j = at / height;
    if (!job.lower)
        return true;
    int mirror = height - 2 - j;
    if (i <= mirror) {
        i += j;
        return true;
    }
    i--;
    bool once = mirror != j;
    j = mirror;
    return once;
}

DEVICE void fill_groups(const fill_job &job, group_batch batch, int64_t thread) {
    int64_t entries = group_fill_entries(&job), group = thread / entries;
    int i, j;
    if (group >= batch.count || !place_entry(job, (int)(thread - group * entries), i, j))
        return;
    double q = group_distance(job.term, job.a.x + group * batch.points + i,
                              job.b.x + group * batch.points + j, job.a.ld);
    double value = job.term.variance * in_double::shape_of(narrow<double>(job.term), q);
    if (job.factor.base)
        value *= block_get(job.factor, i + group * batch.memory, j);
    double *at = (double *)block_address(job.out, i + group * batch.memory, j);
    *at = job.mode == COMBINE_SET ? value : job.mode == COMBINE_ADD ? *at + value : *at * value;
}

/* `slope` is the weight times d shape / dq, and `out` is at the first axis's output. */
DEVICE void contract_entry_axes(const contract_job &job, const double *x, const double *z, double slope,
                                double *out) {
    distance_kind family = term_distance(job.term.kind);
    ROLLED
    for (int d = 0; d < job.term.axis_count; d++) {
        axis on = job.term.axes[d];
        double from = x[on.column * job.a.ld], to = z[on.column * job.a.ld];
        out[d * job.ld] +=
            slope * (job.by == BY_INPUTS ? in_double::contribution_by_input(family, on, from, to)
                                         : -2 * in_double::contribution_by_scale(family, on, from, to));
        if (family == DISTANCE_PERIODIC && job.by == BY_PARAMETERS)
            out[(job.term.axis_count + d) * job.ld] +=
                slope * in_double::contribution_by_period(on, from, to);
    }
}

/* Groups have no u, and always take derivatives. */
DEVICE void contract_groups(const contract_job &job, group_batch batch, int64_t thread) {
    const device_term &term = job.term;
    int64_t group = thread / job.a.count, i = thread - group * job.a.count, memory = group * batch.memory;
    if (group >= batch.count)
        return;
    const double *x = job.a.x + group * batch.points + i;
    double *out = job.out + memory + i;
    for (int64_t j = 0; j < (job.lower ? i + 1 : job.b.count); j++) {
        const double *z = job.b.x + group * batch.points + j;
        double weight = (job.w ? job.w[memory + j] : 0) +
                        (job.m.base ? job.m_scale * block_get(job.m, memory + i, j) : 0);
        weight *= (job.factor.base ? block_get(job.factor, memory + i, j) : 1) * term.variance *
                  (job.lower && j == i ? 0.5 : 1);
        double q = group_distance(term, x, z, job.a.ld), t = in_double::exponent(term.kind, term.alpha, q),
               decayed = in_double::decay(t), value = in_double::shape(term.kind, q, t, decayed);
        if (job.by == BY_PARAMETERS)
            out[0] += weight * value;
        if (job.by == BY_PARAMETERS && term_has_alpha(term.kind))
            out[(1 + term.axis_count) * job.ld] +=
                weight * in_double::shape_by_alpha(term.alpha, q, t, value);
        contract_entry_axes(job, x, z, weight * in_double::shape_slope(term.kind, term.alpha, q, t, decayed),
                            out + (job.by == BY_PARAMETERS) * job.ld);
    }
}

#endif
