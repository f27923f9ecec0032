#include "common/primality/trial.h"

#include "common/arith/mod.h"
#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/number/primes.h"
#include "common/number/quick.h"
#include "common/os/clock.h"
#include "common/primality/checkpoint.h"

#include <inttypes.h>
#include <math.h>

/* Dividing by p saves a test once in p times, so it pays while p < test time / division time. */
#define SECONDS_PER_PRIME 5e-7

/* About a second for a sparse number. Going deeper is a sieve's job. */
#define MOST_LIMIT 3e7

/* Under this many limbs, dividing the whole number beats taking powers of its base. */
#define FEW_LIMBS 200

/* A number that no sieve has seen is divided this far, however cheap its test. */
#define LEAST_LIMIT 65536

#define COMPLETE_BITS 32

/* The clock is read after so many primes, and progress is reported this often. */
#define PRIMES_PER_LOOK 64
#define REPORT_SECONDS 0.1

/* A composite verdict is never looked at again, so the whole number always has the last word. */
static bool divides(const number_t *number, uint64_t p)
{
    bool by_terms = number->sparse.count && mpz_size(number->value) >= FEW_LIMBS;
    if (by_terms ? sparse_mod(&number->sparse, p) != 0 : !mpz_divisible_ui_p(number->value, p))
        return false;
    return mpz_fdiv_ui(number->value, p) == 0;
}

static void divide_between(result_t *result, const number_t *number, uint64_t from, uint64_t to,
                           const task_t *task)
{
    if (result->method || from > to)
        return;
    primes_t *primes = primes_open(from, to);
    double reported_at = os_awake_clock();
    for (uint64_t p, count = 1;
         !result->method && !task_stopping(task) && (p = primes_next(primes)); count++) {
        if (divides(number, p))
            *result = (result_t){.verdict = VERDICT_COMPOSITE,
                                 .method = "trial",
                                 .factor = mem_printf("%" PRIu64, p)};
        if (task->progress && count % PRIMES_PER_LOOK == 0 &&
            os_awake_clock() > reported_at + REPORT_SECONDS) {
            task->progress(task->context, &(task_progress_t){"trial division", p, to, true});
            reported_at = os_awake_clock();
        }
    }
    primes_close(primes);
}

bool trial_is_complete(const number_t *number)
{
    return mpz_sizeinbase(number->value, 2) <= COMPLETE_BITS;
}

static void divide_completely(result_t *result, const number_t *number, const task_t *task)
{
    divide_between(result, number, 2, (uint64_t)sqrt(mpz_get_d(number->value)), task);
    if (!result->method && !task_stopping(task))
        *result = (result_t){.verdict = VERDICT_PRIME, .method = "trial"};
}

/* A depth may come from a file's header. Beside a long test, doubting its start is free. */
static void divide_while_it_pays(result_t *result, const number_t *number, uint64_t sieved_to,
                                 const task_t *task)
{
    double pays_to = mod_power_seconds(&number->sparse, (double)number->digits) / SECONDS_PER_PRIME;
    uint64_t limit = (uint64_t)fmin(pays_to, MOST_LIMIT);
    if (sieved_to == 0 || limit > LEAST_LIMIT)
        divide_between(result, number, 2, sieved_to ? FACTOR_TINY_MAX : LEAST_LIMIT, task);
    /* A test that has a checkpoint has been through this already. */
    if (sieved_to < limit && !result->method && !checkpoint_exists(task, number->value))
        divide_between(result, number, sieved_to ? sieved_to + 1 : LEAST_LIMIT, limit, task);
}

bool trial_divide(result_t *result, const number_t *number, uint64_t sieved_to, const task_t *task,
                  err_t *err)
{
    if (trial_is_complete(number))
        divide_completely(result, number, task);
    else
        divide_while_it_pays(result, number, sieved_to, task);
    return result->method || task_proceed(task, err);
}

void trial_algebraic(result_t *result, const number_t *number)
{
    char text[SPARSE_TEXT_SIZE];
    if (!algebraic_factor_text(text, &number->sparse, number->text))
        return;
    number_t factor;
    err_t ignored;
    number_init(&factor);
    if (number_parse(&factor, text, &ignored) && mpz_divisible_p(number->value, factor.value))
        *result = (result_t){.verdict = VERDICT_COMPOSITE,
                             .method = "algebraic",
                             .factor = mpz_get_str(NULL, 10, factor.value)};
    number_clear(&factor);
}
