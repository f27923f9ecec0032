/* A general test proves N from the prime factors of N + 1 or N - 1, and a factor past a word must
 * itself be proved first. That is the one recursion of this folder, and all of it is here:
 *
 *     prove_by_any(N) -> prove_by -> run_general -> is_proved -> prove_by_any(a factor)
 *
 * N is odd, so each factor is at most (N + 1)/2, and the recursion ends. The files below only
 * answer: general.c says which side to factor, and factors.c which factors await proving. */
#include "common/primality/prove.h"

#include "common/base/memory.h"

#include <assert.h>
#include <stdlib.h>

/* From about this size a test has checkpoints, which belong to the factors that a whole search
 * finds. Rho seldom runs for such a number anyway, since it leaves large cofactors alone. */
#define CHECKPOINTED_BITS 16000

/* The steps of Pollard's rho in each pass over the tests: next to none, then some milliseconds'
 * worth. The whole search, of up to seconds, comes only after those. */
#define FIRST_SEARCH_STEPS (1 << 6)
#define SECOND_SEARCH_STEPS (1 << 14)

/* The tests in the order in which they are tried. One that does not apply says so at once. */
static const char *const tests_ending_in_minus_one[] = {
    "lehmer-mersenne", "williams-t2", "rw-t2", "rw-cor1", "rw-cor4", "williams-t4", NULL,
};
static const char *const tests_ending_in_plus_one[] = {
    "pepin", "williams-g", "williams-h", "rw-plus", NULL,
};

/* Tried first on decimal numbers of four terms, where the ladder for a long d makes rw-cor4 cost up
 * to twice as much as bls-plus. */
static const char *const tests_for_long_d[] = {"rw-cor1", "bls-plus", NULL};

/* These need factors of N + 1 or N - 1, and may search long before they say that they have none. */
static const char *const tests_from_plus_first[] = {"bls-plus", "bls-minus", NULL};
static const char *const tests_from_minus_first[] = {"bls-minus", "bls-plus", NULL};

/* These do too. They prove nothing that the others do not, but they can confirm a prime. */
static const char *const further_tests[] = {"lehmer-t53", "lehmer-t52", NULL};

/* This needs no factors, but is slow. It would add nothing to try it on a factor of N + 1 or N - 1.
 */
static const char *const tests_for_any_form[] = {"aprcl", NULL};

/* The factor has no explanation, progress or checkpoints of its own. */
static bool is_proved(run_t *run, const mpz_t factor)
{
    assert(mpz_cmp(factor, run->n) < 0);
    char *digits = mpz_get_str(NULL, 10, factor);
    number_t number;
    result_t result = {0};
    err_t err;
    number_init(&number);
    run_setup_t setup = {.number = &number,
                         .params = &(params_t){0},
                         .task = &(task_t){.stop = run->setup.task->stop},
                         .is_factor = true,
                         .rho_steps = run->setup.rho_steps};
    bool proved = number_parse(&number, digits, &err) &&
                  prove_by_any(&result, &setup, NULL, &err) &&
                  prove_again_if_doubted(&result, &setup, &err) && result.verdict == VERDICT_PRIME;
    result_clear(&result);
    number_clear(&number);
    free(digits);
    return proved;
}

/* Whether enough of N + side can be factored into proved primes. */
static bool factor_side(run_t *run, factors_t *factors, const general_t *test, int side)
{
    if (!factors_find(run, factors, side, test->needs_two, test->enough))
        return false;
    for (size_t i = 0; i < factors->unproved_count && run_alive(run); i++) {
        if (is_proved(run, factors->unproved[i]))
            factors_add(run, factors, factors->unproved[i]);
    }
    return run_alive(run) && test->enough(run, factors);
}

static void run_general(run_t *run, const general_t *test)
{
    bool either = false;
    int side = general_side(run, test, &either);
    if (side == 0)
        return;
    factors_t factors;
    bool found = factor_side(run, &factors, test, side);
    if (!found && either) {
        factors_clear(&factors);
        found = factor_side(run, &factors, test, -side);
    }
    if (run_require(run, found, test->hypothesis))
        general_test(run, test, &factors);
    factors_clear(&factors);
}

bool prove_by(result_t *result, const method_t *method, const run_setup_t *setup, err_t *err)
{
    run_t run;
    run_init(&run, result, method->name, setup, err);
    if (setup->explanation)
        (void)fprintf(setup->explanation, "%s (%s)\n", method->name, method->source);
    if (method->general)
        run_general(&run, method->general);
    else
        method->test(&run);
    run_note(&run, "verdict: %s", verdict_name(result->verdict));
    return run_finish(&run);
}

