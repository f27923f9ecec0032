/* When a result is believed: a pure function from all that is known of a number to a ruling. It has
 * no store, no clock and no memory of earlier rulings. docs/trust.md gives the rules in words.
 *
 * tests/unit/test_ruling.c holds it to these, over every short history:
 *
 *   - The order of the results decides nothing but who was first. What else depends on time is an
 *     input, such as `late`.
 *   - A withdrawn result changes nothing for the number or for any other result. But a report of a
 *     prime stands until it is refuted, and so does an accusation whose number is only tested
 *     again.
 *   - A reported prime is never settled as composite, but by a factor or by a trusted attempt to
 *     prove it.
 *   - Only a factor or a trusted result puts anyone in the wrong, and only while it stands.
 *   - Credit needs work that was shown: a residue that nobody could have copied, or a proof. */
#pragma once

#include "common/protocol/protocol.h"
#include "server/trust/conduct.h"

/* From the most trusting to the least. */
typedef enum {
    VERIFY_NONE,
    VERIFY_DOUBLE,
    VERIFY_PROOF,
} verify_t;

/* schema/001_search.sql explains the states. */
typedef enum {
    STATE_WAITING,
    STATE_TESTING,
    STATE_FACTORED,
    STATE_COMPOSITE,
    STATE_VERIFIED,
    STATE_REPORTED,
    STATE_PRIME,
    STATE_ASIDE,
} number_state_t;

/* What a number needs next. */
typedef enum {
    NEED_NONE,
    NEED_TEST,
    NEED_CHECK,   /* a test by another volunteer */
    NEED_FOLD,    /* a proof is to be checked */
    NEED_CLAIM,   /* the same, once the scheduler has chosen to hand its claim to a worker */
    NEED_CONFIRM, /* a primality proof, by someone trusted */
    NEED_REFEREE, /* a test by someone trusted, since there is a doubt */
    NEED_AUDIT,   /* the same with no doubt, so it holds nothing up */
} need_t;

typedef enum {
    ORIGIN_TEST,
    ORIGIN_CONFIRM,
    ORIGIN_IMPORT,
} origin_t;

/* A result, as evidence. */
typedef struct {
    int64_t id;           /* rises with time */
    int64_t volunteer_id; /* 0 for the coordinator, and for an import */
    conduct_t sender;
    origin_t origin;
    reported_verdict_t verdict; /* composite, probable prime or prime */
    char res64[17];             /* "" if it has none */
    bool trusted;               /* its worker was when it came, or the operator vouches for it */
    bool owed_proof;            /* its unit asked for a proof */
    bool awaits_proof;          /* it came with a proof that is not checked yet */
    bool proof_holds;           /* that proof holds, or it was imported as verified */
    bool suspect;               /* that proof fails, or its residue could disguise a prime */
    bool late;                  /* it came when it could have been copied from the public pages */
    bool withdrawn;             /* by the operator */
    bool recalled; /* withdrawn because its sender is in doubt, and not just to test again */
    bool accused;  /* it was at fault when it was withdrawn, and is not cleared yet */
} testimony_t;

typedef struct {
    const testimony_t *results;
    size_t count;
    bool has_factor;
    verify_t verify;       /* VERIFY_PROOF only if the number is large enough for proofs */
    bool is_small;         /* the coordinator may test it itself */
    bool picked_for_audit; /* by lot, once */
    bool keeps_failing;
} evidence_t;

typedef enum {
    RESULT_PENDING,
    RESULT_ACCEPTED, /* only these earn credit */
    RESULT_WRONG,
    RESULT_VOID, /* it counts for nothing, without being shown wrong */
} result_state_t;

typedef struct {
    result_state_t state;
    bool at_fault; /* no honest, working machine would have sent it */
} finding_t;

/* The pointers are into the evidence. A number that needs nothing is settled or set aside. */
typedef struct {
    number_state_t state; /* never STATE_TESTING */
    need_t need;          /* never NEED_CLAIM */
    int64_t tested_by;    /* a volunteer who must not make the check or the audit; or 0 */
    bool disputed;        /* results disagree, and nothing trusted has decided */
    const char *res64;    /* the accepted residue, or "" */

    const testimony_t *authority; /* the trusted result that the others are held against; or NULL */

    /* NULL unless it is listed as a prime: the first report, the result whose verdict and method
     * are shown, and the one that confirms it, if any does. */
    const testimony_t *report, *shown, *confirmation;
} ruling_t;

/* Writes a finding for each result. */
ruling_t trust_rule(const evidence_t *evidence, finding_t *findings);

/* Whether it is factored, verified or a confirmed prime. */
bool trust_is_settled(number_state_t state);

/* Whether two results cannot both be true. */
bool trust_contradicts(const testimony_t *a, const testimony_t *b);
