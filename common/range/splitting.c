/* The sum is read as a*x^2 + b*x + c, where x = n^degree * radix^(slope*n). Within a class of n
 * mod k, x is a fixed power of the radix times y^k, for a whole y that grows with n. */
#include "common/range/splitting.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <math.h>

/* Longer coefficients are not worked out. */
#define MOST_DIGITS 5000

/* Every class of n is tried for a k up to this. A larger k must serve for all n at once. */
#define MOST_PERIOD 5

/* In log10: y is this far above the constants, so nothing in a factor cancels. */
#define CLEARANCE 1.0

typedef struct {
    uint64_t radix, n;
    monomial_t x;
    mpz_t coeffs[3];     /* c, b and a. If there are two terms, a is 0 */
    double divisor_size; /* log10, as are all sizes here */
    mpz_t top, bottom;   /* room to work in */
} quadratic_in_x_t;

static bool is_multiple(const monomial_t *term, int times, const monomial_t *x)
{
    return term->slope == times * x->slope && term->degree == times * x->degree &&
           term->growth == (times ? x->growth : GROWTH_PLAIN);
}

/* Chooses the slowest term that grows. */
static bool find_x(monomial_t *x, const expansion_t *sum)
{
    *x = (monomial_t){0};
    for (const monomial_t *term = sum->terms; term < sum->terms + sum->count; term++) {
        int64_t pace = term->slope + term->degree;
        if (term->slope < 0 || term->growth > GROWTH_TOWER)
            return false;
        if (term->coeff && pace > 0 && (!x->coeff || pace < x->slope + x->degree))
            *x = *term;
    }
    return x->coeff != 0;
}

static bool read_polynomial(quadratic_in_x_t *poly, const expansion_t *sum)
{
    int64_t least = 0;
    double digit = log10((double)poly->radix);
    for (int i = 0; i < sum->count; i++)
        least = MIN(least, sum->terms[i].exp);
    poly->divisor_size = log10((double)sum->divisor) - (double)least * digit;
    for (const monomial_t *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (term->coeff == 0)
            continue;
        int times = 0;
        while (times < 3 && !is_multiple(term, times, &poly->x))
            times++;
        if (times == 3 || (double)(term->exp - least) * digit > MOST_DIGITS)
            return false;
        mpz_ui_pow_ui(poly->top, poly->radix, (uint64_t)(term->exp - least));
        mpz_mul_si(poly->top, poly->top, term->coeff);
        mpz_add(poly->coeffs[times], poly->coeffs[times], poly->top);
    }
    return mpz_sgn(poly->coeffs[0]) != 0 && mpz_sgn(poly->coeffs[1]) != 0;
}

static double size_of(const mpz_t value)
{
    return (double)mpz_sizeinbase(value, 2) * log10(2);
}

/* Whether y is far above the divisor, and above a constant of this size. */
static bool is_clear(const quadratic_in_x_t *poly, unsigned k, double size)
{
    double n = (double)poly->n, steps = poly->x.growth == GROWTH_TOWER ? exp2(n) : n;
    double y = poly->x.degree * log10(n) / k +
               floor((double)poly->x.slope * steps / k) * log10((double)poly->radix);
    return y > fmax(size, poly->divisor_size) + CLEARANCE;
}

/* After how many n a class repeats, or 0 if x is not a constant times y^k in any short class. */
static unsigned period_for(const quadratic_in_x_t *poly, unsigned k)
{
    unsigned period = k / (unsigned)word_gcd(k, (uint64_t)poly->x.slope);
    unsigned most = poly->x.growth == GROWTH_TOWER ? 1 : MOST_PERIOD;
    return (unsigned)poly->x.degree % k == 0 && period <= most ? period : 0;
}

