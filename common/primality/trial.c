#include "common/primality/trial.h"

#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/number/cost.h"
#include "common/number/primes.h"

#include <inttypes.h>
#include <math.h>

/* Dividing by p saves a test once in p times, so it pays while p < test time / division time. */
#define SECONDS_PER_PRIME 5e-7

/* Division is not checkpointed, so it is kept to about a second. Going deeper is a sieve's job. */
#define MOST_LIMIT 3e7

/* Under this many limbs, dividing the whole number beats taking powers of its base. */
#define FEW_LIMBS 200

static uint64_t trial_limit(const number_t *number)
{
    double limit = cost_test_seconds((double)number->digits) / SECONDS_PER_PRIME;
    return (uint64_t)fmax(ldexp(1, TRIAL_COMPLETE_BITS / 2), fmin(limit, MOST_LIMIT));
}

/* A composite verdict is never looked at again, so the whole number always has the last word. */
static bool divides(const number_t *number, uint64_t p)
{
    bool by_terms = number->sparse.count && mpz_size(number->value) >= FEW_LIMBS;
    if (by_terms ? sparse_mod(&number->sparse, p) != 0 : !mpz_divisible_ui_p(number->value, p))
        return false;
    return mpz_fdiv_ui(number->value, p) == 0;
}

bool trial_divide(result_t *result, const number_t *number, const task_t *task, err_t *err)
{
    uint64_t limit = trial_limit(number);
    primes_t *primes = primes_open(2, 2 * limit); /* which holds a prime past the limit */
    uint64_t p = primes_next(primes);
    for (; !result->method && !task_stopping(task); p = primes_next(primes)) {
        if (mpz_cmp_ui(number->value, p * p) < 0)
            *result = (result_t){.verdict = VERDICT_PRIME, .method = "trial"};
        else if (p > limit)
            break;
        else if (divides(number, p))
            *result = (result_t){.verdict = VERDICT_COMPOSITE,
                                 .method = "trial",
                                 .factor = mem_printf("%" PRIu64, p)};
    }
    primes_close(primes);
    return result->method || !task_stopping(task) || err_set(err, ERR_STOPPED, "stopped");
}

void trial_algebraic(result_t *result, const number_t *number)
{
    sparse_t terms;
    if (!number->sparse.count || !algebraic_factor(&terms, &number->sparse))
        return;
    mpz_t factor;
    mpz_init(factor);
    sparse_value(factor, &terms);
    if (mpz_divisible_p(number->value, factor))
        *result = (result_t){.verdict = VERDICT_COMPOSITE,
                             .method = "algebraic",
                             .factor = mpz_get_str(NULL, 10, factor)};
    mpz_clear(factor);
}
