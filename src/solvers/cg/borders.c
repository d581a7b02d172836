#include "solvers/cg/borders.h"

#include "base/least.h"
#include "base/statistics.h"

#include <cblas.h>
#include <float.h>
#include <stdlib.h>

/* Each row lists so many of its nearest, among so many blocks. Distances are looked at a RUN at a time. */
enum { LISTED = 8, SEARCHED_LEAVES = 48, RUN_LENGTH = 16 };

typedef struct {
    embedding in;
    int64_t rows, blocks, first, count; /* the last two are the blocks of this call */
    int own, neighbours, wanted;        /* the last is what this metric brings the conditioning rows up to */
    const double *centres;
    int32_t *conditioning_set;
    char *scratch;
    size_t scratch_bytes;
} search;

typedef struct {
    candidate *blocks, *lists, *others; /* the last has each searched row's distance to the block */
    float *own, *other, *distances, *least;
    bool *taken;
} workspace;

static size_t workspace_bytes(const search *s) {
    size_t own = s->own, width = s->in.features + 2;
    return (s->blocks + own * (LISTED + SEARCHED_LEAVES)) * sizeof(candidate) +
           own * (2 * width + own + 1) * sizeof(float) + ceil_div(s->rows, 64) * 64;
}

static workspace workspace_in(const search *s, void *memory) {
    size_t own = s->own, width = s->in.features + 2;
    workspace w = {.blocks = memory};
    w.lists = w.blocks + s->blocks;
    w.others = w.lists + own * LISTED;
    w.own = (float *)(w.others + own * SEARCHED_LEAVES);
    w.other = w.own + own * width;
    w.distances = w.other + own * width;
    w.least = w.distances + own * own;
    w.taken = (bool *)(w.least + own);
    return w;
}

/* About a centre, and with two more features, so that the product of an own row and another is their squared
 * distance. They are held in, so that nothing overflows. */
static void stage(const search *s, int64_t leaf, const double *centre, bool is_own, float *out) {
    int64_t width = s->in.features;
    for (int64_t i = 0; i < s->own; i++, out += width + 2) {
        const double *point = s->in.points + min64(leaf * s->own + i, s->rows - 1) * width;
        float squares = 0;
        for (int64_t k = 0; k < width; k++) {
            double offset = point[k] - centre[k];
            float value = (float)(offset > 1e15 ? 1e15 : offset < -1e15 ? -1e15 : offset);
            squares += value * value;
            out[k] = is_own ? -2 * value : value;
        }
        out[width + is_own] = 1;
        out[width + !is_own] = squares;
    }
}

static void insert(candidate *list, candidate found) {
    int place = LISTED - 1;
    for (; place > 0 && found.distance < list[place - 1].distance; place--)
        list[place] = list[place - 1];
    list[place] = found;
}

static void scan_row(const float *restrict distances, float *restrict least, int count, int32_t first,
                     candidate *list) {
    for (int run = 0; run < count; run += RUN_LENGTH, distances += RUN_LENGTH, least += RUN_LENGTH) {
        float bound = (float)list[LISTED - 1].distance;
        int near = 0;
        ROLLED
        for (int j = 0; j < RUN_LENGTH; j++) {
            near += distances[j] < bound;
            least[j] = distances[j] < least[j] ? distances[j] : least[j];
        }
        for (int j = 0; near && j < RUN_LENGTH; j++)
            if (distances[j] < list[LISTED - 1].distance)
                insert(list, (candidate){distances[j], first + run + j});
    }
}

static void scan_leaf(const search *s, const workspace *w, const double *centre, int32_t other,
                      candidate *found) {
    int own = s->own, width = s->in.features + 2;
    stage(s, other, centre, false, w->other);
    int ticket = blas_gate_enter();
    cblas_sgemm(CblasColMajor, CblasTrans, CblasNoTrans, own, own, width, 1, w->other, width, w->own, width,
                0, w->distances, own);
    blas_gate_leave(ticket);
    for (int j = 0; j < own; j++)
        w->least[j] = FLT_MAX;
    for (int64_t i = 0; i < own; i++)
        scan_row(w->distances + i * own, w->least, own, other * own, w->lists + i * LISTED);
    for (int j = 0; j < own; j++)
        found[j] = (candidate){w->least[j], other * own + j};
}

