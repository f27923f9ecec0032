/* Making a proof: the worker's side. At first the whole test is one segment. Each round halves
 * every segment, and sends the product of their midpoints, weighted by the challenges so far. */
#include "common/proof/make.h"

#include "common/primality/checkpoint.h"
#include "common/primality/fermat.h"
#include "common/proof/challenge.h"
#include "common/proof/power.h"

#include <assert.h>

typedef struct {
    mod_t *mod;
    points_t *points;
    int depth;
    mpz_t challenges[PROOF_MAX_DEPTH];
    uint64_t points_used;
    checkpoint_t *pace;
    bool repaired;
    const task_t *task;
} proof_maker_t;

/* x = the point `index`, computed again from the nearest earlier one that is left. */
static bool repair_point(proof_maker_t *maker, size_t index, residue_t *x, err_t *err)
{
    size_t count = (size_t)1 << maker->depth;
    size_t from = index + 1;
    while (from < count && !points_get(maker->points, from, x))
        from++;
    if (from == count)
        mod_set_si(maker->mod, x, 1);
    mpz_t exponent;
    mpz_init(exponent);
    mpz_sub_ui(exponent, mod_modulus(maker->mod), 1);
    uint64_t spacing = points_spacing(mod_modulus(maker->mod), maker->depth);
    bool ok = true;
    for (; ok && from > index; from--) {
        ok = power_base_steps(maker->mod, x, exponent, from * spacing, (from - 1) * spacing,
                              maker->task, err);
        if (ok)
            points_put(maker->points, from - 1, x);
    }
    mpz_clear(exponent);
    return ok;
}

static bool load_point(proof_maker_t *maker, size_t index, residue_t *x, err_t *err)
{
    maker->points_used++;
    if (!points_get(maker->points, index, x)) {
        if (!maker->repaired)
            task_notice(maker->task, "values saved for the proof are lost: computing them again");
        maker->repaired = true;
        if (!repair_point(maker, index, x, err))
            return false;
    }
    return checkpoint_poll(maker->pace, err);
}

/* The weighted product of the midpoints of the 2^round segments. The earlier half of each
 * split carries its challenge, so the product is a binary tree with one power at each node; a stack
 * holds the subtrees that wait for their later halves. */
static bool weigh_midpoints(proof_maker_t *maker, int round, mpz_t middle, err_t *err)
{
    mod_t *mod = maker->mod;
    residue_t *stack[PROOF_MAX_DEPTH];
    int height = 0;
    size_t span = (size_t)1 << (maker->depth - round);
    bool ok = true;
    for (size_t segment = (size_t)1 << round; ok && segment-- > 0;) {
        stack[height++] = mod_residue(mod);
        ok = load_point(maker, segment * span + span / 2, stack[height - 1], err);
        for (int level = 0; ok && level < round && !(segment >> level & 1); level++) {
            residue_t *later = stack[--height];
            residue_t *earlier = stack[height - 1];
            power_raise(mod, earlier, maker->challenges[round - 1 - level]);
            mod_mul(mod, earlier, earlier, later);
            mod_release(mod, later);
            ok = task_proceed(maker->task, err);
        }
    }
    assert(!ok || height == 1);
    if (ok)
        mod_get(mod, middle, stack[0]);
    while (height > 0)
        mod_release(mod, stack[--height]);
    return ok;
}

bool proof_from_points(proof_t *proof, bool *repaired, mod_t *mod, points_t *points, uint64_t salt,
                       const task_t *task, err_t *err)
{
    proof->depth = points_depth(points);
    proof_maker_t maker = {.mod = mod, .points = points, .depth = proof->depth, .task = task};
    checkpoint_state_t state = {
        .stage = "proof of the residue",
        .done = &maker.points_used,
        .total = ((uint64_t)1 << proof->depth) - 1,
    };
    maker.pace = checkpoint_open(task, mod, &state, err);
    transcript_t transcript;
    transcript_begin(&transcript, proof, mod_modulus(mod), salt);
    bool ok = true;
    for (int round = 0; round < proof->depth; round++) {
        mpz_init(maker.challenges[round]);
        ok = ok && weigh_midpoints(&maker, round, proof->middles[round], err);
        transcript_challenge(&transcript, maker.challenges[round], proof->middles[round]);
    }
    for (int round = 0; round < proof->depth; round++)
        mpz_clear(maker.challenges[round]);
    checkpoint_close(maker.pace);
    *repaired = maker.repaired;
    return ok;
}

/* Repairs run without the error check, and a bad proof would be held against the volunteer. */
static bool check_own_proof(const proof_t *proof, const mpz_t n, const sparse_t *sparse,
                            uint64_t salt, const task_t *task, err_t *err)
{
    proof_verdict_t verdict;
    if (!proof_check(&verdict, proof, n, sparse, salt, task, err))
        return false;
    if (verdict != PROOF_INVALID)
        return true;
    checkpoint_discard(task, n);
    return err_set(err, ERR_SYSTEM, "the proof failed its own check: this machine miscomputes");
}

bool proof_test(proof_t *proof, const mpz_t n, const sparse_t *sparse, int depth, uint64_t salt,
                const task_t *task, err_t *err)
{
    if (depth < 1 || depth > PROOF_MAX_DEPTH)
        return err_set(err, ERR_INPUT, "a proof's depth must be from 1 to %d", PROOF_MAX_DEPTH);
    mod_t *mod = mod_new(n, sparse, &task->arithmetic);
    points_t *points = points_new(mod, depth);
    bool repaired = false;
    bool ok = fermat_run(proof->residue, mod, FERMAT_BASE, points, task, err) &&
              proof_from_points(proof, &repaired, mod, points, salt, task, err);
    points_free(points);
    mod_free(mod);
    return ok && (!repaired || check_own_proof(proof, n, sparse, salt, task, err));
}
