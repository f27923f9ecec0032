/* A long power mod N under the Gerbicz-Li check: a hardware error is found and its steps redone. */
#pragma once

#include "common/primality/points.h"
#include "common/primality/task.h"

/* start^(2^length) * base^exponent, where only `steps` knows the base. */
typedef struct {
    const char *method, *stage; /* as in checkpoint_state_t */
    mpz_srcptr exponent;    /* the check reads it too, so damage to it is the caller's to find */
    const residue_t *start; /* NULL for 1 */
    uint64_t length;

    /* As mod_power_steps(), with the base. */
    void (*steps)(void *context, residue_t *x, const mpz_t exponent, uint64_t high, uint64_t low);

    /* Optional: sets the base and the start from their integers. It is called first, and again for
     * each check, which would not see an error in a value that it shared with the steps. */
    void (*load)(void *context);
    void *context;

    points_t *points;      /* NULL, or receives the values for a proof of the exponent N - 1 */
    bool may_vanish;       /* the powers may truly reach 0, after which nothing can be checked */
    bool only_one_matters; /* of the value that is read out, check only whether it is 1 */
} gerbicz_power_t;

/* Fails when stopped, when the checkpoint cannot be opened, or when the machine miscomputes again
 * and again. */
bool gerbicz_raise(mpz_t value, mod_t *mod, const gerbicz_power_t *power, const task_t *task,
                   err_t *err);
