/* Each shape guesses n from the number's size or remainder, and every guess is checked. */
#include "common/range/locate.h"

#include "common/base/memory.h"
#include "common/number/terms.h"
#include "common/number/word.h"
#include "common/range/walk.h"

#include <math.h>
#include <stdlib.h>

/* Below this many digits, d and a can be as large as base^n, so the terms do not show them. */
#define SMALL_DIGITS 120

/* Numbers with different terms are compared in full up to here, and beyond it by remainders. */
#define EXACT_DIGITS 1e6

/* The doubt of candidate_log10, twice. */
#define SIZE_DOUBT 2e-3

/* Primes above any coefficient, base and n. */
static const uint64_t MODULI[] = {UINT64_MAX - 58, UINT64_MAX - 82, UINT64_MAX - 94,
                                  UINT64_MAX - 178};

typedef struct {
    const range_t *range;
    const candidate_t *number;
    double size;    /* its log10 */
    uint64_t scans; /* the places that may still be tried one by one */
    size_t row;     /* where it was found */
    uint64_t n;
} locator_t;

static bool has_same_value(const candidate_t *first, const candidate_t *second)
{
    mpz_t x, y;
    mpz_inits(x, y, NULL);
    candidate_value(x, first);
    candidate_value(y, second);
    bool is_same = mpz_cmp(x, y) == 0;
    mpz_clears(x, y, NULL);
    return is_same;
}

static bool try_at(locator_t *locator, uint64_t n)
{
    const candidate_t *number = locator->number;
    candidate_t other;
    range_candidate(&other, locator->range, locator->row, locator->n = n);
    if (!candidate_is_valid(&other) && other.state != CANDIDATE_BELOW_TWO)
        return false;
    if (number->has_terms && other.has_terms && sparse_equal(&number->terms, &other.terms))
        return true;
    if (fabs(candidate_log10(&other) - locator->size) > SIZE_DOUBT)
        return false;
    for (size_t i = 0; i < COUNT_OF(MODULI); i++) {
        if (candidate_mod(number, MODULI[i]) != candidate_mod(&other, MODULI[i]))
            return false;
    }
    return locator->size > EXACT_DIGITS || has_same_value(number, &other);
}

static bool try_between(locator_t *locator, double lo, double hi)
{
    lo = fmax(ceil(lo), (double)locator->range->n_lo);
    hi = fmin(hi, (double)locator->range->n_hi);
    for (uint64_t n = (uint64_t)fmin(lo, RANGE_MAX_N + 1); (double)n <= hi; n++) {
        if (try_at(locator, n))
            return true;
    }
    return false;
}

/* ---- Sequences in x ---- */

/* Whether `size` now is that of the number less the row's constant part; -1 for 0. */
static bool subtract_terms(double *size, const candidate_t *number, const sequence_t *row,
                           const sparse_t *constant)
{
    sparse_t rest = number->terms;
    if (!number->has_terms || rest.base != row->radix)
        return false;
    int64_t divisor = (int64_t)sparse_divisor(&rest);
    bool fits = terms_expand(&rest, row->q);
    for (int i = 0; i < rest.count; i++)
        rest.terms[i].exp += row->t;
    for (int i = 0; fits && i < constant->count; i++)
        fits =
            terms_add(&rest, -(__int128)constant->terms[i].coeff * divisor, constant->terms[i].exp);
    rest.divisor = 0;
    *size = sparse_log10(&rest) - log10((double)divisor);
    return fits;
}

static double subtract_values(const candidate_t *number, const sequence_t *row,
                              const sparse_t *constant)
{
    mpz_t rest, other;
    mpz_inits(rest, other, NULL);
    candidate_value(rest, number);
    mpz_ui_pow_ui(other, row->radix, row->t);
    mpz_mul_ui(other, other, row->q);
    mpz_mul(rest, rest, other);
    sparse_value(other, constant);
    mpz_sub(rest, rest, other);
    long bits = 0;
    double head = fabs(mpz_get_d_2exp(&bits, rest));
    mpz_clears(rest, other, NULL);
    return head == 0 ? 0 : log10(head) + (double)bits * log10(2);
}

/* The size of what changes with n: the number less the part that does not. */
static double moving_size(const locator_t *locator, const sequence_t *row, double constant_size)
{
    if (fabs(locator->size - constant_size) > 2)
        return fmax(locator->size, constant_size);
    const sparse_t *constant = row->s == 0 ? &row->c : row->s == 1 ? &row->b : &row->a;
    double size = 0;
    if (!subtract_terms(&size, locator->number, row, constant) && locator->size <= EXACT_DIGITS)
        size = subtract_values(locator->number, row, constant);
    return size - log10((double)row->q) - (double)row->t * log10((double)row->radix);
}

