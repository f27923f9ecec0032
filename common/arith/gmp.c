/* The engine for small numbers, and the last resort for any: GMP's product and division. */
#include "common/arith/engine.h"

#include "common/base/memory.h"

#include <stdlib.h>

typedef struct {
    engine_t engine;
    mpz_t sum;
} gmp_engine_t;

static void clear(engine_t *engine)
{
    mpz_clear(((gmp_engine_t *)engine)->sum);
}

static void *create(engine_t *engine)
{
    (void)engine;
    mpz_ptr value = mem_alloc(1, sizeof *value);
    mpz_init(value);
    return value;
}

static void free_value(void *value)
{
    mpz_clear(value);
    free(value);
}

static void split(engine_t *engine, void *r, const mpz_t integer)
{
    mpz_mod(r, integer, engine->n);
}

static void join(engine_t *engine, mpz_t integer, const void *x)
{
    (void)engine;
    mpz_set(integer, x);
}

static void copy(engine_t *engine, void *r, const void *x)
{
    join(engine, r, x);
}

static void add_and_reduce(engine_t *engine, mpz_t r, mpz_t sum, long addend)
{
    if (addend)
        (addend < 0 ? mpz_sub_ui : mpz_add_ui)(sum, sum, (unsigned long)labs(addend));
    mpz_mod(r, sum, engine->n);
}

static void combine(engine_t *engine, void *r, long a, const void *x, long b, const void *y, long c)
{
    mpz_ptr sum = ((gmp_engine_t *)engine)->sum;
    mpz_mul_si(sum, x, a);
    (b < 0 ? mpz_submul_ui : mpz_addmul_ui)(sum, y, (unsigned long)labs(b));
    add_and_reduce(engine, r, sum, c);
}

static double multiply(engine_t *engine, void *r, operand_t x, const operand_t *y,
                       const engine_steps_t *steps)
{
    mpz_ptr sum = ((gmp_engine_t *)engine)->sum;
    for (uint64_t step = 0; step < steps->count; step++, x.value = r, y = NULL) {
        long multiplier = steps_multiplier(steps, step);
        mpz_mul(sum, x.value, y ? y->value : x.value);
        if (multiplier != 1)
            mpz_mul_si(sum, sum, multiplier);
        add_and_reduce(engine, r, sum, steps->addend);
    }
    return 0;
}

engine_t *gmp_engine_new(const mpz_t n)
{
    static const engine_ops_t ops = {.clear = clear, .combine = combine, .multiply = multiply};
    static const value_ops_t as_integers = {create, free_value, split, join, copy};
    gmp_engine_t *gmp = mem_alloc(1, sizeof *gmp);
    gmp->engine = (engine_t){.ops = &ops, .values = &as_integers, .n = n};
    mpz_init_set_ui(gmp->engine.scale, 1);
    mpz_init(gmp->sum);
    return &gmp->engine;
}
