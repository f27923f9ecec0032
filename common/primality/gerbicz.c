/* The exponent is cut, from its low end, into blocks e_i of L bits. Between blocks the power
 * goes from x_i to x_(i+1) = x_i^(2^L) * base^e_i, starting from x_0 = 1. Multiplying k of these
 * equations together, with P = x_0 * ... * x_(k-1),
 *
 *     P * x_k = P^(2^L) * base^(e_0 + ... + e_(k-1)).
 *
 * So one product for each block, and L squarings, check everything (Gerbicz; Li and Gallot,
 * arXiv:2209.15623). P is never reset. Each check therefore reaches back to the first step, and
 * also covers the copies, conversions and checkpoints on the way. A `start` is one more factor in
 * one of the equations. */
#include "common/primality/gerbicz.h"

#include "common/base/memory.h"
#include "common/os/clock.h"
#include "common/primality/checkpoint.h"

#include <assert.h>
#include <math.h>

enum {
    BLOCK_UNIT = 64, /* blocks are whole limbs */
    MAX_BLOCK = 1024,
    /* A check costs one block, so on a slow machine this bounds its share of the time. */
    MIN_BLOCKS_PER_CHECK = 200,
    TESTING_BLOCKS_PER_CHECK = 4,
    /* A machine that fails this many checks in a row is not going to pass one. */
    MAX_FAILURES = 8,
};

#define CHECK_SECONDS 60.0

#define NEVER UINT64_MAX

/* What the product at the end of a block costs, in squarings. */
#define PRODUCT_COST 1.6

/* The counters of the checkpoint, whose order is part of its format. */
enum {
    BLOCK,
    CHECKED_DONE,
    COUNTER_COUNT
};

typedef struct {
    residue_t *x;
    residue_t *product; /* of x at the start of every block that has been entered */
} chain_t;

typedef struct {
    mod_t *mod;
    const gerbicz_power_t *power;
    uint64_t bits;
    uint64_t done;
    uint64_t counters[COUNTER_COUNT];
    chain_t now;
    chain_t checked; /* as it was after CHECKED_DONE steps */
    double checked_at;
    int failures;
    uint64_t spacing; /* of the points */
    const task_t *task;
    checkpoint_t *checkpoint;
} gerbicz_t;

/* Minimises PRODUCT_COST * bits / L + L. */
static uint64_t block_length(uint64_t bits)
{
    double best = fmin(sqrt(PRODUCT_COST * (double)bits), MAX_BLOCK);
    return BLOCK_UNIT * (uint64_t)fmax(1, round(best / BLOCK_UNIT));
}

static uint64_t bits_left(const gerbicz_t *run)
{
    return run->bits - run->done;
}

static bool between_blocks(const gerbicz_t *run)
{
    return bits_left(run) % run->counters[BLOCK] == 0;
}

static void copy_chain(mod_t *mod, const chain_t *to, const chain_t *from)
{
    mod_copy(mod, to->x, from->x);
    mod_copy(mod, to->product, from->product);
}

static void load(const gerbicz_t *run)
{
    if (run->power->load)
        run->power->load(run->power->context);
}

static void start_over(gerbicz_t *run)
{
    load(run);
    run->done = run->counters[CHECKED_DONE] = 0;
    run->counters[BLOCK] = block_length(run->bits);
    mod_set_si(run->mod, run->now.x, 1);
    mod_set_si(run->mod, run->now.product, 1);
    copy_chain(run->mod, &run->checked, &run->now);
}

static uint64_t multiple_below(uint64_t value, uint64_t step)
{
    return (value - 1) / step * step;
}

/* The steps for bits high - 1 down to low. The start joins x once `join` bits are left. */
static void take_steps(const gerbicz_t *run, residue_t *x, const mpz_t exponent, uint64_t high,
                       uint64_t low, uint64_t join)
{
    const gerbicz_power_t *power = run->power;
    if (power->start && low <= join && join < high) {
        power->steps(power->context, x, exponent, high, join);
        mod_mul(run->mod, x, x, power->start);
        high = join;
    }
    if (high > low)
        power->steps(power->context, x, exponent, high, low);
}

