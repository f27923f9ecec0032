/* The search walks up from the first n, and finds a reason for each. It has a cover once it has
 * walked as far as the common period of those reasons. Most rows stop it within a few steps. */
#include "common/range/cover.h"

#include "common/base/memory.h"
#include "common/number/primes.h"
#include "common/number/word.h"

#include <math.h>

/* The period of every reason divides this. */
#define PERIOD 720

/* From here on the steep kinds are regular, and n! has every prime up to here. */
#define FIRST_N 160

/* From FIRST_N on, 2^n rises faster than a power of n up to this. */
#define MOST_DEGREE 100

/* An identity takes as long to try as this many terms do. */
#define SPLITTING_WORK 30

typedef struct {
    expansion_t sum;
    cover_t *cover;
    uint64_t period; /* of the reasons that have been used */
} covering_t;

static uint64_t common_multiple(uint64_t x, uint64_t y)
{
    return x / word_gcd(x, y) * y;
}

/* ---- Primes ---- */

/* The least power of p that does not divide the divisor, or 0 if that is too large. */
static uint64_t modulus_for(const expansion_t *sum, uint64_t p)
{
    uint64_t modulus = p;
    while (modulus <= UINT32_MAX && (uint64_t)sum->divisor % modulus == 0)
        modulus *= p;
    return modulus <= UINT32_MAX ? modulus : 0;
}

/* Whether the term is a multiple of the modulus for every n of the cover. */
static bool vanishes(const covering_t *covering, const monomial_t *term, uint64_t p,
                     uint64_t modulus)
{
    const cover_t *cover = covering->cover;
    if (term->coeff == 0)
        return true;
    if (term->growth >= GROWTH_FACTORIAL)
        return modulus <= (term->growth == GROWTH_FACTORIAL ? cover->from : MIN(cover->from, p)) &&
               term->exp >= 0 && term->slope >= 0;
    if (term->slope == 0 || (term->growth && term->slope < 0) || covering->sum.radix % p != 0)
        return false;
    double least = (double)term->exp +
                   (double)term->slope * (double)(term->slope > 0 ? cover->from : cover->to);
    return least >= 1 && pow((double)p, least) > (double)modulus - 0.5;
}

/* The term mod a power of p. False if it has no simple rule there. */
static bool reduce_term(uint64_t *value, const covering_t *covering, const monomial_t *term,
                        uint64_t p, uint64_t modulus, uint64_t n)
{
    uint64_t radix = covering->sum.radix, totient = modulus / p * (p - 1),
             exp = (uint64_t)term->exp;
    bool is_tower = term->growth == GROWTH_TOWER;
    if (term->growth >= GROWTH_FACTORIAL || (radix % p == 0 && (term->slope || term->exp < 0)))
        return false;
    if (radix % p != 0) {
        uint64_t steps = is_tower ? word_pow(2, n, totient) : n;
        exp = word_add(word_reduce(term->exp, totient),
                       word_mul(word_reduce(term->slope, totient), steps, totient), totient);
    }
    *value = word_reduce(term->coeff, modulus);
    if (exp)
        *value = word_mul(*value, word_pow(radix, exp, modulus), modulus);
    if (term->degree)
        *value = word_mul(*value, word_pow(n, (uint64_t)term->degree, modulus), modulus);
    return true;
}

/* After how many n the term repeats, or 0 if that does not divide PERIOD. */
static uint64_t term_period(const covering_t *covering, const monomial_t *term, uint64_t modulus)
{
    uint64_t step = word_pow(covering->sum.radix, sparse_magnitude(term->slope), modulus),
             order = 1;
    if (word_pow(step, PERIOD, modulus) != 1 || (term->degree && PERIOD % modulus != 0))
        return 0;
    for (uint64_t x = step; x != 1; x = word_mul(x, step, modulus))
        order++;
    if (term->growth == GROWTH_TOWER) /* 2^n has all the twos of PERIOD, and repeats mod its rest */
        order = (order & (order - 1)) == 0 ? 1 : 12;
    return common_multiple(order, term->degree ? modulus : 1);
}

