#include "common/range/candidate.h"

#include "common/base/memory.h"
#include "common/number/terms.h"
#include "common/number/word.h"

#include <assert.h>
#include <math.h>
#include <string.h>

static const expr_t *expr_of(const candidate_t *candidate)
{
    return &candidate->sequence->formula->expr;
}

static expr_values_t values_of(const candidate_t *candidate)
{
    expr_values_t values = candidate->sequence->values;
    values.n = (int64_t)candidate->n;
    return values;
}

void candidate_value(mpz_t value, const candidate_t *candidate)
{
    if (candidate->has_terms) {
        sparse_value(value, &candidate->terms);
        return;
    }
    err_t ignored;
    expr_values_t values = values_of(candidate);
    bool has_value = expr_evaluate(value, expr_of(candidate), &values, &ignored);
    assert(has_value);
}

static bool measure_quickly(expr_measure_t *measure, const candidate_t *candidate)
{
    expr_values_t values = values_of(candidate);
    return expr_measure(measure, expr_of(candidate), &values);
}

/* Negative, 0 or positive as the number is below, equal to or above `other`, which is positive. */
static int compare(const candidate_t *candidate, const mpz_t other)
{
    expr_measure_t measure;
    if (sequence_is_regular(candidate->sequence, candidate->n) &&
        mpz_cmp_ui(other, SEQUENCE_REGULAR_MIN) <= 0)
        return 1;
    if (candidate->has_terms && mpz_fits_ulong_p(other))
        return sparse_compare(&candidate->terms, mpz_get_ui(other));
    if (!candidate->has_terms && measure_quickly(&measure, candidate) &&
        (measure.sign <= 0 || measure.size > (double)mpz_sizeinbase(other, 10) + 1))
        return measure.sign > 0 ? 1 : -1;
    mpz_t value;
    mpz_init(value);
    candidate_value(value, candidate);
    int order = mpz_cmp(value, other);
    mpz_clear(value);
    return order;
}

static candidate_state_t read_symbolic(symbolic_t *symbolic, const candidate_t *candidate)
{
    err_t err, too_large;
    expr_values_t values = values_of(candidate);
    if (expr_evaluate_symbolic(symbolic, expr_of(candidate), &values, &err))
        return CANDIDATE_VALID;
    expr_too_large(&too_large);
    return strcmp(err.message, too_large.message) == 0 ? CANDIDATE_TOO_LARGE : CANDIDATE_NOT_WHOLE;
}

/* For a place whose shape gives it no terms. The formula may yet do so, now that n is known. */
static candidate_state_t read_formula(candidate_t *candidate)
{
    symbolic_t symbolic;
    candidate_state_t state = read_symbolic(&symbolic, candidate);
    if (state != CANDIDATE_VALID)
        return state;
    candidate->has_terms = symbolic.has_terms && terms_canonical(&symbolic.terms);
    if (candidate->has_terms) {
        candidate->terms = symbolic.terms;
        candidate->is_named_by_terms = !symbolic.is_nameless && !expr_of(candidate)->calls;
    }
    return CANDIDATE_VALID;
}

static bool is_whole(const candidate_t *candidate)
{
    uint64_t unused;
    expr_values_t values = values_of(candidate);
    return candidate->has_terms || !strchr(expr_of(candidate)->text, '/') ||
           expr_remainder(&unused, expr_of(candidate), &values, 1);
}

void candidate_outline(candidate_t *candidate, const sequence_t *sequence, uint64_t n)
{
    candidate->sequence = sequence;
    candidate->n = n;
    sequence_fit_t fit = sequence_terms(&candidate->terms, sequence, n);
    candidate->has_terms = fit == SEQUENCE_HAS_TERMS && terms_canonical(&candidate->terms);
    candidate->is_named_by_terms = candidate->has_terms;
    candidate->state = fit == SEQUENCE_NOT_WHOLE ? CANDIDATE_NOT_WHOLE
                       : candidate->has_terms    ? CANDIDATE_VALID
                                                 : read_formula(candidate);
}

