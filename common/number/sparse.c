#include "common/number/sparse.h"

void sparse_value(mpz_t value, const sparse_t *sparse)
{
    mpz_t term;
    mpz_init(term);
    mpz_set_ui(value, 0);
    for (int i = 0; i < sparse->count; i++) {
        mpz_ui_pow_ui(term, sparse->base, sparse->terms[i].exp);
        mpz_mul_si(term, term, sparse->terms[i].coeff);
        mpz_add(value, value, term);
    }
    mpz_clear(term);
}
