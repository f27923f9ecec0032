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

/* From about this size a proof has checkpoints, which belong to the factors that a whole search
 * finds. Rho seldom runs for such a number anyway, since it leaves large cofactors alone. */
#define THRIFTY_BITS 16000

/* The steps of Pollard's rho in each pass over the proofs: next to none, then some milliseconds'
 * worth. The whole search, of up to seconds, comes only after those. */
#define GLANCE_STEPS (1 << 6)
#define SHORT_SEARCH_STEPS (1 << 14)

/* The proofs in the order in which they are tried. One that does not apply says so at once. */
static const char *const proofs_ending_in_minus_one[] = {
    "lehmer-mersenne", "williams-t2", "rw-t2", "rw-cor1", "rw-cor4", "williams-t4", NULL,
};
static const char *const proofs_ending_in_plus_one[] = {
    "pepin", "williams-g", "williams-h", "rw-plus", NULL,
};

/* Tried first on decimal numbers of four terms, where the ladder for a long d makes rw-cor4 cost up
 * to twice as much as bls-plus. */
static const char *const proofs_for_long_d[] = {"rw-cor1", "bls-plus", NULL};

/* These need factors of N + 1 or N - 1, and may search long before they say that they have none. */
static const char *const proofs_from_plus_first[] = {"bls-plus", "bls-minus", NULL};
static const char *const proofs_from_minus_first[] = {"bls-minus", "bls-plus", NULL};

/* These do too. They prove nothing that the others do not, but they give a second proof. */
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
                       const method_t *avoid, err_t *err)
{
    for (; *names && !is_settled(result); names++) {
        if (method_find(*names) != avoid && !try_proof(result, setup, *names, err))
            return false;
    }
    return true;
}

static bool ends_in_minus_one(const run_setup_t *setup)
{
    return factors_natural_side(setup->number) > 0;
}

static bool try_special_proofs(result_t *result, const run_setup_t *setup, const method_t *avoid,
                               err_t *err)
{
    const sparse_t *sparse = &setup->number->sparse;
    if (!ends_in_minus_one(setup))
        return try_proofs(result, setup, proofs_ending_in_plus_one, avoid, err);
    bool long_d = sparse->count == 4 && sparse->base == 10;
    return (!long_d || try_proofs(result, setup, proofs_for_long_d, avoid, err)) &&
           try_proofs(result, setup, proofs_ending_in_minus_one, avoid, err);
}

static bool try_general_proofs(result_t *result, const run_setup_t *setup, const method_t *avoid,
                               err_t *err)
{
    const char *const *names =
        ends_in_minus_one(setup) ? proofs_from_plus_first : proofs_from_minus_first;
    return try_proofs(result, setup, names, avoid, err) &&
           (!avoid || try_proofs(result, setup, further_proofs, avoid, err));
}

/* Tries every proof but `avoid`, with a short search for factors and then a longer one. */
static bool try_cheap_proofs(result_t *result, const run_setup_t *setup, const method_t *avoid,
                             err_t *err)
{
    run_setup_t pass = *setup;
    if (mpz_sizeinbase(setup->number->value, 2) < THRIFTY_BITS)
        pass.rho_steps = GLANCE_STEPS;
    if (!try_special_proofs(result, &pass, avoid, err) ||
        !try_general_proofs(result, &pass, avoid, err))
        return false;
    if (is_settled(result) || pass.rho_steps == setup->rho_steps)
        return true;
    note(setup, "Factors", "searching longer");
    pass.rho_steps = SHORT_SEARCH_STEPS;
    return try_general_proofs(result, &pass, avoid, err);
}

/* Goes through the proofs until one settles N. `avoid`, which may be NULL, yields to every other
 * proof that needs no long search. */
static bool first_proof(result_t *result, const run_setup_t *setup, const method_t *avoid,
                        err_t *err)
{
    if (!try_cheap_proofs(result, setup, avoid, err))
        return false;
    if (avoid && !is_settled(result) && !try_proof(result, setup, avoid->name, err))
        return false;
    bool searched_all = setup->rho_steps || mpz_sizeinbase(setup->number->value, 2) >= THRIFTY_BITS;
    if (is_settled(result) || searched_all)
        return true;
    note(setup, "Factors", "searching longer still");
    return try_general_proofs(result, setup, avoid, err);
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

/* Decides for a base-3 probable prime, given what first_proof made of it. */
static bool weigh_proof(result_t *result, const run_setup_t *setup, err_t *err)
{
    bool ok = true;
    if (result->verdict == VERDICT_COMPOSITE && !is_certain(result))
        ok = repeat_cautiously(result, setup, err);
    if (ok && !is_certain(result))
        ok = second_opinion(result, setup, err);
    result->has_res64 = true;
    result->res64 = 1;
    return ok;
}

bool auto_prove(result_t *result, const run_setup_t *setup, err_t *err)
{
    bool ok = trial_is_complete(setup->number)
                  ? trial_divide(result, setup->number, 0, setup->task, err)
                  : first_proof(result, setup, NULL, err);
    return ok && weigh_proof(result, setup, err);
}

static bool divide(result_t *result, const run_setup_t *setup, uint64_t sieved_to, err_t *err)
{
    if (!trial_divide(result, setup->number, sieved_to, setup->task, err))
        return false;
    const char *found = result->factor ? "a factor" : "no factor up to the square root";
    note(setup, "Trial division", is_settled(result) ? found : "no small factor");
    return true;
}

static void try_algebra(result_t *result, const run_setup_t *setup)
{
    if (is_settled(result))
        return;
    trial_algebraic(result, setup->number);
    if (is_settled(result))
        note(setup, "Algebra", "the shape of N gives a factor");
}

bool auto_screen(result_t *result, const run_setup_t *setup, uint64_t sieved_to, err_t *err)
{
    if (!divide(result, setup, sieved_to, err))
        return false;
    try_algebra(result, setup);
    return true;
}

bool auto_test(result_t *result, const run_setup_t *setup, bool sieved, err_t *err)
{
    if ((!sieved || trial_is_complete(setup->number)) && !divide(result, setup, 0, err))
        return false;
    try_algebra(result, setup);
    if (!is_settled(result) && !auto_fermat(result, setup, FERMAT_BASE, err))
        return false;
    return is_settled(result) || auto_prove(result, setup, err);
}

/* A true report needs no Fermat test, and any other answer needs all of `auto` behind it. */
static bool doubt_report(result_t *result, const run_setup_t *setup, err_t *err)
{
    result_t fermat;
    bool ok = auto_fermat(&fermat, setup, FERMAT_BASE, err);
    if (ok && fermat.verdict != VERDICT_COMPOSITE)
        return weigh_proof(result, setup, err);
    result_clear(result);
    *result = fermat;
    return ok;
}

/* Division has proved N prime, as it did for the report. A named proof is independent of both. */
static bool prove_tiny_again(result_t *result, const run_setup_t *setup, err_t *err)
{
    result_t named = {0};
    bool ok = first_proof(&named, setup, NULL, err);
    if (named.verdict == VERDICT_PRIME)
        *result = named;
    else
        result_clear(&named);
    return ok;
}

bool auto_confirm(result_t *result, const run_setup_t *setup, const char *first_method, err_t *err)
{
    const char *first = first_method ? first_method : "";
    if (!auto_screen(result, setup, 0, err))
        return false;
    if (result->verdict == VERDICT_PRIME && strcmp(first, result->method) == 0)
        return prove_tiny_again(result, setup, err);
    if (is_settled(result))
        return true;
    return first_proof(result, setup, method_find(first), err) &&
           (is_certain(result) || doubt_report(result, setup, err));
}