/* Runs a test. Its explanation is kept only if it applies. */
static bool try_test(result_t *result, const run_setup_t *setup, const method_t *method, err_t *err)
{
    char *text = NULL;
    size_t size = 0;
    run_setup_t attempt = *setup;
    attempt.automatic = true;
    attempt.explanation = setup->explanation ? mem_stream(&text, &size) : NULL;
    result_clear(result);
    bool ok = prove_by(result, method, &attempt, err);
    if (setup->explanation) {
        (void)fclose(attempt.explanation);
        if (result->verdict == VERDICT_NOT_APPLICABLE)
            run_explain(setup, method->name, result->reason ? result->reason : "stopped");
        else
            (void)fputs(text, setup->explanation);
    }
    free(text);
    return ok;
}

static bool try_tests(result_t *result, const run_setup_t *setup, const char *const *names,
                      const method_t *avoid, err_t *err)
{
    for (; *names && !result_is_settled(result); names++) {
        const method_t *method = method_find(*names);
        assert(method);
        if (method != avoid && !try_test(result, setup, method, err))
            return false;
    }
    return true;
}

static bool try_special_tests(result_t *result, const run_setup_t *setup, const method_t *avoid,
                              err_t *err)
{
    const sparse_t *sparse = &setup->number->sparse;
    if (factors_natural_side(setup->number) < 0)
        return try_tests(result, setup, tests_ending_in_plus_one, avoid, err);
    bool long_d = sparse->count == 4 && sparse->base == 10 && !sparse->divisor;
    return (!long_d || try_tests(result, setup, tests_for_long_d, avoid, err)) &&
           try_tests(result, setup, tests_ending_in_minus_one, avoid, err);
}

static bool try_general_tests(result_t *result, const run_setup_t *setup, const method_t *avoid,
                              err_t *err)
{
    const char *const *names =
        factors_natural_side(setup->number) > 0 ? tests_from_plus_first : tests_from_minus_first;
    return try_tests(result, setup, names, avoid, err) &&
           (!avoid || try_tests(result, setup, further_tests, avoid, err));
}

/* Tries every test but `avoid`, with a short search for factors and then a longer one. */
static bool try_cheap_tests(result_t *result, const run_setup_t *setup, const method_t *avoid,
                            err_t *err)
{
    run_setup_t pass = *setup;
    if (mpz_sizeinbase(setup->number->value, 2) < CHECKPOINTED_BITS)
        pass.rho_steps = FIRST_SEARCH_STEPS;
    if (!try_special_tests(result, &pass, avoid, err) ||
        !try_general_tests(result, &pass, avoid, err))
        return false;
    if (result_is_settled(result) || pass.rho_steps == setup->rho_steps)
        return true;
    run_explain(setup, "Factors", "searching longer");
    pass.rho_steps = SECOND_SEARCH_STEPS;
    return try_general_tests(result, &pass, avoid, err);
}

bool prove_by_any(result_t *result, const run_setup_t *setup, const method_t *avoid, err_t *err)
{
    if (!try_cheap_tests(result, setup, avoid, err))
        return false;
    if (!setup->is_factor && !try_tests(result, setup, tests_for_any_form, avoid, err))
        return false;
    if (avoid && !result_is_settled(result) && !try_test(result, setup, avoid, err))
        return false;
    bool searched_all =
        setup->rho_steps || mpz_sizeinbase(setup->number->value, 2) >= CHECKPOINTED_BITS;
    if (result_is_settled(result) || searched_all)
        return true;
    run_explain(setup, "Factors", "searching longer still");
    return try_general_tests(result, setup, avoid, err);
}

bool prove_nearly(result_t *result, const run_setup_t *setup, err_t *err)
{
    return result_is_settled(result) || try_test(result, setup, method_find("strong-lucas"), err);
}

bool prove_again_if_doubted(result_t *result, const run_setup_t *setup, err_t *err)
{
    if (result->verdict != VERDICT_COMPOSITE || result->factor)
        return true;
    task_t task = *setup->task;
    run_setup_t again = *setup;
    task.arithmetic.cautious = true;
    again.task = &task;
    again.repeat = true;
    run_explain(setup, "The tests disagree", "repeating the proof with safer arithmetic");
    if (!try_test(result, &again, method_find(result->method), err))
        return false;
    if (result->verdict >= VERDICT_PROBABLE_PRIME)
        task_notice(&task, "%s gave a wrong answer and then the right one: check this machine",
                    result->method);
    return true;
}