/* Of the one or two parts that move, one is at least four times the other, and so gives n by its
 * size; or else n is within two of where they cross. */
static bool try_in_x(locator_t *locator, const sequence_t *row)
{
    sequence_part_t parts[3], moving[3];
    int count = 0;
    double constant_size = -INFINITY;
    for (int i = sequence_parts(parts, row) - 1; i >= 0; i--) {
        if (parts[i].slope != 0)
            moving[count++] = parts[i];
        else
            constant_size = parts[i].size;
    }
    if (count == 0)
        return try_at(locator, locator->range->n_lo);
    double size = moving_size(locator, row, constant_size);
    for (int i = 0; i < count; i++) {
        double n = (size - moving[i].size) / moving[i].slope, doubt = 0.15 / fabs(moving[i].slope);
        const sequence_part_t *other = &moving[count - 1 - i];
        if (other->size + other->slope * round(n) < size + 1 &&
            try_between(locator, n - doubt, n + doubt))
            return true;
    }
    if (count == 1)
        return false;
    double crossing = (moving[1].size - moving[0].size) / (moving[0].slope - moving[1].slope);
    double reach = 2.5 * fabs(moving[0].slope) + 2.5 * fabs(moving[1].slope) + 1;
    return size < fmax(moving[0].size + moving[0].slope * crossing, 0) + reach &&
           try_between(locator, crossing - 2.5, crossing + 2.5);
}

/* ---- The other shapes ---- */

/* n = (q*N - c) / b, modulo a prime that is above every n. */
static bool try_progression(locator_t *locator, const sequence_t *row)
{
    for (size_t i = 0; i < COUNT_OF(MODULI); i++) {
        uint64_t p = MODULI[i], b = sparse_mod(&row->b, p);
        if (b == 0)
            continue;
        uint64_t numerator = word_mul(candidate_mod(locator->number, p), row->q, p);
        uint64_t n =
            word_mul(word_sub(numerator, sparse_mod(&row->c, p), p), word_inverse(b, p), p);
        return try_between(locator, (double)n, (double)n);
    }
    return try_at(locator, locator->range->n_lo);
}

static bool try_power(locator_t *locator, const sequence_t *row)
{
    double n = pow(10, fmin((locator->size + log10((double)row->q)) / (double)row->degree, 16));
    double doubt = 1 + n * 1e-13;
    if (!locator->number->has_terms && locator->size > SMALL_DIGITS)
        doubt += fmin(n * SIZE_DOUBT / (double)row->degree, 100);
    return try_between(locator, n - doubt, n + doubt);
}

/* The size at the first place from n on that has a value, or infinity if there is none nearby. */
static double size_from(const locator_t *locator, uint64_t n)
{
    for (uint64_t end = MIN(n + 64, locator->range->n_hi); n <= end; n++) {
        candidate_t candidate;
        range_candidate(&candidate, locator->range, locator->row, n);
        if (candidate_has_value(&candidate))
            return candidate.state == CANDIDATE_BELOW_TWO ? -1 : candidate_log10(&candidate);
    }
    return INFINITY;
}

/* The least n from `lo` on whose size is at least `size`, if the sizes rise. The steps double, so
 * that no number is measured that is much larger than the one sought. */
static uint64_t first_of_size(const locator_t *locator, uint64_t lo, double size)
{
    uint64_t end = locator->range->n_hi + 1;
    for (uint64_t step = 1; lo < end; step *= 2) {
        uint64_t middle = lo + MIN(step, (end - lo + 1) / 2) - 1;
        if (size_from(locator, middle) < size)
            lo = middle + 1;
        else
            end = middle;
        step = MIN(step, RANGE_MAX_N);
    }
    return lo;
}

/* Tries the n from `from` up to `end` by their remainders, for as long as the scans last. */
static bool scan(locator_t *locator, const sequence_t *row, uint64_t from, uint64_t end)
{
    end = MIN(MIN(end, locator->range->n_hi + 1), from + locator->scans);
    if (from >= end)
        return false;
    locator->scans -= end - from;
    uint64_t wanted = candidate_mod(locator->number, MODULI[0]);
    walker_t *walk = walk_new(row, MODULI[0]);
    while (from < end && !(walk_to(walk, from) == wanted && try_at(locator, from)))
        from++;
    free(walk);
    return from < end;
}

/* Past their irregular start, these rise by a factor of 2 or more from one candidate to the next.
 */
