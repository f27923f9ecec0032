/* Residues on whichever engine the planner picks, and what to do when a product is in doubt.
 *
 * Every residue is on its mod_t's list, so that all can move to another engine together. A product
 * goes to the spare residue, so its operands are still there if it has to be redone. */
#include "common/arith/mod.h"

#include "common/arith/engine.h"
#include "common/arith/planned.h"
#include "common/arith/roundoff.h"
#include "common/base/memory.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* A run of squarings is checked this often, which bounds the work that a doubt throws away. */
#define RUN_STEPS 256

/* A doubt costs some thousand products to settle. Patterned starting values cause a few; more than
 * these, and one in this many products, cost more than a longer transform for good. */
#define FREE_DOUBTS 12
#define PRODUCTS_PER_DOUBT 20000

/* A weighted squaring of D digits takes this times D * log2(D), and a modulus has this set-up. */
#define SQUARING_SECONDS 2e-11
#define SETUP_SECONDS 5e-5

/* Up to here all shapes cost about the same. */
#define SHORT_DIGITS 500

/* GMP is slower than the weighted engine by the root of the digits over these. */
#define GMP_DIGITS 55

struct residue {
    void *value;
    double *spectrum; /* allocated when first kept */
    bool kept;        /* the spectrum is that of the value */
    residue_t *next;
};

struct mod {
    mpz_t n;
    sparse_t sparse;
    mod_problem_t problem;
    mod_plan_t plan;
    engine_t *engine;
    residue_t *residues;
    residue_t *spare; /* takes a product until it is accepted; its spectrum is the second factor */
    uint64_t products, redone, doubts_here;
    double roundoff;
};

static engine_t *new_engine(const mod_t *mod)
{
    if (mod->plan.engine == ENGINE_GMP)
        return gmp_engine_new(mod->n);
    return mod->plan.engine == ENGINE_WEIGHTED ? weighted_engine_new(mod->n, &mod->plan)
                                               : padded_engine_new(mod->n, &mod->plan);
}

mod_t *mod_new_planned(const mpz_t n, const mod_problem_t *problem, const mod_plan_t *plan)
{
    mod_t *mod = mem_alloc(1, sizeof *mod);
    mpz_init_set(mod->n, n);
    mod->sparse = *problem->sparse;
    mod->problem = *problem;
    mod->problem.sparse = &mod->sparse;
    mod->plan = *plan;
    mod->engine = new_engine(mod);
    mod->spare = mod_residue(mod);
    return mod;
}

mod_t *mod_new(const mpz_t n, const sparse_t *sparse, const mod_options_t *options)
{
    static const sparse_t no_terms;
    mod_options_t chosen = options ? *options : (mod_options_t){0};
    mod_problem_t problem = {.sparse = sparse ? sparse : &no_terms,
                             .bits = mpz_sizeinbase(n, 2),
                             .odd = mpz_odd_p(n),
                             .kernel = chosen.kernel,
                             .threads = chosen.threads,
                             .caution = chosen.cautious};
    mod_plan_t plan = plan_choose(&problem);
    return mod_new_planned(n, &problem, &plan);
}

void mod_free(mod_t *mod)
{
    if (!mod)
        return;
    while (mod->residues)
        mod_release(mod, mod->residues);
    engine_free(mod->engine);
    mpz_clear(mod->n);
    free(mod);
}

mpz_srcptr mod_modulus(const mod_t *mod)
{
    return mod->n;
}

residue_t *mod_residue(mod_t *mod)
{
    residue_t *x = mem_alloc(1, sizeof *x);
    *x = (residue_t){.value = mod->engine->values->create(mod->engine), .next = mod->residues};
    mod->residues = x;
    return x;
}

void mod_release(mod_t *mod, residue_t *x)
{
    residue_t **link = &mod->residues;
    while (*link && *link != x)
        link = &(*link)->next;
    assert(*link); /* x belongs to this mod_t */
    *link = x->next;
    mod->engine->values->free(x->value);
    free(x->spectrum);
    free(x);
}

