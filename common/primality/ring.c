#include "common/primality/ring.h"

#include "common/base/memory.h"

element_t ring_new(run_t *run, long value)
{
    element_t x = {mod_residue(run->mod), run->delta ? mod_residue(run->mod) : NULL};
    if (value)
        mod_set_si(run->mod, x.z, value);
    return x;
}

element_t ring_clone(run_t *run, element_t x)
{
    element_t copy = ring_new(run, 0);
    mod_copy(run->mod, copy.z, x.z);
    if (x.r)
        mod_copy(run->mod, copy.r, x.r);
    return copy;
}

void ring_release(run_t *run, element_t x)
{
    mod_release(run->mod, x.z);
    if (x.r)
        mod_release(run->mod, x.r);
}

void ring_combine(run_t *run, element_t result, long a, element_t x, long b, element_t y, long c)
{
    mod_combine(run->mod, result.z, a, x.z, b, y.z, c);
    if (result.r)
        mod_combine(run->mod, result.r, a, x.r, b, y.r, 0);
}

void ring_scale(run_t *run, element_t result, long a, element_t x, long c)
{
    ring_combine(run, result, a, x, 0, (element_t){0}, c);
}

/* Z^2 + delta*R^2 = (Z + R)(Z + delta*R) - (1 + delta)ZR, and ZR is needed anyway. */
static void square_pair(run_t *run, element_t result, element_t x, long c)
{
    mod_t *mod = run->mod;
    residue_t *sum = run->scratch[0];
    residue_t *weighted = run->scratch[1];
    mod_add(mod, sum, x.z, x.r);
    mod_combine(mod, weighted, 1, x.z, run->delta, x.r, 0);
    mod_mul(mod, sum, sum, weighted);
    mod_mul_add(mod, result.r, 2, x.z, x.r, 0);
    mod_combine(mod, result.z, 1, sum, -(1 + run->delta) / 2, result.r, c);
}

/* Karatsuba's three products. */
static void multiply_pairs(run_t *run, element_t result, element_t x, element_t y, long c)
{
    mod_t *mod = run->mod;
    residue_t *cross = run->scratch[0];
    residue_t *zz = run->scratch[1];
    residue_t *rr = run->scratch[2];
    mod_add(mod, cross, x.z, x.r);
    mod_add(mod, zz, y.z, y.r);
    mod_mul(mod, cross, cross, zz);
    mod_mul(mod, zz, x.z, y.z);
    mod_mul(mod, rr, x.r, y.r);
    mod_sub(mod, cross, cross, zz);
    mod_sub(mod, result.r, cross, rr);
    mod_combine(mod, result.z, 1, zz, run->delta, rr, c);
}

void ring_mul_add(run_t *run, element_t result, element_t x, element_t y, long c)
{
    if (!result.r) {
        mod_mul_add(run->mod, result.z, 1, x.z, y.z, c);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(run->scratch) && !run->scratch[i]; i++)
        run->scratch[i] = mod_residue(run->mod);
    if (x.z == y.z)
        square_pair(run, result, x, c);
    else
        multiply_pairs(run, result, x, y, c);
}

unsigned ring_cost(const run_t *run, unsigned squarings, unsigned multiplications)
{
    return run->delta ? 2 * squarings + 3 * multiplications : squarings + multiplications;
}

void ring_keep(run_t *run, element_t x)
{
    mod_keep(run->mod, x.z);
    if (x.r)
        mod_keep(run->mod, x.r);
}
