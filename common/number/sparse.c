#include "common/number/sparse.h"

#include "common/number/word.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Once the leading terms fill this many bits, the others, whose coefficients have under 64 bits,
 * cannot change the sign or any digit of a double. */
#define HEAD_BITS 160

void sparse_value(mpz_t value, const sparse_t *sparse)
{
    mpz_t term;
    mpz_init(term);
    mpz_set_ui(value, 0);
    for (int i = 0; i < sparse->count; i++) {
        mpz_ui_pow_ui(term, sparse->base, sparse->terms[i].exp);
        mpz_mul_si(term, term, sparse->terms[i].coeff);
        mpz_add(value, value, term);
    }
    if (sparse->divisor)
        mpz_divexact_ui(value, value, sparse->divisor);
    mpz_clear(term);
}

char *sparse_text(char text[SPARSE_TEXT_SIZE], const sparse_t *sparse)
{
    bool is_quotient = sparse->count > 0 && sparse->divisor;
    size_t used = is_quotient;
    snprintf(text, SPARSE_TEXT_SIZE, "%s", is_quotient ? "(" : "0");
    for (int i = 0; i < sparse->count; i++) {
        sparse_term_t term = sparse->terms[i];
        const char *sign = term.coeff < 0 ? "-" : i > 0 ? "+" : "";
        uint64_t size = sparse_magnitude(term.coeff);
        char *end = text + used;
        size_t room = SPARSE_TEXT_SIZE - used;
        if (term.exp == 0)
            used += (size_t)snprintf(end, room, "%s%" PRIu64, sign, size);
        else if (size == 1)
            used +=
                (size_t)snprintf(end, room, "%s%" PRIu64 "^%" PRIu64, sign, sparse->base, term.exp);
        else
            used += (size_t)snprintf(end, room, "%s%" PRIu64 "*%" PRIu64 "^%" PRIu64, sign, size,
                                     sparse->base, term.exp);
    }
    if (is_quotient)
        snprintf(text + used, SPARSE_TEXT_SIZE - used, ")/%" PRIu64, sparse->divisor);
    return text;
}

bool sparse_equal(const sparse_t *x, const sparse_t *y)
{
    if (x->count != y->count || sparse_divisor(x) != sparse_divisor(y))
        return false;
    for (int i = 0; i < x->count; i++) {
        if (x->terms[i].coeff != y->terms[i].coeff || x->terms[i].exp != y->terms[i].exp)
            return false;
    }
    return x->base == y->base || x->count == 0 || x->terms[0].exp == 0;
}

/* The terms from `first` on, over the divisor, as head * base^exp. */
typedef struct {
    double head;
    uint64_t exp;
} leading_t;

/* Adds the leading terms exactly, since they may cancel. */
static leading_t add_leading_terms(const sparse_t *sparse, int first)
{
    mpz_t head, scale;
    mpz_inits(head, scale, NULL);
    uint64_t exp = 0;
    for (int i = first; i < sparse->count; i++) {
        if (mpz_sgn(head) != 0) {
            uint64_t gap = exp - sparse->terms[i].exp;
            double bits = (double)mpz_sizeinbase(head, 2);
            if (bits + (double)gap * log2((double)sparse->base) > HEAD_BITS)
                break;
            mpz_ui_pow_ui(scale, sparse->base, gap);
            mpz_mul(head, head, scale);
        }
        mpz_set_si(scale, sparse->terms[i].coeff);
        mpz_add(head, head, scale);
        exp = sparse->terms[i].exp;
    }
    leading_t result = {mpz_get_d(head), exp};
    mpz_clears(head, scale, NULL);
    return result;
}

static leading_t leading_part(const sparse_t *sparse, int first)
{
    const sparse_term_t *top = &sparse->terms[first];
    bool is_alone = first + 1 < sparse->count && top[0].exp - top[1].exp > HEAD_BITS;
    leading_t part =
        is_alone ? (leading_t){(double)top->coeff, top->exp} : add_leading_terms(sparse, first);
    part.head /= (double)sparse_divisor(sparse);
    return part;
}

static double leading_log10(leading_t size, uint64_t base)
{
    return size.head == 0 ? 0 : log10(fabs(size.head)) + (double)size.exp * log10((double)base);
}

