#include "common/range/sequence.h"

#include "common/base/memory.h"
#include "common/number/terms.h"
#include "common/number/word.h"
#include "common/range/expansion.h"

#include <math.h>
#include <stdlib.h>

/* Above any n. */
#define FAR 0x1p62

/* From here on 2^n, n! and n# are above any product of two words. */
#define STEEP_N 160

/* In log10: far more than the doubt of a size, and far less than a digit. */
#define MARGIN 1e-4

/* ---- Terms ---- */

/* sum += factor * coefficient * radix^shift */
static bool add_shifted(sparse_t *sum, const sparse_t *coefficient, int64_t factor, uint64_t shift)
{
    for (int i = 0; i < coefficient->count; i++) {
        sparse_term_t term = coefficient->terms[i];
        if (!terms_add(sum, (__int128)term.coeff * factor, term.exp + shift))
            return false;
    }
    return true;
}

static sequence_fit_t divide_by_radix(sparse_t *number, uint64_t exp)
{
    while (number->count > 0 && number->terms[number->count - 1].exp < exp) {
        sparse_term_t last = number->terms[--number->count];
        if (last.coeff % (int64_t)number->base != 0)
            return SEQUENCE_NOT_WHOLE;
        if (!terms_add(number, last.coeff / (int64_t)number->base, last.exp + 1))
            return SEQUENCE_NO_TERMS;
    }
    for (int i = 0; i < number->count; i++)
        number->terms[i].exp -= exp;
    return SEQUENCE_HAS_TERMS;
}

static bool find_numerator(sparse_t *number, const sequence_t *sequence, uint64_t n)
{
    uint64_t exp = sequence->power * n;
    *number = (sparse_t){.base = MAX(sequence->radix, 2)};
    switch (sequence->kind) {
    case SEQUENCE_QUADRATIC:
    case SEQUENCE_LINEAR:
    case SEQUENCE_MERSENNE:
        return add_shifted(number, &sequence->a, 1, 2 * exp) &&
               add_shifted(number, &sequence->b, 1, exp) && add_shifted(number, &sequence->c, 1, 0);
    case SEQUENCE_FERMAT:
        return terms_add(number, 1, (uint64_t)sequence->power << n) && terms_add(number, 1, 0);
    case SEQUENCE_POWER:
        number->base = MAX(n, 2);
        return terms_add(number, n > 0, n > 1 ? sequence->degree : 0) && terms_add(number, 1, 0);
    case SEQUENCE_PROGRESSION:
        return add_shifted(number, &sequence->b, (int64_t)n, 0) &&
               add_shifted(number, &sequence->c, 1, 0);
    case SEQUENCE_CULLEN:
        return terms_add(number, (__int128)sequence->k1 * n + sequence->k0, exp) &&
               terms_add(number, (__int128)sequence->c1 * n + sequence->c0, 0);
    default:
        return false;
    }
}

sequence_fit_t sequence_terms(sparse_t *number, const sequence_t *sequence, uint64_t n)
{
    if ((int64_t)n < sequence->defined_lo || (int64_t)n > sequence->defined_hi)
        return SEQUENCE_NOT_WHOLE;
    if (!find_numerator(number, sequence, n))
        return SEQUENCE_NO_TERMS;
    uint64_t below = sequence->t + (uint64_t)sequence->s * sequence->power * n;
    sequence_fit_t fit = below > 0 ? divide_by_radix(number, below) : SEQUENCE_HAS_TERMS;
    if (fit != SEQUENCE_HAS_TERMS || sequence->q == 1)
        return fit;
    if (!(sequence->is_gapless && sequence_is_regular(sequence, n)) &&
        sparse_mod(number, sequence->q) != 0)
        return SEQUENCE_NOT_WHOLE;
    number->divisor = sequence->q;
    return SEQUENCE_HAS_TERMS;
}

int sequence_unit(const sequence_t *sequence)
{
    const sparse_t *c = &sequence->c;
    bool is_unit = c->count == 1 && c->terms[0].exp == 0 && llabs(c->terms[0].coeff) == 1;
    return is_unit && sequence->q == 1 && sequence->s == 0 && sequence->t == 0
               ? (int)c->terms[0].coeff
               : 0;
}

/* ---- The regular span ---- */

