/* The unpadded weighted transform, for N = leading*b^top + middle*b^half + constant.
 *
 * The transform's ring is N itself, so a product needs no reduction: only its carries wrap round.
 * It comes out divided by a fixed scale, b^half or 1/leading = -constant*b^top, so a value holds
 * x*scale, as in Montgomery's method. Values are balanced words in the transform's layout.
 *
 * Each row of each lane carries on its own, starting from 0. When all have finished, the first
 * columns, the *head*, absorb the carry out of the row before. In a run of squarings the other
 * columns go straight on into the next transform, and only the head waits. Part of the top carry
 * lands in the word below the middle, or in the top word, which has gone on by then; but the
 * transform is linear, so a multiple of that word's image is added instead. */
#include "common/arith/engine.h"

#include "common/base/memory.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The word, in the last column, where part of the wrapped carry stays. */
typedef struct {
    size_t position;
    double unit;     /* what one unit of that carry is worth in it */
    int64_t divisor; /* this many units pass on to the next word */
    double *image;   /* the last column after the column pass, if that word alone is 1 */
} landing_t;

typedef struct {
    engine_t engine;
    trinomial_t n;
    size_t head; /* columns */
    landing_t landing;
    double *carries; /* [member][group] */
} weighted_t;

/* A column pass, of which each member of the team runs a share. */
typedef struct {
    const weighted_t *w;
    column_mode_t mode;
    const double *in, *y;
    double *out;
    double a, b;
} weighted_pass_t;

static double *carries_of(const weighted_t *w, size_t chain)
{
    return w->carries + chain * CARRIES_STRIDE + MAX_LANES;
}

static column_piece_t share_of(const weighted_pass_t *pass, unsigned member)
{
    const transform_t *t = pass->w->engine.transform;
    column_piece_t piece = transform_share(t, member, pass->in, pass->out, pass->a);
    piece.carries = carries_of(pass->w, (size_t)member * t->layout.groups);
    piece.fresh = true;
    return piece;
}

static void load_share(void *context, unsigned member)
{
    const weighted_pass_t *pass = context;
    column_piece_t piece = share_of(pass, member);
    transform_columns(pass->w->engine.transform, COLUMNS_LOAD, &piece);
}

static void carry_share(void *context, unsigned member)
{
    const weighted_pass_t *pass = context;
    const transform_t *t = pass->w->engine.transform;
    column_piece_t piece = share_of(pass, member);
    if (pass->mode == COLUMNS_CYCLE) {
        size_t last = piece.last;
        piece.last = piece.first + pass->w->head;
        transform_columns(t, COLUMNS_STORE, &piece);
        piece.first = piece.last;
        piece.last = last;
        piece.fresh = false;
    }
    transform_columns(t, pass->mode, &piece);
}

static void combine_share(void *context, unsigned member)
{
    const weighted_pass_t *pass = context;
    const transform_t *t = pass->w->engine.transform;
    column_piece_t piece = share_of(pass, member);
    for (; piece.group < t->layout.groups; piece.group++, piece.carries += CARRIES_STRIDE)
        t->ops->combine(&t->columns, &piece, pass->b, pass->y);
}

static size_t chain_count(const transform_t *t)
{
    return (size_t)team_size(t->team) * t->layout.groups;
}

static void absorb_share(void *context, unsigned member)
{
    const weighted_pass_t *pass = context;
    const weighted_t *w = pass->w;
    const transform_t *t = w->engine.transform;
    column_piece_t head = share_of(pass, member);
    unsigned members = team_size(t->team), groups = t->layout.groups;
    head.last = head.first + w->head;
    head.fresh = false;
    for (; head.group < groups; head.group++) {
        if (member > 0)
            head.carries = carries_of(w, (size_t)(member - 1) * groups + head.group);
        else if (head.group > 0)
            head.carries = carries_of(w, (size_t)(members - 1) * groups + head.group - 1);
        else /* each leg follows the leg before it, and the first the spare vector */
            head.carries = carries_of(w, chain_count(t) - 1) - t->ops->lanes;
        t->ops->absorb(&t->columns, &head);
    }
    head.group = 0;
    if (pass->mode == COLUMNS_CYCLE)
        transform_columns(t, COLUMNS_LOAD, &head);
}

/* Leaves the remainder of `units` in the landing word, and returns what passes on. */
static double land(const weighted_pass_t *pass, int64_t units)
{
    const transform_t *t = pass->w->engine.transform;
    const landing_t *landing = &pass->w->landing;
    int64_t half = units < 0 ? -(landing->divisor / 2) : landing->divisor / 2;
    int64_t passed = (units + half) / landing->divisor;
    double left = (double)(units - passed * landing->divisor) * landing->unit;
    if (pass->mode == COLUMNS_STORE)
        pass->out[landing->position] += left;
    else if (landing->divisor > 1)
        t->ops->add_column(pass->out + (t->layout.columns - 1) * 2 * t->ops->lanes,
                           t->columns.row_stride, t->rows, left, landing->image);
    return (double)passed;
}

