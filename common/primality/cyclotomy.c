#include "common/primality/cyclotomy.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <stdlib.h>

/* Up to here the a_i are exact, and are shown. Past it they matter only mod N. */
#define LARGEST_EXACT_R 20

static bool is_good(const mpz_t n, unsigned long r, int sign, unsigned long q)
{
    if (q % r != 1 || !word_is_prime(q))
        return false;
    unsigned long residue = mpz_fdiv_ui(n, q);
    if (word_pow(residue, (q - 1) / r, q) <= 1)
        return false;
    return sign == 0 || word_pow(sign > 0 ? residue : q - residue, (q - 1) / 2, q) == q - 1;
}

unsigned long cyclotomy_least_q(const mpz_t n, unsigned long r, int sign)
{
    for (unsigned long q = 2 * r + 1; q < RUN_SEARCH_LIMIT; q += 2 * r) {
        if (is_good(n, r, sign, q))
            return q;
    }
    return 0;
}

bool cyclotomy_require_q(run_t *run, unsigned long r, int sign, long fixed)
{
    bool named = fixed || params_has(run->setup.params, PARAM_AUXILIARY);
    long q = named ? params_get(run->setup.params, PARAM_AUXILIARY, fixed)
                   : (long)cyclotomy_least_q(run->n, r, sign);
    if (q > CYCLOTOMY_MAX_Q)
        return run_require(run, false, "q <= 10^6");
    bool good = q > 0 && is_good(run->n, r, sign, (unsigned long)q);

    const char *symbol = sign > 0 ? ", and (N/q) = -1" : ", and (-N/q) = -1";
    char *subject = named ? mem_printf("the prime q = %ld", q) : mem_strdup("a small prime q");
    char *hypothesis = mem_printf("%s = 1 (mod %lu) with N^((q-1)/%lu) mod q not 0 or 1%s", subject,
                                  r, r, sign ? symbol : "");
    if (run_require(run, good, hypothesis)) {
        run->result->q = (uint64_t)q;
        run_note(run, "q = %ld", q);
    }
    free(subject);
    free(hypothesis);
    return good;
}

/* The logarithms mod r of 1..q-1, to the least primitive root of q. */
static uint16_t *logarithms(unsigned long r, unsigned long q)
{
    _Static_assert(CYCLOTOMY_MAX_R <= UINT16_MAX, "a logarithm mod r fits 16 bits");
    uint16_t *ind = mem_alloc(q, sizeof *ind);
    for (unsigned long g = 2, order = 0; order != q - 1; g++) {
        unsigned long x = 1;
        order = 0;
        do {
            ind[x] = (uint16_t)(order++ % r);
            x = x * g % q;
        } while (x != 1);
    }
    return ind;
}

/* A polynomial mod X^r - 1 with coefficients >= 0, held as its value at X = 2^(limbs of a slot). */
typedef struct {
    size_t slot;
    mpz_t packed;
} cyclic_t;

/* A view of one coefficient, which needs no clearing. */
static mpz_srcptr coefficient(mpz_t view, const cyclic_t *x, size_t index)
{
    size_t size = mpz_size(x->packed);
    size_t start = index * x->slot < size ? index * x->slot : size;
    size_t length = size - start < x->slot ? size - start : x->slot;
    return mpz_roinit_n(view, mpz_limbs_read(x->packed) + start, (mp_size_t)length);
}

/* Moves to slots of another size, and reduces the coefficients unless `modulus` is NULL. */
static void repack(cyclic_t *x, size_t r, size_t slot, mpz_srcptr modulus)
{
    mpz_t wide, value, view;
    mpz_inits(wide, value, NULL);
    mp_limb_t *limbs = mpz_limbs_write(wide, (mp_size_t)(r * slot));
    mpn_zero(limbs, (mp_size_t)(r * slot));
    for (size_t i = 0; i < r; i++) {
        mpz_set(value, coefficient(view, x, i));
        if (modulus)
            mpz_mod(value, value, modulus);
        mpz_export(limbs + i * slot, NULL, -1, sizeof *limbs, 0, 0, value);
    }
    mpz_limbs_finish(wide, (mp_size_t)(r * slot));
    mpz_swap(x->packed, wide);
    x->slot = slot;
    mpz_clears(wide, value, NULL);
}

typedef struct {
    unsigned long r, q;
    const uint16_t *ind;
} logarithms_t;

/* j_i = the sum over x = 2..q-1 of X^(ind(x) + i*ind(1-x)) */
static void jacobi_sum(cyclic_t *sum, const logarithms_t *logs, unsigned long i)
{
    mp_limb_t *counts = mpz_limbs_write(sum->packed, (mp_size_t)logs->r);
    mpn_zero(counts, (mp_size_t)logs->r);
    for (unsigned long x = 2; x < logs->q; x++)
        counts[(logs->ind[x] + i * logs->ind[logs->q + 1 - x]) % logs->r]++;
    mpz_limbs_finish(sum->packed, (mp_size_t)logs->r);
    sum->slot = 1;
}

/* The product of `count` Jacobi sums from j_first on. Splitting it in halves keeps most of the
 * work on short coefficients, so that r in the thousands takes seconds rather than hours. */
