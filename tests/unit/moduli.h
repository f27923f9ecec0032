/* Families of moduli for each engine, and the largest member that a transform length accepts. */
#pragma once

#include "common/arith/engine.h"
#include "common/arith/planned.h"
#include "common/base/memory.h"

#include <math.h>

/* A term is coeff * base^(share * n + offset). */
typedef struct {
    const char *name;
    engine_kind_t engine;
    uint64_t base;
    struct {
        int64_t coeff;
        double share;
        uint64_t offset;
    } terms[4];
    uint64_t divisor;
} family_t;

static const family_t families[] = {
    {"10^(2n+1)-4*10^n-1", ENGINE_WEIGHTED, 10, {{1, 2, 1}, {-4, 1, 0}, {-1, 0, 0}}},
    {"10^(2n+1)-8*10^n-1", ENGINE_WEIGHTED, 10, {{1, 2, 1}, {-8, 1, 0}, {-1, 0, 0}}},
    {"10^(2n+3)-808*10^n-1", ENGINE_WEIGHTED, 10, {{1, 2, 3}, {-808, 1, 0}, {-1, 0, 0}}},
    {"10^(2n+2)+666*10^n+1", ENGINE_WEIGHTED, 10, {{1, 2, 2}, {666, 1, 0}, {1, 0, 0}}},
    {"10^(2n)-10^n+1", ENGINE_WEIGHTED, 10, {{1, 2, 0}, {-1, 1, 0}, {1, 0, 0}}},
    {"3^(2n)-7*3^n+1", ENGINE_WEIGHTED, 3, {{1, 2, 0}, {-7, 1, 0}, {1, 0, 0}}},
    {"2^(2n)+2^(n+1)-1", ENGINE_WEIGHTED, 2, {{1, 2, 0}, {1, 1, 1}, {-1, 0, 0}}},
    {"2^n-1", ENGINE_WEIGHTED, 2, {{1, 1, 0}, {-1, 0, 0}}},
    {"2^n+7", ENGINE_WEIGHTED, 2, {{1, 1, 0}, {7, 0, 0}}},
    {"3*2^n-1", ENGINE_WEIGHTED, 2, {{3, 1, 0}, {-1, 0, 0}}},
    {"46*5^n+1", ENGINE_WEIGHTED, 5, {{46, 1, 0}, {1, 0, 0}}},
    {"10^(2n+9)-800000008*10^n-1", ENGINE_PADDED, 10, {{1, 2, 9}, {-800000008, 1, 0}, {-1, 0, 0}}},
    {"10^(2.5n)-5*10^(1.5n)-5*10^n-1",
     ENGINE_PADDED,
     10,
     {{1, 2.5, 0}, {-5, 1.5, 0}, {-5, 1, 0}, {-1, 0, 0}}},
    {"9007199254740993*2^n+1", ENGINE_PADDED, 2, {{9007199254740993, 1, 0}, {1, 0, 0}}},
    {"7*6^(2n)+5*6^90-1", ENGINE_PADDED, 6, {{7, 2, 0}, {5, 0, 90}, {-1, 0, 0}}},
    {"5*3394^n+1", ENGINE_PADDED, 3394, {{5, 1, 0}, {1, 0, 0}}},
    {"3*2^n+5", ENGINE_DENSE, 2, {{3, 1, 0}, {5, 0, 0}}},
    {"1000000006^n+1", ENGINE_DENSE, 1000000006, {{1, 1, 0}, {1, 0, 0}}},
    {"(10^n-1)/9", ENGINE_WEIGHTED, 10, {{1, 1, 0}, {-1, 0, 0}}, 9},
    {"(3^n-1)/2", ENGINE_WEIGHTED, 3, {{1, 1, 0}, {-1, 0, 0}}, 2},
    {"(10^n+2)/6", ENGINE_WEIGHTED, 10, {{1, 1, 0}, {2, 0, 0}}, 6},
    {"(2^(64n)-1)/(2^64-1)", ENGINE_WEIGHTED, 2, {{1, 64, 0}, {-1, 0, 0}}, UINT64_MAX},
    {"(10^(2n+1)+72*10^n-1)/9", ENGINE_WEIGHTED, 10, {{1, 2, 1}, {72, 1, 0}, {-1, 0, 0}}, 9},
    {"(10^(2n+1)+12*10^n-1)/3", ENGINE_WEIGHTED, 10, {{1, 2, 1}, {12, 1, 0}, {-1, 0, 0}}, 3},
    {"(7*10^(2n+1)-54*10^n-7)/9", ENGINE_WEIGHTED, 10, {{7, 2, 1}, {-54, 1, 0}, {-7, 0, 0}}, 9},
    {"7*10^(2n+1)+9*10^n-7", ENGINE_WEIGHTED, 10, {{7, 2, 1}, {9, 1, 0}, {-7, 0, 0}}},
    {"(64*10^n+53)/9", ENGINE_WEIGHTED, 10, {{64, 1, 0}, {53, 0, 0}}, 9},
    {"(2*10^n+4)/12", ENGINE_WEIGHTED, 10, {{2, 1, 0}, {4, 0, 0}}, 12},
    {"(5*10^(2n)+3*10^n+2)/2", ENGINE_WEIGHTED, 10, {{5, 2, 0}, {3, 1, 0}, {2, 0, 0}}, 2},
    {"2*6^(2n+1)-31*6^n+1", ENGINE_WEIGHTED, 6, {{2, 2, 1}, {-31, 1, 0}, {1, 0, 0}}},
    {"3*2^(2n)+9*2^n+1", ENGINE_WEIGHTED, 2, {{3, 2, 0}, {9, 1, 0}, {1, 0, 0}}},
    {"3^(2n)+4*3^n-2", ENGINE_WEIGHTED, 3, {{1, 2, 0}, {4, 1, 0}, {-2, 0, 0}}},
    {"101*2^(2n)+3*2^n+101", ENGINE_WEIGHTED, 2, {{101, 2, 0}, {3, 1, 0}, {101, 0, 0}}},
    {"301*2^n-299", ENGINE_WEIGHTED, 2, {{301, 1, 0}, {-299, 0, 0}}},
    {"(10^(3n)+27*10^n-1)/9", ENGINE_PADDED, 10, {{1, 3, 0}, {27, 1, 0}, {-1, 0, 0}}, 9},
    {"(9007199254740993*3^n+1)/2", ENGINE_PADDED, 3, {{9007199254740993, 1, 0}, {1, 0, 0}}, 2},
    {"(10^(3n)+27*10^n+17)/9", ENGINE_DENSE, 10, {{1, 3, 0}, {27, 1, 0}, {17, 0, 0}}, 9},
};