/* Fills the spare vector with the carries into each lane, and adds `addend` on the way. */
static void wrap_carries(const weighted_pass_t *pass, long addend)
{
    const weighted_t *w = pass->w;
    const transform_t *t = w->engine.transform;
    const trinomial_t *n = &w->n;
    size_t lanes = t->ops->lanes;
    double *last_legs = carries_of(w, chain_count(t) - 1), *in = last_legs - lanes;
    const double *out = last_legs + (LEGS - 1) * lanes;
    for (size_t lane = 1; lane < lanes; lane++)
        in[lane] = out[lane - 1];
    /* A carry past this comes only from a product that is in doubt and will be thrown away. */
    int64_t top = fabs(out[lanes - 1]) * (double)w->engine.radix.narrow <= 0x1p53
                      ? (int64_t)out[lanes - 1]
                      : 0;
    if (n->middle) { /* 1 is held as b^half */
        in[0] = (double)(-n->constant * top);
        in[lanes / 2] += land(pass, addend - n->middle * top);
    } else if (n->leading > 1) { /* 1 is held as -constant * b^top */
        in[0] = (double)-n->constant * land(pass, top - n->constant * addend);
    } else {
        in[0] = (double)(addend - n->constant * top);
    }
}

static void carry(weighted_pass_t *pass, team_fn *first_part, long addend)
{
    team_t *team = pass->w->engine.transform->team;
    team_run(team, first_part, pass);
    wrap_carries(pass, addend);
    team_run(team, absorb_share, pass);
}

static void load(const engine_t *engine, double *out, const double *x)
{
    weighted_pass_t pass = {.w = (const weighted_t *)engine, .in = x, .out = out};
    team_run(engine->transform->team, load_share, &pass);
}

static double multiply(engine_t *engine, void *r, operand_t x, const operand_t *y,
                       const engine_steps_t *steps)
{
    const double *other = y ? y->spectrum : NULL;
    if (!x.spectrum)
        load(engine, engine->work, x.value);
    for (uint64_t step = 0; step < steps->count; step++, x.spectrum = other = NULL) {
        bool last = step + 1 == steps->count;
        weighted_pass_t pass = {.w = (weighted_t *)engine,
                                .mode = last ? COLUMNS_STORE : COLUMNS_CYCLE,
                                .in = engine->work,
                                .out = last ? r : engine->work,
                                .a = (double)steps_multiplier(steps, step)};
        transform_multiply(engine->transform, engine->work, x.spectrum, other);
        carry(&pass, carry_share, steps->addend);
    }
    return transform_take_roundoff(engine->transform);
}

static void combine(engine_t *engine, void *r, long a, const void *x, long b, const void *y, long c)
{
    weighted_pass_t pass = {(weighted_t *)engine, COLUMNS_STORE, x, y, r, (double)a, (double)b};
    carry(&pass, combine_share, c);
}

static double fraction(engine_t *engine, const void *x)
{
    const weighted_t *w = (weighted_t *)engine;
    const double *words = x;
    double sum = 0, unit = 1 / (double)w->n.leading;
    for (size_t j = engine->radix.words - 1; unit > 0x1p-64; j--) {
        unit /= (double)radix_of_word(&engine->radix, j);
        sum += words[transform_position(engine->transform, j)] * unit;
    }
    return sum;
}

static void reorder(engine_t *engine, double *to, const double *from, bool to_natural)
{
    const transform_t *t = engine->transform;
    size_t in_row = 2 * t->layout.columns, lanes = t->ops->lanes;
    for (size_t first = 0; first < t->layout.words; first += in_row) {
        size_t at = transform_position(t, first);
        for (size_t j = first; j < first + in_row; j++, at += lanes)
            to[to_natural ? j : at] = from[to_natural ? at : j];
    }
}

static void clear(engine_t *engine)
{
    weighted_t *w = (weighted_t *)engine;
    free(w->landing.image);
    free(w->carries);
}

static void set_scale(mpz_t scale, const trinomial_t *n)
{
    mpz_ui_pow_ui(scale, n->base, n->leading > 1 ? n->top : n->half);
    if (n->leading > 1)
        mpz_mul_si(scale, scale, -n->constant);
}

static landing_t find_landing(const weighted_t *w)
{
    const radix_t *radix = &w->engine.radix;
    size_t word = (w->n.middle ? radix->words / 2 : radix->words) - 1;
    uint64_t divisor = (uint64_t)w->n.leading, unit = radix_of_word(radix, word);
    if (w->n.middle) {
        divisor = radix_power(radix->base, radix_start(radix, word + 1) - w->n.half);
        unit /= divisor;
    }
    return (landing_t){transform_position(w->engine.transform, word), (double)unit,
                       (int64_t)divisor, NULL};
}

/* Needs `work` to be all zeros. */
static double *image_of(weighted_t *w, size_t position)
{
    const transform_t *t = w->engine.transform;
    size_t point = (size_t)2 * t->ops->lanes, column = t->layout.columns - 1;
    double *image = transform_alloc(t->rows * point);
    double *work = w->engine.work;
    work[position] = 1;
    transform_columns(
        t, COLUMNS_LOAD,
        &(column_piece_t){.in = work, .out = work, .first = column, .last = column + 1});
    for (size_t row = 0; row < t->rows; row++)
        memcpy(image + row * point, work + row * t->row_size + column * point,
               point * sizeof *image);
    return image;
}

engine_t *weighted_engine_new(const mpz_t n, const mod_plan_t *plan)
{
    static const engine_ops_t ops = {.clear = clear,
                                     .reorder = reorder,
                                     .combine = combine,
                                     .fraction = fraction,
                                     .load = load,
                                     .multiply = multiply};
    weighted_t *w = mem_alloc(1, sizeof *w);
    engine_init(&w->engine, &ops, n, plan);
    w->n = plan->trinomial;
    set_scale(w->engine.scale, &w->n);
    w->landing = find_landing(w);
    w->head = plan->head;
    assert(w->head > 0 && w->head < plan->layout.columns); /* the last column is not in the head */
    w->landing.image = image_of(w, w->landing.position);
    w->carries = transform_alloc(chain_count(w->engine.transform) * CARRIES_STRIDE);
    return &w->engine;
}
