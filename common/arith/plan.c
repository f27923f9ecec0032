#include "common/arith/plan.h"

#include "common/arith/radix.h"
#include "common/arith/roundoff.h"
#include "common/number/word.h"

#include <assert.h>
#include <math.h>

/* No transform holds more in a word, and one that holds less has too long carries. */
#define MOST_WORD_BITS 24.0
#define FEWEST_WORD_BITS 8.0

/* Past this much caution the operands are not random at all, and only GMP is sure. */
#define MOST_CAUTION 5

/* A product's words are about this large when round-off is at its limit, multiplier included. */
#define PRODUCT_BITS 50.0

/* Montgomery's radix is this many bits above N, so that residues stay within a few times N. */
#define HEADROOM_BITS 12.0

/* The costs of the engines, beside that of a weighted product of the same length. */
#define PADDED_COST 1.15
#define DENSE_COST 3.3

/* A longer transform may have cheaper passes, but never by this much. */
#define LONGEST_DETOUR 1.2

static double size_of(int64_t x)
{
    return fabs((double)x);
}

/* The dense engine has no use for the terms, and works modulo N itself. */
static uint64_t divisor_for(const mod_problem_t *problem, engine_kind_t engine)
{
    const sparse_t *sparse = problem->sparse;
    return engine != ENGINE_DENSE && sparse->count > 0 && sparse->divisor ? sparse->divisor : 1;
}

static double numerator_bits(const mod_problem_t *problem, engine_kind_t engine)
{
    return (double)problem->bits + log2((double)divisor_for(problem, engine));
}

/* Gathers all the terms between the first and the last into one. */
static bool gather_middle(trinomial_t *n, const sparse_t *sparse)
{
    uint64_t lowest = sparse->terms[sparse->count - 2].exp;
    n->half = lowest < n->top / 2 ? lowest : n->top / 2;
    for (int i = 1; i < sparse->count - 1; i++) {
        const sparse_term_t *term = &sparse->terms[i];
        double bits = (double)(term->exp - n->half) * log2((double)n->base);
        if (bits + log2(size_of(term->coeff)) > MOST_WORD_BITS)
            return false;
        n->middle += term->coeff * (int64_t)radix_power(n->base, term->exp - n->half);
    }
    return n->middle != 0 &&
           (double)(n->top - 2 * n->half) * log2((double)n->base) <= 2 * MOST_WORD_BITS;
}

static bool is_unit(uint64_t x, const sparse_t *sparse)
{
    return word_gcd(x, sparse_mod(sparse, x)) == 1;
}

static bool as_trinomial(trinomial_t *n, const sparse_t *sparse)
{
    if (sparse->count < 2 || sparse->terms[sparse->count - 1].exp != 0)
        return false;
    *n = (trinomial_t){.base = sparse->base,
                       .top = sparse->terms[0].exp,
                       .leading = sparse->terms[0].coeff,
                       .constant = sparse->terms[sparse->count - 1].coeff,
                       .factor = sparse->terms[0].coeff};
    if (n->leading < 1 || log2(fmax(size_of(n->leading), size_of(n->constant))) > MOST_WORD_BITS)
        return false;
    if (sparse->count > 2) {
        uint64_t constant = sparse_magnitude(n->constant);
        n->factor *= (int64_t)(constant / word_gcd(constant, (uint64_t)n->leading));
        if (!gather_middle(n, sparse) || !is_unit(n->base, sparse))
            return false;
    }
    return is_unit((uint64_t)n->factor, sparse);
}

/* With y = t^(W/2), the numerator is leading*y^2 + middle/sqrt(k)*y + constant, where k is
 * base^(top - 2*half). Words that wrap past y^2 are divided by leading. A trinomial's product is
 * divided by base^half = y/sqrt(k), so that half of them wrap below 1 instead, and are divided by
 * the constant. The factor undoes both divisions. */
