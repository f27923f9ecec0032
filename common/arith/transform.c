/* The order in which the passes run, so that the data stays in the caches. */
#include "common/arith/transform.h"

#include "common/arith/roundoff.h"
#include "common/base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A block this small goes through all its passes in the first-level cache. */
#define BLOCK_BYTES ((size_t)32 << 10)

double *transform_alloc(size_t count)
{
    size_t bytes = count * sizeof(double);
    return mem_alloc_aligned(
        bytes >= MEM_HUGE_PAGE / 2 ? MEM_HUGE_PAGE : MAX_LANES * sizeof(double), bytes);
}

size_t transform_size(const transform_t *t)
{
    return t->rows * t->row_size;
}

size_t transform_position(const transform_t *t, size_t word)
{
    size_t in_row = 2 * t->layout.columns, row = word / in_row;
    return row % t->rows * t->row_size + word % in_row * t->ops->lanes + row / t->rows;
}

size_t transform_row_of(const transform_t *t, size_t k)
{
    return k % LEGS * t->layout.groups + k / LEGS;
}

size_t transform_first_column(const transform_t *t, unsigned member)
{
    unsigned members = team_size(t->team);
    size_t square = MAX_LANES / 2; /* the columns that one transposition takes */
    if (member == 0 || member == members)
        return member ? t->layout.columns : 0;
    return t->layout.columns / square * member / members * square;
}

static size_t point_size(const transform_t *t)
{
    return (size_t)2 * t->ops->lanes;
}

static void run_chunk(const transform_t *t, column_mode_t mode, column_job_t *job)
{
    unsigned groups = t->layout.groups;
    double *carries = job->carries;
    if (mode & COLUMNS_STORE)
        t->ops->inverse[groups](&t->group_pass, (double *)job->in, LEGS, job->first, job->last);
    for (job->group = 0; job->group < groups; job->group++) {
        job->carries = carries ? carries + job->group * CARRIES_STRIDE : NULL;
        t->ops->columns[mode](&t->columns, job);
    }
    job->carries = carries;
    if (mode & COLUMNS_LOAD)
        t->ops->forward[groups](&t->group_pass, job->out, LEGS, job->first, job->last);
}

void transform_columns(const transform_t *t, column_mode_t mode, const column_job_t *job)
{
    if (t->layout.groups == 1) {
        t->ops->columns[mode](&t->columns, job);
        return;
    }
    size_t width = t->chunk;
    for (column_job_t chunk = *job; chunk.first < job->last; chunk.first = chunk.last) {
        chunk.last = chunk.first + width < job->last ? chunk.first + width : job->last;
        run_chunk(t, mode, &chunk);
        chunk.fresh = false;
    }
}

/* Runs the passes from `level` inwards, or outwards to it, on consecutive blocks of that level. */
static void run_passes(const transform_t *t, double *data, size_t blocks, unsigned level,
                       bool inverse)
{
    if (level == t->layout.passes)
        return;
    const pass_t *pass = &t->passes[level];
    size_t size = pass->radix * pass->stride * point_size(t);
    size_t together = blocks * size * sizeof(double) <= BLOCK_BYTES ? blocks : 1;
    for (; blocks > 0; blocks -= together, data += together * size) {
        if (!inverse)
            t->ops->forward[pass->radix](pass, data, together, 0, pass->stride);
        run_passes(t, data, together * pass->radix, level + 1, inverse);
        if (inverse)
            t->ops->inverse[pass->radix](pass, data, together, 0, pass->stride);
    }
}

typedef struct {
    const transform_t *t;
    double *work;
    const double *x, *y;
} product_t;

static void forward_row(const product_t *p, size_t k)
{
    if (!p->x)
        run_passes(p->t, p->work + transform_row_of(p->t, k) * p->t->row_size, 1, 0, false);
}

static void inverse_row(const product_t *p, size_t k)
{
    run_passes(p->t, p->work + transform_row_of(p->t, k) * p->t->row_size, 1, 0, true);
}

