#include "client/sieve/classes.h"

#include "common/base/memory.h"

#include <stdlib.h>

/* The primes of a chunk that have a root, with their groups of g-th roots of unity. */
typedef struct {
    size_t count;
    uint64_t p[PRIMES_CHUNK];
    uint64_t base[PRIMES_CHUNK];
    uint64_t cofactor[PRIMES_CHUNK]; /* (p - 1) / g, or for g = 1 the equal and cheaper 0 */
    uint64_t image[PRIMES_CHUNK];    /* base^cofactor */
    uint32_t g[PRIMES_CHUNK];
    size_t first[PRIMES_CHUNK + 1];
} groups_t;

static void reserve(equations_t *equations, size_t more)
{
    if (equations->count + more <= equations->capacity)
        return;
    equations->capacity = 2 * equations->count + more;
    uint64_t **columns[] = {&equations->p, &equations->base, &equations->y, &equations->n,
                            &equations->sequence};
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        *columns[i] = mem_resize(*columns[i], equations->capacity, sizeof(uint64_t));
}

static void release(equations_t *equations)
{
    free(equations->p);
    free(equations->base);
    free(equations->y);
    free(equations->n);
    free(equations->sequence);
}

void classes_clear(classes_t *classes)
{
    release(&classes->equations);
    release(&classes->whole);
}

/* Packs the roots that exist. Each entry is written whether or not it is then counted, since a
 * branch here could not be predicted. */
static void gather(groups_t *groups, equations_t *whole, const band_plan_t *plan,
                   const roots_t *roots)
{
    size_t first_sequence = (size_t)(roots->family->sequences - plan->sequences);
    bool quadratic = roots->family->quadratic;
    whole->count = 0;
    reserve(whole, roots->count * roots->slots);
    size_t count = 0, end = 0;
    for (size_t i = 0; i < roots->count; i++) {
        size_t first = end;
        for (size_t slot = 0; slot < roots->slots; slot++) {
            uint64_t y = roots->y[i * roots->slots + slot];
            whole->y[end] = y;
            whole->sequence[end] = first_sequence + (slot >> quadratic);
            end += y != 0;
        }
        if (roots->base[i] == 0) /* it has no logarithms, and roots_find has seen to it */
            end = first;
        groups->p[count] = roots->p[i];
        groups->base[count] = roots->base[i];
        groups->first[count] = first;
        count += end > first;
    }
    groups->first[count] = whole->count = end;
    groups->count = count;
}

/* Takes the bases and the roots into their groups. The roots' images go in the column n. */
static void project(groups_t *groups, equations_t *whole, const band_plan_t *plan,
                    const lanes_t *lanes)
{
    for (size_t i = 0; i < groups->count; i++) {
        groups->g[i] = band_plan_divisor(plan, groups->p[i]);
        groups->cofactor[i] = groups->g[i] > 1 ? (groups->p[i] - 1) / groups->g[i] : 0;
        for (size_t k = groups->first[i]; k < groups->first[i + 1]; k++) {
            whole->p[k] = groups->p[i];
            whole->n[k] = groups->cofactor[i];
        }
    }
    lanes->power(groups->image, groups->base, groups->cofactor, groups->p, groups->count);
    lanes->power(whole->n, whole->y, whole->n, whole->p, whole->count);
}

static void narrow(classes_t *classes, const band_plan_t *plan, const lanes_t *lanes,
                   const groups_t *groups, size_t i)
{
    uint64_t powers[PLAN_MAX_G]; /* image^(j + 1) */
    uint64_t p = groups->p[i], base = groups->base[i], n_lo = plan->band->range.n_lo;
    lanes->walk(powers, &groups->image[i], 1, groups->image[i], p, groups->g[i]);
    uint32_t order = (uint32_t)lanes->find(powers, groups->g[i], 1) + 1;
    if (order > groups->g[i]) /* p is not prime */
        return;

    const band_plan_split_t *split = &plan->splits[order];
    const equations_t *whole = &classes->whole;
    equations_t *out = &classes->equations;
    size_t end = out->count;
    for (size_t k = groups->first[i]; k < groups->first[i + 1]; k++) {
        size_t j = lanes->find(powers, order, whole->n[k]);
        if (j == order)
            continue;
        /* image^(j + 1 + n) = 1, which fixes n - n_lo mod the order. */
        uint32_t offset = order - 1 - (uint32_t)((j + n_lo) % order);
        reserve(out, PLAN_PERIOD);
        for (; offset < split->stride; offset += order) {
            size_t at = out->count;
            out->p[at] = p;
            out->base[at] = base;
            out->y[at] = whole->y[k];
            out->n[at] = n_lo + offset;
            out->sequence[at] = whole->sequence[k];
            out->count +=
                band_plan_is_occupied(&plan->sequences[whole->sequence[k]], split, offset);
        }
    }
    classes->p[classes->count] = p;
    classes->base[classes->count] = base;
    classes->stride[classes->count] = split->stride;
    classes->first[classes->count] = end;
    classes->count += out->count > end;
}

void classes_find(classes_t *classes, const band_plan_t *plan, const lanes_t *lanes,
                  const roots_t *roots)
{
    groups_t groups;
    gather(&groups, &classes->whole, plan, roots);
    project(&groups, &classes->whole, plan, lanes);
    classes->count = classes->equations.count = 0;
    for (size_t i = 0; i < groups.count; i++)
        narrow(classes, plan, lanes, &groups, i);
    classes->first[classes->count] = classes->equations.count;
}
