#include "common/primality/auto.h"

#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/primality/factors.h"
#include "common/primality/fermat.h"
#include "common/primality/methods.h"
#include "common/primality/trial.h"

#include <stdlib.h>
#include <string.h>

/* Up to this size GMP's strong test costs next to nothing. */
#define STRONG_TEST_BITS 8192

/* The proofs in the order in which they are tried. A test that does not apply says so at once. */
static const char *const proofs_ending_in_minus_one[] = {
    "lehmer-mersenne", "williams-t2", "rw-t2",     "rw-cor1", "rw-cor4",
    "williams-t4",     "bls-plus",    "bls-minus", NULL,
};
static const char *const proofs_ending_in_plus_one[] = {
    "pepin", "williams-g", "williams-h", "rw-plus", "bls-minus", "bls-plus", NULL,
};

/* Tried first on decimal numbers of four terms, where the ladder for a long d makes rw-cor4 cost up
 * to twice as much as bls-plus. */
static const char *const proofs_for_long_d[] = {"rw-cor1", "bls-plus", NULL};

/* These prove nothing that the others do not, but they give a second proof. */
static const char *const further_proofs[] = {"lehmer-t53", "lehmer-t52", NULL};

static void note(const run_setup_t *setup, const char *heading, const char *text)
{
    if (setup->explanation)
        (void)fprintf(setup->explanation, "%s: %s\n", heading, text);
}

static bool is_settled(const result_t *result)
{
    return result->verdict == VERDICT_PRIME || result->verdict == VERDICT_COMPOSITE;
}

static bool is_tiny(const number_t *number)
{
    return mpz_sizeinbase(number->value, 2) <= TRIAL_COMPLETE_BITS;
}

static void set_verdict(result_t *result, verdict_t verdict, char *reason)
{
    free(result->reason);
    result->verdict = verdict;
    result->reason = reason;
}

bool auto_fermat(result_t *result, const run_setup_t *setup, long base, err_t *err)
{
    const number_t *number = setup->number;
    mpz_t residue;
    mpz_init(residue);
    bool ok = fermat_test(residue, number->value, &number->sparse, base, setup->task, err);
    bool passes = mpz_cmp_ui(residue, 1) == 0;
    *result = (result_t){.verdict = passes ? VERDICT_PROBABLE_PRIME : VERDICT_COMPOSITE,
                         .method = "prp",
                         .has_res64 = true,
                         .res64 = fermat_res64(residue)};
    mpz_clear(residue);
    /* A prime that divides the base leaves 0, and is no composite for that. */
    if (mpz_cmp_si(number->value, base) <= 0 && word_is_prime(mpz_get_ui(number->value)))
        result->verdict = VERDICT_PROBABLE_PRIME;
    if (ok && setup->explanation)
        (void)fprintf(setup->explanation, "Fermat test: %ld^(N-1) is %s1 (mod N)\n", base,
                      passes ? "" : "not ");
    return ok;
}

/* Runs a proof. Its explanation is kept only if it applies. */
static bool try_proof(result_t *result, const run_setup_t *setup, const char *name, err_t *err)
{
    char *text = NULL;
    size_t size = 0;
    run_setup_t attempt = *setup;
    attempt.automatic = true;
    attempt.explanation = setup->explanation ? mem_stream(&text, &size) : NULL;
    result_clear(result);
    bool ok = method_run(result, method_find(name), &attempt, err);
    if (setup->explanation) {
        (void)fclose(attempt.explanation);
        if (result->verdict == VERDICT_NOT_APPLICABLE)
            note(setup, name, result->reason ? result->reason : "stopped");
        else
            (void)fputs(text, setup->explanation);
    }
    free(text);
    return ok;
}

static bool try_proofs(result_t *result, const run_setup_t *setup, const char *const *names,
                       const char *avoid, err_t *err)
{
    for (; *names && !is_settled(result); names++) {
        if ((!avoid || strcmp(*names, avoid) != 0) && !try_proof(result, setup, *names, err))
            return false;
    }
    return true;
}

/* Goes through the proofs until one settles N. `avoid`, which may be NULL, is the last resort. */
static bool first_proof(result_t *result, const run_setup_t *setup, const char *avoid, err_t *err)
{
    const sparse_t *sparse = &setup->number->sparse;
    bool minus_one = factors_natural_side(setup->number) > 0;
    bool long_d = minus_one && sparse->count == 4 && sparse->base == 10;
    const char *const *names = minus_one ? proofs_ending_in_minus_one : proofs_ending_in_plus_one;
    if ((long_d && !try_proofs(result, setup, proofs_for_long_d, avoid, err)) ||
        !try_proofs(result, setup, names, avoid, err))
        return false;
    if (!avoid || !method_find(avoid))
        return true;
    const char *const last_resort[] = {avoid, NULL};
    return try_proofs(result, setup, further_proofs, avoid, err) &&
           try_proofs(result, setup, last_resort, NULL, err);
}