/* If p rules out n, the period of the class that it rules out with it. Otherwise 0. */
static uint64_t try_prime(cover_reason_t *reason, const covering_t *covering, uint64_t p,
                          uint64_t n)
{
    const expansion_t *sum = &covering->sum;
    uint64_t modulus = modulus_for(sum, p), total = 0, period = 1;
    const monomial_t *kept[EXPANSION_MAX_TERMS];
    size_t count = 0;
    for (const monomial_t *term = sum->terms; modulus && term < sum->terms + sum->count; term++) {
        uint64_t value;
        if (vanishes(covering, term, p, modulus))
            continue;
        if (!reduce_term(&value, covering, term, p, modulus, n))
            return 0;
        total = word_add(total, value, modulus);
        kept[count++] = term;
    }
    if (!modulus || (total != 0 && total % (modulus / p) == 0))
        return 0;
    *reason = (cover_reason_t){(uint32_t)p, .is_fraction = total != 0};
    for (size_t i = 0; i < count && period; i++) {
        uint64_t own = term_period(covering, kept[i], modulus);
        period = own ? common_multiple(period, own) : 0;
    }
    return period;
}

/* Keeps the primes for which the powers in the sum can have a short period. */
static void list_primes(cover_search_t *search, const expansion_t *sum)
{
    uint64_t slope = 0;
    for (int i = 0; i < sum->count; i++)
        if (sum->terms[i].growth == GROWTH_PLAIN)
            slope = word_gcd(slope, sparse_magnitude(sum->terms[i].slope));
    uint64_t radix = slope ? sum->radix : 0;
    if (search->count > 0 && search->radix == radix && search->slope == slope)
        return;
    *search = (cover_search_t){search->work + FACTOR_TINY_MAX / 4, radix, slope};
    primes_t *primes = primes_open(2, slope ? FACTOR_TINY_MAX : FIRST_N);
    for (uint64_t p = 0; (p = primes_next(primes)) != 0;)
        if (word_pow(radix, slope * PERIOD, p) <= 1)
            search->primes[search->count++] = (uint16_t)p;
    primes_close(primes);
}

/* ---- The walk ---- */

static bool is_same(const cover_reason_t *x, const cover_reason_t *y)
{
    return x->p == y->p && x->is_fraction == y->is_fraction &&
           x->identity.kind == y->identity.kind && x->identity.k == y->identity.k;
}

/* Tries the prime p, or for 0 the identities. The result is that of try_prime. */
static uint64_t try_reason(cover_reason_t *reason, const covering_t *covering, uint64_t p,
                           uint64_t n)
{
    if (p)
        return try_prime(reason, covering, p, n);
    *reason = (cover_reason_t){.identity = splitting_find(&covering->sum, n)};
    return reason->identity.period;
}

static bool has_reason(covering_t *covering, uint64_t n)
{
    const cover_t *cover = covering->cover;
    for (const cover_reason_t *known = cover->reasons; known < cover->reasons + cover->count;
         known++) {
        cover_reason_t reason;
        uint64_t period = try_reason(&reason, covering, known->p, n);
        if (period && is_same(&reason, known)) {
            covering->period = common_multiple(covering->period, period);
            return true;
        }
    }
    return false;
}

/* The identities come first, since one of them often serves for every n. */
static bool add_reason(covering_t *covering, cover_search_t *search, uint64_t n)
{
    cover_t *cover = covering->cover;
    search->work += SPLITTING_WORK;
    for (size_t i = 0; i <= search->count && cover->count < COVER_MAX_REASONS; i++) {
        search->work += (uint64_t)covering->sum.count;
        uint64_t period =
            try_reason(&cover->reasons[cover->count], covering, i ? search->primes[i - 1] : 0, n);
        if (period) {
            covering->period = common_multiple(covering->period, period);
            cover->count++;
            return true;
        }
    }
    return false;
}

static double size_at(const expansion_t *sum, const monomial_t *term, double n)
{
    return log10(fabs((double)term->coeff)) + term->degree * log10(n) +
           ((double)term->exp + (double)term->slope * n) * log10((double)MAX(sum->radix, 2));
}

