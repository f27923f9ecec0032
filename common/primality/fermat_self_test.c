/* Known Fermat residues, by which a worker checks its machine before it takes work. */
#include "common/primality/fermat.h"

#include "common/base/memory.h"

/* One number for each engine, and a prime. The first two residues are OpenPFGW 4.1.7's, the third
 * is PARI/GP's, and the prime is from Roettger and Williams's Table 3. */
static const struct {
    sparse_t number;
    uint64_t res64;
} known[] = {
    {{10, 3, {{1, 2001}, {-4, 1000}, {-1, 0}}}, 0x2531CB6071927C64},
    {{2, 2, {{3, 5000}, {-1, 0}}}, 0x950CBC62CCFEBC42},
    {{10, 4, {{1, 1501}, {-5, 900}, {-5, 600}, {-1, 0}}}, 0xC6607B711CDDEC17},
    {{10, 3, {{1, 705}, {-7, 352}, {-1, 0}}}, 1},
};

bool fermat_self_test(const mod_options_t *arithmetic, err_t *err)
{
    const task_t task = {.arithmetic = *arithmetic};
    mpz_t n, residue;
    mpz_inits(n, residue, NULL);
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(known); i++) {
        sparse_value(n, &known[i].number);
        ok = fermat_test(residue, n, &known[i].number, FERMAT_BASE, &task, err) &&
             (fermat_res64(residue) == known[i].res64 ||
              err_set(err, ERR_SYSTEM, "a known residue came out wrong"));
    }
    mpz_clears(n, residue, NULL);
    return ok || err_prefix(err, "the self-test failed");
}
