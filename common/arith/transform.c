/* The order in which the passes run, so that the data stays in the caches. */
#include "common/arith/transform.h"

#include "common/arith/roundoff.h"
#include "common/base/memory.h"

#include <string.h>

/* A block this small goes through all its passes in the first-level cache. */
#define BLOCK_BYTES ((size_t)32 << 10)

/* The column pass takes this much of each row at a time: a few dozen of them fit the second-level
 * cache, and each is long enough for the processor to see a stream. */
#define CHUNK_ROW_BYTES 2048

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

static size_t first_column(const transform_t *t, unsigned member, unsigned members)
{
    size_t square = MAX_LANES / 2; /* the columns that one transposition takes */
    if (member == 0 || member == members)
        return member ? t->layout.columns : 0;
    return t->layout.columns / square * member / members * square;
}

column_piece_t transform_share(const transform_t *t, unsigned member, const double *in, double *out,
                               double multiplier)
{
    unsigned members = team_size(t->team);
    return (column_piece_t){.in = in,
                            .out = out,
                            .first = first_column(t, member, members),
                            .last = first_column(t, member + 1, members),
                            .multiplier = multiplier,
                            .watch = &t->watches[member]};
}

static size_t point_size(const transform_t *t)
{
    return (size_t)2 * t->ops->lanes;
}

static void run_chunk(const transform_t *t, column_mode_t mode, column_piece_t piece)
{
    unsigned groups = t->layout.groups;
    prefetch_t nothing = {0};
    if (mode & COLUMNS_STORE)
        t->ops->inverse[groups](&t->group_pass, (double *)piece.in, LEGS, piece.first, piece.last,
                                &nothing);
    for (piece.group = 0; piece.group < groups; piece.group++) {
        t->ops->columns[mode](&t->columns, &piece);
        piece.carries = piece.carries ? piece.carries + CARRIES_STRIDE : NULL;
    }
    if (mode & COLUMNS_LOAD)
        t->ops->forward[groups](&t->group_pass, piece.out, LEGS, piece.first, piece.last, &nothing);
}

static size_t chunk_of(const transform_t *t, size_t columns)
{
    size_t most = CHUNK_ROW_BYTES / sizeof(double) / point_size(t);
    return columns < most ? columns : most;
}

void transform_columns(const transform_t *t, column_mode_t mode, const column_piece_t *piece)
{
    if (t->layout.groups == 1) {
        t->ops->columns[mode](&t->columns, piece);
        return;
    }
    for (column_piece_t chunk = *piece; chunk.first < piece->last; chunk.first = chunk.last) {
        chunk.last = chunk.first + chunk_of(t, piece->last - chunk.first);
        chunk.ahead = t->layout.prefetch ? chunk_of(t, piece->last - chunk.last) : 0;
        run_chunk(t, mode, chunk);
        chunk.fresh = false;
    }
}

/* Runs the passes from `level` inwards, or outwards to it, on consecutive blocks of that level. */
static void run_passes(const transform_t *t, double *data, size_t blocks, unsigned level,
                       bool inverse, prefetch_t *prefetch)
{
    if (level == t->layout.passes)
        return;
    const pass_t *pass = &t->passes[level];
    size_t size = pass->radix * pass->stride * point_size(t);
    size_t together = blocks * size * sizeof(double) <= BLOCK_BYTES ? blocks : 1;
    for (; blocks > 0; blocks -= together, data += together * size) {
        if (!inverse)
            t->ops->forward[pass->radix](pass, data, together, 0, pass->stride, prefetch);
        run_passes(t, data, together * pass->radix, level + 1, inverse, prefetch);
        if (inverse)
            t->ops->inverse[pass->radix](pass, data, together, 0, pass->stride, prefetch);
    }
}

typedef struct {
    const transform_t *t;
    double *work;
    const double *x, *y;
} product_t;

static double *row_at(const product_t *p, size_t k)
{
    return p->work + transform_row_of(p->t, k) * p->t->row_size;
}

static prefetch_t prefetch_row(const product_t *p, size_t k)
{
    ptrdiff_t half = (ptrdiff_t)(p->t->row_size * sizeof(double) / 2);
    return (prefetch_t){(const char *)row_at(p, k) + half, p->t->layout.prefetch ? half : 0};
}

