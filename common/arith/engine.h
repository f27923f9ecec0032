/* What mod.c asks of an engine. A *value* is a residue in the engine's own representation. */
#pragma once

#include "common/arith/plan.h"
#include "common/arith/radix.h"

#define ENGINE_MAX_MULTIPLIER 5 /* in size, like the two below */
#define ENGINE_MAX_ADDEND 16
#define ENGINE_MAX_COEFFICIENT (1L << 24)

/* `count` steps of x = multiplier * x^2 + addend; the first may multiply by y instead of x. */
typedef struct {
    uint64_t count;
    long multiplier, addend;
    mpz_srcptr exponent; /* if not NULL, step i takes the multiplier only if bit `top` - i is set */
    uint64_t top;
} engine_steps_t;

static inline long steps_multiplier(const engine_steps_t *steps, uint64_t step)
{
    return !steps->exponent || mpz_tstbit(steps->exponent, steps->top - step) ? steps->multiplier
                                                                              : 1;
}

typedef struct {
    const void *value;
    const double *spectrum; /* may be NULL, except in the second factor of a transform */
} operand_t;

typedef struct engine engine_t;

typedef struct {
    void (*free)(engine_t *engine);
    void *(*new_value)(engine_t *engine); /* equal to 0 */
    void (*free_value)(void *value);
    void (*split)(engine_t *engine, void *r, const mpz_t integer); /* at most N/2 in size */
    void (*join)(engine_t *engine, mpz_t integer, const void *x);
    void (*copy)(engine_t *engine, void *r, const void *x);

    /* Between a value and its words in their natural order. NULL for GMP. */
    void (*reorder)(engine_t *engine, double *to, const double *from, bool to_natural);

    /* r = a*x + b*y + c. r may be x or y. */
    void (*combine)(engine_t *engine, void *r, long a, const void *x, long b, const void *y,
                    long c);

    /* The representation divided by N, within 2^-24: a whole number if x is 0. May be NULL. */
    double (*fraction)(engine_t *engine, const void *x);

    /* Fills a buffer of transform_size(). NULL for GMP. */
    void (*spectrum)(engine_t *engine, double *spectrum, const void *x);

    /* Runs the steps from x into r, which is neither factor; y is NULL to square. Returns the
     * round-off, by which the caller decides whether r is of any use. */
    double (*multiply)(engine_t *engine, void *r, operand_t x, const operand_t *y,
                       const engine_steps_t *steps);
} engine_ops_t;

/* The first member of each engine. */
struct engine {
    const engine_ops_t *ops;
    mpz_srcptr n;                      /* outlives the engine */
    transform_t *transform;            /* NULL for GMP */
    const radix_t *radix;              /* of the words; NULL for GMP */
    mpz_t scale;                       /* a value holds x*scale */
    double *plain_one, *scale_squared; /* spectra, for engine.c */
};

engine_t *engine_new(const mpz_t n, const mod_plan_t *plan);
void engine_free(engine_t *engine);
void engine_set(engine_t *engine, void *r, const mpz_t integer);
void engine_get(engine_t *engine, mpz_t integer, const void *x);

/* Between x and the words of the plain integer. False if the product is in doubt. */
bool engine_scale(engine_t *engine, void *x, const void *plain);
bool engine_unscale(engine_t *engine, void *plain, const void *x);

/* As mod_pack and the two beside it. */
size_t engine_packed_limit(const engine_t *engine);
void engine_pack(engine_t *engine, pack_t *pack, const void *x);
bool engine_unpack(engine_t *engine, void *r, unpack_t *unpack);

/* For the engines themselves. `plan` is NULL for one that has no transform. */
void engine_init(engine_t *engine, const engine_ops_t *ops, const mpz_t n, const mod_plan_t *plan);
engine_t *gmp_engine_new(const mpz_t n);
engine_t *weighted_engine_new(const mpz_t n, const mod_plan_t *plan);
engine_t *padded_engine_new(const mpz_t n, const mod_plan_t *plan); /* dense too */

/* Reduces x mod n, to between -n/2 and n/2. */
void engine_balance(mpz_t x, const mpz_t n);

/* mod_new with the first plan given, for tests and benchmarks. */
mod_t *mod_new_planned(const mpz_t n, const mod_problem_t *problem, const mod_plan_t *plan);