/* The value, for writing. */
static void *changing(residue_t *r)
{
    r->kept = false;
    return r->value;
}

void mod_set(mod_t *mod, residue_t *r, const mpz_t value)
{
    engine_set(mod->engine, changing(r), value);
}

void mod_get(mod_t *mod, mpz_t value, const residue_t *x)
{
    engine_get(mod->engine, value, x->value);
}

size_t mod_packed_limit(const mod_t *mod)
{
    return engine_packed_limit(mod->engine);
}

void mod_pack(mod_t *mod, pack_t *pack, const residue_t *x)
{
    engine_pack(mod->engine, pack, x->value);
}

bool mod_unpack(mod_t *mod, residue_t *r, unpack_t *unpack)
{
    return engine_unpack(mod->engine, changing(r), unpack);
}

void mod_copy(mod_t *mod, residue_t *r, const residue_t *x)
{
    if (r != x)
        mod->engine->values->copy(mod->engine, changing(r), x->value);
}

static bool within(long x, long limit)
{
    return x >= -limit && x <= limit;
}

/* Large integers are taken a few bits at a time. */
void mod_combine(mod_t *mod, residue_t *r, long a, const residue_t *x, long b, const residue_t *y,
                 long c)
{
    const long unit = ENGINE_MAX_COEFFICIENT;
    b = y ? b : 0;
    if (within(a, unit) && within(b, unit) && within(c, unit)) {
        mod->engine->ops->combine(mod->engine, changing(r), a, x->value, b, (y ? y : x)->value, c);
        return;
    }
    residue_t *high = mod_residue(mod);
    mod_combine(mod, high, a / unit, x, b / unit, y, c / unit);
    mod_combine(mod, r, a % unit, x, b % unit, y, c % unit);
    mod_combine(mod, r, 1, r, unit, high, 0);
    mod_release(mod, high);
}

void mod_set_si(mod_t *mod, residue_t *r, long value)
{
    mod_combine(mod, r, 0, r, 0, NULL, value);
}

void mod_add(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y)
{
    mod_combine(mod, r, 1, x, 1, y, 0);
}

void mod_sub(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y)
{
    mod_combine(mod, r, 1, x, -1, y, 0);
}

/* If x is 0 mod N, then x times the divisor is a whole multiple of the numerator. */
static bool may_be_zero(mod_t *mod, const residue_t *x)
{
    engine_t *engine = mod->engine;
    uint64_t divisor = mod->plan.divisor;
    if (!engine->ops->fraction)
        return true;
    if (divisor > 1) { /* in two steps, since it may not fit a long */
        mod_combine(mod, mod->spare, (long)(divisor / 2), x, 0, NULL, 0);
        mod_combine(mod, mod->spare, 2, mod->spare, (long)(divisor % 2), x, 0);
        x = mod->spare;
    }
    double fraction = engine->ops->fraction(engine, x->value);
    return fabs(fraction - nearbyint(fraction)) <= 0x1p-20;
}

bool mod_is_zero(mod_t *mod, const residue_t *x)
{
    if (!may_be_zero(mod, x))
        return false;
    mpz_t value;
    mpz_init(value);
    mod_get(mod, value, x);
    bool zero = mpz_sgn(value) == 0;
    mpz_clear(value);
    return zero;
}

/* Puts the spectrum of x in that of `holder`. Returns NULL on an engine that has none. */
static const double *make_spectrum(mod_t *mod, residue_t *holder, const residue_t *x)
{
    if (mod->engine->transform)
        engine_spectrum(mod->engine, &holder->spectrum, x->value);
    return holder->spectrum;
}

void mod_keep(mod_t *mod, residue_t *x)
{
    x->kept = x->kept || make_spectrum(mod, x, x);
}

static operand_t operand_of(const residue_t *x)
{
    return (operand_t){x->value, x->kept ? x->spectrum : NULL};
}

