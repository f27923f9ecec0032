/* What mod.c asks of an engine, which is one way to multiply mod N. A *value* is a residue in the
 * engine's own representation, and a *spectrum* is a value transformed, ready to be a factor.
 *
 * A transform works modulo the plan's numerator, a multiple of N. Only a value's remainder mod N
 * means anything, so the scale need be a unit only mod N. */
#pragma once

#include "common/arith/plan.h"
#include "common/arith/radix.h"
#include "common/arith/transform.h"
#include "common/base/pack.h"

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

/* How values are held: as words, by every engine that has a transform, or as GMP's integers. */
typedef struct {
    void *(*create)(engine_t *engine); /* equal to 0 */
    void (*free)(void *value);
    void (*split)(engine_t *engine, void *r, const mpz_t integer); /* at most half the numerator */
    void (*join)(engine_t *engine, mpz_t integer, const void *x);
    void (*copy)(engine_t *engine, void *r, const void *x);
} value_ops_t;

typedef struct {
    void (*clear)(engine_t *engine); /* frees what the engine has added to engine_t */

    /* Between a value and its words in their natural order. NULL if a value is in that order. */
    void (*reorder)(engine_t *engine, double *to, const double *from, bool to_natural);

    /* r = a*x + b*y + c. r may be x or y. */
    void (*combine)(engine_t *engine, void *r, long a, const void *x, long b, const void *y,
                    long c);

    /* The representation divided by the numerator, within 2^-24. May be NULL. */
    double (*fraction)(engine_t *engine, const void *x);

    /* The column pass from x into a buffer of transform_size(). NULL for GMP. */
    void (*load)(const engine_t *engine, double *out, const double *x);

    /* Runs the steps from x into r, which is neither factor; y is NULL to square. Returns the
     * round-off, by which the caller decides whether r is of any use. */
    double (*multiply)(engine_t *engine, void *r, operand_t x, const operand_t *y,
                       const engine_steps_t *steps);
} engine_ops_t;

/* The first member of each engine. */
struct engine {
    const engine_ops_t *ops;
    const value_ops_t *values;
    mpz_srcptr n; /* outlives the engine */
    mpz_t scale;  /* a value holds x*scale */

    /* For GMP the rest is all zeros. */
    transform_t *transform;
    mpz_t numerator;
    radix_t radix;                     /* of the words */
    double *work;                      /* of transform_size(); any operation may overwrite it */
    double *plain_one, *scale_squared; /* spectra, for engine.c */
};

engine_t *gmp_engine_new(const mpz_t n);
engine_t *weighted_engine_new(const mpz_t n, const mod_plan_t *plan);
engine_t *padded_engine_new(const mpz_t n, const mod_plan_t *plan); /* dense too */
void engine_free(engine_t *engine);
void engine_set(engine_t *engine, void *r, const mpz_t integer);
void engine_get(engine_t *engine, mpz_t integer, const void *x);

/* As the `reorder` operation, for any engine that has a transform. */
void engine_reorder(engine_t *engine, double *to, const double *from, bool to_natural);

/* Puts the spectrum of x in *spectrum, which is allocated if it is NULL. */
void engine_spectrum(engine_t *engine, double **spectrum, const void *x);

/* Between x and the words of the plain integer. False if the product is in doubt. */
bool engine_scale(engine_t *engine, void *x, const void *plain);
bool engine_unscale(engine_t *engine, void *plain, const void *x);

/* As mod_pack and the two beside it. */
size_t engine_packed_limit(const engine_t *engine);
void engine_pack(engine_t *engine, pack_t *pack, const void *x);
bool engine_unpack(engine_t *engine, void *r, unpack_t *unpack);

/* For the engines that have a transform: fills their first member. The scale starts as 1. */
void engine_init(engine_t *engine, const engine_ops_t *ops, const mpz_t n, const mod_plan_t *plan);

/* Reduces x mod n, to between -n/2 and n/2. */
void engine_balance(mpz_t x, const mpz_t n);
