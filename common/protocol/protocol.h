/* What workers and the coordinator say to each other. message.h turns these into JSON and back:
 *
 *     json_t *json = message_encode(&lease_request_type, &request);
 *     bool ok = message_decode(&lease_reply_type, &reply, json, err);
 *
 *     POST /api/v1/workers                          registration_t  -> welcome_t
 *     POST /api/v1/leases                           lease_request_t -> lease_reply_t
 *     POST /api/v1/heartbeats                       heartbeat_t     -> heartbeat_reply_t
 *     POST /api/v1/reports                          reports_t       -> receipts_t
 *     PUT  /api/v1/leases/LEASE/proofs/CANDIDATE    the proof's bytes
 *
 * All but the first carry the worker's token, and all are safe to repeat. Durations are relative,
 * so the two clocks need not agree. A failure is application/problem+json with a `detail`:
 *
 *     401       the token is unknown, or the header Curio-Coordinator names another coordinator
 *     403       the worker is revoked, its version is blocked, or registration is closed
 *     429, 5xx  try again, after Retry-After if there is one
 *     other     this request will never be accepted
 *
 * A field may be added in any release, but none may change its name or meaning. */
#pragma once

#include "common/number/result.h"
#include "common/protocol/message.h"

/* Every request states the highest version that its sender speaks, and the reply the one in use. */
#define PROTOCOL_VERSION 1

#define PROTOCOL_MAX_BODY (1 << 20)   /* bytes of a JSON request */
#define PROTOCOL_MAX_PROOF (64 << 20) /* bytes of a proof */
#define PROTOCOL_MAX_REPLY (128 << 20)
#define PROTOCOL_MAX_NAME 200           /* bytes of a name or a team */
#define PROTOCOL_MAX_REASON 500         /* bytes */
#define PROTOCOL_MAX_UNITS 256          /* in one reply or one list of reports */
#define PROTOCOL_MAX_HELD 8192          /* leases of one worker */
#define PROTOCOL_MAX_BATCH 256          /* candidates in a unit */
#define PROTOCOL_MAX_FACTORS 10000      /* in one request: send the rest as partial reports first */
#define PROTOCOL_MAX_FACTOR_DIGITS 1000 /* trial division finds nothing near it */
#define PROTOCOL_MAX_WAIT 25            /* seconds for which a request for work is kept waiting */
#define PROTOCOL_MAX_HOLD 15552000      /* seconds of a lease: 180 days */
#define PROTOCOL_SECRET_LENGTH 64       /* hex digits of a token or a key */

typedef struct {
    char text[PROTOCOL_SECRET_LENGTH + 1];
} secret_t;

/* A new token or key. */
secret_t protocol_secret(void);

/* The worker makes both secrets and saves them before it registers, so a lost reply loses nothing.
 * The same token again changes the name and team. Sent with the operator's token as its bearer, a
 * registration makes a trusted worker. */
typedef struct {
    int64_t protocol;
    const char *token; /* this worker's */
    const char *key;   /* its volunteer's */
    bool join;         /* the key is of a volunteer who exists: refuse it if there is none */
    const char *name, *team, *invitation;
} registration_t;

typedef struct {
    int64_t protocol;
    const char *coordinator;     /* random for each database: leases mean nothing under another */
    int64_t worker, participant; /* the ids of the worker and of its volunteer */
    const char *name, *team;     /* the volunteer's */
    bool trusted;
} welcome_t;

typedef enum {
    UNIT_UNKNOWN, /* from a later release: hand it back as failed */
    UNIT_SIEVE,
    UNIT_TEST,  /* a first test, a double check or an audit: the worker is not told which */
    UNIT_CLAIM, /* computing a blinded claim; "certificate" on the wire */
    UNIT_CONFIRM,
    UNIT_KINDS,
} unit_kind_t;

extern const char *const unit_kind_names[];

/* Among a worker's forms: any expression, as in a range made from a file. */
#define PROTOCOL_ANY_FORM "expression"

/* Likewise: any formula. Such a worker also reads ! # Phi F and L, tests to the base that a unit
 * names, and confirms a probable prime by the strong Lucas test. The first release does none. */
#define PROTOCOL_ANY_FORMULA "formula"

typedef struct {
    int64_t protocol;
    const char *version;
    message_texts_t forms, kinds;
    int64_t threads;    /* jobs that it runs at once */
    int64_t max_digits; /* that its memory allows; 0 for no limit */
    int64_t want;       /* units, at most */
    double seconds;     /* that a unit should take; 0 leaves it to the coordinator */
    message_ids_t held; /* every lease that it has, until its last report is answered. Its other
                           open leases were lost on the way, and are sent again first */
    double wait;        /* seconds to wait for a unit, if there is none now */
    bool until_idle;    /* stop waiting as soon as `idle` is true */
    double hold;        /* seconds for which the leases should last without a heartbeat */
    const char *bundle; /* a random name, for units to be worked elsewhere. Only a request with the
                           same name is sent them again */
    int64_t range;      /* the one range to work on; 0 for any */
} lease_request_t;

