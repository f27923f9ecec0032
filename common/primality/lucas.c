#include "common/primality/lucas.h"

#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/primality/loop.h"

#include <math.h>

/* The bit of k that the loop's current step deals with, going down from bit `steps` - 1. */
static bool current_bit(const loop_t *loop, const mpz_t k)
{
    return mpz_tstbit(k, loop->steps - 1 - loop->done);
}

static void square_steps(run_t *run, residue_t *x, long c, uint64_t times)
{
    loop_t loop = {.steps = times, .cost = 1, .state = {x}};
    for (uint64_t count; (count = loop_next_stride(&loop, run));)
        mod_square_steps(run->mod, x, c, count);
}

/* C_2 = x^2 - 2 */
static void iterate_c2(run_t *run, element_t x, uint64_t times)
{
    if (!x.r) {
        square_steps(run, x.z, -2, times);
        return;
    }
    loop_t loop = {.steps = times, .cost = ring_cost(run, 1, 0), .state = {x.z, x.r}};
    while (loop_next(&loop, run))
        ring_mul_add(run, x, x, x, -2);
}

/* C_3 = x(x^2 - 3) */
static void iterate_c3(run_t *run, element_t x, uint64_t times)
{
    element_t y = ring_new(run, 0);
    loop_t loop = {.steps = times, .cost = ring_cost(run, 1, 1), .state = {x.z, x.r}};
    while (loop_next(&loop, run)) {
        ring_keep(run, x);
        ring_mul_add(run, y, x, x, -3);
        ring_mul_add(run, x, x, y, 0);
    }
    ring_release(run, y);
}

/* C_5 = x(y^2 + y - 1), where y = x^2 - 3 */
static void iterate_c5(run_t *run, element_t x, uint64_t times)
{
    element_t y = ring_new(run, 0);
    element_t z = ring_new(run, 0);
    loop_t loop = {.steps = times, .cost = ring_cost(run, 2, 1), .state = {x.z, x.r}};
    while (loop_next(&loop, run)) {
        ring_keep(run, x);
        ring_mul_add(run, y, x, x, -3);
        ring_mul_add(run, z, y, y, -1);
        ring_combine(run, z, 1, z, 1, y, 0);
        ring_mul_add(run, x, x, z, 0);
    }
    ring_release(run, y);
    ring_release(run, z);
}

/* C_2j = C_j^2 - 2 and C_(2j+1) = C_j*C_(j+1) - C_1, for k >= 1. */
static void ladder(run_t *run, element_t x, const mpz_t k)
{
    if (mpz_cmp_ui(k, 1) == 0)
        return;
    element_t first = ring_clone(run, x);
    element_t next = ring_new(run, 0);
    ring_mul_add(run, next, x, x, -2);
    loop_t loop = {.steps = mpz_sizeinbase(k, 2) - 1,
                   .cost = ring_cost(run, 1, 1),
                   .state = {x.z, x.r, next.z, next.r}};
    while (loop_next(&loop, run)) {
        bool bit = current_bit(&loop, k);
        element_t doubled = bit ? next : x;
        element_t middle = bit ? x : next;
        ring_keep(run, doubled);
        ring_mul_add(run, middle, middle, doubled, 0);
        ring_combine(run, middle, 1, middle, -1, first, 0);
        ring_mul_add(run, doubled, doubled, doubled, -2);
    }
    ring_release(run, first);
    ring_release(run, next);
}

/* The C_j commute, so these factors of an index, which have formulas cheaper than the ladder, are
 * taken out and each run in one loop. */
static const struct {
    unsigned long prime;
    void (*iterate)(run_t *run, element_t x, uint64_t times);
    unsigned cost;
} formulas[] = {{2, iterate_c2, 1}, {3, iterate_c3, 2}, {5, iterate_c5, 3}};

double lucas_c_cost(uint64_t b)
{
    double digits = log10((double)b);
    double products = 0;
    for (size_t i = 0; i < COUNT_OF(formulas); i++) {
        for (; b % formulas[i].prime == 0; b /= formulas[i].prime)
            products += formulas[i].cost;
    }
    return (products + 2 * log2((double)b)) / digits;
}

/* x = C_(k^times)(x) */
static void c_power(run_t *run, element_t x, const mpz_t k, uint64_t times)
{
    mpz_t rest;
    mpz_init(rest);
    mpz_abs(rest, k);
    for (size_t i = 0; i < COUNT_OF(formulas) && run->ok; i++) {
        uint64_t count = mpz_remove(rest, rest, WORD_AS_MPZ(formulas[i].prime)) * times;
        if (count)
            formulas[i].iterate(run, x, count);
    }
    if (run->ok) {
        mpz_pow_ui(rest, rest, times);
        ladder(run, x, rest);
    }
    mpz_clear(rest);
}

void lucas_c(run_t *run, element_t x, const mpz_t k)
{
    if (mpz_sgn(k) == 0)
        ring_scale(run, x, 0, x, 2);
    else
        c_power(run, x, k, 1);
}

void lucas_c_iterate(run_t *run, element_t x, uint64_t b, uint64_t times)
{
    c_power(run, x, WORD_AS_MPZ(b), times);
}

