/* Writing down what has been found, by workers, imports and the coordinator alike. It must have
 * passed every check that can be made on it alone. Its number is then ruled on. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/proofs.h"
#include "server/store/results.h"

/* Whether it has a known verdict, and a residue in hex if any. */
bool record_is_well_formed(const unit_result_t *result);

/* Whether it has no residue, or one to this base. Others cannot be compared. */
bool record_is_to_base(const unit_result_t *result, int64_t base);

/* The skill that a worker counts as having. Small probable primes are the coordinator's if it can
 * prove them, since a worker's build may lack APR-CL. */
skill_t record_skill_allowed(const policy_t *policy, skill_t skill);

/* Returns the number's cost, or 0 if the result is of no help. */
double record_result(coordinator_t *coordinator, int64_t number_id, const result_source_t *source,
                     const unit_result_t *result);

/* False if the number had one already. */
bool record_factor(coordinator_t *coordinator, int64_t number_id, const char *factor);

typedef enum {
    PROOF_HOLDS,
    PROOF_FAILS,
    PROOF_UNCONVINCING, /* a root of unity, which may be honest */
    PROOF_UNREADABLE,
} proof_outcome_t;

/* Ends the check of a proof. `answer` is the true one to its claim, or NULL if it has none. */
void record_proof(coordinator_t *coordinator, const proof_row_t *proof, proof_outcome_t outcome,
                  const char *answer);
