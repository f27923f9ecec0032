/* The exponent N - 1 is cut, from its low end, into blocks e_i of L bits. Between blocks the power
 * goes from x_i to x_(i+1) = x_i^(2^L) * base^e_i, starting from x_0 = 1. Multiplying k of these
 * equations together, with P = x_0 * ... * x_(k-1),
 *
 *     P * x_k = P^(2^L) * base^(e_0 + ... + e_(k-1)).
 *
 * So one product for each block, and L squarings, check everything (Gerbicz; Li and Gallot,
 * arXiv:2209.15623). P is never reset. Each check therefore reaches back to the first step, and
 * also covers the copies, conversions and checkpoints on the way. */
#include "common/primality/fermat.h"

#include "common/base/memory.h"
#include "common/base/system.h"
#include "common/primality/checkpoint.h"

#include <math.h>
#include <stdio.h>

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
    long base;
    mpz_t exponent;
    uint64_t bits;
    uint64_t done;
    uint64_t counters[COUNTER_COUNT];
    chain_t now;
    chain_t checked; /* as it was after CHECKED_DONE steps */
    double checked_at;
    int failures;
    points_t *points;
    uint64_t spacing;
    const task_t *task;
    checkpoint_t *checkpoint;
} fermat_t;

/* Minimises PRODUCT_COST * bits / L + L. */
static uint64_t block_length(uint64_t bits)
{
    double best = fmin(sqrt(PRODUCT_COST * (double)bits), MAX_BLOCK);
    return BLOCK_UNIT * (uint64_t)fmax(1, round(best / BLOCK_UNIT));
}

static uint64_t bits_left(const fermat_t *test)
{
    return test->bits - test->done;
}

static bool between_blocks(const fermat_t *test)
{
    return bits_left(test) % test->counters[BLOCK] == 0;
}

static void copy_chain(mod_t *mod, const chain_t *to, const chain_t *from)
{
    mod_copy(mod, to->x, from->x);
    mod_copy(mod, to->product, from->product);
}

static void start_over(fermat_t *test)
{
    test->done = test->counters[CHECKED_DONE] = 0;
    test->counters[BLOCK] = block_length(test->bits);
    mod_set_si(test->mod, test->now.x, 1);
    mod_set_si(test->mod, test->now.product, 1);
    copy_chain(test->mod, &test->checked, &test->now);
}

static uint64_t multiple_below(uint64_t value, uint64_t step)
{
    return (value - 1) / step * step;
}

