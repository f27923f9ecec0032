#include "tests/faults/flip.h"

#include "common/arith/mod.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
#define WRAPPED(name) __typeof__(name) __real_##name, __wrap_##name

WRAPPED(mod_power_steps);
WRAPPED(mod_square_steps);
WRAPPED(mod_mul);
WRAPPED(mod_copy);
WRAPPED(mod_set);
WRAPPED(mod_get);

static uint64_t first_flip, flip_period;
static bool announces;
static _Thread_local uint64_t operations;
static _Thread_local int nesting; /* the arithmetic's calls to itself are not counted */

void flip_set(uint64_t first, uint64_t period)
{
    first_flip = first;
    flip_period = period;
    operations = 0;
}

uint64_t flip_operations(void)
{
    return operations;
}

__attribute__((constructor)) static void read_environment(void)
{
    const char *first = getenv("CURIO_FLIP_AT");
    const char *period = getenv("CURIO_FLIP_EVERY");
    announces = first && !period;
    flip_set(first ? strtoull(first, NULL, 10) : 0, period ? strtoull(period, NULL, 10) : 0);
}

/* The operations up to and including the next faulty one. */
static uint64_t until_flip(void)
{
    if (nesting > 1 || !first_flip)
        return UINT64_MAX;
    if (operations < first_flip)
        return first_flip - operations;
    return flip_period ? flip_period - (operations - first_flip) % flip_period : UINT64_MAX;
}

/* Counts operations that were just done, and tells whether the last was faulty. */
static bool count(uint64_t done)
{
    bool faulty = done == until_flip();
    operations += nesting == 1 ? done : 0;
    return faulty;
}

static void flip_value(const mod_t *mod, mpz_t value)
{
    if (announces)
        (void)fprintf(stderr, "flipped a bit in operation %" PRIu64 "\n", operations);
    mpz_combit(value, operations * 2654435761U % (mpz_sizeinbase(mod_modulus(mod), 2) - 1));
}

static void finish(mod_t *mod, residue_t *x, uint64_t done)
{
    if (!count(done))
        return;
    mpz_t value;
    mpz_init(value);
    __real_mod_get(mod, value, x);
    flip_value(mod, value);
    __real_mod_set(mod, x, value);
    mpz_clear(value);
}

static uint64_t next_run(uint64_t left)
{
    return left < until_flip() ? left : until_flip();
}

void __wrap_mod_power_steps(mod_t *mod, residue_t *x, long base, const mpz_t exponent,
                            uint64_t high, uint64_t low)
{
    nesting++;
    while (high > low) {
        uint64_t steps = next_run(high - low);
        __real_mod_power_steps(mod, x, base, exponent, high, high - steps);
        finish(mod, x, steps);
        high -= steps;
    }
    nesting--;
}

void __wrap_mod_square_steps(mod_t *mod, residue_t *x, long c, uint64_t left)
{
    nesting++;
    while (left > 0) {
        uint64_t steps = next_run(left);
        __real_mod_square_steps(mod, x, c, steps);
        finish(mod, x, steps);
        left -= steps;
    }
    nesting--;
}

void __wrap_mod_mul(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y)
{
    nesting++;
    __real_mod_mul(mod, r, x, y);
    finish(mod, r, 1);
    nesting--;
}

void __wrap_mod_copy(mod_t *mod, residue_t *r, const residue_t *x)
{
    nesting++;
    __real_mod_copy(mod, r, x);
    finish(mod, r, 1);
    nesting--;
}

void __wrap_mod_set(mod_t *mod, residue_t *r, const mpz_t value)
{
    nesting++;
    __real_mod_set(mod, r, value);
    finish(mod, r, 1);
    nesting--;
}

void __wrap_mod_get(mod_t *mod, mpz_t value, const residue_t *x)
{
    nesting++;
    __real_mod_get(mod, value, x);
    if (count(1))
        flip_value(mod, value);
    nesting--;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