static bool repeat_cautiously(result_t *result, const run_setup_t *setup, err_t *err)
{
    task_t task = *setup->task;
    run_setup_t again = *setup;
    task.arithmetic.cautious = true;
    again.task = &task;
    again.repeat = true;
    note(setup, "The tests disagree", "repeating the proof with safer arithmetic");
    if (!try_proof(result, &again, result->method, err))
        return false;
    if (result->verdict == VERDICT_PRIME)
        task_notice(&task, "%s gave a wrong answer and then the right one: check this machine",
                    result->method);
    return true;
}

/* The least prime past 3 that does not divide N's base, since x^n+-1 is a pseudoprime to base x. */
static long second_base(const number_t *number)
{
    uint64_t base = 5;
    while (!word_is_prime(base) || (number->sparse.count && number->sparse.base % base == 0))
        base += 2;
    return (long)base;
}

/* Carmichael numbers pass every Fermat test. GMP's test has no error check, so it is run twice,
 * with arguments that differ so that the compiler cannot merge the calls. */
static bool fails_strong_test(const mpz_t n)
{
    return mpz_sizeinbase(n, 2) <= STRONG_TEST_BITS && !mpz_probab_prime_p(n, 1) &&
           !mpz_probab_prime_p(n, 2);
}

/* Decides for a base-3 probable prime that has no proof, or that the proof calls composite. */
static bool second_opinion(result_t *result, const run_setup_t *setup, err_t *err)
{
    result_t other;
    bool ok = auto_fermat(&other, setup, second_base(setup->number), err);
    bool composite = other.verdict == VERDICT_COMPOSITE || fails_strong_test(setup->number->value);
    result_clear(&other);
    if (!ok)
        return false;

    const char *contradicting = result->verdict == VERDICT_COMPOSITE ? result->method : NULL;
    if (!composite || !contradicting) {
        result_clear(result);
        result->method = "prp";
    }
    if (composite) {
        set_verdict(result, VERDICT_COMPOSITE, mem_strdup("a pseudoprime to base 3"));
    } else if (contradicting) {
        result->alarm = true;
        set_verdict(result, VERDICT_PROBABLE_PRIME,
                    mem_printf("%s says composite, twice, but the Fermat test passes to two bases",
                               contradicting));
    } else {
        set_verdict(result, VERDICT_PROBABLE_PRIME,
                    mem_strdup("no proof applies: less than a third of N + 1 and of N - 1 "
                               "could be factored"));
    }
    return true;
}

/* Whether nothing could change the verdict. A factor has been checked by division. */
static bool is_certain(const result_t *result)
{
    return result->verdict == VERDICT_PRIME || result->factor;
}

static bool prove(result_t *result, const run_setup_t *setup, const char *avoid, err_t *err)
{
    bool ok = is_tiny(setup->number) ? trial_divide(result, setup->number, setup->task, err)
                                     : first_proof(result, setup, avoid, err);
    if (ok && result->verdict == VERDICT_COMPOSITE && !is_certain(result))
        ok = repeat_cautiously(result, setup, err);
    if (ok && !is_certain(result))
        ok = second_opinion(result, setup, err);
    result->has_res64 = true;
    result->res64 = 1;
    return ok;
}

static bool test(result_t *result, const run_setup_t *setup, bool sieved, const char *avoid,
                 err_t *err)
{
    if (!sieved || is_tiny(setup->number)) {
        if (!trial_divide(result, setup->number, setup->task, err))
            return false;
        const char *found = result->factor ? "a factor" : "no factor up to the square root";
        note(setup, "Trial division", is_settled(result) ? found : "no small factor");
    }
    if (is_settled(result))
        return true;
    trial_algebraic(result, setup->number);
    if (is_settled(result)) {
        note(setup, "Algebra", "the shape of N gives a factor");
        return true;
    }
    if (!auto_fermat(result, setup, FERMAT_BASE, err))
        return false;
    return is_settled(result) || prove(result, setup, avoid, err);
}

bool auto_test(result_t *result, const run_setup_t *setup, bool sieved, err_t *err)
{
    return test(result, setup, sieved, NULL, err);
}

bool auto_prove(result_t *result, const run_setup_t *setup, err_t *err)
{
    return prove(result, setup, NULL, err);
}

bool auto_confirm(result_t *result, const run_setup_t *setup, const char *first_method, err_t *err)
{
    /* A true report needs no Fermat test, and any other answer needs all of `auto` behind it. */
    if (!first_proof(result, setup, first_method, err))
        return false;
    if (is_certain(result))
        return true;
    result_clear(result);
    return test(result, setup, false, first_method, err);
}