static uint64_t larger(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* Takes one stride, or less where a block ends or a point is due. */
static void advance(fermat_t *test)
{
    uint64_t high = bits_left(test);
    uint64_t low = larger(high - checkpoint_stride(test->checkpoint),
                          multiple_below(high, test->counters[BLOCK]));
    if (test->points)
        low = larger(low, multiple_below(high, test->spacing));
    if (between_blocks(test)) {
        mod_keep(test->mod, test->now.x); /* the next squaring uses the same transform */
        mod_mul(test->mod, test->now.product, test->now.product, test->now.x);
    }
    mod_power_steps(test->mod, test->now.x, test->base, test->exponent, high, low);
    test->done += high - low;
    if (test->points && low > 0 && low % test->spacing == 0)
        points_put(test->points, low / test->spacing, test->now.x);
}

static void sum_blocks_done(mpz_t sum, const fermat_t *test)
{
    size_t width = test->counters[BLOCK] / GMP_NUMB_BITS;
    size_t size = mpz_size(test->exponent);
    const mp_limb_t *limbs = mpz_limbs_read(test->exponent);
    for (size_t i = bits_left(test) / GMP_NUMB_BITS; i < size; i += width) {
        mpz_t block;
        mpz_roinit_n(block, limbs + i, (mp_size_t)(size - i < width ? size - i : width));
        mpz_add(sum, sum, block);
    }
}

/* r = P^(2^L) * base^sum. It gives up, leaving nonsense, if the task is stopped. */
static void predict(const fermat_t *test, residue_t *r)
{
    uint64_t block = test->counters[BLOCK];
    mpz_t sum;
    mpz_init(sum);
    sum_blocks_done(sum, test);
    mod_set_si(test->mod, r, 1);
    mod_power_steps(test->mod, r, test->base, sum, larger(mpz_sizeinbase(sum, 2), block), block);
    mod_mul(test->mod, r, r, test->now.product);
    for (uint64_t high = block; high > 0 && !task_stopping(test->task); high -= BLOCK_UNIT)
        mod_power_steps(test->mod, r, test->base, sum, high, high - BLOCK_UNIT);
    mpz_clear(sum);
}

/* Needs between_blocks(). A zero satisfies the equation whatever went before, so it fails. */
static bool chain_holds(const fermat_t *test)
{
    residue_t *predicted = mod_residue(test->mod);
    residue_t *found = mod_residue(test->mod);
    predict(test, predicted);
    mod_mul(test->mod, found, test->now.product, test->now.x);
    mod_sub(test->mod, predicted, predicted, found);
    bool holds = !mod_is_zero(test->mod, found) && mod_is_zero(test->mod, predicted);
    mod_release(test->mod, predicted);
    mod_release(test->mod, found);
    return holds;
}

/* The residue is read out before the last check, and whether it is 1 is decided both from what was
 * read and from what was checked. No single error, however late, can then hide a prime. */
static bool result_holds(const fermat_t *test, mpz_t residue)
{
    mod_get(test->mod, residue, test->now.x);
    if (!chain_holds(test))
        return false;
    residue_t *less_one = mod_residue(test->mod);
    mod_combine(test->mod, less_one, 1, test->now.x, 0, NULL, -1);
    bool agree = mod_is_zero(test->mod, less_one) == (mpz_cmp_ui(residue, 1) == 0);
    mod_release(test->mod, less_one);
    return agree;
}

static bool check_is_due(const fermat_t *test)
{
    if (!between_blocks(test))
        return false;
    uint64_t blocks = (test->done - test->counters[CHECKED_DONE]) / test->counters[BLOCK];
    if (test->task->checkpoint_seconds < 0)
        return blocks >= TESTING_BLOCKS_PER_CHECK;
    return blocks >= MIN_BLOCKS_PER_CHECK &&
           system_awake_clock() >= test->checked_at + CHECK_SECONDS;
}

static void accept(fermat_t *test)
{
    copy_chain(test->mod, &test->checked, &test->now);
    test->counters[CHECKED_DONE] = test->done;
    test->checked_at = system_awake_clock();
    test->failures = 0;
}

static bool roll_back(fermat_t *test, err_t *err)
{
    if (++test->failures == MAX_FAILURES)
        return err_set(err, ERR_SYSTEM,
                       "the Fermat test failed its error check %d times in a row: this machine "
                       "miscomputes",
                       MAX_FAILURES);
    uint64_t reached = test->done;
    test->done = test->counters[CHECKED_DONE];
    copy_chain(test->mod, &test->now, &test->checked);
    /* The copy may have been damaged since it passed. */
    if (test->done == 0 || (!chain_holds(test) && !task_stopping(test->task)))
        start_over(test);
    task_notice(test->task, "an arithmetic error was caught: repeating %llu steps",
                (unsigned long long)(reached - test->done));
    return true;
}

static bool run(fermat_t *test, mpz_t residue, err_t *err)
{
    for (;;) {
        bool last = bits_left(test) == 0;
        if (last || check_is_due(test)) {
            bool holds = last ? result_holds(test, residue) : chain_holds(test);
            if (holds && last)
                return true;
            if (holds)
                accept(test);
            else if (task_stopping(test->task))
                return checkpoint_poll(test->checkpoint, err) && task_proceed(test->task, err);
            else if (!roll_back(test, err))
                return false;
        }
        advance(test);
        if (!checkpoint_poll(test->checkpoint, err))
            return false;
    }
}

static bool counters_are_sound(const fermat_t *test)
{
    uint64_t block = test->counters[BLOCK];
    uint64_t checked = test->counters[CHECKED_DONE];
    return block > 0 && block <= MAX_BLOCK && block % BLOCK_UNIT == 0 && checked <= test->done &&
           checked < test->bits && (checked == 0 || (test->bits - checked) % block == 0);
}

static bool flush_points(void *points, err_t *err)
{
    return points_flush(points, err);
}

static bool resume_and_run(fermat_t *test, mpz_t residue, err_t *err)
{
    char method[64];
    snprintf(method, sizeof method, "fermat base=%ld depth=%d", test->base,
             test->points ? points_depth(test->points) : 0);
    residue_t *residues[] = {test->now.x, test->now.product, test->checked.x,
                             test->checked.product};
    checkpoint_state_t state = {
        .method = method,
        .stage = "Fermat test",
        .residues = residues,
        .residue_count = COUNT_OF(residues),
        .done = &test->done,
        .total = test->bits,
        .counters = test->counters,
        .counter_count = COUNTER_COUNT,
        .before_save = test->points ? flush_points : NULL,
        .context = test->points,
    };
    start_over(test);
    test->checkpoint = checkpoint_open(test->task, test->mod, &state, err);
    if (!test->checkpoint)
        return false;
    if (!counters_are_sound(test))
        start_over(test);
    if (test->points && checkpoint_path(test->checkpoint))
        points_attach(test->points, checkpoint_path(test->checkpoint));
    test->checked_at = system_awake_clock();
    bool ok = run(test, residue, err);
    checkpoint_close(test->checkpoint);
    return ok;
}

/* Then the powers of the base reach 0, which the check cannot tell from an error. */
static bool divides_power_of(const mpz_t n, long base)
{
    mpz_t rest, factor;
    mpz_init_set(rest, n);
    mpz_init(factor);
    while (mpz_gcd_ui(factor, rest, (unsigned long)base) > 1)
        mpz_remove(rest, rest, factor);
    bool divides = mpz_cmp_ui(rest, 1) == 0;
    mpz_clears(rest, factor, NULL);
    return divides;
}

/* The test and its check read the same exponent, so damage to that needs a check of its own. */
static bool exponent_is_intact(fermat_t *test, err_t *err)
{
    mpz_add_ui(test->exponent, test->exponent, 1);
    return mpz_cmp(test->exponent, mod_modulus(test->mod)) == 0 ||
           err_set(err, ERR_SYSTEM,
                   "memory changed during the Fermat test: this machine is faulty");
}

bool fermat_run(mpz_t residue, mod_t *mod, long base, points_t *points, const task_t *task,
                err_t *err)
{
    mpz_srcptr n = mod_modulus(mod);
    if (divides_power_of(n, base)) {
        mpz_set_ui(residue, 0);
        return true;
    }
    fermat_t test = {
        .mod = mod,
        .base = base,
        .now = {mod_residue(mod), mod_residue(mod)},
        .checked = {mod_residue(mod), mod_residue(mod)},
        .points = points,
        .spacing = points ? points_spacing(n, points_depth(points)) : 0,
        .task = task,
    };
    mpz_init(test.exponent);
    mpz_sub_ui(test.exponent, n, 1);
    test.bits = mpz_sizeinbase(test.exponent, 2);
    bool ok = resume_and_run(&test, residue, err) && exponent_is_intact(&test, err);
    mpz_clear(test.exponent);
    mod_release(mod, test.now.x);
    mod_release(mod, test.now.product);
    mod_release(mod, test.checked.x);
    mod_release(mod, test.checked.product);
    return ok;
}

bool fermat_test(mpz_t residue, const mpz_t n, const sparse_t *sparse, long base,
                 const task_t *task, err_t *err)
{
    mod_t *mod = mod_new(n, sparse, &task->arithmetic);
    bool ok = fermat_run(residue, mod, base, NULL, task, err);
    mod_free(mod);
    return ok;
}

uint64_t fermat_res64(const mpz_t residue)
{
    uint64_t low = 0;
    for (int shift = 0; shift < 64; shift += GMP_NUMB_BITS)
        low |= (uint64_t)mpz_getlimbn(residue, shift / GMP_NUMB_BITS) << shift;
    return low;
}
