/* The strong Lucas test, for Q = 1. With N + 1 = d*2^s and (P^2-4 / N) = -1, a prime has U_d = 0,
 * or V_(d*2^r) = 0 for some r < s. No composite is known to pass both this and a Fermat test.
 *
 * A ladder climbs to (V_k, V_(k+1)) for each leading part k of N + 1. Every such pair (x, y) has
 * x^2 - Pxy + y^2 = 4 - P^2, and an error spoils that for good, so it is checked now and then. */
#include "common/base/memory.h"
#include "common/primality/checkpoint.h"
#include "common/primality/methods.h"

#define STEPS_PER_CHECK 1000
#define MOST_FAILURES 5 /* of one check */

typedef struct {
    run_t *run;
    long p;
    mpz_ptr index;                 /* N + 1 */
    residue_t *pair[2], *sound[2]; /* now, and at the last check */
    residue_t *spare;
    uint64_t done, sound_done, total;
    uint64_t odd_done; /* the steps that lead to k = d */
    int failures;
    bool passes;
} climb_t;

/* Every F(n) and L(n) of prime index would pass if P^2 - 4 were 5 times a square. */
static long choose_p(run_t *run)
{
    mpz_ptr fivefold = run_integer(run);
    long p = 3;
    do {
        p++;
        mpz_set_si(fivefold, 5 * (p * p - 4));
    } while ((mpz_si_kronecker(p * p - 4, run->n) != -1 || mpz_perfect_square_p(fivefold)) &&
             run_alive(run));
    return p;
}

static void take_step(climb_t *climb)
{
    bool bit = mpz_tstbit(climb->index, climb->total - climb->done++);
    residue_t *doubled = climb->pair[bit], *middle = climb->pair[!bit];
    mod_t *mod = climb->run->mod;
    mod_keep(mod, doubled);
    mod_mul(mod, middle, middle, doubled);
    mod_combine(mod, middle, 1, middle, 0, NULL, -climb->p);
    mod_mul_add(mod, doubled, 1, doubled, doubled, -2);
}

/* (P^2 - 4)U_k = 2V_(k+1) - P*V_k */
static bool shows_a_zero(climb_t *climb)
{
    mod_t *mod = climb->run->mod;
    if (climb->done == climb->odd_done) {
        mod_combine(mod, climb->spare, 2, climb->pair[1], -climb->p, climb->pair[0], 0);
        if (mod_is_zero(mod, climb->spare))
            return true;
    }
    return climb->done >= climb->odd_done && mod_is_zero(mod, climb->pair[0]);
}

static bool is_sound(climb_t *climb)
{
    mod_t *mod = climb->run->mod;
    residue_t *x = climb->pair[0], *y = climb->pair[1], *sum = climb->spare;
    residue_t *square = mod_residue(mod);
    mod_combine(mod, sum, 1, x, -climb->p, y, 0);
    mod_mul(mod, sum, sum, x);
    mod_sqr(mod, square, y);
    mod_combine(mod, sum, 1, sum, 1, square, climb->p * climb->p - 4);
    mod_release(mod, square);
    return mod_is_zero(mod, sum);
}

/* Keeps the pair if it is sound, and otherwise goes back to the last that was. */
static bool check(climb_t *climb)
{
    run_t *run = climb->run;
    bool sound = is_sound(climb);
    residue_t **from = sound ? climb->pair : climb->sound,
              **to = sound ? climb->sound : climb->pair;
    mod_copy(run->mod, to[0], from[0]);
    mod_copy(run->mod, to[1], from[1]);
    climb->done = climb->sound_done = sound ? climb->done : climb->sound_done;
    climb->failures = sound ? 0 : climb->failures + 1;
    if (climb->failures == 1)
        task_notice(run->setup.task, "the Lucas test found an error, and redoes its last steps");
    if (climb->failures == MOST_FAILURES)
        run->ok = err_set(run->err, ERR_SYSTEM,
                          "the Lucas test fails its check again and again: this machine is faulty");
    return sound;
}

/* The step that passes is never saved, so a resumed test comes to it again. */
static void climb_for(climb_t *climb, uint64_t steps)
{
    for (; steps > 0 && climb->done < climb->total && !climb->passes && climb->run->ok; steps--) {
        take_step(climb);
        if (shows_a_zero(climb))
            climb->passes = check(climb);
        else if (climb->done == climb->total || climb->done % STEPS_PER_CHECK == 0)
            check(climb);
    }
}

static void climb_to_the_end(climb_t *climb)
{
    run_t *run = climb->run;
    char method[64];
    snprintf(method, sizeof method, "strong-lucas P=%ld", climb->p);
    residue_t *residues[] = {climb->pair[0], climb->pair[1], climb->sound[0], climb->sound[1]};
    checkpoint_state_t state = {.method = run->setup.repeat ? NULL : method,
                                .stage = "strong Lucas test",
                                .residues = residues,
                                .residue_count = COUNT_OF(residues),
                                .done = &climb->done,
                                .total = climb->total,
                                .counters = &climb->sound_done,
                                .counter_count = 1};
    checkpoint_t *checkpoint = checkpoint_open(run->setup.task, run->mod, &state, run->err);
    run->ok = checkpoint != NULL;
    climb->sound_done = MIN(climb->sound_done, climb->done);
    while (run->ok && !climb->passes && climb->done < climb->total) {
        climb_for(climb, checkpoint_stride(checkpoint));
        if (run->ok && !climb->passes)
            run->ok = checkpoint_poll(checkpoint, run->err);
    }
    checkpoint_close(checkpoint);
}

static bool passes(run_t *run, long p)
{
    mod_t *mod = run->mod;
    climb_t climb = {.run = run,
                     .p = p,
                     .index = run_integer(run),
                     .pair = {mod_residue(mod), mod_residue(mod)},
                     .sound = {mod_residue(mod), mod_residue(mod)},
                     .spare = mod_residue(mod)};
    mpz_add_ui(climb.index, run->n, 1);
    climb.total = mpz_sizeinbase(climb.index, 2) - 1;
    climb.odd_done = climb.total + 1 - mpz_scan1(climb.index, 0);
    for (int i = 0; i < 2; i++) {
        mod_set_si(mod, climb.pair[i], i ? p : 2);
        mod_set_si(mod, climb.sound[i], i ? p : 2);
    }
    climb_to_the_end(&climb);
    return climb.passes;
}

void strong_lucas(run_t *run)
{
    if (!run_require(run, mpz_odd_p(run->n), "N odd"))
        return;
    mpz_ptr root = run_integer(run);
    if (mpz_perfect_square_p(run->n)) {
        mpz_sqrt(root, run->n);
        run_composite_by(run, root);
        return;
    }
    long p = choose_p(run);
    if (!run_alive(run))
        return;
    run_note(run, "P = %ld, Q = 1", p);
    run_start(run, 6.64);
    result_set_verdict(run->result, passes(run, p) ? VERDICT_PROBABLE_PRIME : VERDICT_COMPOSITE,
                       NULL);
}
