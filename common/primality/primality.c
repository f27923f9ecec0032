/* The top of this folder: the order of the steps, and what to believe when they disagree. The steps
 * are trial.c, fermat.c and prove.c, and each reports back in a result_t. */
#include "common/primality/primality.h"

#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/os/clock.h"
#include "common/primality/aprcl.h"
#include "common/primality/fermat.h"
#include "common/primality/fermat_base.h"
#include "common/primality/prove.h"
#include "common/primality/trial.h"

#include <string.h>

/* Up to this size GMP's strong test costs next to nothing. */
#define STRONG_TEST_BITS 8192

static const params_t no_params;

static bool test_fermat(result_t *result, const run_setup_t *setup, long base, err_t *err)
{
    const number_t *number = setup->number;
    mpz_t residue;
    mpz_init(residue);
    bool ok = fermat_test(residue, number->value, &number->sparse, base, setup->task, err);
    bool passes = mpz_cmp_ui(residue, 1) == 0;
    *result = (result_t){.verdict = passes ? VERDICT_PROBABLE_PRIME : VERDICT_COMPOSITE,
                         .method = "prp",
                         .has_res64 = true,
                         .res64 = fermat_res64(residue),
                         .base = base == FERMAT_BASE ? 0 : base};
    mpz_clear(residue);
    /* A prime that divides the base leaves 0, and is no composite for that. */
    if (mpz_cmp_si(number->value, base) <= 0 && word_is_prime(mpz_get_ui(number->value)))
        result->verdict = VERDICT_PROBABLE_PRIME;
    if (ok && setup->explanation)
        (void)fprintf(setup->explanation, "Fermat test: %ld^(N-1) is %s1 (mod N)\n", base,
                      passes ? "" : "not ");
    return ok;
}

/* x^n+-1 is a pseudoprime to base x, and so is a quotient of it. */
static bool is_blind_to(const sparse_t *terms, uint64_t base)
{
    return terms->count && (terms->divisor ? terms->base == base : terms->base % base == 0);
}

/* The least prime past the first base that can tell anything. */
static long second_base(const number_t *number)
{
    uint64_t base = (uint64_t)fermat_base_of(number->value) + 2;
    while (!word_is_prime(base) || is_blind_to(&number->sparse, base))
        base += 2;
    return (long)base;
}

/* The test that gives a number its RES64. */
static bool test_first_base(result_t *result, const run_setup_t *setup, err_t *err)
{
    bool ok = test_fermat(result, setup, fermat_base_of(setup->number->value), err);
    if (result->base && result->verdict == VERDICT_COMPOSITE)
        result->reason = mem_printf("tested to base %ld, since base 3 cannot tell", result->base);
    return ok;
}

static void note_first_base_passed(result_t *result, const number_t *number)
{
    long base = fermat_base_of(number->value);
    result->has_res64 = true;
    result->res64 = 1;
    result->base = base == FERMAT_BASE ? 0 : base;
}

static char *why_unproved(const number_t *number)
{
    bool lacks_flint = !aprcl_is_built() && number->digits <= APRCL_MAX_DIGITS;
    return mem_printf(
        "no proof applies: less than a third of N + 1 and of N - 1 could be factored%s",
        lacks_flint ? ", and this build has no FLINT for APR-CL" : "");
}

/* Carmichael numbers pass every Fermat test. GMP's test has no error check, so it is run twice,
 * with arguments that differ so that the compiler cannot merge the calls. */
static bool fails_strong_test(const mpz_t n)
{
    return mpz_sizeinbase(n, 2) <= STRONG_TEST_BITS && !mpz_probab_prime_p(n, 1) &&
           !mpz_probab_prime_p(n, 2);
}

/* Decides for a probable prime that no test proves, or that a test calls composite. */
static bool second_opinion(result_t *result, const run_setup_t *setup, err_t *err)
{
    result_t other;
    bool ok = test_fermat(&other, setup, second_base(setup->number), err);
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
        result_set_verdict(
            result, VERDICT_COMPOSITE,
            mem_printf("a pseudoprime to base %ld", fermat_base_of(setup->number->value)));
    } else if (contradicting) {
        result->alarm = true;
        result_set_verdict(
            result, VERDICT_PROBABLE_PRIME,
            mem_printf("%s says composite, twice, but the Fermat test passes to two bases",
                       contradicting));
    } else {
        result_set_verdict(result, VERDICT_PROBABLE_PRIME, why_unproved(setup->number));
    }
    return true;
}