/* Whether top * x / bottom is the k-th power of a fraction. It changes both. */
static bool is_power(quadratic_in_x_t *poly, unsigned k)
{
    for (uint64_t i = (uint64_t)poly->x.slope * (poly->n % k) % k; i > 0; i--)
        mpz_mul_ui(poly->top, poly->top, poly->radix);
    if (k % 2 == 0 && mpz_sgn(poly->top) != mpz_sgn(poly->bottom))
        return false;
    mpz_t common;
    mpz_init(common);
    mpz_gcd(common, poly->top, poly->bottom);
    mpz_divexact(poly->top, poly->top, common);
    mpz_divexact(poly->bottom, poly->bottom, common);
    mpz_clear(common);
    mpz_abs(poly->top, poly->top);
    mpz_abs(poly->bottom, poly->bottom);
    return mpz_root(poly->top, poly->top, k) && mpz_root(poly->bottom, poly->bottom, k);
}

/* Whether scale * b*x / c is a k-th power throughout the class. */
static bool is_ratio_power(quadratic_in_x_t *poly, long scale, unsigned k)
{
    if (!period_for(poly, k) || !is_clear(poly, k, size_of(poly->coeffs[0]) / k))
        return false;
    mpz_mul_si(poly->top, poly->coeffs[1], scale);
    mpz_set(poly->bottom, poly->coeffs[0]);
    return is_power(poly, k);
}

static splitting_t split_binomial(quadratic_in_x_t *poly)
{
    static const uint8_t PRIMES[] = {2,  3,  5,  7,  11, 13, 17, 19, 23,
                                     29, 31, 37, 41, 43, 47, 53, 59, 61};
    splitting_t best = {0};
    if (is_ratio_power(poly, 4, 4))
        best = (splitting_t){SPLITTING_GERMAIN, 4, period_for(poly, 4)};
    for (size_t i = 0; i < COUNT_OF(PRIMES); i++) {
        unsigned k = PRIMES[i], period = period_for(poly, k);
        if ((!best.kind || period < best.period) && is_ratio_power(poly, -1, k))
            best = (splitting_t){k == 2 ? SPLITTING_SQUARES : SPLITTING_POWERS, k, period};
    }
    return best;
}

/* With w^2 = a*c, a times the sum is (a*x + w)^2 - a*(2w - b)*x. */
static bool completes_square(quadratic_in_x_t *poly, long sign)
{
    mpz_srcptr a = poly->coeffs[2], b = poly->coeffs[1], c = poly->coeffs[0];
    double largest = fmax(size_of(a), fmax(size_of(b), size_of(c)));
    mpz_mul(poly->top, a, c);
    if (!period_for(poly, 2) || !is_clear(poly, 2, largest / 2) || !mpz_perfect_square_p(poly->top))
        return false;
    mpz_sqrt(poly->top, poly->top);
    mpz_mul_si(poly->top, poly->top, 2 * sign);
    mpz_sub(poly->top, poly->top, b);
    mpz_set(poly->bottom, a);
    return is_power(poly, 2);
}

static splitting_t split_trinomial(quadratic_in_x_t *poly)
{
    mpz_mul(poly->top, poly->coeffs[1], poly->coeffs[1]);
    mpz_mul(poly->bottom, poly->coeffs[0], poly->coeffs[2]);
    mpz_submul_ui(poly->top, poly->bottom, 4);
    if (mpz_perfect_square_p(poly->top) && is_clear(poly, 1, size_of(poly->coeffs[0])))
        return (splitting_t){SPLITTING_QUADRATIC, 2, 1};
    if (completes_square(poly, 1) || completes_square(poly, -1))
        return (splitting_t){SPLITTING_SQUARES, 2, period_for(poly, 2)};
    return (splitting_t){0};
}

splitting_t splitting_find(const expansion_t *sum, uint64_t n)
{
    quadratic_in_x_t poly = {.radix = MAX(sum->radix, 2), .n = n};
    splitting_t identity = {0};
    mpz_inits(poly.coeffs[0], poly.coeffs[1], poly.coeffs[2], poly.top, poly.bottom, NULL);
    if (n > 0 && find_x(&poly.x, sum) && read_polynomial(&poly, sum))
        identity = mpz_sgn(poly.coeffs[2]) ? split_trinomial(&poly) : split_binomial(&poly);
    mpz_clears(poly.coeffs[0], poly.coeffs[1], poly.coeffs[2], poly.top, poly.bottom, NULL);
    return identity;
}
