/* Choosing the engine and the length for a modulus. */
#pragma once

#include "common/arith/layout.h"
#include "common/arith/ring.h"
#include "common/number/sparse.h"

/* The largest sizes of the small integers that a plan leaves room for. */
#define ENGINE_MAX_MULTIPLIER 5
#define ENGINE_MAX_ADDEND 16
#define ENGINE_MAX_COEFFICIENT (1L << 24)

typedef enum {
    ENGINE_GMP,
    ENGINE_WEIGHTED, /* no padding, and no reduction step */
    ENGINE_PADDED,   /* a full product, folded by N's few words */
    ENGINE_DENSE,    /* a full product, reduced by two more */
} engine_kind_t;

/* leading * base^top + middle * base^half + constant, with leading > 0 and top >= 2*half. If middle
 * is 0, so is half. */
typedef struct {
    uint64_t base, top, half;
    int64_t leading, middle, constant;
    int64_t factor; /* a product times factor / base^half has whole words; both are units mod N */
} trinomial_t;

typedef struct {
    engine_kind_t engine;
    const kernel_ops_t *ops;
    layout_t layout;
    ring_t ring;
    double deviation; /* the round-off that the error model expects in the worst word */
    uint64_t divisor; /* at least 1: a transform works modulo N times this, the *numerator* */

    trinomial_t trinomial; /* weighted: the numerator */
    size_t head;           /* weighted: the columns that a carry may need to die away */

    unsigned word_digits; /* padded and dense: digits of ring.base in a word */
    bool thorough;        /* padded and dense: see sweep_t */
} mod_plan_t;

typedef struct {
    const sparse_t *sparse; /* may have no terms */
    size_t bits;            /* of N */
    bool odd;
    kernel_t kernel; /* this and the next as in mod_options_t */
    int threads;
    unsigned caution; /* each step cuts the expected round-off to a quarter; enough leads to GMP */
} mod_problem_t;

mod_plan_t plan_choose(const mod_problem_t *problem);

/* Plans one engine at one length. False if it cannot serve, or only with too much round-off. */
bool plan_at_length(mod_plan_t *plan, const mod_problem_t *problem, engine_kind_t engine,
                    size_t words);