static bool try_steep(locator_t *locator, const sequence_t *row)
{
    uint64_t regular = MAX(row->regular_lo, locator->range->n_lo);
    bool has_primes = row->kind == SEQUENCE_FACTORIAL || row->kind == SEQUENCE_PRIMORIAL;
    if (has_primes && locator->size > SMALL_DIGITS &&
        candidate_mod(locator->number, 30030) != word_reduce(row->c0, 30030))
        return false;
    uint64_t n = first_of_size(locator, regular, locator->size - SIZE_DOUBT);
    locator->scans = LOCATE_SCAN;
    return try_between(locator, (double)n, (double)n + (row->is_gapless || has_primes ? 0 : 64)) ||
           scan(locator, row, locator->range->n_lo, regular);
}

static bool try_general(locator_t *locator, const sequence_t *row)
{
    const range_t *range = locator->range;
    double doubt = 1e-12 * (1 + locator->size);
    uint64_t first = first_of_size(locator, range->n_lo, locator->size - doubt);
    uint64_t end = first_of_size(locator, first, locator->size + doubt) + 65;
    locator->scans = LOCATE_SCAN;
    if (scan(locator, row, first, end))
        return true;
    locator->scans = MAX(LOCATE_SCAN / range->row_count, 1);
    return scan(locator, row, range->n_lo, UINT64_MAX);
}

static bool try_row(locator_t *locator, ptrdiff_t index)
{
    if (index < 0)
        return false;
    locator->row = (size_t)index;
    const sequence_t *row = &locator->range->rows[index];
    if (sequence_is_in_x(row))
        return try_in_x(locator, row);
    switch (row->kind) {
    case SEQUENCE_FERMAT:
        return try_between(locator, 0, log2((locator->size + 20) / log10((double)row->base)));
    case SEQUENCE_POWER:
        return try_power(locator, row);
    case SEQUENCE_PROGRESSION:
        return try_progression(locator, row);
    case SEQUENCE_GENERAL:
        return try_general(locator, row);
    default:
        return row->regular_lo <= row->regular_hi ? try_steep(locator, row)
                                                  : try_general(locator, row);
    }
}

/* ---- Choosing the row ---- */

static bool try_either_sign(locator_t *locator, int64_t d)
{
    return (d != 0 && try_row(locator, range_find_d(locator->range, -d))) ||
           try_row(locator, range_find_d(locator->range, d));
}

/* In a large number d is often one of the coefficients, but for its sign and factors of the base.
 * Where d or n is 0 it has no term of its own, and is what the constant has besides its 1 or -1. */
static bool try_coefficients(locator_t *locator, const sparse_t *number)
{
    for (int i = 0; i < number->count; i++) {
        for (__int128 d = sparse_magnitude(number->terms[i].coeff); d <= RANGE_MAX_VALUE;
             d *= number->base) {
            if (try_either_sign(locator, (int64_t)d))
                return true;
        }
    }
    int64_t constant = number->count > 0 ? number->terms[number->count - 1].coeff : 0;
    return try_either_sign(locator, constant - 1) || try_either_sign(locator, constant + 1);
}

/* Whether the coefficients of the number would have shown its d. */
static bool shows_d(const locator_t *locator)
{
    const range_t *range = locator->range;
    const candidate_t *number = locator->number;
    return range_is_released(range) && !range->by_f && locator->size > SMALL_DIGITS &&
           number->has_terms && !number->terms.divisor && number->terms.base == range->rows->radix;
}

static bool locate(const range_t *range, const candidate_t *number, size_t *row, uint64_t *n)
{
    locator_t locator = {.range = range, .number = number, .size = candidate_log10(number)};
    bool has_hints =
        range->row_count > 1 && range->kind <= SEQUENCE_LINEAR && !range->by_f && number->has_terms;
    bool found = has_hints && try_coefficients(&locator, &number->terms);
    bool is_settled = has_hints && shows_d(&locator);
    for (size_t i = 0; !found && !is_settled && i < range->row_count; i++)
        found = try_row(&locator, (ptrdiff_t)i);
    *row = locator.row;
    *n = locator.n;
    return found;
}

bool range_locate(const range_t *range, const sparse_t *number, size_t *row, uint64_t *n)
{
    return locate(range, &(candidate_t){.has_terms = true, .terms = *number}, row, n);
}

bool range_locate_text(const range_t *range, const char *expression, size_t *row, uint64_t *n)
{
    err_t ignored;
    formula_t formula = {0};
    bool found = false;
    if (expr_compile(&formula.expr, expression, &ignored)) {
        candidate_t number;
        sequence_t lone = {SEQUENCE_GENERAL, &formula, .q = 1, .regular_lo = 1};
        candidate_init(&number, &lone, 0);
        found = candidate_is_valid(&number) && locate(range, &number, row, n);
    }
    formula_clear(&formula);
    return found;
}