static void forward_row(const product_t *p, size_t k, prefetch_t *prefetch)
{
    if (!p->x)
        run_passes(p->t, row_at(p, k), 1, 0, false, prefetch);
}

static void inverse_row(const product_t *p, size_t k, prefetch_t *prefetch)
{
    run_passes(p->t, row_at(p, k), 1, 0, true, prefetch);
}

static void multiply_stage(const product_t *p, size_t stage, prefetch_t *prefetch)
{
    const transform_t *t = p->t;
    size_t each = t->layout.columns / t->layout.leaf;
    t->ops->product[t->layout.leaf](&t->points, t->pairs + stage * each, each, p->work,
                                    p->x ? p->x : p->work, p->y, prefetch);
}

static size_t first_stage(const transform_t *t, unsigned member)
{
    return t->rows / 2 * member / team_size(t->team);
}

/* Transforms the two rows that a stage is the first to need, and starts to fetch the next. */
static prefetch_t begin_stage(const product_t *p, size_t stage)
{
    size_t opposite = p->t->rows - 2 - stage;
    prefetch_t ahead = prefetch_row(p, opposite);
    forward_row(p, stage, &ahead);
    if (opposite == stage)
        return (prefetch_t){0};
    ahead = prefetch_row(p, stage + 1);
    forward_row(p, opposite, &ahead);
    return ahead;
}

static void end_stage(const product_t *p, size_t stage, prefetch_t *ahead)
{
    inverse_row(p, p->t->rows - 1 - stage, ahead);
    if (stage > 0)
        inverse_row(p, stage - 1, ahead);
}

/* Stage s touches the rows of the frequencies s - 1, s, -2 - s and -1 - s, so it needs two new rows
 * and finishes two. A member runs its stages in order, with four rows in its cache. Its last stage
 * inherits two rows from the first stage of the next member, which has long since done with them.
 */
static void multiply_stages(void *context, unsigned member)
{
    const product_t *p = context;
    team_t *team = p->t->team;
    size_t first = first_stage(p->t, member), end = first_stage(p->t, member + 1);
    bool inherits = member + 1 < team_size(team);
    prefetch_t ahead = prefetch_row(p, first);
    if (member > 0)
        begin_stage(p, first - 1);
    else
        forward_row(p, p->t->rows - 1, &ahead);
    for (size_t stage = first; stage < end; stage++) {
        if (inherits && stage + 1 == end)
            team_await(team, member + 1);
        else
            ahead = begin_stage(p, stage);
        multiply_stage(p, stage, &ahead);
        if (inherits && stage + 2 == end)
            ahead = prefetch_row(p, p->t->rows - 1 - end);
        if (member > 0 && stage == first)
            team_signal(team, member);
        else
            end_stage(p, stage, &ahead);
    }
    if (inherits)
        end_stage(p, end, &ahead);
    else
        inverse_row(p, end - 1, &ahead);
}

/* Judges the energy that the column pass has found since the last call: that of one product. */
static void judge_energy(transform_t *t)
{
    unsigned half = t->ops->lanes / 2, members = team_size(t->team);
    double energy[2] = {0, 0};
    for (roundoff_watch_t *watch = t->watches; watch < t->watches + members; watch++) {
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
        team_run(t->team, multiply_stages, &product);
        return;
    }
    if (!x)
        run_passes(t, work, LEGS, 0, false, &(prefetch_t){0});
    multiply_stage(&product, 0, &(prefetch_t){0});
    multiply_stage(&product, 1, &(prefetch_t){0});
    run_passes(t, work, LEGS, 0, true, &(prefetch_t){0});
}

static void forward_own_rows(void *context, unsigned member)
{
    const product_t *p = context;
    for (size_t stage = first_stage(p->t, member); stage < first_stage(p->t, member + 1); stage++) {
        forward_row(p, stage, &(prefetch_t){0});
        forward_row(p, p->t->rows - 1 - stage, &(prefetch_t){0});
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
        roundoff_watch_t *watch = &t->watches[member];
        for (unsigned lane = 0; lane < t->ops->lanes; lane++) {
            double roundoff = watch->size[lane] <= DOUBTFUL_WORD ? watch->roundoff[lane] : 0.5;
            worst = roundoff > worst ? roundoff : worst;
        }
        memset(watch, 0, sizeof *watch);
    }
    return worst;
}
