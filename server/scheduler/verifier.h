/* The arithmetic that the coordinator does itself, on the thread pool: it checks proofs and, while
 * no trusted worker does, confirms primes and settles doubts. What is lost is simply redone. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/numbers.h"

/* Set `coordinator`, and zero the rest. */
typedef struct {
    coordinator_t *coordinator;
    int proofs, tests;                            /* under way */
    double trusted_until[SKILL_SMALL_PROOFS + 1]; /* a trusted worker with each skill may be counted
                                                     on to ask for work */
    int64_t left_to_trusted; /* the number that waits for one, and since when */
    double left_since;
} verifier_t;

/* Starts what there is room for. Each outcome is recorded in a step of its own. */
void verifier_review(verifier_t *verifier);

/* Whether any is under way or to come. */
bool verifier_has_work(const verifier_t *verifier);

/* A trusted worker has asked for units, so the tests that it can do are left to it for a while. */
void verifier_note_trusted_worker(verifier_t *verifier, skill_t skill);
