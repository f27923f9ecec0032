#include "common/primality/fermat.h"

#include "common/primality/gerbicz.h"

#include <assert.h>
#include <stdio.h>

typedef struct {
    mod_t *mod;
    long value;
} base_t;

static void take_steps(void *context, residue_t *x, const mpz_t exponent, uint64_t high,
                       uint64_t low)
{
    const base_t *base = context;
    mod_power_steps(base->mod, x, base->value, exponent, high, low);
}

/* Then the powers of the base reach 0, which the check cannot tell from an error. */
static bool divides_power_of(const mpz_t n, long base)
{
    mpz_t rest, factor;
    mpz_init_set(rest, n);
    mpz_init(factor);
    while (mpz_gcd_ui(factor, rest, (unsigned long)base) > 1)
        mpz_remove(rest, rest, factor);
    bool divides = mpz_cmp_ui(rest, 1) == 0;
    mpz_clears(rest, factor, NULL);
    return divides;
}

/* The test and its check read the same exponent, so damage to that needs a check of its own. */
static bool exponent_is_intact(mpz_t exponent, const mpz_t n, err_t *err)
{
    mpz_add_ui(exponent, exponent, 1);
    return mpz_cmp(exponent, n) == 0 ||
           err_set(err, ERR_SYSTEM,
                   "memory changed during the Fermat test: this machine is faulty");
}

bool fermat_run(mpz_t residue, mod_t *mod, long base, points_t *points, const task_t *task,
                err_t *err)
{
    assert(base >= 2 && base <= FERMAT_MAX_BASE);
    mpz_srcptr n = mod_modulus(mod);
    if (divides_power_of(n, base)) {
        mpz_set_ui(residue, 0);
        return true;
    }
    char method[64];
    snprintf(method, sizeof method, "fermat base=%ld depth=%d", base,
             points ? points_depth(points) : 0);
    mpz_t exponent;
    mpz_init(exponent);
    mpz_sub_ui(exponent, n, 1);
    gerbicz_power_t power = {
        .method = method,
        .stage = "Fermat test",
        .exponent = exponent,
        .steps = take_steps,
        .context = &(base_t){mod, base},
        .points = points,
        .only_one_matters = true,
    };
    bool ok =
        gerbicz_raise(residue, mod, &power, task, err) && exponent_is_intact(exponent, n, err);
    mpz_clear(exponent);
    return ok;
}

bool fermat_test(mpz_t residue, const mpz_t n, const sparse_t *sparse, long base,
                 const task_t *task, err_t *err)
{
    mod_t *mod = mod_new(n, sparse, &task->arithmetic);
    bool ok = fermat_run(residue, mod, base, NULL, task, err);
    mod_free(mod);
    return ok;
}

uint64_t fermat_res64(const mpz_t residue)
{
    return mpz_getlimbn(residue, 0);
}