typedef struct {
    sparse_t sparse;
    mod_problem_t problem;
    mod_plan_t plan;
} member_t;

/* False if the terms are out of order, or the family's engine refuses them at this length. */
static inline bool member_plan(member_t *member, const family_t *family, uint64_t n,
                               mod_options_t options, size_t words)
{
    sparse_t *sparse = &member->sparse;
    *sparse = (sparse_t){.base = family->base, .divisor = family->divisor};
    for (int i = 0; i < 4 && family->terms[i].coeff; i++, sparse->count++) {
        uint64_t exp = (uint64_t)(family->terms[i].share * (double)n) + family->terms[i].offset;
        sparse->terms[i] = (sparse_term_t){family->terms[i].coeff, exp};
        if (i > 0 && exp >= sparse->terms[i - 1].exp)
            return false;
    }
    double bits = log2((double)sparse->terms[0].coeff / fmax((double)family->divisor, 1)) +
                  (double)sparse->terms[0].exp * log2((double)sparse->base);
    member->problem = (mod_problem_t){.sparse = sparse,
                                      .bits = (size_t)bits + 1,
                                      .odd = sparse_mod(sparse, 2),
                                      .kernel = options.kernel,
                                      .threads = options.threads};
    return plan_at_length(&member->plan, &member->problem, family->engine, words);
}

/* The largest n that the length accepts, or 0. Neighbours of a large n differ too little to try
 * them all, so the search falls in coarse steps and then climbs in halving ones. */
static inline uint64_t member_largest(member_t *member, const family_t *family,
                                      mod_options_t options, size_t words)
{
    uint64_t n =
        (uint64_t)(24.0 * (double)words / log2((double)family->base) / family->terms[0].share);
    uint64_t step = n / 256 + 1;
    while (n > step && !member_plan(member, family, n, options, words))
        n -= step;
    for (; step > 0; step /= 2) {
        while (member_plan(member, family, n + step, options, words))
            n += step;
    }
    return member_plan(member, family, n, options, words) ? n : 0;
}

static inline mod_t *member_mod(const member_t *member)
{
    mpz_t n;
    mpz_init(n);
    sparse_value(n, &member->sparse);
    mod_t *mod = mod_new_planned(n, &member->problem, &member->plan);
    mpz_clear(n);
    return mod;
}