element_t lucas_c_of(run_t *run, element_t x, unsigned long j, const mpz_t k)
{
    element_t result = ring_clone(run, x);
    lucas_c_iterate(run, result, j, 1);
    lucas_c(run, result, k);
    return result;
}

/* (term, before) = (x*term - before, term) */
static void recur(run_t *run, element_t term, element_t before, element_t x, element_t scratch)
{
    ring_mul_add(run, scratch, x, term, 0);
    ring_combine(run, scratch, 1, scratch, -1, before, 0);
    ring_scale(run, before, 1, term, 0);
    ring_scale(run, term, 1, scratch, 0);
}

/* J_(k+1) = x*J_k + C_k(y) - J_(k-1), since x - y need not have an inverse. */
element_t lucas_j(run_t *run, uint64_t r, element_t x, element_t y)
{
    element_t j = ring_new(run, 1);
    element_t j_before = ring_new(run, 0);
    element_t c = ring_clone(run, y);
    element_t c_before = ring_new(run, 2);
    element_t scratch = ring_new(run, 0);
    loop_t loop = {.steps = r - 1, .cost = 2, .state = {j.z, j_before.z, c.z, c_before.z}};
    while (loop_next(&loop, run)) {
        recur(run, j, j_before, x, scratch);
        ring_combine(run, j, 1, j, 1, c, 0);
        recur(run, c, c_before, y, scratch);
    }
    return j;
}

element_t lucas_k(run_t *run, element_t x, element_t y)
{
    element_t s = ring_new(run, 0);
    element_t p = ring_new(run, 0);
    element_t k = ring_new(run, 0);
    ring_mul_add(run, s, x, x, -3);
    ring_mul_add(run, k, y, y, 0);
    ring_combine(run, s, 1, s, 1, k, 0);
    ring_mul_add(run, p, x, y, 1);

    ring_combine(run, k, 1, s, 1, p, 0);
    ring_mul_add(run, k, k, s, 0);
    ring_mul_add(run, p, p, p, 0);
    ring_combine(run, k, 1, k, -1, p, 0);
    return k;
}

/* U_2j = U_j(2U_(j+1) - P*U_j) and U_(2j+1) = U_(j+1)^2 - Q*U_j^2 */
void lucas_u(run_t *run, residue_t *u, residue_t *next, long p, long q, const mpz_t k)
{
    mod_t *mod = run->mod;
    residue_t *even = mod_residue(mod);
    mod_set_si(mod, u, 0);
    mod_set_si(mod, next, 1);
    loop_t loop = {.steps = mpz_sizeinbase(k, 2), .cost = 3, .state = {u, next}};
    while (loop_next(&loop, run)) {
        mod_combine(mod, even, 2, next, -p, u, 0);
        mod_keep(mod, u);
        mod_mul(mod, even, even, u);
        mod_sqr(mod, u, u);
        mod_sqr(mod, next, next);
        if (current_bit(&loop, k)) {
            mod_combine(mod, u, 1, next, -q, u, 0);
            mod_combine(mod, next, p, u, -q, even, 0);
        } else {
            mod_combine(mod, next, 1, next, -q, u, 0);
            mod_copy(mod, u, even);
        }
    }
    mod_release(mod, even);
}

void lucas_small_power(run_t *run, residue_t *x, long base, const mpz_t k)
{
    mod_set_si(run->mod, x, 1);
    loop_t loop = {.steps = mpz_sizeinbase(k, 2), .cost = 1, .state = {x}};
    for (uint64_t count; (count = loop_next_stride(&loop, run));) {
        uint64_t high = loop.steps - loop.done;
        mod_power_steps(run->mod, x, base, k, high, high - count);
    }
}

void lucas_power(run_t *run, residue_t *x, const mpz_t k)
{
    residue_t *base = mod_residue(run->mod);
    mod_copy(run->mod, base, x);
    mod_keep(run->mod, base);
    loop_t loop = {.steps = mpz_sizeinbase(k, 2) - 1, .cost = 2, .state = {x}};
    while (loop_next(&loop, run)) {
        mod_sqr(run->mod, x, x);
        if (current_bit(&loop, k))
            mod_mul(run->mod, x, x, base);
    }
    mod_release(run->mod, base);
}

void lucas_raise(run_t *run, int side, residue_t *x, const mpz_t exponent)
{
    if (side > 0)
        lucas_c(run, (element_t){x, NULL}, exponent);
    else
        lucas_power(run, x, exponent);
}

void lucas_tenth_powers(run_t *run, residue_t *x, uint64_t times)
{
    square_steps(run, x, 0, times);
    residue_t *fourth = mod_residue(run->mod);
    loop_t loop = {.steps = times, .cost = 3, .state = {x}};
    while (loop_next(&loop, run)) {
        mod_keep(run->mod, x);
        mod_sqr(run->mod, fourth, x);
        mod_sqr(run->mod, fourth, fourth);
        mod_mul(run->mod, x, x, fourth);
    }
    mod_release(run->mod, fourth);
}

void lucas_root_of_five(run_t *run, residue_t *x)
{
    mpz_ptr exponent = run_integer(run);
    mpz_cdiv_q_2exp(exponent, run->n, 2);
    lucas_small_power(run, x, 5, exponent);
}
