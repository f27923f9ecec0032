/* Arithmetic mod N. This is the only header of the folder that other folders include.
 *
 * A planner picks the cheapest engine for N: a floating-point transform, or GMP
 * where N is small. Every product's round-off is checked, and a doubtful one is redone at a safer
 * length before the call returns, so results are exact for any operands and no operation can fail.
 *
 * A result may be the same residue as an operand. One mod_t serves one calling thread at a time. */
#pragma once

#include "common/arith/kernels.h"
#include "common/base/pack.h"
#include "common/number/sparse.h"

#include <gmp.h>
#include <stddef.h>
#include <stdint.h>

/* All zeros gives the defaults. */
typedef struct {
    kernel_t kernel; /* must be available. A named vector kernel is used even where GMP is faster,
                        on every odd number */
    int threads;     /* the most threads that may share one product; short ones use fewer */
    bool cautious;   /* take a longer transform, with a quarter of the round-off */
} mod_options_t;

typedef struct mod mod_t;
typedef struct residue residue_t;

/* Needs n >= 2. `sparse` is NULL, or has no terms, or equals n. Both are copied. Terms with a
 * divisor are as fast as they are without it, and every result is still mod n. */
mod_t *mod_new(const mpz_t n, const sparse_t *sparse, const mod_options_t *options);

/* Frees the residues that are left too. Accepts NULL. */
void mod_free(mod_t *mod);

mpz_srcptr mod_modulus(const mod_t *mod);

/* A new residue, equal to 0, that belongs to `mod`. */
residue_t *mod_residue(mod_t *mod);
void mod_release(mod_t *mod, residue_t *x);

/* Conversions change the radix, which costs as much as a few hundred products: keep them out of
 * loops. Any integer may go in; what comes out is in [0, N). */
void mod_set(mod_t *mod, residue_t *r, const mpz_t value);
void mod_get(mod_t *mod, mpz_t value, const residue_t *x);

/* A residue as bytes that every kernel reads, up to half as many again as its integer has. Where
 * the kernel stays the same, each way mostly costs a product or two. The limit depends on N alone.
 */
size_t mod_packed_limit(const mod_t *mod);
void mod_pack(mod_t *mod, pack_t *pack, const residue_t *x);
bool mod_unpack(mod_t *mod, residue_t *r, unpack_t *unpack); /* false if they are malformed */

/* These take linear time, a fraction of a product, while their integers stay under 2^24 in size.
 * Larger ones are right too, but slower. */
void mod_set_si(mod_t *mod, residue_t *r, long value);
void mod_copy(mod_t *mod, residue_t *r, const residue_t *x);
void mod_add(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y);
void mod_sub(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y);

/* r = a*x + b*y + c. y may be NULL, for no second term. */
void mod_combine(mod_t *mod, residue_t *r, long a, const residue_t *x, long b, const residue_t *y,
                 long c);

/* Linear time when x is not 0, nearly always, so it may be asked at every step of a loop. */
bool mod_is_zero(mod_t *mod, const residue_t *x);

void mod_sqr(mod_t *mod, residue_t *r, const residue_t *x);
void mod_mul(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y);

/* r = a*x*y + c, at the price of the product alone while |a| <= 5. It squares when x is y. */
void mod_mul_add(mod_t *mod, residue_t *r, long a, const residue_t *x, const residue_t *y, long c);

/* A hint that x is a factor of two or more products before it next changes. */
void mod_keep(mod_t *mod, residue_t *x);

/* The two calls below are the fastest way to square: use them for runs of tens of steps or more. */

/* For each bit of `exponent` from high - 1 down to low: x = x^2, times `base` if the bit is set. */
void mod_power_steps(mod_t *mod, residue_t *x, long base, const mpz_t exponent, uint64_t high,
                     uint64_t low);

/* x = x^2 + c, `count` times. */
void mod_square_steps(mod_t *mod, residue_t *x, long c, uint64_t count);

typedef struct {
    const char *engine; /* "weighted", "padded", "dense" or "gmp" */
    kernel_t kernel;    /* never KERNEL_AUTO */
    size_t length;      /* words in the transform; 0 for GMP */
    int threads;
    uint64_t products; /* full-size products asked for so far, squarings included */
    uint64_t redone;   /* times that work was redone at a safer length */
    double roundoff;   /* the largest among the products that were accepted */
} mod_stats_t;

mod_stats_t mod_stats(const mod_t *mod);

/* The bytes that a product mod this number works through, with its tables. It builds nothing, so
 * it can be used to choose between a job for each core and threads for each job. */
size_t mod_working_set(const sparse_t *sparse);
size_t mod_dense_working_set(uint64_t digits); /* for a number without terms */

/* Whether the terms, of which there may be none, offer no short cut. A transform then takes several
 * times the memory. */
bool mod_is_dense(const sparse_t *sparse);

/* The seconds for a power whose exponent is as long as N, on one core of a reference machine with
 * AVX-512. N has these digits and these terms, of which there may be none. It builds nothing. */
double mod_power_seconds(const sparse_t *sparse, double digits);