/* Whether from n on the term is twice the negative ones together, and far above the divisor. */
static bool leads(const expansion_t *sum, const monomial_t *lead, double n)
{
    if (lead->coeff <= 0 || lead->growth || lead->slope < 0)
        return false;
    double size = size_at(sum, lead, n) - log10(2), rest = 0;
    for (const monomial_t *term = sum->terms; term < sum->terms + sum->count; term++) {
        bool is_slower = term->slope < lead->slope
                             ? term->degree <= MOST_DEGREE
                             : term->slope == lead->slope && term->degree <= lead->degree;
        if (term->coeff < 0 && (term->growth || !is_slower))
            return false;
        rest += term->coeff < 0 ? pow(10, size_at(sum, term, n) - size) : 0;
    }
    return rest < 1 && size > log10(FACTOR_TINY_MAX * (double)sum->divisor);
}

/* Whether the numbers that are covered are all above the tiny primes. */
static bool are_large(const covering_t *covering, const sequence_t *row)
{
    if (row->kind != SEQUENCE_GENERAL)
        return sequence_is_regular(row, covering->cover->from) &&
               sequence_is_regular(row, covering->cover->to);
    for (int i = 0; i < covering->sum.count; i++)
        if (leads(&covering->sum, &covering->sum.terms[i], (double)covering->cover->from))
            return true;
    return false;
}

static uint64_t first_n(const sequence_t *row)
{
    bool ends_soon = row->kind == SEQUENCE_FERMAT || row->regular_hi < UINT32_MAX;
    return ends_soon && row->kind != SEQUENCE_GENERAL ? MIN(row->regular_lo, FIRST_N) : FIRST_N;
}

bool cover_find(cover_t *cover, cover_search_t *search, const sequence_t *row, uint64_t n_lo,
                uint64_t n_hi)
{
    covering_t covering = {.cover = cover, .period = 1};
    cover->from = MAX(n_lo, first_n(row));
    cover->to = MAX(n_hi, cover->from);
    cover->count = 0;
    if (!expansion_of(&covering.sum, &(expansion_span_t){0}, row->formula, &row->values) ||
        !are_large(&covering, row))
        return false;
    list_primes(search, &covering.sum);
    for (uint64_t n = cover->from; n < cover->from + covering.period; n++) {
        search->work += cover->count * (uint64_t)covering.sum.count;
        if (!has_reason(&covering, n) && !add_reason(&covering, search, n))
            return false;
    }
    return true;
}

static bool is_complete(covering_t *covering)
{
    covering->period = 1;
    for (uint64_t n = covering->cover->from; n < covering->cover->from + covering->period; n++)
        if (!has_reason(covering, n))
            return false;
    return true;
}

/* The size of a prime's period is the best sign that it was met by chance. */
static uint64_t weight_of(const covering_t *covering, const cover_reason_t *known)
{
    for (uint64_t i = 0; i < PERIOD; i++) {
        cover_reason_t reason;
        uint64_t period = try_reason(&reason, covering, known->p, covering->cover->from + i);
        if (period && is_same(&reason, known))
            return period * FACTOR_TINY_MAX + known->p;
    }
    return 0;
}

void cover_shorten(cover_t *cover, const sequence_t *row)
{
    cover_t shorter;
    covering_t covering = {.cover = cover};
    uint64_t weights[COVER_MAX_REASONS] = {0};
    if (!expansion_of(&covering.sum, &(expansion_span_t){0}, row->formula, &row->values))
        return;
    for (size_t i = 0; i < cover->count; i++)
        weights[i] = weight_of(&covering, &cover->reasons[i]);
    covering.cover = &shorter;
    for (size_t tries = cover->count; tries > 0; tries--) {
        size_t worst = 0;
        for (size_t i = 0; i < cover->count; i++)
            worst = weights[i] > weights[worst] ? i : worst;
        shorter = *cover;
        shorter.reasons[worst] = shorter.reasons[--shorter.count];
        weights[worst] = 0;
        if (is_complete(&covering)) {
            *cover = shorter;
            weights[worst] = weights[cover->count];
        }
    }
}
