/* What the engines have in common: their beginning and end, and the way in and out of their values.
 *
 * A transform's value holds x*scale, and its product divides by the scale. So a product with a
 * plain 1 takes the scale off, and one with scale^2 puts it on, for far less than GMP would charge.
 */
#include "common/arith/engine.h"

#include "common/arith/roundoff.h"

#include <stdlib.h>
#include <string.h>

/* The doubles in a value: only the transform's layout has gaps between its words. */
static size_t value_size(const engine_t *engine)
{
    return engine->ops->reorder ? transform_size(engine->transform) : engine->radix.words;
}

static void *create(engine_t *engine)
{
    return transform_alloc(value_size(engine));
}

static void copy(engine_t *engine, void *r, const void *x)
{
    memcpy(r, x, value_size(engine) * sizeof(double));
}

void engine_reorder(engine_t *engine, double *to, const double *from, bool to_natural)
{
    if (engine->ops->reorder)
        engine->ops->reorder(engine, to, from, to_natural);
    else
        copy(engine, to, from);
}

static void split(engine_t *engine, void *r, const mpz_t integer)
{
    radix_split(&engine->radix, engine->work, integer);
    engine_reorder(engine, r, engine->work, false);
}

static void join(engine_t *engine, mpz_t integer, const void *x)
{
    engine_reorder(engine, engine->work, x, true);
    radix_join(&engine->radix, integer, engine->work);
}

void engine_init(engine_t *engine, const engine_ops_t *ops, const mpz_t n, const mod_plan_t *plan)
{
    static const value_ops_t as_words = {create, free, split, join, copy};
    *engine = (engine_t){.ops = ops, .values = &as_words, .n = n};
    mpz_init_set_ui(engine->scale, 1);
    mpz_init(engine->numerator);
    mpz_mul_ui(engine->numerator, n, plan->divisor);
    const ring_t *ring = &plan->ring;
    size_t words = ring->weighted ? plan->layout.words : plan->layout.words / 2;
    uint64_t digits = ring->weighted ? ring->digits : plan->word_digits * words;
    radix_init(&engine->radix, ring->base, digits, words);
    engine->transform = transform_new(plan->ops, &plan->layout, ring, engine->radix.narrow);
    engine->work = transform_alloc(transform_size(engine->transform));
}

void engine_free(engine_t *engine)
{
    engine->ops->clear(engine);
    if (engine->transform) {
        transform_free(engine->transform);
        mpz_clear(engine->numerator);
    }
    radix_clear(&engine->radix);
    mpz_clear(engine->scale);
    free(engine->work);
    free(engine->plain_one);
    free(engine->scale_squared);
    free(engine);
}

void engine_spectrum(engine_t *engine, double **spectrum, const void *x)
{
    if (!*spectrum)
        *spectrum = transform_alloc(transform_size(engine->transform));
    engine->ops->load(engine, *spectrum, x);
    transform_rows(engine->transform, *spectrum);
}

void engine_balance(mpz_t x, const mpz_t n)
{
    mpz_t rest;
    mpz_init(rest);
    mpz_mod(x, x, n);
    mpz_sub(rest, x, n);
    if (mpz_cmpabs(rest, x) < 0)
        mpz_swap(x, rest);
    mpz_clear(rest);
}

/* r = the words of integer * scale^power. A multiple of N has repeating digits, which would put its
 * products in doubt. So N - 1 goes in as -1, and after that only the numerator is subtracted. */
static void split_scaled(engine_t *engine, void *r, const mpz_t integer, int power)
{
    mpz_t held;
    mpz_init_set(held, integer);
    engine_balance(held, engine->n);
    while (power--) {
        mpz_mul(held, held, engine->scale);
        engine_balance(held, engine->transform ? engine->numerator : engine->n);
    }
    engine->values->split(engine, r, held);
    mpz_clear(held);
}

/* The spectrum of scale^power, which is made when first needed. */
static const double *scale_spectrum(engine_t *engine, double **spectrum, int power)
{
    if (!*spectrum) {
        mpz_t one;
        mpz_init_set_ui(one, 1);
        void *words = engine->values->create(engine);
        split_scaled(engine, words, one, power);
        engine_spectrum(engine, spectrum, words);
        engine->values->free(words);
        mpz_clear(one);
    }
    return *spectrum;
}

static bool is_scaled(const engine_t *engine)
{
    return mpz_cmp_ui(engine->scale, 1) != 0;
}

static bool rescale(engine_t *engine, void *r, const void *x, double **spectrum, int power)
{
    static const engine_steps_t once = {.count = 1, .multiplier = 1};
    if (!is_scaled(engine)) {
        engine->values->copy(engine, r, x);
        return true;
    }
    operand_t by = {NULL, scale_spectrum(engine, spectrum, power)};
    return engine->ops->multiply(engine, r, (operand_t){x, NULL}, &by, &once) <= DOUBTFUL_ROUNDOFF;
}

bool engine_scale(engine_t *engine, void *x, const void *plain)
{
    return rescale(engine, x, plain, &engine->scale_squared, 2);
}

bool engine_unscale(engine_t *engine, void *plain, const void *x)
{
    return rescale(engine, plain, x, &engine->plain_one, 0);
}

void engine_set(engine_t *engine, void *r, const mpz_t integer)
{
    bool done = false;
    if (is_scaled(engine) && mpz_size(integer) > 1) {
        void *plain = engine->values->create(engine);
        split_scaled(engine, plain, integer, 0);
        done = engine_scale(engine, r, plain);
        engine->values->free(plain);
    }
    if (!done)
        split_scaled(engine, r, integer, 1);
}

void engine_get(engine_t *engine, mpz_t integer, const void *x)
{
    void *plain = engine->values->create(engine);
    bool unscaled = engine_unscale(engine, plain, x);
    engine->values->join(engine, integer, unscaled ? plain : x);
    if (!unscaled) {
        mpz_t inverse;
        mpz_init(inverse);
        mpz_invert(inverse, engine->scale, engine->n);
        mpz_mul(integer, integer, inverse);
        mpz_clear(inverse);
    }
    mpz_mod(integer, integer, engine->n);
    engine->values->free(plain);
}
