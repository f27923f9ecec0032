#include "common/primality/methods.h"

#include "common/base/memory.h"
#include "common/primality/aprcl.h"

#include <string.h>

#define RW2021 "Roettger and Williams 2021, "
#define NINES "10^(2n+m) - d*10^n - 1"
#define TRINOMIALS "A*b^(2n) + B*b^n - 1"

enum {
    AUXILIARY = PARAM_BIT(PARAM_AUXILIARY),
    P = PARAM_BIT(PARAM_P),
    Q = PARAM_BIT(PARAM_Q),
    R = PARAM_BIT(PARAM_R),
    WITNESS = PARAM_BIT(PARAM_WITNESS),
    ORDER = PARAM_BIT(PARAM_ORDER),
    TABLE_ROW = PARAM_BIT(PARAM_TABLE_ROW),
    START = PARAM_BIT(PARAM_START),
    PRIMES = PARAM_BIT(PARAM_PRIMES),
};

static const method_t methods[] = {
    {"rw-cor1", rw_cor1, NINES ", m small", RW2021 "Corollary 1", AUXILIARY},
    {"rw-cor3", rw_cor3, NINES ", m small", RW2021 "Corollary 3", AUXILIARY},
    {"rw-cor4", rw_cor4, NINES ", n > m", RW2021 "Corollary 4", AUXILIARY},
    {"rw-plus", rw_plus, "10^(2n+m-1) + d*10^n + 1", RW2021 "conclusion", AUXILIARY},
    {"rw-t1", rw_t1, "h*2^n - 1", RW2021 "Theorem 1", P | Q},
    {"rw-t2", rw_t2, "h*2^n - 1", RW2021 "Theorem 2", AUXILIARY},
    {"williams-t1", williams_t1, TRINOMIALS, "Williams 1982, Theorem 1", P | ORDER},
    {"williams-t2", williams_t2, "A*2^(2n) + B*2^n - 1", "Williams 1982, Theorem 2", P | Q},
    {"williams-t4", williams_t4, TRINOMIALS, "Williams 1982, Theorem 4", AUXILIARY | R | ORDER},
    {"williams-b2", williams_b2, "2^(2n+1) +- 3*2^n - 1", "Williams 1982, from Theorem 2", 0},
    {"williams-b3", williams_b3, "3^(2n) +- 3^n - 1", "Williams 1982, from Theorem 4", 0},
    {"williams-b5", williams_b5, "5^(2n) +- 5^n - 1", "Williams 1982, from Theorem 4", 0},
    {"williams-b10", williams_b10, "10^(2n) +- 10^n - 1", "Williams 1982, from Theorem 4", 0},
    {"lehmer-mersenne", lehmer_mersenne, "2^n - 1", "Lehmer 1930, Theorem 5.4", START},
    {"lehmer-t52", NULL, "N + 1 or N - 1 factored", "Lehmer 1930, Theorem 5.2", Q | R | PRIMES,
     &lehmer_t52},
    {"lehmer-t53", NULL, "N + 1 or N - 1 half factored", "Lehmer 1930, Theorem 5.3", Q | R | PRIMES,
     &lehmer_t53},
    {"lehmer-t55", lehmer_t55, "3*2^n - 1", "Lehmer 1930, Theorem 5.5", 0},
    {"lehmer-t56", lehmer_t56, "h*2^n - 1 = 1 (mod 3)", "Lehmer 1930, Theorem 5.6", 0},
    {"lehmer-table", lehmer_table, "h*2^n - 1", "Lehmer 1930, Table 3", R | TABLE_ROW},
    {"pepin", pepin, "2^(2^n) + 1", "Williams 1988, T1.2", WITNESS},
    {"lucas-fermat", lucas_fermat, "2^(2^n) + 1", "Williams 1988, T1.1", 0},
    {"lucas-3", lucas_3, "A*3^r + 1", "Williams 1988, T1.3", 0},
    {"lucas-5", lucas_5, "2*A*5^r + 1", "Williams 1988, T1.4", 0},
    {"williams-g", williams_g, "6^(2^n) + 1", "Williams 1988, T3.1", 0},
    {"williams-h", williams_h, "10^(2^n) + 1", "Williams 1988, T3.2", 0},
    {"bls-plus", NULL, "N + 1 a third factored", "after Brillhart, Lehmer and Selfridge 1975",
     P | PRIMES, &bls_plus},
    {"bls-minus", NULL, "N - 1 a third factored", "after Brillhart, Lehmer and Selfridge 1975",
     WITNESS | PRIMES, &bls_minus},
    {"aprcl", aprcl, "any N of up to 300 digits", "Cohen and Lenstra 1984, by FLINT", 0},
    {"strong-lucas", strong_lucas, "any odd N, as a probable prime", "Baillie and Wagstaff 1980",
     0},
};

const method_t *method_at(size_t index)
{
    return index < COUNT_OF(methods) ? &methods[index] : NULL;
}

const method_t *method_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        if (strcasecmp(methods[i].name, name) == 0)
            return &methods[i];
    }
    return NULL;
}