static void multiply_stage(const product_t *p, size_t stage)
{
    const transform_t *t = p->t;
    size_t each = t->layout.columns / t->layout.leaf;
    t->ops->product[t->layout.leaf](&t->points, t->pairs + stage * each, each, p->work,
                                    p->x ? p->x : p->work, p->y);
}

/* Stage s touches the rows of the frequencies s - 1, s, -2 - s and -1 - s, so each stage needs two
 * new rows and finishes two. A member runs its stages in order, with four rows in its cache. Its
 * first stage shares rows with the member before it, and so waits until all have come this far. */
static size_t first_stage(const transform_t *t, unsigned member)
{
    return t->rows / 2 * member / team_size(t->team);
}

static void multiply_own_stages(void *context, unsigned member)
{
    const product_t *p = context;
    size_t top = p->t->rows - 1, first = first_stage(p->t, member),
           end = first_stage(p->t, member + 1);
    if (first == 0)
        forward_row(p, top);
    for (size_t stage = first; stage < end; stage++) {
        bool innermost = stage == top - 1 - stage;
        forward_row(p, stage);
        if (!innermost)
            forward_row(p, top - 1 - stage);
        if (stage > first)
            multiply_stage(p, stage);
        if (stage > first + 1) {
            inverse_row(p, stage - 1);
            inverse_row(p, top - stage);
        }
        if (innermost)
            inverse_row(p, stage);
    }
}

static void multiply_shared_stage(void *context, unsigned member)
{
    const product_t *p = context;
    size_t top = p->t->rows - 1, stage = first_stage(p->t, member);
    multiply_stage(p, stage);
    inverse_row(p, stage);
    inverse_row(p, top - stage);
    inverse_row(p, top - 1 - stage);
    if (stage > 0)
        inverse_row(p, stage - 1);
}

/* Judges the energy that the column pass has found since the last call: that of one product. */
static void judge_energy(transform_t *t)
{
    unsigned half = t->ops->lanes / 2, members = team_size(t->team);
    double energy[2] = {0, 0};
    for (watch_t *watch = t->watches; watch < t->watches + members; watch++) {
        for (unsigned lane = 0; lane < half; lane++) {
            energy[0] += watch->energy[lane];
            energy[1] += watch->energy[lane + half];
        }
        memset(watch->energy, 0, sizeof watch->energy);
    }
    for (int root = 0; root < 2; root++) /* written so that a NaN is in doubt too */
        t->too_energetic |=
            !(energy[root] * t->per_energy[root] <= DOUBTFUL_DEVIATION * DOUBTFUL_DEVIATION);
}

void transform_multiply(transform_t *t, double *work, const double *x, const double *y)
{
    judge_energy(t);
    product_t product = {t, work, x, y};
    if (t->layout.groups > 1) {
        team_run(t->team, multiply_own_stages, &product);
        team_run(t->team, multiply_shared_stage, &product);
        return;
    }
    if (!x)
        run_passes(t, work, LEGS, 0, false);
    multiply_stage(&product, 0);
    multiply_stage(&product, 1);
    run_passes(t, work, LEGS, 0, true);
}

static void forward_own_rows(void *context, unsigned member)
{
    const product_t *p = context;
    for (size_t stage = first_stage(p->t, member); stage < first_stage(p->t, member + 1); stage++) {
        forward_row(p, stage);
        forward_row(p, p->t->rows - 1 - stage);
    }
}

void transform_rows(const transform_t *t, double *data)
{
    team_run(t->team, forward_own_rows, &(product_t){.t = t, .work = data});
}

double transform_take_roundoff(transform_t *t)
{
    judge_energy(t);
    double worst = t->too_energetic ? 0.5 : 0;
    t->too_energetic = false;
    for (unsigned member = 0; member < team_size(t->team); member++) {
        watch_t *watch = &t->watches[member];
        for (unsigned lane = 0; lane < t->ops->lanes; lane++) {
            double roundoff = watch->size[lane] <= DOUBTFUL_WORD ? watch->roundoff[lane] : 0.5;
            worst = roundoff > worst ? roundoff : worst;
        }
        memset(watch, 0, sizeof *watch);
    }
    return worst;
}