double sparse_log10(const sparse_t *sparse)
{
    return leading_log10(leading_part(sparse, 0), sparse->base);
}

uint64_t sparse_digits_of(const mpz_t value)
{
    uint64_t digits = mpz_sizeinbase(value, 10); /* may be one too many */
    mpz_t least;
    mpz_init(least);
    mpz_ui_pow_ui(least, 10, digits - 1);
    if (digits > 1 && mpz_cmpabs(value, least) < 0)
        digits--;
    mpz_clear(least);
    return digits;
}

uint64_t sparse_digits(const sparse_t *sparse)
{
    double size = sparse_log10(sparse);
    double doubt = 1e-12 + size * 1e-14;
    if (fabs(size - round(size)) > doubt)
        return (uint64_t)size + 1;

    /* Next to a power of ten, as nearly all our numbers are, the smaller terms decide. */
    if (sparse->base == 10 && sparse->count > 0 && sparse->terms[0].coeff > 0 &&
        (uint64_t)sparse->terms[0].coeff == sparse_divisor(sparse)) {
        leading_t rest = leading_part(sparse, 1);
        uint64_t exp = sparse->terms[0].exp;
        if (leading_log10(rest, 10) < (double)exp - 1)
            return rest.head < 0 ? exp : exp + 1;
    }
    mpz_t value;
    mpz_init(value);
    sparse_value(value, sparse);
    uint64_t digits = sparse_digits_of(value);
    mpz_clear(value);
    return digits;
}

static int compare_mpz(const sparse_t *sparse, const mpz_t other)
{
    leading_t size = leading_part(sparse, 0);
    if (leading_log10(size, sparse->base) > (double)mpz_sizeinbase(other, 10) + 1)
        return size.head < 0 ? -1 : 1;
    mpz_t value;
    mpz_init(value);
    sparse_value(value, sparse);
    int order = mpz_cmp(value, other);
    mpz_clear(value);
    return order;
}

int sparse_compare(const sparse_t *sparse, uint64_t other)
{
    return compare_mpz(sparse, WORD_AS_MPZ(other));
}

static uint64_t dividend_mod(const sparse_t *sparse, uint64_t p)
{
    uint64_t sum = 0;
    for (int i = 0; i < sparse->count; i++) {
        uint64_t power = word_pow(sparse->base, sparse->terms[i].exp, p);
        sum = word_add(sum, word_mul(word_reduce(sparse->terms[i].coeff, p), power, p), p);
    }
    return sum;
}

/* The terms are added up mod divisor*modulus, so the two may share factors. */
static void wide_mod(mpz_t remainder, const sparse_t *sparse, const mpz_t modulus)
{
    mpz_t wider, term;
    mpz_inits(wider, term, NULL);
    mpz_mul_ui(wider, modulus, sparse_divisor(sparse));
    mpz_set_ui(remainder, 0);
    for (int i = 0; i < sparse->count; i++) {
        mpz_set_ui(term, sparse->base);
        mpz_powm_ui(term, term, sparse->terms[i].exp, wider);
        mpz_mul_si(term, term, sparse->terms[i].coeff);
        mpz_add(remainder, remainder, term);
    }
    mpz_mod(remainder, remainder, wider);
    mpz_divexact_ui(remainder, remainder, sparse_divisor(sparse));
    mpz_clears(wider, term, NULL);
}

uint64_t sparse_mod(const sparse_t *sparse, uint64_t p)
{
    uint64_t wider;
    if (!sparse->divisor)
        return dividend_mod(sparse, p);
    if (!__builtin_mul_overflow(p, sparse->divisor, &wider))
        return dividend_mod(sparse, wider) / sparse->divisor;
    mpz_t remainder;
    mpz_init(remainder);
    wide_mod(remainder, sparse, WORD_AS_MPZ(p));
    uint64_t word = mpz_get_ui(remainder);
    mpz_clear(remainder);
    return word;
}

bool sparse_has_factor(const sparse_t *sparse, const mpz_t factor)
{
    if (mpz_cmp_ui(factor, 1) <= 0 || compare_mpz(sparse, factor) <= 0)
        return false;
    mpz_t remainder;
    mpz_init(remainder);
    wide_mod(remainder, sparse, factor);
    bool divides = mpz_sgn(remainder) == 0;
    mpz_clear(remainder);
    return divides;
}
