/* What a volunteer's faults and pardons mean, for itself and for its other results. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The numbers are ids of results, which rise with time, and 0 for none. */
typedef struct {
    bool offended;       /* since its pardon: a false factor, or a habit of bad proofs */
    int64_t first_fault; /* among its untrusted results that a ruling holds against it */
    int64_t last_fault;
    int64_t last_forgery; /* the same, among those whose proofs checked */
    int64_t pardoned_to;  /* the latest result, of anyone, when it was last pardoned */
    int64_t offended_to;  /* the same, when it was last pardoned for an offence */
} conduct_t;

/* A volunteer who is caught gets no work. A fault lasts only as long as the ruling that found
 * it, so whoever was blamed by a result that is withdrawn is free again without a pardon. */
bool conduct_is_caught(const conduct_t *conduct);

/* Whether one of its results must count for nothing. A pardon forgives the person: what they sent
 * before it stays in doubt for as long as the fault that was pardoned stands. A result with a proof
 * is doubted only if they have forged one. */
bool conduct_doubts(const conduct_t *conduct, int64_t result_id, bool has_proof);

/* One fault of a sound machine can spoil a proof or a blinded claim, so only a habit counts. */
bool conduct_is_habit(int64_t bad_proofs, int64_t accepted_tests);