/* Runs the steps, and leaves r as it was if they are in doubt. y is NULL to square. */
static bool try_steps(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y,
                      const engine_steps_t *steps)
{
    bool swap = y && x->kept && !y->kept; /* the first factor's transform overlaps the product */
    operand_t first = operand_of(swap ? y : x), second = operand_of(swap || !y ? x : y);
    if (y && !second.spectrum)
        second.spectrum = make_spectrum(mod, mod->spare, y);
    void *product = mod->spare->value;
    double roundoff =
        mod->engine->ops->multiply(mod->engine, product, first, y ? &second : NULL, steps);
    if (roundoff > DOUBTFUL_ROUNDOFF)
        return false;
    mod->roundoff = roundoff > mod->roundoff ? roundoff : mod->roundoff;
    mod->spare->value = changing(r);
    r->value = product;
    return true;
}

static void convert(engine_t *to, void *r, engine_t *from, const void *x)
{
    mpz_t integer;
    mpz_init(integer);
    engine_get(from, integer, x);
    engine_set(to, r, integer);
    mpz_clear(integer);
}

static residue_t *copy_from(mod_t *to, mod_t *from, const residue_t *x)
{
    residue_t *r = mod_residue(to);
    convert(to->engine, r->value, from->engine, x->value);
    return r;
}

/* Redoes doubtful steps on ever safer plans, the last of which is GMP. */
static void redo_steps(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y,
                       const engine_steps_t *steps)
{
    mod_problem_t problem = mod->problem;
    for (bool done = false; !done;) {
        problem.caution = 2 * problem.caution + 1; /* a second doubt means far from random */
        mod_plan_t plan = plan_choose(&problem);
        mod_t *safer = mod_new_planned(mod->n, &problem, &plan);
        residue_t *result = copy_from(safer, mod, x);
        done = try_steps(safer, result, result, y ? copy_from(safer, mod, y) : NULL, steps);
        assert(done || plan.engine != ENGINE_GMP); /* so the loop ends */
        if (done)
            convert(mod->engine, changing(r), safer->engine, result->value);
        mod_free(safer);
    }
    mod->redone++;
}

static void move_to_safer_plan(mod_t *mod)
{
    engine_t *old = mod->engine;
    mod->problem.caution++;
    mod->plan = plan_choose(&mod->problem);
    mod->engine = new_engine(mod);
    mod->doubts_here = 0;
    for (residue_t *x = mod->residues; x; x = x->next) {
        void *value = mod->engine->values->create(mod->engine);
        if (x != mod->spare) /* which may hold the wreck of a product */
            convert(mod->engine, value, old, x->value);
        old->values->free(x->value);
        free(x->spectrum);
        *x = (residue_t){.value = value, .next = x->next};
    }
    engine_free(old);
}

static void run_steps(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y,
                      const engine_steps_t *steps)
{
    mod->products += steps->count;
    if (try_steps(mod, r, x, y, steps))
        return;
    redo_steps(mod, r, x, y, steps);
    if (++mod->doubts_here > FREE_DOUBTS + mod->products / PRODUCTS_PER_DOUBT)
        move_to_safer_plan(mod);
}

void mod_mul_add(mod_t *mod, residue_t *r, long a, const residue_t *x, const residue_t *y, long c)
{
    bool fused = within(a, ENGINE_MAX_MULTIPLIER) && within(c, ENGINE_MAX_ADDEND);
    engine_steps_t steps = {.count = 1, .multiplier = fused ? a : 1, .addend = fused ? c : 0};
    run_steps(mod, r, x, x == y ? NULL : y, &steps);
    if (!fused)
        mod_combine(mod, r, a, r, 0, NULL, c);
}

void mod_sqr(mod_t *mod, residue_t *r, const residue_t *x)
{
    mod_mul_add(mod, r, 1, x, x, 0);
}

void mod_mul(mod_t *mod, residue_t *r, const residue_t *x, const residue_t *y)
{
    mod_mul_add(mod, r, 1, x, y, 0);
}

