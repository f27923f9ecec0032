#include "common/number/terms.h"

#include "common/number/word.h"

#include <math.h>
#include <string.h>

static bool fits(__int128 coeff)
{
    return coeff > -TERMS_COEFF_LIMIT && coeff < TERMS_COEFF_LIMIT;
}

sparse_t terms_constant(int64_t value)
{
    return (sparse_t){.base = 2, .count = value != 0, .terms = {{value, 0}}};
}

bool terms_are_constant(const sparse_t *terms)
{
    return terms->count == 0 || terms->terms[0].exp == 0;
}

/* coeff *= base^exp, where the result may pass the limit only by what another term can cancel. */
static bool shift(__int128 *coeff, uint64_t base, uint64_t exp)
{
    for (; exp > 0 && *coeff != 0; exp--) {
        *coeff *= base;
        if (!fits(*coeff / 2))
            return false;
    }
    return true;
}

bool terms_to_word(int64_t *value, const sparse_t *terms)
{
    __int128 sum = 0;
    for (int i = 0; i < terms->count; i++) {
        uint64_t next = i + 1 < terms->count ? terms->terms[i + 1].exp : 0;
        sum += terms->terms[i].coeff;
        if (!fits(sum) || !shift(&sum, terms->base, terms->terms[i].exp - next))
            return false;
    }
    *value = (int64_t)sum / (int64_t)sparse_divisor(terms);
    return fits(sum);
}

static sparse_term_t take(sparse_t *terms, int at)
{
    sparse_term_t *term = &terms->terms[at];
    sparse_term_t taken = *term;
    memmove(term, term + 1, (size_t)(--terms->count - at) * sizeof *term);
    return taken;
}

bool terms_add(sparse_t *sum, __int128 coeff, uint64_t exp)
{
    int at = 0;
    while (at < sum->count && sum->terms[at].exp > exp)
        at++;
    if (at < sum->count && sum->terms[at].exp == exp)
        coeff += take(sum, at).coeff;
    if (coeff == 0)
        return true;
    if (!fits(coeff) || sum->count == SPARSE_MAX_TERMS)
        return false;
    sparse_term_t *term = &sum->terms[at];
    memmove(term + 1, term, (size_t)(sum->count++ - at) * sizeof *term);
    *term = (sparse_term_t){(int64_t)coeff, exp};
    return true;
}

bool terms_expand(sparse_t *terms, uint64_t factor)
{
    if (factor == 1)
        return true;
    for (int i = 0; i < terms->count; i++) {
        __int128 coeff = (__int128)terms->terms[i].coeff * factor;
        if (!fits(coeff))
            return false;
        terms->terms[i].coeff = (int64_t)coeff;
    }
    __int128 divisor = (__int128)sparse_divisor(terms) * factor;
    terms->divisor = (uint64_t)divisor;
    return fits(divisor);
}

uint64_t terms_root(uint64_t base, uint64_t *power)
{
    *power = 1;
    /* A power has no prime to the first power only, which settles most bases at once. */
    if (base % 4 == 2 || base % 9 == 3 || base % 9 == 6 || base == 5 || base == 7)
        return base;
    mpz_srcptr view = WORD_AS_MPZ(base);
    if (!mpz_perfect_power_p(view))
        return base;
    mpz_t root;
    mpz_init(root);
    *power = mpz_sizeinbase(view, 2);
    while (!mpz_root(root, view, *power))
        --*power;
    base = mpz_get_ui(root);
    mpz_clear(root);
    return base;
}

/* The rules of the canonical arrangement follow. Each names the next change to make, if it has one:
 * take out `removed` terms from `at` on, and add `added`. */
typedef struct {
    int at, removed;
    sparse_term_t added[2];
} change_t;

static sparse_term_t without_base(sparse_term_t term, uint64_t base)
{
    while (term.coeff % (int64_t)base == 0) {
        term.coeff /= (int64_t)base;
        term.exp++;
    }
    return term;
}

/* 10*10^5 is 10^6. */
static bool move_base_to_exponent(const sparse_t *terms, change_t *change)
{
    for (int i = 0; i < terms->count && terms->terms[i].exp > 0; i++) {
        sparse_term_t term = without_base(terms->terms[i], terms->base);
        if (term.exp != terms->terms[i].exp) {
            *change = (change_t){i, 1, {term}};
            return true;
        }
    }
    return false;
}

