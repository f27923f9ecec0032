/* The padded transform: a full product of plain words, then Montgomery's reduction by
 * R = radix^(W/2). A value holds x*R, as W/2 balanced words in their natural order.
 *
 * Where N has few words that are not 0, and the lowest is 1 or -1, the reduction is a *fold*: each
 * low word of the product, once carried, is cancelled by adding its multiple of N further up. For
 * any other N, the *dense* case, it takes two more products. In this file N is the numerator. */
#include "common/arith/engine.h"

#include "common/base/memory.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* Zeros on each side of a product's low half, for the vectors that reach past its ends. */
#define GUARD MAX_LANES

/* A shorter share of a sweep is not worth the wait for another thread. */
#define SHARED_WORDS 2048

/* A word of N above the lowest, with the sign that cancels. */
typedef struct {
    size_t shift;
    double times;
} tap_t;

typedef struct {
    double *block, *low, *high;
} halves_t;

typedef struct {
    engine_t engine;
    size_t half; /* W/2 */
    bool thorough;

    double *n, *one; /* N's own words, and the value 1 */
    size_t n_top;    /* no value has a word above this */
    halves_t product;
    double *carries; /* [member] */

    unsigned tap_count; /* 0 in the dense case */
    tap_t taps[MAX_TAPS];

    double *n_spectrum, *inverse_spectrum; /* dense: of N and -1/N mod R */
    halves_t correction;
} padded_t;

/* A column pass, of which each member of the team runs a share. */
typedef struct {
    const transform_t *t;
    double *work;
    double *low, *high;
    double multiplier;
} padded_pass_t;

static halves_t halves_new(size_t half)
{
    double *block = transform_alloc(2 * (half + GUARD));
    return (halves_t){block, block + GUARD, block + half + (size_t)2 * GUARD};
}

/* Moves the columns of the piece between the transform's layout and the natural order. */
static void transpose(const padded_pass_t *pass, const column_piece_t *piece, bool to_natural)
{
    const transform_t *t = pass->t;
    size_t lanes = t->ops->lanes, in_row = 2 * t->layout.columns;
    bool one_row = t->layout.groups == 1; /* the rows then follow each other with no gap */
    size_t count = one_row ? t->segment : 2 * (piece->last - piece->first);
    for (size_t row = 0; row < (one_row ? 1 : t->rows); row++) {
        double *vectors = pass->work + row * t->row_size + 2 * piece->first * lanes;
        double *words[MAX_LANES];
        for (size_t lane = 0; lane < lanes / 2; lane++) {
            size_t at = lane * t->segment + row * in_row + 2 * piece->first;
            words[lane] = pass->low + at;
            words[lane + lanes / 2] = to_natural ? pass->high + at : NULL;
        }
        if (to_natural)
            t->ops->scatter(&t->columns, piece, words, vectors, count);
        else
            t->ops->gather(&t->columns, vectors, (const double *const *)words, count);
    }
}

static void load_share(void *context, unsigned member)
{
    const padded_pass_t *pass = context;
    column_piece_t piece = transform_share(pass->t, member, pass->work, pass->work, 0);
    transpose(pass, &piece, false);
    transform_columns(pass->t, COLUMNS_LOAD_PLAIN, &piece);
}

static void store_share(void *context, unsigned member)
{
    const padded_pass_t *pass = context;
    column_piece_t piece =
        transform_share(pass->t, member, pass->work, pass->work, pass->multiplier);
    transform_columns(pass->t, COLUMNS_STORE_PLAIN, &piece);
    transpose(pass, &piece, true);
}

static void load(const engine_t *engine, double *out, const double *x)
{
    const transform_t *t = engine->transform;
    team_run(t->team, load_share, &(padded_pass_t){.t = t, .work = out, .low = (double *)x});
}

/* out = multiplier * x * y, not yet carried. y is a spectrum, or NULL to square. */
static void full_product(const padded_t *p, const halves_t *out, operand_t x, const double *y,
                         long multiplier)
{
    transform_t *t = p->engine.transform;
    if (!x.spectrum)
        load(&p->engine, p->engine.work, x.value);
    transform_multiply(t, p->engine.work, x.spectrum, y);
    team_run(t->team, store_share,
             &(padded_pass_t){t, p->engine.work, out->low, out->high, (double)multiplier});
}

static sweep_t sweep_of(const padded_t *p, double *out, const double *first, size_t count)
{
    return (sweep_t){.out = out,
                     .first = first,
                     .count = count,
                     .radix = (double)p->engine.radix.narrow,
                     .thorough = p->thorough};
}

static void add_tap(sweep_t *sweep, double times, const double *from)
{
    if (times != 0) {
        sweep->times[sweep->taps] = times;
        sweep->from[sweep->taps++] = from;
    }
}

typedef struct {
    const padded_t *p;
    const sweep_t *sweep;
} shared_sweep_t;

static size_t share_start(const padded_t *p, const sweep_t *sweep, unsigned member)
{
    const transform_t *t = p->engine.transform;
    return sweep->count / t->ops->lanes * member / team_size(t->team) * t->ops->lanes;
}

