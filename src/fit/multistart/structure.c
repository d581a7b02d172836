#include "fit/multistart/structure.h"

#include "base/sort.h"
#include "base/statistics.h"

#include <stdlib.h>
#include <string.h>

enum {
    RUN_ROWS = 50 /* neighbours in a run: enough to show a scale, and leave 8 runs for a screening */
};
enum {
    JOINT_INPUTS = 40, /* among more, sets of several are too many to try */
    JOINT_VALUES = 5,  /* an input with fewer cannot be cut into cells */
    LEAST_SCANNED_ROWS = 12,
    FEW_SCANNED_ROWS = 200 /* below this a scan is weak, and a false lead costs little, so... */
};
static const double few_rows_least_score = -0.75; /* ...it may be so many standard errors short of chance */
/* In deviations: residuals are clipped, so that an outlier is no structure. */
static const double clipped_residual = 3;
/* The sets of several inputs that may be tried: so many in any case, this share of the rows squared, which
 * keeps the work below a factor's, and at most so many visits of a row in all. */
static const double least_sets = 200, sets_per_pair = 0.01, most_row_visits = 3e7;

/* The rows in ascending order of one input. */
typedef struct {
    int input;
    double *values;        /* by position */
    int32_t *order, *rank; /* rows of equal value stand in random order */
    int64_t distinct;
} ranking;

typedef struct {
    int64_t rows;
    double *scores; /* the residuals, standardised and clipped */
    double *sums;   /* running, along the path */
    int32_t *path, *cell, *cell_start;
} walk;

/* Some inputs, to be ranked on a thread each. */
typedef struct {
    const sample *from;
    int64_t rows;
    ranking *ranked;
    keyed *keys;
} rankings;

static void rank_input(const void *work, int64_t index, int64_t count) {
    const rankings *all = work;
    ranking *r = &all->ranked[index];
    keyed *keys = all->keys + 2 * index * all->rows;
    (void)count;
    r->order = (int32_t *)(r->values + all->rows);
    r->rank = r->order + all->rows;
    for (int32_t i = 0; i < all->rows; i++)
        keys[i] = (keyed){.position = (int32_t)shuffle_at(all->from->order, i),
                          .turn = mix64(mix64(r->input) + i) >> 34};
    for (int32_t i = 0; i < all->rows; i++) {
        keys[i].value = r->values[i] = strided_get(all->from->data.x, keys[i].position, r->input);
        keys[i].position = i;
    }
    sort_keyed(keys, keys + all->rows, all->rows);
    for (int32_t i = 0; i < all->rows; i++) {
        r->order[i] = keys[i].position;
        r->rank[keys[i].position] = i;
        r->distinct += !i || keys[i].value > keys[i - 1].value;
    }
}

/* Each has its input. Their values are to be freed. */
static void rank_inputs(const sample *from, int64_t rows, ranking *ranked, int count, fault *f) {
    rankings all = {from, rows, ranked, host_alloc(f, rows, 2 * sizeof(keyed) * count)};
    for (int k = 0; k < count; k++)
        ranked[k].values = host_alloc(f, rows, sizeof(double) + 2 * sizeof(int32_t));
    RUN(sample_engine(from), run_on_host, rank_input, &all, count);
    free(all.keys);
}

static walk walk_open(int64_t rows, fault *f) {
    walk w = {.rows = rows, .scores = host_alloc(f, rows + 2, 2 * sizeof(double) + 3 * sizeof(int32_t))};
    if (w.scores) {
        w.sums = w.scores + rows;
        w.path = (int32_t *)(w.sums + rows + 1);
        w.cell = w.path + rows;
        w.cell_start = w.cell + rows;
    }
    return w;
}

/* Cuts all the inputs but the first into cells, and follows the first through each cell in turn. A cell is as
 * wide as `stride` steps of the path are long. */
