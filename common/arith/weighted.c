/* The unpadded weighted transform, for a numerator leading*b^top + middle*b^half + constant.
 *
 * The transform's ring is the numerator itself, so a product needs no reduction: only its carries
 * wrap round. It comes out divided by a fixed scale, b^half/factor, so a value holds x*scale, as in
 * Montgomery's method. Values are balanced words in the transform's layout.
 *
 * Each row of each lane carries on its own, starting from 0. When all have finished, the first
 * columns, the *head*, absorb the carry out of the row before. In a run of squarings the other
 * columns go straight on into the next transform, and only the head waits. Only multiples of
 * `leading` can leave the top word, and they come back at the bottom and at b^half. So parts of the
 * top carry land in the top word and in the word below the middle, which have gone on by then; but
 * the transform is linear, so multiples of those words' images are added instead. */
#include "common/arith/engine.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A word, in the last column, where part of the wrapped carry stays. */
typedef struct {
    size_t position;
    double unit;     /* what one unit of that carry is worth in it */
    int64_t divisor; /* this many units pass on to the next word */
    double *image;   /* the last column after the column pass, if that word alone is 1 */
} landing_t;

/* top*b^top + middle*b^half + bottom */
typedef struct {
    int64_t top, middle, bottom;
} three_terms_t;

