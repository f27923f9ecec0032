#include "server/scheduler/dispatch.h"

#include "common/base/memory.h"
#include "common/primality/fermat.h"
#include "common/proof/proof.h"
#include "server/scheduler/judge.h"
#include "server/scheduler/leases.h"
#include "server/scheduler/ranges.h"
#include "server/scheduler/record.h"
#include "server/scheduler/sieving.h"
#include "server/store/primes.h"
#include "server/store/proofs.h"

#include <assert.h>
#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* A worker that has not been timed is taken to be slow, and starts with a short unit. */
#define ASSUMED_SPEED 0.25
#define FIRST_UNIT_SECONDS 20

/* A batch takes at most this share of what is left for each thread, so that batches shrink towards
 * the end of a range and no thread is left with a long one. But below the least cost, a unit would
 * be mostly overhead. */
#define TAIL_SHARE 0.25
#define LEAST_BATCH_SECONDS 0.01

/* A lease lasts this many times the unit's expected time, so that a night's sleep does not cost a
 * volunteer a long test. Heartbeats can extend it to this many times that, and no further. */
#define HOLD_FACTOR 10
#define LAST_CALL_FACTOR 4

#define HEARTBEATS_PER_HOLD 4

/* One request stops at this many candidates or bytes, and the worker asks again. */
#define REPLY_CANDIDATES 1024
#define REPLY_BYTES (8 << 20)

/* And it stops once it has found this many that are reserved for other ranges: about 10 ms. */
#define REPLY_RESERVED 500

#define RETRY_SECONDS 30

/* The first range in turn nearly always has a unit, so the rest are read only after these. */
#define FIRST_OFFERS 4

/* Among many ranges a turn lasts for several units, if they are asked for this quickly. Otherwise
 * each request would read and write pages of the database that no other shares. */
#define TURN_UNITS 32
#define TURN_SECONDS 0.1

/* One request. */
typedef struct {
    dispatcher_t *dispatcher;
    coordinator_t *coordinator;
    store_t *store;
    const worker_t *worker;
    const lease_request_t *request;
    lease_reply_t *reply;
    taker_t taker;
    double speed, budget; /* the cost that a unit should have */
    size_t candidates, bytes, reserved;
    bool probing; /* only finding out whether there is a unit */
} dispatch_t;

bool dispatch_can_do(const lease_request_t *request, unit_kind_t kind)
{
    return protocol_lists(&request->kinds, unit_kind_names[kind]);
}

static bool has_room(const dispatch_t *dispatch)
{
    return dispatch->reply->units.count < PROTOCOL_MAX_UNITS &&
           dispatch->candidates < REPLY_CANDIDATES && dispatch->bytes < REPLY_BYTES;
}

static void fill_sieve_unit(dispatch_t *dispatch, const lease_t *lease, unit_t *unit)
{
    band_row_t band;
    range_t range;
    if (!store_band(dispatch->store, lease->stretch.band_id, &band) ||
        !ranges_load(dispatch->store, lease->range_id, &band, &range))
        return;
    unit->range = range_text(&range);
    unit->from = lease->stretch.from;
    unit->to = lease->stretch.to;
    unit->alive.items = store_bitmap(dispatch->store, band.id, &unit->alive.count);
    dispatch->bytes += unit->alive.count + strlen(unit->range);
    range_clear(&range);
}

/* The base of a number's residues, or 0 for the usual one. */
static int64_t other_base(const dispatch_t *dispatch, int64_t number_id)
{
    int64_t base = store_fermat_base(dispatch->store, number_id);
    return base == FERMAT_BASE ? 0 : base;
}

static void fill_candidates(dispatch_t *dispatch, const lease_t *lease, unit_t *unit)
{
    item_t items[PROTOCOL_MAX_BATCH];
    size_t count = store_open_items(dispatch->store, lease->id, items);
    unit->candidates.items = mem_alloc(count, sizeof *unit->candidates.items);
    unit->candidates.count = count;
    for (size_t i = 0; i < count; i++) {
        unit_candidate_t *candidate = &unit->candidates.items[i];
        candidate->id = items[i].number_id;
        candidate->number =
            store_expression_for(dispatch->store, candidate->id, dispatch->taker.skill);
        candidate->base =
            dispatch->taker.skill > SKILL_RELEASED ? other_base(dispatch, candidate->id) : 0;
        candidate->proof_depth = items[i].proof_depth;
        if (lease->kind == UNIT_CONFIRM)
            candidate->method = store_prime_method(dispatch->store, candidate->id);
        if (lease->kind == UNIT_CLAIM)
            candidate->claim.items =
                store_proof_data(dispatch->store, items[i].proof_id, &candidate->claim.count);
        dispatch->bytes +=
            candidate->claim.count + (candidate->number ? strlen(candidate->number) : 0);
    }
    dispatch->candidates += count;
    if (lease->kind == UNIT_TEST && count > 0)
        unit->sieved_to = store_depth_of(dispatch->store, lease->range_id, items[0].number_id);
}

