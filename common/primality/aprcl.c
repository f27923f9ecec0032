#include "common/primality/aprcl.h"

#ifdef HAVE_FLINT

#include <flint/aprcl.h>
#include <flint/fmpz.h>

/* aprcl_is_prime() would abort the program where this is undecided. */
static primality_test_status ask_flint(const mpz_t value)
{
    fmpz_t n;
    aprcl_config config;
    fmpz_init(n);
    fmpz_set_mpz(n, value);
    aprcl_config_jacobi_init(config, n);
    primality_test_status status = _aprcl_is_prime_jacobi(n, config);
    aprcl_config_jacobi_clear(config);
    fmpz_clear(n);
    flint_cleanup(); /* of this thread's caches */
    return status;
}

void aprcl(run_t *run)
{
    bool suits = !mpz_fits_ulong_p(run->n) && run->setup.number->digits <= APRCL_MAX_DIGITS;
    if (!run_require(run, suits, "N > 2^64, of at most 300 digits") || !run_alive(run))
        return;
    primality_test_status status = ask_flint(run->n);
    if (status == COMPOSITE)
        run_prime_if(run, false);
    else
        run_prime_or_inconclusive(run, status == PRIME, "FLINT could not decide");
}

bool aprcl_is_built(void)
{
    return true;
}

void aprcl_print_source(void)
{
    printf("FLINT %s\n", flint_version);
}

#else

void aprcl(run_t *run)
{
    run_require(run, false, "a build with FLINT");
}

bool aprcl_is_built(void)
{
    return false;
}

void aprcl_print_source(void)
{
    puts("FLINT not in use: no proofs by APR-CL");
}

#endif