static sequence_part_t part_of(const sparse_t *coefficient)
{
    const sparse_term_t *top = coefficient->terms;
    if (coefficient->count != 1) {
        int order = coefficient->count ? sparse_compare(coefficient, 0) : 0;
        return (sequence_part_t){(order > 0) - (order < 0), order ? sparse_log10(coefficient) : 0};
    }
    double size = log10(fabs((double)top->coeff));
    return (sequence_part_t){top->coeff < 0 ? -1 : 1,
                             size + (double)top->exp * log10((double)coefficient->base)};
}

int sequence_parts(sequence_part_t parts[3], const sequence_t *sequence)
{
    const sparse_t *coefficients[] = {&sequence->c, &sequence->b, &sequence->a};
    double digit = log10((double)sequence->radix);
    double below = log10((double)sequence->q) + (double)sequence->t * digit;
    int count = 0;
    for (int i = 0; i < 3; i++) {
        sequence_part_t part = part_of(coefficients[i]);
        if (part.sign != 0)
            parts[count++] = (sequence_part_t){part.sign, part.size - below,
                                               (i - (int)sequence->s) * digit * sequence->power};
    }
    return count;
}

typedef struct {
    double lo, hi;
} interval_t;

/* Keeps the n at which size + slope*n is not negative. */
static void demand(interval_t *interval, double size, double slope)
{
    if (slope > 0)
        interval->lo = fmax(interval->lo, ceil(-size / slope));
    else if (slope < 0)
        interval->hi = fmin(interval->hi, floor(-size / slope));
    else if (size < 0)
        interval->hi = -1;
}

/* Where `lead` is four times any negative part, and so twice their sum. */
static interval_t where_leading(interval_t interval, const sequence_part_t *lead,
                                const sequence_part_t *parts, int count)
{
    demand(&interval, lead->size - log10(2 * SEQUENCE_REGULAR_MIN) - MARGIN, lead->slope);
    for (const sequence_part_t *part = parts; part < parts + count; part++) {
        if (part->sign < 0)
            demand(&interval, lead->size - part->size - log10(4) - MARGIN,
                   lead->slope - part->slope);
    }
    return interval;
}

static interval_t regular_in_x(const sequence_t *sequence)
{
    const sparse_t *coefficients[] = {&sequence->c, &sequence->b, &sequence->a};
    interval_t whole = {0, FAR}, best = {0, -1};
    for (int i = 0; i < 3; i++) {
        const sparse_t *coefficient = coefficients[i];
        double slope = (i - (int)sequence->s) * (double)sequence->power;
        if (coefficient->count > 0)
            demand(&whole,
                   (double)coefficient->terms[coefficient->count - 1].exp - (double)sequence->t -
                       (slope != 0),
                   slope);
    }
    sequence_part_t parts[3];
    int count = sequence_parts(parts, sequence);
    for (int i = 0; i < count; i++) {
        interval_t found = where_leading(whole, &parts[i], parts, count);
        bool is_wider =
            found.hi == best.hi ? found.lo < best.lo : found.hi - found.lo > best.hi - best.lo;
        if (parts[i].sign > 0 && is_wider)
            best = found;
    }
    return best;
}

static interval_t regular_in_progression(const sequence_t *sequence)
{
    sequence_part_t b = part_of(&sequence->b), c = part_of(&sequence->c);
    double least = log10(2 * SEQUENCE_REGULAR_MIN * (double)sequence->q) + MARGIN;
    if (c.sign > 0 && c.size > least)
        return (interval_t){0, b.sign < 0 ? floor(pow(10, c.size - b.size) / 4) : FAR};
    if (b.sign <= 0)
        return (interval_t){0, -1};
    return (interval_t){floor(pow(10, fmax(least, c.size + 1) - b.size)) + 1, FAR};
}

static interval_t find_regular(const sequence_t *sequence)
{
    double least = SEQUENCE_REGULAR_MIN * (double)sequence->q;
    switch (sequence->kind) {
    case SEQUENCE_FERMAT:
        return (interval_t){ceil(log2(STEEP_N)), FAR};
    case SEQUENCE_POWER:
        return (interval_t){ceil(pow(least, 1 / (double)sequence->degree)) + 1, FAR};
    case SEQUENCE_PROGRESSION:
        return regular_in_progression(sequence);
    case SEQUENCE_CULLEN:
        return (interval_t){fmax(STEEP_N, ceil(-2 * (double)sequence->k0 / (double)sequence->k1)),
                            sequence->k1 > 0 ? FAR : -1};
    case SEQUENCE_FACTORIAL:
    case SEQUENCE_PRIMORIAL:
        return (interval_t){STEEP_N, sequence->k0 > 0 ? FAR : -1};
    case SEQUENCE_GENERAL:
        return (interval_t){0, -1};
    default:
        return regular_in_x(sequence);
    }
}

