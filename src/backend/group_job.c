#include "backend/group_job.h"

/* The widest vector, in doubles. */
enum { VECTOR = 8 };

static int64_t padded(int64_t count) {
    return (ceil_div(count + VECTOR - 1, VECTOR) | 1) * VECTOR;
}

static contract_by derivative_of(group_task task) {
    return task == GROUPS_GRADIENT ? BY_PARAMETERS : BY_INPUTS;
}

static int64_t reserve(group_layout *g, int64_t doubles) {
    g->stride += doubles;
    return g->stride - doubles;
}

group_layout group_lay_out(const expansion *kernel, group_task task, int neighbours, int own, int inputs,
                           int targets) {
    bool derives = task == GROUPS_GRADIENT || task == GROUPS_GRADIENTS,
         solves = derives || task == GROUPS_WEIGHTS || task == GROUPS_WHITEN;
    group_layout g = {
        .task = task,
        .neighbours = neighbours,
        .own = own,
        .size = neighbours + own,
        .inputs = inputs,
        .targets = targets,
        .outputs =
            derives ? contract_first_output(kernel->terms, kernel->term_count, derivative_of(task)) : 0,
        .ld = padded(neighbours + own + targets),
        .rhs_ld = ceil_div(own + 2 * targets, VECTOR) * VECTOR};
    g.width = RESULT_EXTRA + (task == GROUPS_GRADIENT  ? g.outputs + 2
                              : task == GROUPS_WEIGHTS ? neighbours
                              : task == GROUPS_WHITEN  ? own * g.size
                                                       : 2 * g.outputs);
    int64_t columns = g.size + VECTOR + targets - 1;
    g.matrix = reserve(&g, g.ld * columns);
    g.scratch = reserve(&g, kernel->term_count > 1 ? g.ld * columns : 0);
    g.diagonal = reserve(&g, g.ld);
    g.vector = reserve(&g, g.ld);
    g.rhs = reserve(&g, solves * g.rhs_ld * columns);
    g.left = reserve(&g, derives * g.ld * (own + 2 * targets));
    g.right = reserve(&g, derives * g.ld * (own + 2 * targets));
    g.sums = reserve(&g, derives * g.ld * (g.outputs + 2 + VECTOR));
    return g;
}

typedef struct {
    const group_operations *ops;
    const expansion *kernel;
    const group_layout *layout;
    double *memory;
    points rows;
} work;

static block part(const work *w, int64_t offset, int64_t rows, int64_t columns) {
    return (block){.base = w->memory + offset, .ld = w->layout->ld, .rows = rows, .columns = columns};
}

static void step(const work *w, group_step which) {
    w->ops->step(w->ops->self, which);
}

/* The job's block, or with COMBINE_ADD and one term what it holds besides, becomes the product of some terms.
 */
static void fill_product(const work *w, uint64_t terms, fill_job job) {
    for (; terms; terms &= terms - 1, job.mode = COMBINE_MULTIPLY) {
        job.term = w->kernel->terms[__builtin_ctzll(terms)];
        w->ops->fill(w->ops->self, &job);
    }
}

static void fill_kernel(const work *w) {
    int size = w->layout->size;
    block matrix = part(w, w->layout->matrix, size, size), scratch = part(w, w->layout->scratch, size, size);
    for (int i = 0; i < w->kernel->product_count; i++) {
        uint64_t terms = w->kernel->products[i], last = (uint64_t)1 << (63 - __builtin_clzll(terms));
        fill_job job = {.a = w->rows, .b = w->rows, .out = scratch, .lower = true};
        if (i > 0 && terms != last) {
            fill_product(w, terms ^ last, job);
            job.factor = scratch;
            terms = last;
        }
        job.out = matrix;
        job.mode = i ? COMBINE_ADD : COMBINE_SET;
        fill_product(w, terms, job);
    }
}

/* The product rule. */
static void contract_kernel(const work *w, contract_job job) {
    double *out = job.out;
    job.by = derivative_of(w->layout->task);
    job.b = w->rows;
    job.ld = w->layout->ld;
    for (int i = 0; i < w->kernel->product_count; i++) {
        for (uint64_t rest = w->kernel->products[i]; rest; rest &= rest - 1) {
            int term = __builtin_ctzll(rest);
            uint64_t others = w->kernel->products[i] ^ (uint64_t)1 << term;
            job.term = w->kernel->terms[term];
            job.factor = others ? part(w, w->layout->scratch, job.a.count, job.b.count) : (block){0};
            job.out = out + contract_first_output(w->kernel->terms, term, job.by) * job.ld;
            fill_product(w, others, (fill_job){.a = job.a, .b = job.b, .out = job.factor});
            w->ops->contract(w->ops->self, &job);
        }
    }
}

static void derive(const work *w, block rhs, bool with_information) {
    const group_layout *g = w->layout;
    block weights = part(w, g->matrix, g->size, g->size);
    double *sums = w->memory + g->sums;
    step(w, STEP_SPLIT);
    w->ops->outer(w->ops->self, part(w, g->left, g->size, g->own + 2 * g->targets),
                  part(w, g->right, g->size, g->own + 2 * g->targets), weights);
    step(w, STEP_CLEAR);
    contract_kernel(w, (contract_job){.a = w->rows, .m = weights, .m_scale = 1, .lower = true, .out = sums});
    step(w, STEP_COLLECT);
    if (!with_information)
        return;
    step(w, STEP_CLEAR);
    contract_kernel(w, (contract_job){.a = w->rows, .w = w->memory + g->vector, .out = sums});
    step(w, STEP_NOISE_AND_MEAN);
    w->ops->direct(w->ops->self, block_rows(rhs, 0, g->own), part(w, g->sums, g->size, g->outputs + 2));
}

static void add_gradients(const work *w) {
    const group_layout *g = w->layout;
    step(w, STEP_CLEAR);
    for (int of_variance = 0; of_variance < 2; of_variance++)
        contract_kernel(w, (contract_job){.a = sub_points(w->rows, g->neighbours, 1),
                                          .w = w->memory + (of_variance ? g->left : g->vector),
                                          .out = w->memory + g->sums + of_variance});
    step(w, STEP_COLLECT);
}

void groups_compute(const group_operations *ops, const group_job *job, group_place first) {
    const group_layout *g = &job->layout;
    work w = {ops, &job->kernel, g, first.memory, {.x = first.rows, .ld = g->size, .count = g->size}};
    fill_kernel(&w);
    step(&w, STEP_BORDER);
    ops->potrf(ops->self, part(&w, g->matrix, g->size + g->targets, g->size + g->targets));
    step(&w, STEP_READ_OFF);
    if (g->task == GROUPS_VALUE || g->task == GROUPS_MOMENTS)
        return;
    block rhs = {
        .base = first.memory + g->rhs, .ld = g->rhs_ld, .rows = g->own + 2 * g->targets, .columns = g->size};
    step(&w, STEP_RHS);
    ops->solve(ops->self, part(&w, g->matrix, g->size, g->size), rhs);
    if (g->task == GROUPS_GRADIENT) {
        derive(&w, rhs, job->information != NULL);
        return;
    }
    step(&w, g->task == GROUPS_WHITEN ? STEP_OWN_ROWS : STEP_POINT_WEIGHTS);
    if (g->task == GROUPS_GRADIENTS)
        add_gradients(&w);
}