static void lay_path(walk *w, const ranking *const *by, int count, double stride) {
    int64_t sides = count > 1 ? max64(1, (int64_t)(pow((double)w->rows / stride, 1.0 / count) + 0.5)) : 1,
            cells = 1;
    memset(w->cell, 0, w->rows * sizeof *w->cell);
    for (int k = 1; k < count && cells * sides <= w->rows; k++, cells *= sides)
        for (int64_t i = 0; i < w->rows; i++)
            w->cell[i] = w->cell[i] * sides + (int32_t)(by[k]->rank[i] * ((double)sides / (double)w->rows));
    memset(w->cell_start, 0, (cells + 1) * sizeof *w->cell_start);
    for (int64_t i = 0; i < w->rows; i++)
        w->cell_start[w->cell[i] + 1]++;
    for (int64_t c = 0; c < cells; c++)
        w->cell_start[c + 1] += w->cell_start[c];
    for (int64_t i = 0; i < w->rows; i++)
        w->path[w->cell_start[w->cell[by[0]->order[i]]]++] = by[0]->order[i];
}

/* The mean product of each score with those from `near` to `far` steps further along. */
static double likeness(const walk *w, int64_t near, int64_t far) {
    double total = 0;
    for (int64_t i = 0; i + near < w->rows; i++)
        total += (w->sums[i + 1] - w->sums[i]) * (w->sums[min64(i + far + 1, w->rows)] - w->sums[i + near]);
    return total / (double)(w->rows * (far - near + 1));
}

/* Leaves the path laid. Its distances are, for now, the steps after which half of the likeness is lost. */
static structure measure(walk *w, const ranking *const *by, int count, double tries) {
    structure s = {.count = count, .score = -INFINITY};
    lay_path(w, by, count, 2);
    for (int k = 0; k < count; k++)
        s.inputs[k] = by[k]->input;
    for (int64_t i = 0; i < w->rows; i++)
        w->sums[i + 1] = w->sums[i] + w->scores[w->path[i]];
    double total = 0;
    for (int64_t far = 1, near = 1; far <= (count > 1 ? 2 : w->rows / 8); near = far + 1, far *= 2) {
        double band = likeness(w, near, far);
        total += band * (double)(far - near + 1);
        double score = total * sqrt((double)w->rows / (double)far) - sqrt(2 * log(tries));
        if (score > s.score) {
            s.score = score;
            s.distances[0] = (double)far;
            s.share = fmax(s.share, total / (double)far);
        }
    }
    return s;
}

static void measure_distances(walk *w, const ranking *const *by, structure *s) {
    int64_t lag = (int64_t)s->distances[0];
    for (int k = 0; k < s->count; k++) {
        int64_t count = 0;
        for (int64_t i = 0; i + lag < w->rows; i += 1 + w->rows / 4096 * (by[k]->distinct > w->rows / 2)) {
            w->sums[count + 1] = fabs(by[k]->values[w->path[i + lag]] - by[k]->values[w->path[i]]);
            count += w->sums[count + 1] > 0;
        }
        s->distances[k] = count ? median_of(w->sums + 1, count) * (s->count > 1 ? 1.5 : 1) : 1;
    }
}

typedef struct {
    structure *at;
    int count, most;
} findings;

/* Returns the score. */
static double try_inputs(walk *w, const ranking *const *by, int count, double tries, findings *best) {
    structure s = measure(w, by, count, tries);
    int place = best->count;
    while (place > 0 && best->at[place - 1].score < s.score)
        place--;
    if (s.score > (w->rows < FEW_SCANNED_ROWS ? few_rows_least_score : 0) && place < best->most) {
        measure_distances(w, by, &s);
        best->count += best->count < best->most;
        memmove(best->at + place + 1, best->at + place, (best->count - 1 - place) * sizeof s);
        best->at[place] = s;
    }
    return s.score;
}

/* Tries every set of `size` inputs that extends the `count` in `by` with some from `first` on. */
static void try_sets(walk *w, const ranking *pool, int first, int end, const ranking **by, int count,
                     int size, double tries, findings *best) {
    if (count == size)
        try_inputs(w, by, count, tries, best);
    for (int next = first; count < min64(size, STRUCTURE_INPUTS) && next < end; next++) {
        by[count] = &pool[next];
        try_sets(w, pool, next + 1, end, by, count + 1, size, tries, best);
    }
}

