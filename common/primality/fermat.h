/* The Fermat test, under the Gerbicz-Li check: a hardware error is found and its steps redone. */
#pragma once

#include "common/primality/points.h"
#include "common/primality/task.h"

/* The base of RES64 and of residue proofs. */
#define FERMAT_BASE 3
#define FERMAT_MAX_BASE ((1L << 24) - 1)

/* residue = base^(N-1) mod N, for N >= 2 and base >= 2. N is a probable prime if that is 1.
 * `sparse` is as for mod_new(). Fails when stopped, when the checkpoint cannot be opened, or when
 * the machine miscomputes again and again. */
bool fermat_test(mpz_t residue, const mpz_t n, const sparse_t *sparse, long base,
                 const task_t *task, err_t *err);

/* The same in the caller's arithmetic. `points` is NULL, or receives the values for a proof. */
bool fermat_run(mpz_t residue, mod_t *mod, long base, points_t *points, const task_t *task,
                err_t *err);

/* The low 64 bits. PFGW's RES64 is this for base 3, printed with "%016" PRIX64. */
uint64_t fermat_res64(const mpz_t residue);

/* Holds the task's arithmetic against known answers, in a fraction of a second. */
bool fermat_self_test(const mod_options_t *arithmetic, err_t *err);