/* Takes one stride, or less where a block ends or a point is due. */
static void advance(gerbicz_t *run)
{
    uint64_t high = bits_left(run);
    uint64_t low = high - checkpoint_stride(run->checkpoint);
    low = MAX(low, multiple_below(high, run->counters[BLOCK]));
    if (run->power->points)
        low = MAX(low, multiple_below(high, run->spacing));
    if (between_blocks(run)) {
        mod_keep(run->mod, run->now.x); /* the next squaring uses the same transform */
        mod_mul(run->mod, run->now.product, run->now.product, run->now.x);
    }
    take_steps(run, run->now.x, run->power->exponent, high, low, run->power->length);
    run->done += high - low;
    if (run->power->points && low > 0 && low % run->spacing == 0)
        points_put(run->power->points, low / run->spacing, run->now.x);
}

static void sum_blocks_done(mpz_t sum, const gerbicz_t *run)
{
    size_t width = run->counters[BLOCK] / GMP_NUMB_BITS;
    size_t size = mpz_size(run->power->exponent);
    const mp_limb_t *limbs = mpz_limbs_read(run->power->exponent);
    for (size_t i = bits_left(run) / GMP_NUMB_BITS; i < size; i += width) {
        mpz_t block;
        mpz_roinit_n(block, limbs + i, (mp_size_t)(size - i < width ? size - i : width));
        mpz_add(sum, sum, block);
    }
}

/* r = P^(2^L) * base^sum, with the start if it has joined. It gives up, leaving nonsense, if the
 * task is stopped. */
static void predict(const gerbicz_t *run, residue_t *r)
{
    uint64_t block = run->counters[BLOCK];
    uint64_t join = bits_left(run) <= run->power->length ? run->power->length % block : NEVER;
    mpz_t sum;
    mpz_init(sum);
    sum_blocks_done(sum, run);
    mod_set_si(run->mod, r, 1);
    take_steps(run, r, sum, MAX(mpz_sizeinbase(sum, 2), block), block, NEVER);
    mod_mul(run->mod, r, r, run->now.product);
    for (uint64_t high = block; high > 0 && !task_stopping(run->task); high -= BLOCK_UNIT)
        take_steps(run, r, sum, high, high - BLOCK_UNIT, join);
    mpz_clear(sum);
}

/* A zero satisfies the equation whatever went before, so it fails. */
static bool chain_holds(const gerbicz_t *run)
{
    assert(between_blocks(run));
    residue_t *predicted = mod_residue(run->mod);
    residue_t *found = mod_residue(run->mod);
    load(run);
    predict(run, predicted);
    mod_mul(run->mod, found, run->now.product, run->now.x);
    mod_sub(run->mod, predicted, predicted, found);
    bool holds = (run->power->may_vanish || !mod_is_zero(run->mod, found)) &&
                 mod_is_zero(run->mod, predicted);
    mod_release(run->mod, predicted);
    mod_release(run->mod, found);
    return holds;
}

/* Whether x is `value`; or, where that is all that matters, whether both or neither are 1. */
static bool was_read_rightly(const gerbicz_t *run, const mpz_t value)
{
    residue_t *difference = mod_residue(run->mod);
    bool should_vanish = !run->power->only_one_matters || mpz_cmp_ui(value, 1) == 0;
    if (run->power->only_one_matters)
        mod_set_si(run->mod, difference, 1);
    else
        mod_set(run->mod, difference, value);
    mod_sub(run->mod, difference, difference, run->now.x);
    bool agree = mod_is_zero(run->mod, difference) == should_vanish;
    mod_release(run->mod, difference);
    return agree;
}

/* The value is read out before the last check, and compared afterwards with what was checked. No
 * single error, however late, can then hide a prime. */
static bool result_holds(const gerbicz_t *run, mpz_t value)
{
    mod_get(run->mod, value, run->now.x);
    return chain_holds(run) && was_read_rightly(run, value);
}

static bool check_is_due(const gerbicz_t *run)
{
    if (!between_blocks(run))
        return false;
    uint64_t blocks = (run->done - run->counters[CHECKED_DONE]) / run->counters[BLOCK];
    if (run->task->checkpoint_seconds < 0)
        return blocks >= TESTING_BLOCKS_PER_CHECK;
    return blocks >= MIN_BLOCKS_PER_CHECK && os_awake_clock() >= run->checked_at + CHECK_SECONDS;
}