/* Returns how many rows it has looked at. */
static int64_t scan(const search *s, const workspace *w, int64_t leaf) {
    const double *centre = s->centres + leaf * s->in.features;
    int64_t searched = min64(leaf, SEARCHED_LEAVES);
    for (int32_t other = 0; other < leaf; other++) {
        w->blocks[other] = (candidate){0, other};
        for (int k = 0; k < s->in.features; k++)
            w->blocks[other].distance += square(s->centres[other * (int64_t)s->in.features + k] - centre[k]);
    }
    sort_by_distance(w->blocks, leaf);
    for (int i = 0; i < s->own * LISTED; i++)
        w->lists[i] = (candidate){FLT_MAX, -1};
    stage(s, leaf, centre, true, w->own);
    for (int64_t i = 0; i < searched; i++)
        scan_leaf(s, w, centre, w->blocks[i].index, w->others + i * s->own);
    return searched * s->own;
}

/* The rows take their nearest in turn, so that none goes without. Where their lists overlap, the rest are
 * those nearest to any of them. */
static void choose(const search *s, const workspace *w, int64_t leaf) {
    int32_t *conditioning_set = s->conditioning_set + leaf * (s->neighbours + s->own);
    int64_t others = scan(s, w, leaf), listed = (int64_t)s->own * LISTED;
    int count = 0;
    for (; count < s->neighbours && conditioning_set[count] >= 0; count++)
        w->taken[conditioning_set[count]] = true;
    select_least(w->others, others, s->wanted);
    others = min64(others, s->wanted);
    sort_by_distance(w->others, others);
    for (int64_t at = 0; at < listed + others && count < s->wanted; at++) {
        int32_t row =
            at < listed ? w->lists[at % s->own * LISTED + at / s->own].index : w->others[at - listed].index;
        if (row >= 0 && !w->taken[row])
            w->taken[conditioning_set[count++] = row] = true;
    }
    while (count)
        w->taken[conditioning_set[--count]] = false;
}

static void search_task(const void *work, int64_t task, int64_t tasks) {
    const search *s = work;
    workspace w = workspace_in(s, s->scratch + task * s->scratch_bytes);
    for (int64_t i = s->count - 1 - task; i >= 0; i -= tasks)
        choose(s, &w, s->first + i);
}

static void search_metric(engine *e, search s) {
    int64_t tasks = min64(s.blocks, max64(8, e->traits.threads));
    double *centres = host_alloc(e->fault, s.blocks, s.in.features * sizeof *centres);
    s.scratch_bytes = workspace_bytes(&s);
    s.scratch = host_alloc(e->fault, tasks, s.scratch_bytes);
    s.centres = centres;
    for (int64_t i = 0; centres && i < s.rows; i++)
        for (int64_t k = 0, count = min64(s.own, s.rows - i / s.own * s.own); k < s.in.features; k++)
            centres[i / s.own * s.in.features + k] += s.in.points[i * s.in.features + k] / (double)count;
    blas_gate_hold(1);
    for (; s.first < s.blocks; s.first += s.count) { /* so that an interrupt is seen */
        s.count = min64(4 * tasks, s.blocks - s.first);
        RUN(e, run_on_host, search_task, &s, tasks);
    }
    blas_gate_hold(-1);
    free(centres);
    free(s.scratch);
}

void borders_find(engine *e, const embedding *metrics, int metric_count, int64_t rows, int own,
                  int neighbours, int32_t *conditioning_set) {
    int64_t blocks = ceil_div(rows, own), size = neighbours + own;
    for (int64_t at = 0; at < blocks * size; at++) {
        int64_t row = at / size * own + at % size - neighbours;
        conditioning_set[at] = at % size >= neighbours && row < rows ? (int32_t)row : -1;
    }
    for (int m = 0; m < metric_count; m++)
        search_metric(e, (search){metrics[m], rows, blocks, .own = own, .neighbours = neighbours,
                                  .wanted = neighbours * (m + 1) / metric_count,
                                  .conditioning_set = conditioning_set});
}