/* Whether nothing could change the verdict. A factor has been checked by division. */
static bool is_certain(const result_t *result)
{
    return result->verdict == VERDICT_PRIME || result->factor;
}

/* Decides for a probable prime, given what prove_by_any made of it. */
static bool weigh_verdict(result_t *result, const run_setup_t *setup, err_t *err)
{
    bool ok = prove_again_if_doubted(result, setup, err);
    if (ok && result->verdict == VERDICT_PROBABLE_PRIME)
        result_set_verdict(result, VERDICT_PROBABLE_PRIME, why_unproved(setup->number));
    else if (ok && !is_certain(result))
        ok = second_opinion(result, setup, err);
    note_first_base_passed(result, setup->number);
    return ok;
}

static bool settle_probable_prime(result_t *result, const run_setup_t *setup, err_t *err)
{
    bool ok = trial_is_complete(setup->number)
                  ? trial_divide(result, setup->number, 0, setup->task, err)
                  : prove_by_any(result, setup, NULL, err);
    return ok && weigh_verdict(result, setup, err);
}

/* The cheap steps. */
static bool screen(result_t *result, const run_setup_t *setup, bool divide, uint64_t sieved_to,
                   err_t *err)
{
    if (divide) {
        if (!trial_divide(result, setup->number, sieved_to, setup->task, err))
            return false;
        const char *found = result->factor ? "a factor" : "no factor up to the square root";
        run_explain(setup, "Trial division", result_is_settled(result) ? found : "no small factor");
    }
    if (result_is_settled(result))
        return true;
    trial_algebraic(result, setup->number);
    if (result_is_settled(result))
        run_explain(setup, "Algebra", "the shape of N gives a factor");
    return true;
}

static bool test_automatically(result_t *result, const run_setup_t *setup, bool sieved, err_t *err)
{
    if (!screen(result, setup, !sieved || trial_is_complete(setup->number), 0, err))
        return false;
    if (!result_is_settled(result) && !test_first_base(result, setup, err))
        return false;
    return result_is_settled(result) || settle_probable_prime(result, setup, err);
}

/* A true report needs no Fermat test, and any other answer needs all of `auto` behind it.
 * Where no proof applies, the strong Lucas test gives a witness that the finder did not have. */
static bool doubt_report(result_t *result, const run_setup_t *setup, err_t *err)
{
    result_t fermat;
    bool ok = test_first_base(&fermat, setup, err);
    if (ok && fermat.verdict != VERDICT_COMPOSITE)
        return prove_nearly(result, setup, err) && weigh_verdict(result, setup, err);
    result_clear(result);
    *result = fermat;
    return ok;
}

/* Division has proved N prime, as it did for the report. A named test is independent of both. */
static bool prove_tiny_again(result_t *result, const run_setup_t *setup, err_t *err)
{
    result_t named = {0};
    bool ok = prove_by_any(&named, setup, NULL, err);
    if (named.verdict == VERDICT_PRIME)
        *result = named;
    else
        result_clear(&named);
    return ok;
}

static bool confirm(result_t *result, const run_setup_t *setup, const char *first_method,
                    err_t *err)
{
    const char *first = first_method ? first_method : "";
    if (!screen(result, setup, true, 0, err))
        return false;
    if (result->verdict == VERDICT_PRIME && strcmp(first, result->method) == 0)
        return prove_tiny_again(result, setup, err);
    if (result_is_settled(result))
        return true;
    const method_t *avoid = method_find(first);
    if (avoid && avoid->test == strong_lucas) /* no proof, so there is nothing to avoid */
        avoid = NULL;
    return prove_by_any(result, setup, avoid, err) &&
           (is_certain(result) || doubt_report(result, setup, err));
}

const char *primality_source(const char *method)
{
    const method_t *row = method ? method_find(method) : NULL;
    return row ? row->source : NULL;
}

/* A request, once it has been read. */
typedef struct {
    const char *name;       /* static */
    const method_t *method; /* NULL for `auto` and `prp` */
    long fermat_base;       /* 0 except for `prp` */
    params_t params;
} chosen_test_t;