bool protocol_lists(const message_texts_t *list, const char *text);
bool protocol_knows_formulas(const lease_request_t *request);

typedef struct {
    int64_t id;
    const char *number;    /* an expression */
    int64_t proof_depth;   /* test: 0 for no proof. The proof's salt is the lease */
    const char *method;    /* confirm: the test that proved it, to be avoided if another applies */
    message_bytes_t claim; /* UNIT_CLAIM: the blinded claim, for blinded_decode */
    int64_t base;          /* to which a residue must be; 0 for 3 */
} unit_candidate_t;

typedef struct {
    int64_t lease; /* never used again by this coordinator */
    unit_kind_t kind;
    double seconds;   /* the estimate for this worker */
    double hold;      /* seconds that the lease lasts from now, and from each heartbeat */
    double heartbeat; /* seconds between heartbeats */

    const char *range;     /* sieve: the band, for range_parse */
    uint64_t from, to;     /* sieve: the primes to try, both ends included */
    message_bytes_t alive; /* sieve: bit i % 8 of byte i / 8 is set if candidate i is left */

    MESSAGE_LIST(unit_candidate_t) candidates; /* the other kinds */
    uint64_t sieved_to;                        /* test: trial division this far is a waste */
} unit_t;

typedef struct {
    int64_t protocol;
    MESSAGE_LIST(unit_t) units;
    bool idle;          /* nothing is left for this worker, now or when units under way come back */
    double retry_after; /* with no units: seconds before asking again, unless it reports first */
    const char *reason; /* with no units: why, for the log */
} lease_reply_t;

typedef struct {
    int64_t protocol;
    message_ids_t leases;
} heartbeat_t;

typedef struct {
    int64_t protocol;
    message_ids_t cancelled; /* no longer wanted: release them, with what is done so far */
    double credit;           /* the volunteer's, in seconds of a reference core */
} heartbeat_reply_t;

typedef enum {
    REPORTED_UNKNOWN,
    REPORTED_COMPOSITE, /* with a res64 or a factor */
    REPORTED_PROBABLE_PRIME,
    REPORTED_PRIME,
    REPORTED_INCONCLUSIVE, /* the tests contradict each other: an alarm for the operator */
} reported_verdict_t;

extern const char *const reported_verdict_names[];

reported_verdict_t reported_verdict_of(const result_t *result);

/* What a worker found for one candidate of a unit. */
typedef struct {
    int64_t id;
    reported_verdict_t verdict;
    const char *method, *res64, *factor, *reason;
    int64_t q;
    int64_t base; /* of res64; 0 for 3 */
    double seconds;
    const char *certificate; /* UNIT_CLAIM: the answer, in place of all the above */
} unit_result_t;

typedef struct {
    int64_t d_index, n;
    uint64_t p;
} unit_factor_t;

typedef enum {
    REPORT_PARTIAL,  /* more is to come */
    REPORT_DONE,     /* the last three end the lease. What has no result goes back in the queue */
    REPORT_RELEASED, /* handed back */
    REPORT_FAILED,   /* for `reason` */
} report_status_t;

/* PUT a proof before the report that has its residue. A late proof still counts, but meanwhile the
 * number is tested again, and only a proof or a trusted result settles it: a match does not. */
typedef struct {
    int64_t lease;
    report_status_t status;
    const char *reason;
    const char *version; /* of the program that did the work */
    double seconds;      /* of work on the whole unit, without pauses: it sizes the next ones */
    MESSAGE_LIST(unit_result_t) results;
    MESSAGE_LIST(unit_factor_t) factors;
} report_t;

typedef struct {
    int64_t protocol;
    MESSAGE_LIST(report_t) reports;
} reports_t;

/* The final answer to one report, which is never worth sending again. */
typedef struct {
    int64_t lease;
    int64_t recorded, refused; /* results and factors */
    const char *reason;        /* for the first refusal; NULL if there was none */
} receipt_t;

typedef struct {
    int64_t protocol;
    MESSAGE_LIST(receipt_t) receipts; /* in the order of the reports */
    double credit;
} receipts_t;

/* RFC 9457. */
typedef struct {
    const char *type, *title;
    int64_t status;
    const char *detail;
} problem_t;

extern const message_type_t problem_type, registration_type, welcome_type;
extern const message_type_t lease_request_type, lease_reply_type, unit_type;
extern const message_type_t heartbeat_type, heartbeat_reply_type;
extern const message_type_t reports_type, report_type, receipts_type;