static bool ring_of(ring_t *ring, const trinomial_t *n)
{
    long double leading = n->leading, middle = n->middle, constant = n->constant;
    *ring = (ring_t){
        .weighted = true, .base = n->base, .digits = n->top, .leading = (uint64_t)n->leading};
    if (n->middle == 0) {
        ring->roots[0] = csqrtl(-constant / leading);
        ring->roots[1] = -ring->roots[0];
        ring->factors[0] = ring->factors[1] = n->factor;
        return true;
    }
    long double k = radix_power(n->base, n->top - 2 * n->half);
    long double discriminant = middle * middle - 4 * k * leading * constant;
    /* The larger root first, and the other from their product: nothing cancels. */
    precise_t gap = csqrtl(discriminant);
    int larger = n->middle > 0; /* which puts a positive root first */
    ring->roots[larger] = (-middle + (larger ? -gap : gap)) / (2 * leading * sqrtl(k));
    ring->roots[!larger] = constant / leading / ring->roots[larger];
    for (int i = 0; i < 2; i++)
        ring->factors[i] = n->factor * sqrtl(k) / ring->roots[i];
    return discriminant != 0; /* a double root gives only half the points */
}

/* Whether the carry out of the top can be put back by weighted.c, and how far it may run. */
static bool fit_carries(mod_plan_t *plan, size_t words)
{
    const trinomial_t *n = &plan->trinomial;
    uint64_t narrow = n->top / words, below_middle = n->middle ? (n->top + 1) / 2 - n->half : 0;
    double digit_bits = log2((double)n->base), narrow_bits = (double)narrow * digit_bits;
    double word_bits = (double)n->top / (double)words * digit_bits;
    double middle_bits = log2(fmax(size_of(n->middle), 1));
    double wrap_bits =
        fmax(log2(size_of(n->constant)), middle_bits - (double)below_middle * digit_bits);
    if (narrow_bits < FEWEST_WORD_BITS || below_middle > narrow || wrap_bits + 2 > narrow_bits ||
        middle_bits > narrow_bits + 9) /* middle times a carry must fit 63 bits */
        return false;
    double carry_bits =
        fmax(PRODUCT_BITS - word_bits, log2(ENGINE_MAX_COEFFICIENT) + 1) + wrap_bits;
    plan->head = (size_t)ceil((carry_bits + 2) / (2 * word_bits));
    return true;
}

static bool is_safe(const mod_plan_t *plan, const mod_problem_t *problem, size_t words)
{
    return ldexp(plan->deviation, 2 * (int)problem->caution) <= roundoff_limit(&plan->ring, words);
}

static bool plan_weighted(mod_plan_t *plan, const mod_problem_t *problem, size_t words)
{
    if (!as_trinomial(&plan->trinomial, problem->sparse) || !ring_of(&plan->ring, &plan->trinomial))
        return false;
    plan->deviation = roundoff_weighted(plan->ops, &plan->ring, words);
    return is_safe(plan, problem, words) && fit_carries(plan, words);
}

/* Takes the widest words that are safe. False if N does not fit half the length in those. */
static bool plan_words(mod_plan_t *plan, const mod_problem_t *problem, uint64_t base, size_t words)
{
    double digit_bits = log2((double)base), bits = numerator_bits(problem, plan->engine);
    plan->ring = (ring_t){.roots = {1, -1}, .factors = {1, 1}, .base = base};
    for (unsigned digits = (unsigned)(MOST_WORD_BITS / digit_bits); digits > 0; digits--) {
        double word_bits = digits * digit_bits, radix = exp2(word_bits);
        size_t filled = (size_t)ceil((bits + HEADROOM_BITS) / word_bits);
        if (2 * filled > words || word_bits < FEWEST_WORD_BITS)
            return false;
        plan->word_digits = digits;
        plan->deviation = roundoff_padded(plan->ops, radix, filled, words);
        /* 1/N may repeat, and then a few points have all the energy. */
        if (plan->engine == ENGINE_DENSE)
            plan->deviation *= 2;
        /* Two rounds leave an excess of about a product's word over radix^2. */
        plan->thorough = ENGINE_MAX_MULTIPLIER * sqrt((double)words) > radix / 8;
        if (is_safe(plan, problem, words))
            return true;
    }
    return false;
}

