/* Finding the terms of a number that is known only by its value.
 *
 * In its own base a sparse number is a few short groups of digits, between long runs of zeros or of
 * the largest digit. The groups are cut off from the low end, each before its best run. */
#include "common/number/terms.h"
#include "common/number/word.h"

#include <math.h>

/* A cut is judged on this many low bits: a coefficient, and a run longer than any coefficient. */
#define WINDOW_BITS 192

/* Runs of this many bits are not there by chance: in a number that fits one word, and otherwise. */
#define SHORT_RUN_BITS 6
#define LONG_RUN_BITS 16

/* The searches for Sierpinski and Riesel numbers cover the bases up to this. */
#define LARGEST_TRIED_BASE 1030

typedef struct {
    int64_t coeff;
    double saving; /* the bits that the cut removes, less those of the coefficient */
} cut_t;

static bool is_word(const mpz_t value)
{
    return mpz_cmpabs_ui(value, TERMS_COEFF_LIMIT) < 0;
}

static double bits_of(int64_t coeff)
{
    return log2((double)sparse_magnitude(coeff)) + 1;
}

static uint64_t remove_base(mpz_t value, uint64_t base)
{
    return mpz_sgn(value) == 0 ? 0 : mpz_remove(value, value, WORD_AS_MPZ(base));
}

/* Tries each remainder of least size modulo a power of the base. `widest` is the last of them. */
static cut_t best_cut(const mpz_t value, uint64_t base, int64_t *widest)
{
    double digit_bits = log2((double)base);
    uint64_t window_digits = (uint64_t)(WINDOW_BITS / digit_bits);
    mpz_t window, scale, low, high;
    mpz_inits(window, scale, low, high, NULL);
    mpz_ui_pow_ui(scale, base, window_digits);
    mpz_tdiv_r(window, value, scale);

    cut_t best = {0, -INFINITY};
    for (mpz_set_ui(scale, base);; mpz_mul_ui(scale, scale, base)) {
        mpz_fdiv_r(low, window, scale);
        mpz_sub(high, low, scale);
        if (mpz_cmpabs(high, low) < 0)
            mpz_swap(high, low);
        if (!is_word(low) || mpz_cmp(low, value) == 0 || mpz_sizeinbase(scale, 2) > WINDOW_BITS)
            break;
        *widest = mpz_get_si(low);
        mpz_sub(high, window, low);
        uint64_t run = mpz_sgn(high) == 0 ? window_digits : remove_base(high, base);
        cut_t cut = {*widest, (double)run * digit_bits - bits_of(*widest)};
        if (cut.saving > best.saving)
            best = cut;
        if (sparse_magnitude(cut.coeff) == 1 && cut.saving > SHORT_RUN_BITS + 2)
            break;
    }
    mpz_clears(window, scale, low, high, NULL);
    return best;
}

/* The next coefficient of `rest`, which is no multiple of the base and stands at base^exp. */
static int64_t next_coeff(const mpz_t rest, uint64_t base, uint64_t exp, terms_fit_t *fit)
{
    int64_t widest = 0;
    cut_t cut = best_cut(rest, base, &widest);
    if (is_word(rest)) {
        /* The k of k*b^n stays whole, unless it is long enough to be the top of a trinomial. */
        int64_t whole = mpz_get_si(rest);
        bool is_long = 2 * bits_of(whole) > (double)exp * log2((double)base);
        return is_long && cut.saving >= SHORT_RUN_BITS ? cut.coeff : whole;
    }
    if (cut.saving >= (sparse_magnitude(cut.coeff) == 1 ? SHORT_RUN_BITS : LONG_RUN_BITS))
        return cut.coeff;
    *fit = TERMS_ROUGH;
    return widest;
}

terms_fit_t terms_split(sparse_t *terms, const mpz_t value, uint64_t base)
{
    *terms = (sparse_t){.base = base};
    terms_fit_t fit = TERMS_CLEAN;
    mpz_t rest, coeff;
    mpz_init_set(rest, value);
    mpz_init(coeff);
    for (uint64_t exp = 0; mpz_sgn(rest) != 0 && fit != TERMS_NONE;) {
        exp += remove_base(rest, base);
        mpz_set_si(coeff, next_coeff(rest, base, exp, &fit));
        mpz_sub(rest, rest, coeff);
        if (!terms_add(terms, mpz_get_si(coeff), exp))
            fit = TERMS_NONE;
    }
    mpz_clears(rest, coeff, NULL);
    return fit != TERMS_NONE && terms_canonical(terms) ? fit : TERMS_NONE;
}

typedef struct {
    sparse_t terms;
    terms_fit_t fit;
    double cost; /* in bits: the coefficients, and a little for each exponent */
} choice_t;

static void try_base(choice_t *best, const mpz_t value, uint64_t base)
{
    uint64_t power;
    choice_t choice = {.cost = 0};
    choice.fit = terms_split(&choice.terms, value, terms_root(base, &power));
    if (choice.fit == TERMS_NONE)
        return;
    for (int i = 0; i < choice.terms.count; i++)
        choice.cost += bits_of(choice.terms.terms[i].coeff) + 4;
    if (choice.cost < best->cost)
        *best = choice;
}

/* The b of b^(2^n)+1, which may be of any size, or 0. */
static uint64_t fermat_base(const mpz_t value)
{
    mpz_t root;
    mpz_init(root);
    mpz_sub_ui(root, value, 1);
    while (mpz_cmp_ui(root, 1) > 0 && mpz_perfect_square_p(root))
        mpz_sqrt(root, root);
    uint64_t base = is_word(root) && mpz_sizeinbase(value, 2) > 64 ? mpz_get_ui(root) : 0;
    mpz_clear(root);
    return base;
}

/* A number of one word stays in decimal, as 1000003 should, unless it is plainly of a form. */
static bool is_worth_naming(const sparse_t *terms, const mpz_t value)
{
    const sparse_term_t *last = &terms->terms[terms->count - 1];
    return !is_word(value) || (terms->count > 1 && sparse_magnitude(last->coeff) == 1);
}

terms_fit_t terms_recognise(sparse_t *terms, const mpz_t value, uint64_t hint)
{
    if (mpz_cmp_ui(value, 1000000) < 0)
        return TERMS_NONE;
    choice_t best = {.fit = TERMS_NONE, .cost = 0.6 * (double)mpz_sizeinbase(value, 2)};
    const uint64_t likely[] = {10, 2, hint, fermat_base(value)};
    for (size_t i = 0; i < sizeof likely / sizeof *likely; i++) {
        if (likely[i] >= 2)
            try_base(&best, value, likely[i]);
    }
    for (uint64_t base = 3; base <= LARGEST_TRIED_BASE; base++) {
        uint64_t cube = base * base * base;
        uint64_t low = mpz_fdiv_ui(value, cube);
        if (low == 1 || low == cube - 1)
            try_base(&best, value, base);
    }
    if (best.fit == TERMS_NONE || !is_worth_naming(&best.terms, value))
        return TERMS_NONE;
    *terms = best.terms;
    return best.fit;
}