static void square_repeatedly(mod_t *mod, residue_t *x, engine_steps_t steps)
{
    bool fused =
        within(steps.multiplier, ENGINE_MAX_MULTIPLIER) && within(steps.addend, ENGINE_MAX_ADDEND);
    for (uint64_t left = steps.count; left > 0; left -= steps.count, steps.top -= steps.count) {
        steps.count = !fused ? 1 : left < RUN_STEPS ? left : RUN_STEPS;
        if (fused)
            run_steps(mod, x, x, NULL, &steps);
        else
            mod_mul_add(mod, x, steps_multiplier(&steps, 0), x, x, steps.addend);
    }
}

void mod_power_steps(mod_t *mod, residue_t *x, long base, const mpz_t exponent, uint64_t high,
                     uint64_t low)
{
    square_repeatedly(mod, x,
                      (engine_steps_t){.count = high > low ? high - low : 0,
                                       .multiplier = base,
                                       .exponent = exponent,
                                       .top = high - 1});
}

void mod_square_steps(mod_t *mod, residue_t *x, long c, uint64_t count)
{
    square_repeatedly(mod, x, (engine_steps_t){.count = count, .multiplier = 1, .addend = c});
}

mod_stats_t mod_stats(const mod_t *mod)
{
    static const char *const names[] = {[ENGINE_GMP] = "gmp",
                                        [ENGINE_WEIGHTED] = "weighted",
                                        [ENGINE_PADDED] = "padded",
                                        [ENGINE_DENSE] = "dense"};
    const transform_t *t = mod->engine->transform;
    return (mod_stats_t){.engine = names[mod->plan.engine],
                         .kernel = t ? t->ops->id : KERNEL_GMP,
                         .length = mod->plan.layout.words,
                         .threads = t ? (int)team_size(t->team) : 1,
                         .products = mod->products,
                         .redone = mod->redone,
                         .roundoff = mod->roundoff};
}

static mod_plan_t usual_plan(const sparse_t *sparse)
{
    double bits = fmax(sparse_log10(sparse), 0) * log2(10);
    return plan_choose(&(mod_problem_t){.sparse = sparse, .bits = (size_t)bits + 1, .odd = true});
}

bool mod_is_dense(const sparse_t *sparse)
{
    return sparse->count == 0 || usual_plan(sparse).engine == ENGINE_DENSE;
}

static double gmp_slowdown(double digits)
{
    return digits <= SHORT_DIGITS ? 1 : sqrt(digits / GMP_DIGITS);
}

double mod_power_seconds(const sparse_t *sparse, double digits)
{
    static const double slowdowns[] = {
        [ENGINE_WEIGHTED] = 1, [ENGINE_PADDED] = 2.1, [ENGINE_DENSE] = 6.5};
    double bits = digits * log2(10);
    mod_problem_t problem = {.sparse = sparse, .bits = (size_t)bits + 1, .odd = true};
    engine_kind_t engine = digits <= SHORT_DIGITS ? ENGINE_GMP : plan_choose(&problem).engine;
    double slowdown = engine == ENGINE_GMP ? gmp_slowdown(digits) : slowdowns[engine];
    return SETUP_SECONDS + slowdown * bits * SQUARING_SECONDS * digits * log2(digits + 2);
}

static size_t working_set_of(mod_plan_t plan)
{
    /* Buffers of the transform's length; its tables come to about a third of one. */
    static const double buffers[] = {
        [ENGINE_WEIGHTED] = 1.3, [ENGINE_PADDED] = 2.8, [ENGINE_DENSE] = 5.8};
    return (size_t)(buffers[plan.engine] * (double)(plan.layout.words * sizeof(double)));
}

size_t mod_working_set(const sparse_t *sparse)
{
    return sparse->count ? working_set_of(usual_plan(sparse)) : 0;
}

size_t mod_dense_working_set(uint64_t digits)
{
    size_t bits = (size_t)((double)digits * log2(10)) + 1;
    return working_set_of(plan_choose(&(mod_problem_t){&(sparse_t){.base = 2}, bits, .odd = true}));
}