static void accept(gerbicz_t *run)
{
    copy_chain(run->mod, &run->checked, &run->now);
    run->counters[CHECKED_DONE] = run->done;
    run->checked_at = os_awake_clock();
    run->failures = 0;
}

static bool roll_back(gerbicz_t *run, err_t *err)
{
    if (++run->failures == MAX_FAILURES)
        return err_set(err, ERR_SYSTEM,
                       "the %s failed its error check %d times in a row: this machine miscomputes",
                       run->power->stage, MAX_FAILURES);
    uint64_t reached = run->done;
    run->done = run->counters[CHECKED_DONE];
    copy_chain(run->mod, &run->now, &run->checked);
    /* The copy may have been damaged since it passed. */
    if (run->done == 0 || (!chain_holds(run) && !task_stopping(run->task)))
        start_over(run);
    task_notice(run->task, "an arithmetic error was caught: repeating %llu steps",
                (unsigned long long)(reached - run->done));
    return true;
}

static bool gerbicz_to_end(gerbicz_t *run, mpz_t value, err_t *err)
{
    for (;;) {
        bool last = bits_left(run) == 0;
        if (last || check_is_due(run)) {
            bool holds = last ? result_holds(run, value) : chain_holds(run);
            if (holds && last)
                return true;
            if (holds)
                accept(run);
            else if (task_stopping(run->task))
                return checkpoint_poll(run->checkpoint, err) && task_proceed(run->task, err);
            else if (!roll_back(run, err))
                return false;
        }
        advance(run);
        if (!checkpoint_poll(run->checkpoint, err))
            return false;
    }
}

static bool counters_are_sound(const gerbicz_t *run)
{
    uint64_t block = run->counters[BLOCK];
    uint64_t checked = run->counters[CHECKED_DONE];
    return block > 0 && block <= MAX_BLOCK && block % BLOCK_UNIT == 0 && checked <= run->done &&
           checked < run->bits && (checked == 0 || (run->bits - checked) % block == 0);
}

static bool flush_points(void *points, err_t *err)
{
    return points_flush(points, err);
}

static bool resume_and_run(gerbicz_t *run, mpz_t value, err_t *err)
{
    residue_t *residues[] = {run->now.x, run->now.product, run->checked.x, run->checked.product};
    checkpoint_state_t state = {
        .method = run->power->method,
        .stage = run->power->stage,
        .residues = residues,
        .residue_count = COUNT_OF(residues),
        .done = &run->done,
        .total = run->bits,
        .counters = run->counters,
        .counter_count = COUNTER_COUNT,
        .before_save = run->power->points ? flush_points : NULL,
        .context = run->power->points,
    };
    start_over(run);
    run->checkpoint = checkpoint_open(run->task, run->mod, &state, err);
    if (!run->checkpoint)
        return false;
    if (!counters_are_sound(run))
        start_over(run);
    if (run->power->points && checkpoint_path(run->checkpoint))
        points_attach(run->power->points, checkpoint_path(run->checkpoint));
    run->checked_at = os_awake_clock();
    bool ok = gerbicz_to_end(run, value, err);
    checkpoint_close(run->checkpoint);
    return ok;
}

bool gerbicz_raise(mpz_t value, mod_t *mod, const gerbicz_power_t *power, const task_t *task,
                   err_t *err)
{
    gerbicz_t run = {
        .mod = mod,
        .power = power,
        .bits = MAX(mpz_sizeinbase(power->exponent, 2), power->length + 1),
        .now = {mod_residue(mod), mod_residue(mod)},
        .checked = {mod_residue(mod), mod_residue(mod)},
        .spacing =
            power->points ? points_spacing(mod_modulus(mod), points_depth(power->points)) : 0,
        .task = task,
    };
    bool ok = resume_and_run(&run, value, err);
    mod_release(mod, run.now.x);
    mod_release(mod, run.now.product);
    mod_release(mod, run.checked.x);
    mod_release(mod, run.checked.product);
    return ok;
}