/* Folding needs the lowest word to be 1 or -1, then a gap of whole vectors, and few words above. */
static bool folds(const mod_plan_t *plan, const sparse_t *sparse)
{
    double word_bits = plan->word_digits * log2((double)sparse->base), taps = 1;
    for (int i = 0; i < sparse->count - 1; i++)
        taps += ceil((log2(size_of(sparse->terms[i].coeff)) + 1) / word_bits) + 1;
    const sparse_term_t *last = &sparse->terms[sparse->count - 1];
    return last->exp == 0 && size_of(last->coeff) == 1 && taps <= MAX_TAPS &&
           last[-1].exp >= (uint64_t)plan->word_digits * plan->ops->lanes;
}

static bool plan_engine(mod_plan_t *plan, const mod_problem_t *problem, size_t words)
{
    const sparse_t *sparse = problem->sparse;
    if (plan->engine == ENGINE_WEIGHTED)
        return plan_weighted(plan, problem, words);
    if (plan->engine == ENGINE_PADDED)
        return sparse->count >= 2 && plan_words(plan, problem, sparse->base, words) &&
               folds(plan, sparse);
    return problem->odd && plan_words(plan, problem, 2, words);
}

bool plan_at_length(mod_plan_t *plan, const mod_problem_t *problem, engine_kind_t engine,
                    size_t words)
{
    *plan = (mod_plan_t){.engine = engine,
                         .ops = kernel_ops(problem->kernel),
                         .divisor = divisor_for(problem, engine)};
    if (!plan_engine(plan, problem, words))
        return false;
    plan->layout = layout_choose(plan->ops, words, (unsigned)MAX(problem->threads, 1));
    plan->layout.cost *= engine == ENGINE_PADDED  ? PADDED_COST
                         : engine == ENGINE_DENSE ? DENSE_COST
                                                  : 1;
    return plan->head * plan->layout.threads < plan->layout.columns;
}

/* Improves `best` with any cheaper length of this engine. */
static void try_engine(mod_plan_t *best, const mod_problem_t *problem, engine_kind_t engine)
{
    const kernel_ops_t *ops = kernel_ops(problem->kernel);
    double bits = numerator_bits(problem, engine) * (engine == ENGINE_WEIGHTED ? 1 : 2);
    size_t words = layout_next_length(ops, (size_t)(bits / MOST_WORD_BITS));
    double longest = fmax(bits / FEWEST_WORD_BITS, (double)words);
    if (best->engine != ENGINE_GMP)
        longest = fmin(longest, (double)best->layout.words);
    for (; words && (double)words <= longest; words = layout_next_length(ops, words)) {
        mod_plan_t plan;
        if (!plan_at_length(&plan, problem, engine, words))
            continue;
        longest = fmin(longest, (double)words * LONGEST_DETOUR);
        if (plan.layout.cost < best->layout.cost)
            *best = plan;
    }
}

/* Nanoseconds for a product and a division, on the scale of layout_t's cost. */
static double gmp_cost(size_t bits)
{
    return 25 + 1.7 * pow((double)bits / 64, 1.8);
}

mod_plan_t plan_choose(const mod_problem_t *problem)
{
    kernel_t kernel = problem->kernel;
    mod_plan_t best = {.engine = ENGINE_GMP, .divisor = 1};
    best.layout.cost = kernel == KERNEL_AUTO ? gmp_cost(problem->bits) : INFINITY;
    if (kernel == KERNEL_GMP || problem->caution > MOST_CAUTION)
        return best;
    assert(kernel_available(kernel));
    for (engine_kind_t engine = ENGINE_WEIGHTED; engine <= ENGINE_DENSE; engine++)
        try_engine(&best, problem, engine);
    return best;
}