/* These numerators obey a recurrence of order 4 at most, with whole coefficients. So q divides all
 * of them if it divides four in a row. A power of 1/x needs the base to have an inverse mod q. */
static bool find_gapless(const sequence_t *sequence)
{
    if (sequence->q == 1 || sequence->formula->needs_prime_n)
        return !sequence->formula->needs_prime_n;
    if (sequence->kind == SEQUENCE_FERMAT || sequence->kind == SEQUENCE_POWER)
        return false;
    bool is_whole = sequence->regular_hi >= sequence->regular_lo + 3 &&
                    sequence->regular_lo < UINT32_MAX &&
                    (sequence->s == 0 || word_gcd(sequence->q, sequence->radix) == 1);
    for (uint64_t i = 0; is_whole && i < 4; i++) {
        sparse_t number;
        is_whole =
            sequence_terms(&number, sequence, sequence->regular_lo + i) == SEQUENCE_HAS_TERMS;
    }
    return is_whole;
}

/* ---- Shapes. Each reader may leave its fields half filled when the shape is not its own. ---- */

static bool set_base(sequence_t *sequence, uint64_t power)
{
    int64_t base;
    sequence->power = (unsigned)power;
    bool fits =
        power > 0 && expansion_flatten(&base, &(monomial_t){1, (int64_t)power}, sequence->radix);
    sequence->base = fits ? (uint64_t)base : 0;
    return fits;
}

static int64_t least_exp(const expansion_t *sum)
{
    int64_t least = 0;
    for (int i = 0; i < sum->count; i++)
        least = MIN(least, sum->terms[i].exp);
    return least;
}

static bool read_in_x(sequence_t *sequence, const expansion_t *sum)
{
    int64_t lowest = 0, highest = 0;
    uint64_t power = 0;
    for (const monomial_t *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (term->degree || term->growth)
            return false;
        lowest = MIN(lowest, term->slope);
        highest = MAX(highest, term->slope);
        power = word_gcd(power, sparse_magnitude(term->slope));
    }
    if (!set_base(sequence, power) || highest - lowest > 2 * (int64_t)power)
        return false;
    sequence->kind = highest - lowest > (int64_t)power ? SEQUENCE_QUADRATIC : SEQUENCE_LINEAR;
    sequence->s = (unsigned)-lowest / sequence->power;
    sequence->t = (uint64_t)-least_exp(sum);
    sparse_t *coefficients[] = {&sequence->c, &sequence->b, &sequence->a};
    for (const monomial_t *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (!terms_add(coefficients[(unsigned)(term->slope - lowest) / sequence->power],
                       term->coeff, (uint64_t)term->exp + sequence->t))
            return false;
    }
    return true;
}

/* As one of a list of d, 2^n-1 is sieved with the rest. */
static bool is_mersenne(const sequence_t *sequence)
{
    int64_t b;
    return sequence->kind == SEQUENCE_LINEAR && sequence->base == 2 &&
           sequence_unit(sequence) < 0 && terms_to_word(&b, &sequence->b) && b == 1 &&
           !expr_uses(&sequence->formula->expr, 'd') && !expr_uses(&sequence->formula->expr, 'm');
}

/* Moves negative powers of the radix into the divisor, as 2^(n-1) needs. */
static bool clear_fractions(expansion_t *sum)
{
    int64_t shift = -least_exp(sum);
    for (int i = 0; i < sum->count; i++)
        sum->terms[i].exp += shift;
    return expansion_flatten(&sum->divisor, &(monomial_t){sum->divisor, shift}, sum->radix);
}

static bool read_progression(sequence_t *sequence, const expansion_t *sum)
{
    sequence->kind = SEQUENCE_PROGRESSION;
    for (const monomial_t *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (term->slope || term->growth || term->degree > 1 ||
            !terms_add(term->degree ? &sequence->b : &sequence->c, term->coeff,
                       (uint64_t)term->exp))
            return false;
    }
    return true;
}