typedef struct {
    engine_t engine;
    trinomial_t n;
    size_t head; /* columns */
    landing_t top, middle;
    three_terms_t one; /* the value 1, which joins the wrapped carries as an addend */
    double *long_one;  /* its words, if it has no such terms; or NULL */
    double *carries;   /* [member][group] */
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
static int64_t land(const weighted_pass_t *pass, const landing_t *landing, int64_t units)
{
    const transform_t *t = pass->w->engine.transform;
    int64_t half = units < 0 ? -(landing->divisor / 2) : landing->divisor / 2;
    int64_t passed = (units + half) / landing->divisor;
    double left = (double)(units - passed * landing->divisor) * landing->unit;
    if (pass->mode == COLUMNS_STORE)
        pass->out[landing->position] += left;
    else
        t->ops->add_column(pass->out + (t->layout.columns - 1) * 2 * t->ops->lanes,
                           t->columns.row_stride, t->rows, left, landing->image);
    return passed;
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
    top += addend * w->one.top;
    top = w->top.divisor > 1 ? land(pass, &w->top, top) : top;
    int64_t middle = addend * w->one.middle - top * n->middle;
    in[lanes / 2] += (double)(w->middle.divisor > 1 ? land(pass, &w->middle, middle) : middle);
    in[0] = (double)(addend * w->one.bottom - top * n->constant);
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

static void add_multiples(const weighted_t *w, double *r, long a, const double *x, long b,
                          const double *y, long c)
{
    weighted_pass_t pass = {w, COLUMNS_STORE, x, y, r, (double)a, (double)b};
    carry(&pass, combine_share, c);
}

static void combine(engine_t *engine, void *r, long a, const void *x, long b, const void *y, long c)
{
    const weighted_t *w = (weighted_t *)engine;
    add_multiples(w, r, a, x, b, y, c);
    if (c && w->long_one)
        add_multiples(w, r, 1, r, c, w->long_one, 0);
}

static double multiply(engine_t *engine, void *r, operand_t x, const operand_t *y,
                       const engine_steps_t *steps)
{
    const weighted_t *w = (weighted_t *)engine;
    const double *other = y ? y->spectrum : NULL;
    bool adds_apart = steps->addend && w->long_one;
    for (uint64_t step = 0; step < steps->count; step++, x = (operand_t){r, other = NULL}) {
        bool stores = adds_apart || step + 1 == steps->count;
        weighted_pass_t pass = {.w = w,
                                .mode = stores ? COLUMNS_STORE : COLUMNS_CYCLE,
                                .in = engine->work,
                                .out = stores ? r : engine->work,
                                .a = (double)steps_multiplier(steps, step)};
        if (!x.spectrum && (step == 0 || adds_apart))
            load(engine, engine->work, x.value);
        transform_multiply(engine->transform, engine->work, x.spectrum, other);
        carry(&pass, carry_share, steps->addend);
        if (adds_apart)
            add_multiples(w, r, 1, r, steps->addend, w->long_one, 0);
    }
    return transform_take_roundoff(engine->transform);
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
    free(w->top.image);
    free(w->middle.image);
    free(w->long_one);
    free(w->carries);
}

/* The scale is (b^half + j*modulus)/factor, for the least j that makes this whole. Returns j. */
static int64_t set_scale(mpz_t scale, const trinomial_t *n, const mpz_t modulus)
{
    mpz_srcptr factor = WORD_AS_MPZ((uint64_t)n->factor);
    mpz_t j;
    mpz_init(j);
    bool is_unit = mpz_invert(j, modulus, factor);
    assert(is_unit);
    mpz_ui_pow_ui(scale, n->base, n->half);
    mpz_mul(j, j, scale);
    mpz_neg(j, j);
    engine_balance(j, factor);
    mpz_addmul(scale, j, modulus);
    mpz_divexact(scale, scale, factor);
    int64_t result = mpz_get_si(j);
    mpz_clear(j);
    return result;
}

/* With the numerator as its modulus, the scale has three terms if the factor divides each of them:
 * always for a binomial, and for a trinomial whose outer coefficients are of one size. */
static void set_one(weighted_t *w)
{
    engine_t *engine = &w->engine;
    const trinomial_t *n = &w->n;
    int64_t factor = n->factor;
    bool is_unit = mpz_gcd_ui(NULL, engine->numerator, (uint64_t)factor) == 1;
    int64_t j = set_scale(engine->scale, n, is_unit ? engine->numerator : engine->n);
    three_terms_t sum = {j * n->leading, j * n->middle, j * n->constant};
    ++*(n->middle ? &sum.middle : &sum.bottom); /* b^half */
    if (sum.top % factor == 0 && sum.middle % factor == 0 && sum.bottom % factor == 0) {
        w->one = (three_terms_t){sum.top / factor, sum.middle / factor, sum.bottom / factor};
        return;
    }
    w->long_one = engine->values->create(engine);
    engine_set(engine, w->long_one, WORD_AS_MPZ(1));
}

static double *image_of(weighted_t *w, size_t position)
{
    const transform_t *t = w->engine.transform;
    size_t point = (size_t)2 * t->ops->lanes, column = t->layout.columns - 1;
    double *image = transform_alloc(t->rows * point);
    double *work = w->engine.work;
    for (size_t row = 0; row < t->rows; row++)
        memset(work + row * t->row_size + column * point, 0, point * sizeof *work);
    work[position] = 1;
    transform_columns(
        t, COLUMNS_LOAD,
        &(column_piece_t){.in = work, .out = work, .first = column, .last = column + 1});
    for (size_t row = 0; row < t->rows; row++)
        memcpy(image + row * point, work + row * t->row_size + column * point,
               point * sizeof *image);
    return image;
}

static landing_t landing_in(weighted_t *w, size_t word, uint64_t unit, uint64_t divisor)
{
    size_t position = transform_position(w->engine.transform, word);
    return (landing_t){position, (double)unit, (int64_t)divisor, image_of(w, position)};
}

static void find_landings(weighted_t *w)
{
    const radix_t *radix = &w->engine.radix;
    size_t top = radix->words - 1, middle = radix->words / 2 - 1;
    uint64_t above_half = w->n.middle ? radix_start(radix, middle + 1) - w->n.half : 0;
    uint64_t divisor = radix_power(radix->base, above_half);
    w->top = landing_in(w, top, radix_of_word(radix, top), (uint64_t)w->n.leading);
    w->middle = landing_in(w, middle, radix_of_word(radix, middle) / divisor, divisor);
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
    w->head = plan->head;
    assert(w->head > 0 && w->head < plan->layout.columns); /* the last column is not in the head */
    find_landings(w);
    set_one(w);
    w->carries = transform_alloc(chain_count(w->engine.transform) * CARRIES_STRIDE);
    return &w->engine;
}