static void set_scores(walk *w, const double *residuals) {
    memcpy(w->scores, residuals, w->rows * sizeof *residuals);
    for (int pass = 0; pass < 2; pass++) {
        spread found = spread_of(w->scores, w->rows);
        for (int64_t i = 0; i < w->rows; i++) {
            double score = found.deviation > 0 ? (w->scores[i] - found.mean) / found.deviation : 0;
            w->scores[i] = pass ? score : fmin(clipped_residual, fmax(-clipped_residual, score));
        }
    }
}

int structure_find(const sample *rows, const double *residuals, int most_inputs, structure *found, int most,
                   fault *f) {
    findings best = {.at = found, .most = most};
    walk w = walk_open(rows->data.rows, f);
    ranking pool[JOINT_INPUTS];
    int pooled = 0;
    if (w.scores)
        set_scores(&w, residuals);
    for (int first = 0; first < rows->data.inputs && w.rows >= LEAST_SCANNED_ROWS && !f->status;
         first += STRUCTURE_INPUTS) {
        ranking ranked[STRUCTURE_INPUTS];
        int count = (int)min64(STRUCTURE_INPUTS, rows->data.inputs - first);
        for (int k = 0; k < count; k++)
            ranked[k] = (ranking){.input = first + k};
        rank_inputs(rows, w.rows, ranked, count, f);
        for (const ranking *r = ranked; r < ranked + count; r++) {
            if (r->distinct > 1)
                try_inputs(&w, &r, 1, 2 * rows->data.inputs, &best);
            if (r->distinct >= JOINT_VALUES && pooled < JOINT_INPUTS && most_inputs > 1)
                pool[pooled++] = *r;
            else
                free(r->values);
        }
    }
    /* The work is kept below that of a factor of the rows. */
    double sets = pooled, affordable = fmin(least_sets + sets_per_pair * pow((double)w.rows, 2),
                                            most_row_visits / (double)w.rows);
    for (int size = 2; size <= min64(most_inputs, pooled) && !f->status; size++) {
        sets *= (double)(pooled - size + 1) / size;
        if (sets > affordable || pow(3, size) * 4 > (double)w.rows)
            break;
        try_sets(&w, pool, 0, pooled, (const ranking *[STRUCTURE_INPUTS]){NULL}, 0, size, 2 * sets, &best);
    }
    while (pooled)
        free(pool[--pooled].values);
    free(w.scores);
    return f->status ? 0 : best.count;
}

static int64_t *positions_of_runs(const sample *rows, int64_t count, const structure *along, fault *f) {
    const int64_t run = RUN_ROWS;
    ranking ranked[STRUCTURE_INPUTS];
    const ranking *by[STRUCTURE_INPUTS];
    walk w = walk_open(count, f);
    int64_t *positions = host_alloc(f, count, sizeof *positions), runs = ceil_div(count, run), written = 0;
    for (int k = 0; k < along->count; k++) {
        ranked[k] = (ranking){.input = along->inputs[k]};
        by[k] = &ranked[k];
    }
    rank_inputs(rows, count, ranked, along->count, f);
    bool ready = !f->status && w.scores && along->count > 0 && ranked[0].order;
    if (ready)
        lay_path(&w, by, along->count, (double)run);
    for (int64_t i = 0; i < runs && ready; i++) {
        int64_t first = run * shuffle_at(shuffle_make(runs, 0, true), i);
        for (int64_t at = first; at < min64(first + run, count); at++)
            positions[written++] = w.path[at];
    }
    for (int k = 0; k < along->count; k++)
        free(ranked[k].values);
    free(w.scores);
    return positions;
}

sample structure_runs(const sample *rows, int64_t among, int64_t count, const structure *along, fault *f) {
    sample runs;
    int64_t *positions = positions_of_runs(rows, among, along, f);
    sample_select(&runs, rows, positions, count, f);
    free(positions);
    return runs;
}