/* The sum as (k1*n + k0)*y + c1*n + c0. `y` gets the one thing that grows faster than n. */
static bool read_words(sequence_t *sequence, monomial_t *y, const expansion_t *sum)
{
    *y = (monomial_t){0};
    for (const monomial_t *term = sum->terms; term < sum->terms + sum->count; term++) {
        monomial_t part = {1, 0, term->slope, term->degree > 1 ? term->degree : 0, term->growth};
        bool grows = part.slope || part.degree || part.growth;
        if (grows && y->coeff &&
            (part.slope != y->slope || part.degree != y->degree || part.growth != y->growth))
            return false;
        *y = grows ? part : *y;
        int64_t value, *word = term->degree == 1 ? (grows ? &sequence->k1 : &sequence->c1)
                                                 : (grows ? &sequence->k0 : &sequence->c0);
        if (!expansion_flatten(&value, term, sum->radix) ||
            sparse_magnitude(*word += value) >= TERMS_COEFF_LIMIT)
            return false;
    }
    return true;
}

static bool read_steep(sequence_t *sequence, const expansion_t *sum)
{
    monomial_t y;
    if (!read_words(sequence, &y, sum) || y.slope < 0)
        return false;
    if (y.growth == GROWTH_PLAIN && y.degree == 0) {
        sequence->kind = SEQUENCE_CULLEN;
        return sequence->k1 != 0 && set_base(sequence, (uint64_t)y.slope);
    }
    if (sequence->k1 || sequence->c1)
        return false;
    if (y.growth == GROWTH_FACTORIAL || y.growth == GROWTH_PRIMORIAL) {
        sequence->kind = y.growth == GROWTH_FACTORIAL ? SEQUENCE_FACTORIAL : SEQUENCE_PRIMORIAL;
        return y.slope == 0 && y.degree == 0 && sequence->q == 1;
    }
    if (sequence->k0 != 1 || sequence->c0 != 1)
        return false;
    sequence->k0 = sequence->c0 = 0;
    sequence->degree = (uint64_t)y.degree;
    sequence->kind = y.degree ? SEQUENCE_POWER : SEQUENCE_FERMAT;
    return y.degree ? y.slope == 0 && (y.degree & (y.degree - 1)) == 0
                    : set_base(sequence, (uint64_t)y.slope);
}

static bool try_shape(sequence_t *sequence, const expansion_t *sum,
                      bool (*read)(sequence_t *, const expansion_t *))
{
    sparse_t zero = {.base = MAX(sum->radix, 2)};
    *sequence = (sequence_t){.radix = zero.base, .a = zero, .b = zero, .c = zero};
    sequence->q = (uint64_t)sum->divisor;
    return read(sequence, sum);
}

void sequence_read(sequence_t *sequence, const formula_t *formula, const expr_values_t *values)
{
    expansion_t sum;
    expansion_span_t span;
    bool has_shape = expansion_of(&sum, &span, formula, values) &&
                     (try_shape(sequence, &sum, read_in_x) ||
                      (clear_fractions(&sum) && (try_shape(sequence, &sum, read_progression) ||
                                                 try_shape(sequence, &sum, read_steep))));
    sequence->defined_lo = span.lo;
    sequence->defined_hi = span.hi;
    if (!has_shape || (sequence->kind == SEQUENCE_PRIMORIAL && !formula->needs_prime_n))
        *sequence = (sequence_t){SEQUENCE_GENERAL, .q = 1, .defined_hi = INT64_MAX};
    sequence->formula = formula;
    sequence->values = *values;
    if (is_mersenne(sequence))
        sequence->kind = SEQUENCE_MERSENNE;

    interval_t regular = find_regular(sequence);
    regular.lo = fmax(regular.lo, (double)sequence->defined_lo);
    regular.hi = fmin(regular.hi, (double)sequence->defined_hi);
    bool is_empty = regular.lo > fmin(regular.hi, FAR);
    sequence->regular_lo = is_empty ? 1 : (uint64_t)regular.lo;
    sequence->regular_hi = is_empty ? 0 : (uint64_t)fmin(regular.hi, FAR);
    sequence->is_gapless = !is_empty && find_gapless(sequence);
}
