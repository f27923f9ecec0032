/* The list of primes is halved again and again. Each half starts from a power to the product of the
 * other, so every level costs one power to the product of them all. */
#include "common/primality/halving.h"

#include "common/primality/lucas.h"

#define LEAST_SAVED_BITS 2000 /* of an exponent */

typedef struct {
    run_t *run;
    int side;
    mpz_ptr unspoiled;
    residue_t *product; /* of the values that are not 0 */
    bool possible;      /* every path has led to a first value of 0 */
} tree_t;

/* Thousands of short powers are not worth a checkpoint each. */
static void raise_briefly(const tree_t *tree, residue_t *x, const mpz_t exponent)
{
    run_t *run = tree->run;
    const task_t *task = run->setup.task;
    task_t unsaved = *task;
    if (mpz_sizeinbase(exponent, 2) < LEAST_SAVED_BITS)
        unsaved.checkpoint_dir = NULL;
    run->setup.task = &unsaved;
    lucas_raise(run, tree->side, x, exponent);
    run->setup.task = task;
}

/* One more power must give the first value, which checks all the arithmetic that led here. */
static void visit_leaf(tree_t *tree, residue_t *x, const mpz_t q)
{
    mod_t *mod = tree->run->mod;
    residue_t *value = mod_residue(mod);
    long c = tree->side > 0 ? 2 : 1;
    mod_combine(mod, value, 1, x, 0, NULL, c);
    if (mod_is_zero(mod, value))
        mpz_remove(tree->unspoiled, tree->unspoiled, q);
    else
        mod_mul(mod, tree->product, tree->product, value);
    raise_briefly(tree, x, q);
    mod_combine(mod, value, 1, x, 0, NULL, c);
    tree->possible = mod_is_zero(mod, value);
    mod_release(mod, value);
}

/* x belongs to the exponent k divided by all these primes, and is used up. */
// NOLINTNEXTLINE(misc-no-recursion): the list is halved each time
static void visit(tree_t *tree, residue_t *x, mpz_ptr const *primes, size_t count)
{
    if (!tree->possible || !run_alive(tree->run))
        return;
    if (count == 1) {
        visit_leaf(tree, x, primes[0]);
        return;
    }
    size_t half = count / 2;
    residue_t *copy = mod_residue(tree->run->mod);
    mpz_t others;
    mpz_init(others);
    mod_copy(tree->run->mod, copy, x);
    factors_multiply(others, primes + half, count - half);
    raise_briefly(tree, copy, others);
    visit(tree, copy, primes, half);
    mod_release(tree->run->mod, copy);
    factors_multiply(others, primes, half);
    raise_briefly(tree, x, others);
    mpz_clear(others);
    visit(tree, x, primes + half, count - half);
}

bool halving_finds_composite(run_t *run, const factors_t *factors, residue_t *x, mpz_ptr unspoiled)
{
    tree_t tree = {run, factors->side, unspoiled, mod_residue(run->mod), true};
    mod_set_si(run->mod, tree.product, 1);
    visit(&tree, x, factors->primes + 1, factors->count - 1);
    mpz_ptr shared = run_integer(run);
    run_get(run, shared, tree.product);
    mpz_gcd(shared, shared, run->n);
    mod_release(run->mod, tree.product);
    bool is_composite = !tree.possible || mpz_cmp_ui(shared, 1) != 0;
    if (is_composite)
        run_composite_by(run, shared);
    return is_composite;
}