static void jacobi_product(run_t *run, cyclic_t *product, const logarithms_t *logs,
                           unsigned long first, unsigned long count)
{
    mpz_init(product->packed);
    product->slot = 1;
    if (!run_alive(run))
        return;
    if (count == 1) {
        jacobi_sum(product, logs, first);
        return;
    }
    cyclic_t other;
    mpz_clear(product->packed);
    jacobi_product(run, product, logs, first, count / 2);
    jacobi_product(run, &other, logs, first + count / 2, count - count / 2);

    /* None can spill out of its slot: exact ones add up to (q-2)^count, and reduced ones are sums
     * of r products. */
    size_t q_bits = (size_t)(64 - __builtin_clzl(logs->q));
    size_t slot = count * q_bits / GMP_NUMB_BITS + 1;
    size_t reduced_slot = 2 * mpz_size(run->n) + 1;
    mpz_srcptr modulus = logs->r > LARGEST_EXACT_R && slot > reduced_slot ? run->n : NULL;
    slot = modulus ? reduced_slot : slot;
    repack(product, logs->r, slot, modulus);
    repack(&other, logs->r, slot, modulus);
    mpz_mul(product->packed, product->packed, other.packed);

    mp_bitcnt_t wrap = logs->r * slot * GMP_NUMB_BITS;
    mpz_tdiv_q_2exp(other.packed, product->packed, wrap);
    mpz_tdiv_r_2exp(product->packed, product->packed, wrap);
    mpz_add(product->packed, product->packed, other.packed);
    mpz_clear(other.packed);
}

/* j_1*j_2*...*j_(r-2) = a_0 + a_1*X + ... The caller clears a->packed. */
static void gauss_power(run_t *run, cyclic_t *a, unsigned long r, unsigned long q)
{
    uint16_t *ind = logarithms(r, q);
    jacobi_product(run, a, &(logarithms_t){r, q, ind}, 1, r - 2);
    free(ind);
}

quintic_t cyclotomy_quintic(run_t *run, unsigned long q)
{
    quintic_t k = {run_integer(run), run_integer(run), run_integer(run), run_integer(run)};
    cyclic_t a;
    mpz_t view;
    gauss_power(run, &a, 5, q);
    for (size_t i = 2; i <= 3; i++)
        mpz_sub(k.c0, k.c0, coefficient(view, &a, i));
    mpz_add(k.c1, k.c0, coefficient(view, &a, 1));
    mpz_add(k.c1, k.c1, coefficient(view, &a, 4));
    mpz_addmul_ui(k.c0, coefficient(view, &a, 0), 2);
    mpz_clear(a.packed);

    /* Taking the conjugate with C1 < 0 removes the dependence on the primitive root. */
    if (mpz_sgn(k.c1) > 0) {
        mpz_sub(k.c0, k.c0, k.c1);
        mpz_neg(k.c1, k.c1);
    }
    mpz_sub(k.p1, k.c0, k.c1);
    mpz_mul(k.p2, k.p1, k.c0);
    mpz_submul(k.p2, k.c1, k.c1);
    mpz_add(k.p1, k.p1, k.c0);
    run_note(run, "C(0,5,q) = %Zd, C(1,5,q) = %Zd, P(1,5,q) = %Zd, P(2,5,q) = %Zd", k.c0, k.c1,
             k.p1, k.p2);
    return k;
}

/* (term, before) = (x*term - before, term) mod N */
static void recur(const run_t *run, mpz_t term, mpz_t before, const mpz_t x)
{
    mpz_neg(before, before);
    mpz_addmul(before, x, term);
    mpz_mod(before, before, run->n);
    mpz_swap(term, before);
}

void cyclotomy_g(run_t *run, mpz_t value, unsigned long r, const mpz_t x)
{
    mpz_ptr before = run_integer(run);
    mpz_set_si(before, -1);
    mpz_set_ui(value, 1);
    for (unsigned long s = 0; s < r / 2 && run_alive(run); s++)
        recur(run, value, before, x);
}

/* P = the sum of a_i*C_i(R) */
static void general_p(run_t *run, mpz_t p, unsigned long r, unsigned long q, const mpz_t root)
{
    cyclic_t a;
    mpz_t view;
    mpz_ptr c = run_integer(run);
    mpz_ptr before = run_integer(run);
    gauss_power(run, &a, r, q);
    mpz_set_ui(c, 2);
    mpz_set(before, root);
    for (unsigned long i = 0; i < r && run_alive(run); i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "a_%lu", i);
        if (r <= LARGEST_EXACT_R)
            run_note_integer(run, name, coefficient(view, &a, i));
        mpz_addmul(p, coefficient(view, &a, i), c);
        recur(run, c, before, root);
    }
    mpz_clear(a.packed);
}

residue_t *cyclotomy_start(run_t *run, unsigned long r, unsigned long q, const mpz_t root)
{
    mpz_ptr p = run_integer(run);
    if (r == 5) {
        quintic_t k = cyclotomy_quintic(run, q);
        mpz_set(p, k.c0);
        mpz_addmul(p, k.c1, root);
    } else {
        general_p(run, p, r, q, root);
    }
    mpz_mod(p, p, run->n);
    run_note_integer(run, "P", p);
    run_note(run, "Q = %lu^%lu", q, r - 2);
    mpz_mul(p, p, p);
    return run_fraction(run, p, run_power(run, 1, q, r - 2), -2);
}