static void send_unit(dispatch_t *dispatch, const lease_t *lease)
{
    lease_reply_t *reply = dispatch->reply;
    reply->units.items = mem_resize(reply->units.items, reply->units.count + 1, sizeof(unit_t));
    unit_t *unit = &reply->units.items[reply->units.count++];
    *unit = (unit_t){
        .lease = lease->id,
        .kind = lease->kind,
        .seconds = lease->cost / dispatch->speed,
        .hold = lease->hold,
        .heartbeat = fmin(lease->hold / HEARTBEATS_PER_HOLD,
                          dispatch->coordinator->policy.heartbeat_seconds),
    };
    if (lease->kind == UNIT_SIEVE)
        fill_sieve_unit(dispatch, lease, unit);
    else
        fill_candidates(dispatch, lease, unit);
}

static int compare_ids(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

/* It may have taken the lease with a later release than it runs now. */
static bool can_resume(const dispatch_t *dispatch, const lease_t *lease)
{
    offer_t offer;
    return store_offer(dispatch->store, lease->range_id, &offer) &&
           dispatch_suits(dispatch->request, &offer) &&
           (dispatch->taker.skill > SKILL_RELEASED ||
            store_lease_skill(dispatch->store, lease->id) == SKILL_RELEASED);
}

/* Sends again the leases that the worker should have and does not. Returns how many it has then. */
static size_t resend_lost(dispatch_t *dispatch)
{
    const message_ids_t *held = &dispatch->request->held;
    int64_t *open = mem_resize(NULL, PROTOCOL_MAX_HELD, sizeof *open);
    size_t count = store_open_leases(dispatch->store, dispatch->worker->id,
                                     dispatch->request->bundle, open, PROTOCOL_MAX_HELD);
    if (held->count > 0)
        qsort(held->items, held->count, sizeof *held->items, compare_ids);
    size_t kept = count;
    for (size_t i = 0; i < count && has_room(dispatch); i++) {
        lease_t lease;
        if ((held->count > 0 &&
             bsearch(&open[i], held->items, held->count, sizeof *held->items, compare_ids)) ||
            !store_lease(dispatch->store, open[i], &lease))
            continue;
        if (!can_resume(dispatch, &lease) || !leases_wanted(dispatch->store, &lease)) {
            leases_end(dispatch->coordinator, &lease, LEASE_RELEASED, NULL);
            kept--;
            continue;
        }
        leases_extend(dispatch->coordinator, &lease);
        send_unit(dispatch, &lease);
    }
    free(open);
    return kept;
}

/* Takes a lease with its kind and cost, and its stretch if it has one. */
static void open_lease(dispatch_t *dispatch, const offer_t *offer, lease_t *lease)
{
    assert(!dispatch->probing && has_room(dispatch));
    const policy_t *policy = &dispatch->coordinator->policy;
    double now = coordinator_clock(dispatch->coordinator);
    double natural = policy->lease_seconds + HOLD_FACTOR * lease->cost / dispatch->speed;
    lease->worker_id = dispatch->worker->id;
    lease->range_id = offer->id;
    lease->strikes = dispatch->worker->strikes;
    lease->hold = fmax(natural, fmin(dispatch->request->hold, policy->longest_hold));
    lease->deadline = now + lease->hold;
    lease->last_call = lease->deadline + (LAST_CALL_FACTOR - 1) * natural;
    snprintf(lease->version, sizeof lease->version, "%s", dispatch->request->version);
    store_add_lease(dispatch->store, lease, dispatch->request->bundle);
    store_add_served(dispatch->store, offer->id, lease->cost);
    dispatch->coordinator->counts.leases++;
}

static bool grant_stretch(dispatch_t *dispatch, const offer_t *offer, lease_t *lease)
{
    if (dispatch->probing)
        return true;
    open_lease(dispatch, offer, lease);
    store_lease_stretch(dispatch->store, &lease->stretch, lease->id);
    send_unit(dispatch, lease);
    return true;
}

/* Every range that holds the number has a say, not only the one that offers it. */
static int64_t proof_depth_for(const dispatch_t *dispatch, int64_t number_id, uint64_t digits)
{
    if (dispatch->worker->trusted || digits < dispatch->coordinator->policy.proof_digits ||
        store_number_verify(dispatch->store, number_id) != VERIFY_PROOF ||
        other_base(dispatch, number_id))
        return 0;
    int depth = proof_depth(digits);
    while (depth > 0 && proof_size_limit(digits, depth) > PROTOCOL_MAX_PROOF)
        depth--;
    return depth;
}

static double batch_budget(dispatch_t *dispatch, const offer_t *offer, need_t need)
{
    double left =
        store_range_cost(dispatch->store, offer->id,
                         number_state_names[need == NEED_TEST ? STATE_WAITING : STATE_COMPOSITE]);
    int64_t threads = coordinator_census(dispatch->coordinator).threads;
    threads = MAX(threads, dispatch->request->threads);
    return fmin(dispatch->budget, fmax(left * TAIL_SHARE / (double)threads, LEAST_BATCH_SECONDS));
}

/* The next batch of a queue, less what an assigned range holds too. */
static bool peek(dispatch_t *dispatch, const offer_t *offer, const batch_query_t *query,
                 batch_t *batch)
{
    if (offer->assigned || !(QUEUES_FOR_ANYONE & 1U << query->need))
        return store_peek_batch(dispatch->store, query, batch);
    while (dispatch->reserved < REPLY_RESERVED && store_peek_batch(dispatch->store, query, batch)) {
        size_t reserved = reservations_withhold(&dispatch->dispatcher->reservations,
                                                dispatch->store, offer->id, batch);
        if (reserved == 0)
            return true;
        dispatch->reserved += reserved;
        coordinator_changed(dispatch->coordinator);
    }
    return false;
}

static bool grant_batch(dispatch_t *dispatch, const offer_t *offer, need_t need, uint64_t n_limit)
{
    unit_kind_t kind = need == NEED_CONFIRM ? UNIT_CONFIRM
                       : need == NEED_CLAIM ? UNIT_CLAIM
                                            : UNIT_TEST;
    if (!(offer->queues & 1U << need) || !dispatch_can_do(dispatch->request, kind))
        return false;
    batch_query_t query = {.range_id = offer->id,
                           .need = need,
                           .taker = dispatch->taker,
                           .n_limit = n_limit,
                           .budget = batch_budget(dispatch, offer, need),
                           .alone_from = FAILURE_POINTS,
                           .most = kind == UNIT_CLAIM ? 1 : PROTOCOL_MAX_BATCH};
    batch_t batch;
    proof_row_t proof = {0};
    if (!peek(dispatch, offer, &query, &batch) ||
        (need == NEED_CLAIM && !store_pending_proof(dispatch->store, batch.numbers[0].id, &proof)))
        return false;
    if (dispatch->probing)
        return true;
    lease_t lease = {.kind = kind, .cost = proof.id ? proof.cost : batch.cost};
    open_lease(dispatch, offer, &lease);
    for (size_t i = 0; i < batch.count; i++) {
        item_t item = {batch.numbers[i].id, need, .proof_id = proof.id};
        if (kind == UNIT_TEST)
            item.proof_depth = proof_depth_for(dispatch, item.number_id, batch.numbers[i].digits);
        store_take_number(dispatch->store, item.number_id, need, lease.id);
        store_save_item(dispatch->store, lease.id, &item);
    }
    send_unit(dispatch, &lease);
    return true;
}

static bool grant_any(dispatch_t *dispatch, const offer_t *offer, need_t need)
{
    return grant_batch(dispatch, offer, need, UINT64_MAX);
}

/* The bands in order of n: each is sieved, and then tested. */
static bool grant_search(dispatch_t *dispatch, const offer_t *offer)
{
    bool sieves = dispatch_can_do(dispatch->request, UNIT_SIEVE);
    lease_t lease = {0};
    if (sieves && sieving_plan_returned(dispatch->store, offer->id, &lease))
        return grant_stretch(dispatch, offer, &lease);
    band_row_t band;
    while (store_unready_band(dispatch->store, offer->id, &band)) {
        if (grant_batch(dispatch, offer, NEED_TEST, band.n_lo))
            return true;
        if (!band.sieving)
            return false;
        if (sieving_plan(dispatch->coordinator, &band, dispatch->budget, &lease))
            return sieves && grant_stretch(dispatch, offer, &lease);
        store_end_sieving(dispatch->store, band.id);
        coordinator_changed(dispatch->coordinator);
    }
    return grant_any(dispatch, offer, NEED_TEST);
}

static bool grant_from(dispatch_t *dispatch, const offer_t *offer)
{
    if (dispatch->worker->trusted && grant_any(dispatch, offer, NEED_AUDIT))
        return true;
    if (offer->only_confirmations)
        return false;
    if (grant_any(dispatch, offer, NEED_CLAIM))
        return true;
    /* Checks and the search take turns, so that neither holds the other up. */
    bool checks_first = offer->queues & 1U << NEED_CHECK && randombytes_uniform(2);
    return (checks_first && grant_any(dispatch, offer, NEED_CHECK)) ||
           grant_search(dispatch, offer) ||
           (!checks_first && grant_any(dispatch, offer, NEED_CHECK));
}

static bool grant_check(dispatch_t *dispatch, const offer_t *offer)
{
    return !offer->only_confirmations &&
           (grant_any(dispatch, offer, NEED_CLAIM) || grant_any(dispatch, offer, NEED_CHECK));
}

static bool load_offer(dispatch_t *dispatch, int64_t range_id, offer_t *offer)
{
    if (!store_offer(dispatch->store, range_id, offer) || !dispatch_suits(dispatch->request, offer))
        return false;
    offer->queues = store_queues(dispatch->store, range_id);
    return true;
}

static void begin_turn(dispatcher_t *dispatcher, int64_t range_id)
{
    dispatcher->turn_range_id = range_id;
    dispatcher->turn_units_left = dispatcher->has_many_ranges ? TURN_UNITS - 1 : 0;
    dispatcher->turn_until = coordinator_clock(dispatcher->coordinator) + TURN_SECONDS;
}

static bool continue_turn(dispatch_t *dispatch)
{
    dispatcher_t *dispatcher = dispatch->dispatcher;
    offer_t offer;
    if (dispatcher->turn_units_left == 0 ||
        coordinator_clock(dispatch->coordinator) > dispatcher->turn_until)
        return false;
    dispatcher->turn_units_left--;
    return load_offer(dispatch, dispatcher->turn_range_id, &offer) && offer.is_active &&
           !offer.assigned && grant_from(dispatch, &offer);
}

/* From the ranges of a circle, in their turn. */
static bool grant_in_turn(dispatch_t *dispatch, circle_t circle)
{
    bool granted = circle == CIRCLE_OPEN && continue_turn(dispatch), has_more = true;
    for (size_t most = FIRST_OFFERS; has_more && !granted; most = SIZE_MAX) {
        size_t count;
        int64_t *ids =
            store_ranges_in_turn(dispatch->store, dispatch->worker,
                                 (uint64_t)dispatch->request->max_digits, circle, most, &count);
        for (size_t i = 0; i < count && !granted; i++) {
            offer_t offer;
            if (!load_offer(dispatch, ids[i], &offer))
                continue;
            granted = (circle == CIRCLE_OTHERS ? grant_check : grant_from)(dispatch, &offer);
            if (granted && circle == CIRCLE_OPEN)
                begin_turn(dispatch->dispatcher, offer.id);
            if (!granted && !(offer.is_noted && offer.queues & QUEUES_FOR_ANYONE))
                store_note_queues(dispatch->store, offer.id);
        }
        has_more = count == most;
        free(ids);
    }
    return granted;
}

/* From any range, whoever it is assigned to. A doubt is settled even in one that was given up. */
static bool grant_trusted_work(dispatch_t *dispatch, need_t need)
{
    offer_t offer;
    for (int64_t id = 0; (id = store_next_range_needing(dispatch->store, need, id));)
        if (load_offer(dispatch, id, &offer) &&
            (offer.is_active || (offer.is_closed && need != NEED_AUDIT)) &&
            grant_any(dispatch, &offer, need))
            return true;
    return false;
}

/* What only a trusted worker can do comes before any range's priority. It also checks the ranges
 * that are assigned to others, who may be one person, in turns with the open ones. */
static bool grant_one(dispatch_t *dispatch)
{
    if (!dispatch->worker->trusted)
        return grant_in_turn(dispatch, CIRCLE_OWN) || grant_in_turn(dispatch, CIRCLE_OPEN);
    bool others_first = randombytes_uniform(2);
    return grant_trusted_work(dispatch, NEED_CONFIRM) ||
           grant_trusted_work(dispatch, NEED_REFEREE) || grant_in_turn(dispatch, CIRCLE_OWN) ||
           grant_in_turn(dispatch, others_first ? CIRCLE_OTHERS : CIRCLE_OPEN) ||
           grant_in_turn(dispatch, others_first ? CIRCLE_OPEN : CIRCLE_OTHERS) ||
           grant_trusted_work(dispatch, NEED_AUDIT);
}

taker_t dispatch_taker(const worker_t *worker, const lease_request_t *request)
{
    return (taker_t){worker->volunteer_id, worker->trusted, (uint64_t)request->max_digits,
                     protocol_knows_formulas(request) ? SKILL_FORMULAS : SKILL_RELEASED,
                     worker->id};
}

bool dispatch_suits(const lease_request_t *request, const offer_t *offer)
{
    return (!request->range || request->range == offer->id) &&
           protocol_lists(&request->forms, offer->form);
}

/* How many more leases the worker may take. Accepted work raises its volunteer's allowance. */
static int64_t allowance(const dispatch_t *dispatch, size_t held)
{
    const worker_t *worker = dispatch->worker;
    if (coordinator_clock(dispatch->coordinator) < worker->benched_until)
        return 0;
    int64_t own = (worker->strikes >= 2 ? 1 : PROTOCOL_MAX_HELD / 2) - (int64_t)held;
    if (worker->trusted)
        return own;
    int64_t shared = dispatch->coordinator->policy.newcomer_leases + worker->standing -
                     store_count_leases(dispatch->store, worker->volunteer_id);
    return MIN(own, shared);
}

static double unit_seconds(const dispatch_t *dispatch)
{
    const lease_request_t *request = dispatch->request;
    double seconds = dispatch->coordinator->policy.unit_seconds;
    if (request->seconds > 0)
        seconds =
            dispatch->worker->trusted ? request->seconds : fmin(request->seconds, seconds * 6);
    return dispatch->worker->speed > 0 || request->bundle ? seconds
                                                          : fmin(seconds, FIRST_UNIT_SECONDS);
}

/* After an outage, the worker must not be given again what it is still working on. */
static void revive_held(dispatch_t *dispatch)
{
    const message_ids_t *held = &dispatch->request->held;
    lease_t lease;
    for (size_t i = 0; i < held->count; i++)
        if (leases_load(dispatch->store, dispatch->worker, held->items[i], &lease) &&
            lease.state == LEASE_EXPIRED && leases_wanted(dispatch->store, &lease))
            leases_extend(dispatch->coordinator, &lease);
}

void dispatch_lease(dispatcher_t *dispatcher, const worker_t *worker,
                    const lease_request_t *request, lease_reply_t *reply)
{
    coordinator_t *coordinator = dispatcher->coordinator;
    assert(coordinator->in_step);
    *reply = (lease_reply_t){0};
    dispatch_t dispatch = {dispatcher, coordinator, coordinator->store, worker, request, reply};
    dispatch.taker = dispatch_taker(worker, request);
    dispatch.taker.skill = record_skill_allowed(&coordinator->policy, dispatch.taker.skill);
    dispatch.speed = worker->speed > 0 ? worker->speed : ASSUMED_SPEED;
    dispatch.budget = unit_seconds(&dispatch) * dispatch.speed;
    double now = coordinator_clock(coordinator);
    revive_held(&dispatch);
    int64_t allowed = allowance(&dispatch, resend_lost(&dispatch));
    int64_t wanted = request->want - (int64_t)reply->units.count;
    dispatch.probing = allowed <= 0 || wanted <= 0;
    bool is_held_back = dispatch.probing && reply->units.count == 0 && grant_one(&dispatch);
    for (; allowed > 0 && wanted > 0 && has_room(&dispatch) && grant_one(&dispatch); wanted--)
        allowed--;
    if (reply->units.count > 0)
        return;
    bool is_benched = now < worker->benched_until;
    reply->retry_after = is_benched ? worker->benched_until - now : RETRY_SECONDS;
    reply->idle = !is_held_back && dispatch.reserved < REPLY_RESERVED;
    if (is_held_back && wanted > 0)
        reply->reason = mem_strdup(
            is_benched || worker->strikes >= 2
                ? "this worker's last units failed or lapsed, so it gets them slowly for a while"
                : "this volunteer holds as many units as it may until more of its work has "
                  "checked");
}
