/* The second half of proof_test(), on its own so that it can be timed. */
#pragma once

#include "common/primality/points.h"
#include "common/proof/proof.h"

/* Fills in the proof of proof->residue. Lost points are computed again, without the error check,
 * and `repaired` tells whether any were. Fails only when stopped. */
bool proof_from_points(proof_t *proof, bool *repaired, mod_t *mod, points_t *points, uint64_t salt,
                       const task_t *task, err_t *err);
