/* These come before gmp.h, which otherwise leaves out gmp_vfprintf. */
#include <stdarg.h>
#include <stdio.h>

#include "common/primality/run.h"

#include "common/base/memory.h"
#include "common/primality/fermat.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Digits shown at each end of a long value, so that the line fits a terminal. */
#define SHOWN_DIGITS 24

void run_explain(const run_setup_t *setup, const char *heading, const char *text)
{
    if (setup->explanation)
        (void)fprintf(setup->explanation, "%s: %s\n", heading, text);
}

void run_init(run_t *run, result_t *result, const char *method, const run_setup_t *setup,
              err_t *err)
{
    *result = (result_t){.method = method, .has_closing = !setup->automatic};
    *run = (run_t){
        .setup = *setup, .n = setup->number->value, .result = result, .ok = true, .err = err};
    shape_init(&run->shape);
}

bool run_finish(run_t *run)
{
    if (run->mod)
        run->result->products = mod_stats(run->mod).products;
    mod_free(run->mod);
    for (size_t i = 0; i < run->integer_count; i++) {
        mpz_clear(run->integers[i]);
        free(run->integers[i]);
    }
    free((void *)run->integers);
    shape_clear(&run->shape);
    return run->ok;
}

bool run_alive(run_t *run)
{
    run->ok = run->ok && task_proceed(run->setup.task, run->err);
    return run->ok;
}

mpz_ptr run_integer(run_t *run)
{
    mpz_ptr integer = mem_alloc(1, sizeof(mpz_t));
    mpz_init(integer);
    run->integers =
        (mpz_ptr *)mem_resize((void *)run->integers, run->integer_count + 1, sizeof(mpz_ptr));
    run->integers[run->integer_count++] = integer;
    return integer;
}

mpz_ptr run_power(run_t *run, uint64_t k, uint64_t base, uint64_t exponent)
{
    mpz_ptr power = run_integer(run);
    mpz_ui_pow_ui(power, base, exponent);
    mpz_mul_ui(power, power, k);
    return power;
}

static bool explaining(const run_t *run)
{
    return run->setup.explanation && run->ok;
}

void run_note(run_t *run, const char *format, ...)
{
    if (!explaining(run))
        return;
    va_list args;
    va_start(args, format);
    (void)fputs("  ", run->setup.explanation);
    gmp_vfprintf(run->setup.explanation, format, args);
    (void)fputc('\n', run->setup.explanation);
    va_end(args);
}

void run_note_integer(run_t *run, const char *name, const mpz_t value)
{
    if (!explaining(run))
        return;
    char *text = mpz_get_str(NULL, 10, value);
    size_t length = strlen(text);
    if (length <= (size_t)3 * SHOWN_DIGITS)
        run_note(run, "%s = %s", name, text);
    else
        run_note(run, "%s = %.*s...%s (%zu digits)", name, SHOWN_DIGITS, text,
                 text + length - SHOWN_DIGITS, length - (mpz_sgn(value) < 0));
    free(text);
}

void run_note_residue(run_t *run, const char *name, const residue_t *x)
{
    if (!explaining(run))
        return;
    mpz_ptr value = run_integer(run);
    run_get(run, value, x);
    run_note_integer(run, name, value);
}

bool run_require(run_t *run, bool holds, const char *hypothesis)
{
    run_note(run, "hypothesis %s: %s", holds ? "holds" : "FAILS", hypothesis);
    if (!holds)
        result_set_verdict(run->result, run->result->verdict, mem_printf("needs %s", hypothesis));
    return holds;
}

void run_start(run_t *run, double cost)
{
    assert(!run->mod);
    const number_t *number = run->setup.number;
    run->mod = mod_new(number->value, &number->sparse, &run->setup.task->arithmetic);
    run->expected = cost * (double)number->digits;
}

residue_t *run_fraction(run_t *run, const mpz_t numerator, const mpz_t denominator, long c)
{
    residue_t *x = mod_residue(run->mod);
    if (!run->ok)
        return x;
    mpz_t value;
    mpz_init(value);
    mpz_invert(value, denominator, run->n);
    mpz_mul(value, value, numerator);
    mod_set(run->mod, x, value);
    mod_combine(run->mod, x, 1, x, 0, NULL, c);
    mpz_clear(value);
    return x;
}

void run_get(run_t *run, mpz_t value, const residue_t *x)
{
    if (run->ok)
        mod_get(run->mod, value, x);
    else
        mpz_set_ui(value, 0);
}

bool run_close_integer(run_t *run, const char *name, const mpz_t value)
{
    result_t *result = run->result;
    result->closing = mem_resize(result->closing, result->closing_count + 1, sizeof(uint64_t));
    result->closing[result->closing_count++] = fermat_res64(value);
    char *label = mem_printf("closing value %s", name);
    run_note_integer(run, label, value);
    free(label);
    return mpz_sgn(value) == 0;
}

bool run_close(run_t *run, const char *name, const residue_t *x)
{
    mpz_ptr value = run_integer(run);
    run_get(run, value, x);
    return run_close_integer(run, name, value);
}

void run_reopen(run_t *run)
{
    run->result->closing_count = 0;
}

void run_prime_if(run_t *run, bool prime)
{
    result_set_verdict(run->result, prime ? VERDICT_PRIME : VERDICT_COMPOSITE, NULL);
}

void run_prime_or_inconclusive(run_t *run, bool prime, const char *otherwise)
{
    result_set_verdict(run->result, prime ? VERDICT_PRIME : VERDICT_INCONCLUSIVE,
                       prime ? NULL : mem_strdup(otherwise));
}

void run_composite_by(run_t *run, const mpz_t factor)
{
    run_prime_if(run, false);
    mpz_ptr size = run_integer(run);
    mpz_abs(size, factor);
    if (mpz_cmp_ui(size, 1) > 0 && mpz_cmp(size, run->n) < 0 && mpz_divisible_p(run->n, size)) {
        run_note_integer(run, "factor", size);
        free(run->result->factor);
        run->result->factor = mpz_get_str(NULL, 10, size);
    }
}