static bool join(const sparse_t *terms, int at, change_t *change)
{
    const sparse_term_t *high = &terms->terms[at], *low = high + 1;
    __int128 coeff = high->coeff;
    if (!shift(&coeff, terms->base, high->exp - low->exp) || !fits(coeff + low->coeff))
        return false;
    *change = (change_t){at, 2, {{(int64_t)(coeff + low->coeff), low->exp}}};
    return true;
}

/* 5*10^9+5*10^7 is 505*10^7, between the first term and the constant. */
static bool join_middle(const sparse_t *terms, change_t *change)
{
    for (int i = terms->count - 2; i >= 1; i--) {
        if (terms->terms[i + 1].exp > 0 && join(terms, i, change))
            return true;
    }
    return false;
}

/* 2^110+2^100-1 is 1025*2^100-1. The terms of a trinomial are further apart than this, those of a
 * small number may be of either kind, and the two equal terms of --f stay side by side. */
static bool join_top(const sparse_t *terms, change_t *change)
{
    const sparse_term_t *term = terms->terms;
    if (terms->count < 2 || (terms->count == 4 && term[1].coeff == term[2].coeff))
        return false;
    uint64_t below = term[1].exp - (terms->count > 2 ? term[2].exp : 0);
    return 2 * (term[0].exp - term[1].exp) <= below &&
           (double)term[1].exp * log2((double)terms->base) >= 64 && join(terms, 0, change);
}

/* 10^11-800001 is 10^11-8*10^5-1, when the new term stands near the middle. */
static bool split_constant(const sparse_t *terms, change_t *change)
{
    if (terms->count != 2 || terms->terms[1].exp != 0)
        return false;
    int64_t constant = terms->terms[1].coeff;
    uint64_t top = terms->terms[0].exp;
    for (int c = -1; c <= 1 && sparse_magnitude(constant) > 1; c += 2) {
        sparse_term_t middle = without_base((sparse_term_t){constant - c, 0}, terms->base);
        if (middle.exp >= 2 && 3 * middle.exp >= top && 2 * middle.exp <= top) {
            *change = (change_t){1, 1, {middle, {c, 0}}};
            return true;
        }
    }
    return false;
}

/* Takes a common factor out of the terms and the divisor, if they have one. A power of the base can
 * give it too: (10^9+8)/18 is (5*10^8+4)/9. */
static bool cancel(sparse_t *terms)
{
    uint64_t common = sparse_divisor(terms);
    for (int i = 0; i < terms->count && common > 1; i++) {
        sparse_term_t term = terms->terms[i];
        uint64_t lent = term.exp > 0 ? terms->base : 1;
        common = word_gcd(common, word_mul(sparse_magnitude(term.coeff), lent, common));
    }
    if (common == 1)
        return false;
    sparse_t lower = {.base = terms->base, .divisor = terms->divisor / common};
    for (int i = 0; i < terms->count; i++) {
        sparse_term_t term = terms->terms[i];
        bool borrows = term.coeff % (int64_t)common != 0;
        __int128 coeff = (__int128)term.coeff * (borrows ? terms->base : 1);
        if (!terms_add(&lower, coeff / common, term.exp - borrows))
            return false;
    }
    *terms = lower;
    return true;
}

static bool rearrange(sparse_t *terms)
{
    change_t change;
    while (move_base_to_exponent(terms, &change) || join_middle(terms, &change) ||
           join_top(terms, &change) || split_constant(terms, &change)) {
        while (change.removed-- > 0)
            take(terms, change.at);
        if (!terms_add(terms, change.added[0].coeff, change.added[0].exp) ||
            !terms_add(terms, change.added[1].coeff, change.added[1].exp))
            return false;
    }
    return true;
}

bool terms_canonical(sparse_t *terms)
{
    uint64_t power;
    terms->base = terms_root(terms->base, &power);
    for (int i = 0; i < terms->count; i++)
        terms->terms[i].exp *= power;
    bool ok = rearrange(terms);
    while (ok && cancel(terms))
        ok = rearrange(terms);
    if (terms->divisor == 1)
        terms->divisor = 0;
    return ok;
}
