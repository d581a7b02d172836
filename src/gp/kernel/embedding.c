/* Points gain their made coordinates just before a job. That is linear in them, where the job is quadratic.
 */
#include "backend/pool.h"
#include "gp/kernel/covariance.h"

points covariance_embed(const covariance *c, points x) {
    if (!c->made)
        return x;
    double *all = pool_take_doubles(c->engine, (c->made + c->inputs) * x.count);
    for (int k = 0; all && x.count && c->coordinates && k < c->made + c->inputs; k++) {
        coordinate of = k < c->made ? c->coordinates[k] : (coordinate){k - c->made, k - c->made, .a = 1};
        RUN(c->engine, embed, &(embed_job){of, COORDINATE_ITSELF, x, .out = all + k * x.count});
    }
    return (points){all, x.count, x.count};
}

void covariance_unembed(const covariance *c, points embedded) {
    if (c->made)
        pool_give(c->engine, embedded.x);
}

typedef struct {
    const covariance *covariance;
    const group_job *job;
} embedding_groups;

static void pack_embedded(const void *user, int64_t group, double *rows, double *extras, void *scratch) {
    const embedding_groups *g = user;
    int64_t size = g->job->layout.size;
    double *inputs = rows + g->covariance->made * size;
    g->job->pack(g->job->user, group, inputs, extras, scratch);
    for (int64_t at = 0; rows + at < inputs; at++)
        rows[at] = coordinate_at(&g->covariance->coordinates[at / size], COORDINATE_ITSELF,
                                 inputs + at % size, size);
}

void covariance_run_groups(const covariance *c, const group_job *job) {
    group_job wider = *job;
    wider.layout.inputs += c->made;
    wider.pack = pack_embedded;
    wider.user = &(embedding_groups){c, job};
    RUN(c->engine, groups, c->made ? &wider : job);
}
