/* What the files of the scheduler share. None of it has to survive a restart. */
#pragma once

#include "server/scheduler/layout.h"
#include "server/scheduler/scheduler.h"
#include "server/store/leases.h"
#include "server/store/offers.h"
#include "server/store/proofs.h"
#include "server/store/queues.h"

/* Failures are counted in points, so that some can weigh more than others: see leases.c. */
#define FAILURE_POINTS 4
#define FAILURE_LIMIT (3 * FAILURE_POINTS) /* at which work is set aside */

/* The coordinator checks proofs in one lane, and tests numbers in the other. */
enum {
    LANE_PROOFS,
    LANE_TESTS,
    LANES,
};

typedef struct scheduler {
    chore_t *review, *imports;
    void (*watcher)(coordinator_t *coordinator);

    crowd_t crowd;
    double crowd_until;

    bool has_many_ranges;
    struct {
        int64_t range_id;
        int units_left;
        double until;
    } turn;                  /* of an open range, when there are many */
    double survey_at;        /* when every unfinished range is next looked through */
    struct keepers *keepers; /* what keeping.c has parsed, or NULL */
    struct laying *laying;   /* the band that is being laid out, or NULL */

    int own_jobs[LANES];     /* under way */
    double trusted_until;    /* a trusted worker may be counted on to ask for work */
    int64_t left_to_trusted; /* the number that waits for one, and since when */
    double left_since;
} scheduler_t;

/* Who has been working lately. */
crowd_t scheduler_crowd(coordinator_t *coordinator);

/* Logs it too. A number's expression goes before the message. */
void scheduler_event(coordinator_t *coordinator, const event_t *event, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* judge.c: has server/trust rule on all that is known of a number, and saves the ruling with the
 * changes that the caller has made. Credit and blame follow. */
void judge_number(coordinator_t *coordinator, number_row_t *number);
void judge_again(coordinator_t *coordinator, int64_t number_id);

/* blame.c: catches a volunteer for what no later result can undo. */
void blame_offence(coordinator_t *coordinator, int64_t volunteer_id, const char *offence);

/* Counts a false proof or blinded claim, a habit of which is an offence. */
void blame_slip(coordinator_t *coordinator, int64_t volunteer_id, const char *offence);

/* Catches or clears the sender of a result whose `at_fault` has just changed. `witness_id` is the
 * worker whose word that rests on, or 0. */
void blame_result(coordinator_t *coordinator, const result_row_t *result, int64_t witness_id);

/* recall.c: goes on with the oldest recall, if there is one. */
void recall_review(coordinator_t *coordinator);

/* record.c: these take what has passed every check that can be made on it alone. The first returns
 * the number's cost, and the second whether it had no factor yet. */
double record_result(coordinator_t *coordinator, int64_t number_id, const source_t *source,
                     const unit_result_t *result);
bool record_factor(coordinator_t *coordinator, int64_t number_id, const char *factor);

/* Ends a proof's trial, and rules on its number. `answer` is the true one to its claim, or NULL if
 * it has none. */
typedef enum {
    PROOF_HOLDS,
    PROOF_FAILS,
    PROOF_UNCONVINCING, /* a root of unity, which may be honest */
    PROOF_UNREADABLE,
} proof_outcome_t;
void record_proof(coordinator_t *coordinator, const proof_row_t *proof, proof_outcome_t outcome,
                  const char *answer);

/* leases.c: false if there is no such lease of this worker. */
bool leases_load(coordinator_t *coordinator, const worker_t *worker, int64_t id, lease_t *lease);

/* Puts a number back in its queue if the lease still has it, as a lease that ends so would. */
void leases_return_number(coordinator_t *coordinator, const lease_t *lease, const worker_t *worker,
                          int64_t number_id, lease_state_t state);
void leases_end(coordinator_t *coordinator, lease_t *lease, lease_state_t state,
                const char *reason);
void leases_expire(coordinator_t *coordinator);
bool leases_wanted(coordinator_t *coordinator, const lease_t *lease);

/* Moves its deadline on, and takes back what it lost if it had expired. */
void leases_extend(coordinator_t *coordinator, lease_t *lease);

/* The same, only for one that has expired. */
void leases_revive(coordinator_t *coordinator, const worker_t *worker, int64_t id);

/* dispatch.c: what a worker may be given, of numbers and of ranges. */
taker_t work_taker(const worker_t *worker, const lease_request_t *request);
bool work_suits(const lease_request_t *request, const offer_t *offer);

/* keeping.c: takes those of a batch that an assigned range holds too out of this range's queues.
 * Returns how many there were. */
size_t keeping_withhold(coordinator_t *coordinator, int64_t range_id, const batch_t *batch);

/* Puts back some that no range keeps any longer. False if there are none. */
bool keeping_release(coordinator_t *coordinator);
void keeping_clear(coordinator_t *coordinator);

/* sieving.c: the next stretch of p that is worth sieving, which should cost about `budget`. It
 * fills the lease's stretch, cost and expected factors. */
bool sieving_plan(coordinator_t *coordinator, const band_row_t *band, double budget,
                  lease_t *lease);
bool sieving_plan_returned(coordinator_t *coordinator, int64_t range_id, lease_t *lease);

/* Columns in the picture of a whole range. */
#define PICTURE_WIDTH 256

/* layout.c: notes what the n that no band covers should cost, and whether there are any. */
void layout_look_ahead(store_t *store, int64_t range_id, const range_t *range);

/* About the size of its candidates at n. */
double layout_digits_at(const range_t *range, uint64_t n);

/* Gives a number a place in a range. Returns its id, and gives the state that it had. */
int64_t layout_place(store_t *store, const place_t *place, const layout_entry_t *entry,
                     number_state_t *state);

/* laying.c: adds a band to a range that is running out, unless one is being laid out. */
void laying_feed(coordinator_t *coordinator);

/* laying.c and own_work.c: start or continue what there is to do. */
void laying_review(coordinator_t *coordinator);
void laying_clear(coordinator_t *coordinator);
void own_work_review(coordinator_t *coordinator);

/* Whether the coordinator has work of its own under way or to come. */
bool own_work_pending(coordinator_t *coordinator);