void candidate_init(candidate_t *candidate, const sequence_t *sequence, uint64_t n)
{
    candidate_outline(candidate, sequence, n);
    if (!candidate_is_valid(candidate))
        return;
    if (!is_whole(candidate))
        candidate->state = CANDIDATE_NOT_WHOLE;
    else if (sequence->formula->needs_prime_n && !word_is_prime(n))
        candidate->state = CANDIDATE_REPEAT;
    else if (!sequence_is_regular(sequence, n) && compare(candidate, WORD_AS_MPZ(2)) < 0)
        candidate->state = CANDIDATE_BELOW_TWO;
}

char *candidate_text(const candidate_t *candidate)
{
    char text[SPARSE_TEXT_SIZE];
    expr_values_t values = values_of(candidate);
    return candidate->is_named_by_terms ? mem_strdup(sparse_text(text, &candidate->terms))
                                        : expr_substitute(expr_of(candidate), &values);
}

double candidate_size(const candidate_t *candidate)
{
    if (candidate->has_terms)
        return sparse_log10(&candidate->terms);
    symbolic_t symbolic;
    candidate_state_t state = read_symbolic(&symbolic, candidate);
    return state == CANDIDATE_VALID       ? symbolic.size
           : state == CANDIDATE_TOO_LARGE ? 2.0 * NUMBER_MAX_DIGITS
                                          : 0;
}

bool candidate_exceeds(const candidate_t *candidate, uint64_t other)
{
    return candidate_is_valid(candidate) &&
           (other < 2 || compare(candidate, WORD_AS_MPZ(other)) > 0);
}

uint64_t candidate_mod(const candidate_t *candidate, uint64_t p)
{
    if (candidate->has_terms)
        return sparse_mod(&candidate->terms, p);
    uint64_t remainder = 0;
    expr_values_t values = values_of(candidate);
    bool has_value = expr_remainder(&remainder, expr_of(candidate), &values, p);
    assert(has_value);
    return remainder;
}

/* A regular n! or n# is far above any word, and slow to measure. */
static bool is_above_words(const candidate_t *candidate)
{
    sequence_kind_t kind = candidate->sequence->kind;
    return (kind == SEQUENCE_FACTORIAL || kind == SEQUENCE_PRIMORIAL) &&
           sequence_is_regular(candidate->sequence, candidate->n);
}

bool candidate_has_factor_ui(const candidate_t *candidate, uint64_t factor)
{
    return candidate_is_valid(candidate) && factor > 1 && candidate_mod(candidate, factor) == 0 &&
           (is_above_words(candidate) || candidate_exceeds(candidate, factor));
}

bool candidate_has_factor(const candidate_t *candidate, const mpz_t factor)
{
    if (!candidate_is_valid(candidate) || mpz_sgn(factor) <= 0)
        return false;
    if (mpz_fits_ulong_p(factor))
        return candidate_has_factor_ui(candidate, mpz_get_ui(factor));
    if (candidate->has_terms)
        return sparse_has_factor(&candidate->terms, factor);
    mpz_t remainder;
    mpz_init(remainder);
    expr_values_t values = values_of(candidate);
    bool divides = expr_remainder_mpz(remainder, expr_of(candidate), &values, factor) &&
                   mpz_sgn(remainder) == 0;
    mpz_clear(remainder);
    return divides && compare(candidate, factor) > 0;
}

uint64_t candidate_digits(const candidate_t *candidate)
{
    if (candidate->has_terms)
        return sparse_digits(&candidate->terms);
    expr_measure_t measure;
    if (measure_quickly(&measure, candidate) &&
        fabs(measure.size - round(measure.size)) > measure.doubt)
        return (uint64_t)measure.size + 1;
    mpz_t value;
    mpz_init(value);
    candidate_value(value, candidate);
    uint64_t digits = sparse_digits_of(value);
    mpz_clear(value);
    return digits;
}

double candidate_log10(const candidate_t *candidate)
{
    if (candidate->has_terms)
        return sparse_log10(&candidate->terms);
    expr_measure_t measure;
    if (measure_quickly(&measure, candidate))
        return measure.size;
    mpz_t value;
    mpz_init(value);
    candidate_value(value, candidate);
    long bits = 0;
    double head = fabs(mpz_get_d_2exp(&bits, value));
    mpz_clear(value);
    return head == 0 ? 0 : log10(head) + (double)bits * log10(2);
}