static void sweep_share(void *context, unsigned member)
{
    const shared_sweep_t *shared = context;
    sweep_t part = *shared->sweep;
    size_t start = share_start(shared->p, &part, member);
    part.count = share_start(shared->p, &part, member + 1) - start;
    part.out += start;
    part.first += start;
    for (unsigned tap = 0; tap < part.taps; tap++)
        part.from[tap] += start;
    shared->p->carries[member] = shared->p->engine.transform->ops->sweep(&part);
}

static bool worth_sharing(const padded_t *p, size_t count)
{
    unsigned members = team_size(p->engine.transform->team);
    return members > 1 && count >= (size_t)SHARED_WORDS * members;
}

/* Runs a sweep that does not read its own output, and returns the carry out of it. */
static double run_sweep(const padded_t *p, const sweep_t *sweep)
{
    const transform_t *t = p->engine.transform;
    if (!worth_sharing(p, sweep->count))
        return t->ops->sweep(sweep);
    unsigned members = team_size(t->team);
    team_run(t->team, sweep_share, &(shared_sweep_t){p, sweep});
    for (unsigned member = 1; member < members; member++) {
        double *word = sweep->out + share_start(p, sweep, member), carry = p->carries[member - 1];
        for (int i = 0; i < MAX_LANES; i++, word++) { /* enough words for any carry to die away */
            double sum = *word + carry;
            carry = nearbyint(sum / sweep->radix);
            *word = sum - carry * sweep->radix;
        }
        *word += carry;
    }
    return p->carries[members - 1];
}

/* Adds the taps that reach word `at` of the product. Returns where that set of taps ends. */
static size_t add_fold_taps(const padded_t *p, sweep_t *sweep, size_t at)
{
    size_t lanes = p->engine.transform->ops->lanes, end = at < p->half ? p->half : 2 * p->half;
    for (unsigned i = 0; i < p->tap_count; i++) {
        const tap_t *tap = &p->taps[i];
        size_t from = tap->shift & ~(lanes - 1),
               to = (tap->shift + p->half + lanes - 1) & ~(lanes - 1);
        size_t change = at < from ? from : to;
        if (at >= from && at < to)
            add_tap(sweep, tap->times, p->product.low + ((ptrdiff_t)at - (ptrdiff_t)tap->shift));
        if (change > at && change < end)
            end = change;
    }
    /* Members must not read each other's words, so they go no further than the nearest tap. */
    size_t reach = p->taps[0].shift & ~(lanes - 1);
    return at < p->half && worth_sharing(p, end - at) && at + reach < end ? at + reach : end;
}

static double fold(const padded_t *p, double *r, long addend)
{
    double carry = 0;
    for (size_t at = 0; at < 2 * p->half;) {
        bool high = at >= p->half;
        double *words = high ? p->product.high + (at - p->half) : p->product.low + at;
        sweep_t sweep = sweep_of(p, high ? r + (at - p->half) : words, words, 0);
        sweep.count = add_fold_taps(p, &sweep, at) - at;
        if (high)
            add_tap(&sweep, (double)addend, p->one + (at - p->half));
        words[0] += carry;
        carry = run_sweep(p, &sweep);
        at += sweep.count;
    }
    return carry;
}

/* out = x + y + addend, carried. Returns the carry out. y may be NULL. */
static double add_halves(const padded_t *p, double *out, const double *x, const double *y,
                         long addend)
{
    sweep_t sweep = sweep_of(p, out, x, p->half);
    add_tap(&sweep, y ? 1 : 0, y);
    add_tap(&sweep, (double)addend, p->one);
    return run_sweep(p, &sweep);
}

static double reduce_dense(const padded_t *p, double *r, long addend)
{
    const halves_t *product = &p->product, *correction = &p->correction;
    double carry = add_halves(p, product->low, product->low, NULL, 0);
    full_product(p, correction, (operand_t){product->low, NULL}, p->inverse_spectrum, 1);
    add_halves(p, r, correction->low, NULL, 0);
    full_product(p, correction, (operand_t){r, NULL}, p->n_spectrum, 1);
    /* The low halves add up to a multiple of R, so only their carry is left. */
    product->high[0] += carry + add_halves(p, r, correction->low, product->low, 0);
    return add_halves(p, r, product->high, correction->high, addend);
}

static double multiply(engine_t *engine, void *r, operand_t x, const operand_t *y,
                       const engine_steps_t *steps)
{
    const padded_t *p = (padded_t *)engine;
    double *words = NULL;
    for (uint64_t step = 0; step < steps->count; step++, x = (operand_t){words, NULL}, y = NULL) {
        /* A fold can work in place, which leaves one buffer fewer in the cache. */
        words = p->tap_count && step + 1 < steps->count ? p->product.high : r;
        full_product(p, &p->product, x, y ? y->spectrum : NULL, steps_multiplier(steps, step));
        double carry = (p->tap_count ? fold : reduce_dense)(p, words, steps->addend);
        words[p->half - 1] += carry * (double)p->engine.radix.narrow;
    }
    return transform_take_roundoff(engine->transform);
}