/* params_clear is due even after a failure. */
static bool read_request(chosen_test_t *test, const primality_request_t *request, err_t *err)
{
    const char *name = request->method ? request->method : "auto";
    bool is_fermat = strcasecmp(name, "prp") == 0;
    *test = (chosen_test_t){.name = is_fermat ? "prp" : "auto", .method = method_find(name)};
    params_init(&test->params);
    unsigned allowed = is_fermat ? PARAM_BIT(PARAM_WITNESS) : 0;
    if (test->method) {
        test->name = test->method->name;
        allowed = test->method->params;
    } else if (strcasecmp(name, test->name) != 0) {
        return err_set(err, ERR_INPUT, "unknown method '%s' (curio test --help lists them)", name);
    }
    for (size_t i = 0; i < request->param_count; i++) {
        if (!params_parse(&test->params, request->params[i], name, allowed, err))
            return false;
    }
    if (!is_fermat)
        return true;
    test->fermat_base = params_get(&test->params, PARAM_WITNESS, FERMAT_BASE);
    return (test->fermat_base >= 2 && test->fermat_base <= FERMAT_MAX_BASE) ||
           err_set(err, ERR_INPUT, "parameter a: the base must be in 2..%ld", FERMAT_MAX_BASE);
}

bool primality_check(const primality_request_t *request, err_t *err)
{
    chosen_test_t test;
    bool ok = read_request(&test, request, err);
    params_clear(&test.params);
    return ok;
}

/* Empties the result. If N is below 2, it says so there, in the name of `method`. */
static bool is_too_small(result_t *result, const number_t *number, const char *method)
{
    *result = (result_t){0};
    if (mpz_cmp_ui(number->value, 2) >= 0)
        return false;
    result->method = method;
    result->reason = mem_strdup("needs N >= 2");
    return true;
}

static bool finish(result_t *result, bool ok, double started)
{
    if (!ok)
        result_clear(result);
    result->seconds = os_awake_clock() - started;
    return ok;
}

static bool run_chosen(result_t *result, const chosen_test_t *test, const run_setup_t *setup,
                       bool sieved, err_t *err)
{
    if (is_too_small(result, setup->number, test->name)) {
        result->has_closing = test->method != NULL;
        return true;
    }
    if (test->method)
        return prove_by(result, test->method, setup, err);
    return test->fermat_base ? test_fermat(result, setup, test->fermat_base, err)
                             : test_automatically(result, setup, sieved, err);
}

bool primality_test(result_t *result, const number_t *number, const primality_request_t *request,
                    const task_t *task, err_t *err)
{
    double started = os_awake_clock();
    chosen_test_t test;
    char *explanation = NULL;
    size_t size = 0;
    run_setup_t setup = {number, &test.params, task,
                         request->explain ? mem_stream(&explanation, &size) : NULL};
    *result = (result_t){0};
    bool ok = read_request(&test, request, err) &&
              run_chosen(result, &test, &setup, request->sieved, err);
    params_clear(&test.params);
    if (setup.explanation)
        (void)fclose(setup.explanation);
    finish(result, ok, started);
    result->explanation = explanation;
    return ok;
}

bool primality_screen(result_t *result, const number_t *number, uint64_t sieved_to,
                      const task_t *task, err_t *err)
{
    double started = os_awake_clock();
    run_setup_t setup = {number, &no_params, task};
    bool ok = is_too_small(result, number, "auto") || screen(result, &setup, true, sieved_to, err);
    return finish(result, ok, started);
}

bool primality_prove(result_t *result, const number_t *number, const task_t *task, err_t *err)
{
    double started = os_awake_clock();
    run_setup_t setup = {number, &no_params, task};
    bool ok = is_too_small(result, number, "auto") ||
              (fermat_base_of(number->value) == FERMAT_BASE
                   ? settle_probable_prime(result, &setup, err)
                   : test_automatically(result, &setup, true, err));
    return finish(result, ok, started);
}

bool primality_confirm(result_t *result, const number_t *number, const char *first_method,
                       const task_t *task, err_t *err)
{
    double started = os_awake_clock();
    run_setup_t setup = {number, &no_params, task};
    bool ok = is_too_small(result, number, "auto") || confirm(result, &setup, first_method, err);
    return finish(result, ok, started);
}