/* The words from n_top down, as far as a double can tell. */
static double leading_words(const padded_t *p, const double *words)
{
    double sum = 0, unit = 1, inverse = 1 / (double)p->engine.radix.narrow;
    for (size_t j = p->n_top + 1; j > 0 && unit > 0x1p-128; j--) {
        sum += words[j - 1] * unit;
        unit *= inverse;
    }
    return sum;
}

static double fraction(engine_t *engine, const void *x)
{
    const padded_t *p = (padded_t *)engine;
    return leading_words(p, x) / leading_words(p, p->n);
}

static void combine(engine_t *engine, void *r, long a, const void *x, long b, const void *y, long c)
{
    const padded_t *p = (padded_t *)engine;
    double *words = r;
    sweep_t sweep = sweep_of(p, r, p->n, p->half);
    sweep.thorough = true;
    add_tap(&sweep, (double)a, x);
    add_tap(&sweep, (double)b, y);
    add_tap(&sweep, (double)c, p->one);
    double size = 0;
    for (unsigned tap = 0; tap < sweep.taps; tap++)
        size += sweep.times[tap] * leading_words(p, sweep.from[tap]);
    add_tap(&sweep, -1 - nearbyint(size / leading_words(p, p->n)), p->n); /* -1 for `first` */
    double carry = run_sweep(p, &sweep);
    words[p->half - 1] += carry * sweep.radix;
}

static void clear(engine_t *engine)
{
    padded_t *p = (padded_t *)engine;
    free(p->n);
    free(p->one);
    free(p->product.block);
    free(p->carries);
    free(p->n_spectrum);
    free(p->inverse_spectrum);
    free(p->correction.block);
}

/* The planner has seen to it that N folds. A sweep needs one more tap, for the addend. */
static void find_taps(padded_t *p)
{
    for (size_t j = 1; j < p->half; j++) {
        if (p->n[j] == 0)
            continue;
        assert(p->tap_count + 1 < MAX_TAPS);
        p->taps[p->tap_count++] = (tap_t){j, -p->n[0] * p->n[j]};
    }
    assert(fabs(p->n[0]) == 1 && p->taps[0].shift >= p->engine.transform->ops->lanes);
}

/* inverse = -1/n mod 2^bits, by Newton's method. */
static void negative_inverse(mpz_t inverse, const mpz_t n, mp_bitcnt_t bits)
{
    if (bits == 1) {
        mpz_set_ui(inverse, 1);
        return;
    }
    negative_inverse(inverse, n, (bits + 1) / 2);
    mpz_t step;
    mpz_init(step);
    mpz_fdiv_r_2exp(step, n, bits);
    mpz_mul(step, step, inverse);
    mpz_add_ui(step, step, 2);
    mpz_mul(inverse, inverse, step);
    mpz_fdiv_r_2exp(inverse, inverse, bits);
    mpz_clear(step);
}

static void prepare_dense(padded_t *p)
{
    p->correction = halves_new(p->half);
    engine_spectrum(&p->engine, &p->n_spectrum, p->n);
    mpz_t inverse;
    mpz_init(inverse);
    negative_inverse(inverse, p->engine.numerator, p->engine.radix.digits);
    engine_balance(inverse, p->engine.scale);
    radix_split(&p->engine.radix, p->product.low, inverse);
    engine_spectrum(&p->engine, &p->inverse_spectrum, p->product.low);
    mpz_clear(inverse);
}

static void set_constants(padded_t *p)
{
    p->n = transform_alloc(p->half);
    radix_split(&p->engine.radix, p->n, p->engine.numerator);
    p->n_top = p->half - 1;
    while (p->n_top > 1 && p->n[p->n_top - 1] == 0 && p->n[p->n_top] == 0)
        p->n_top--;
    mpz_t one;
    mpz_init_set_ui(one, 1);
    mpz_ui_pow_ui(p->engine.scale, p->engine.radix.base, p->engine.radix.digits);
    p->one = transform_alloc(p->half);
    engine_set(&p->engine, p->one, one);
    mpz_clear(one);
}

engine_t *padded_engine_new(const mpz_t n, const mod_plan_t *plan)
{
    static const engine_ops_t ops = {.clear = clear,
                                     .combine = combine,
                                     .fraction = fraction,
                                     .load = load,
                                     .multiply = multiply};
    padded_t *p = mem_alloc(1, sizeof *p);
    engine_init(&p->engine, &ops, n, plan);
    p->half = p->engine.radix.words;
    p->thorough = plan->thorough;
    p->product = halves_new(p->half);
    p->carries = mem_alloc(team_size(p->engine.transform->team), sizeof *p->carries);
    set_constants(p);
    if (plan->engine == ENGINE_DENSE)
        prepare_dense(p);
    else
        find_taps(p);
    return &p->engine;
}
