/* A range's queues are tried on a few of the workers who are present, by the query that hands out
 * units, so the answer cannot drift from what really happens. The operator's view takes the workers
 * with the most memory, and a worker's own view takes only itself. */
#include "server/scheduler/waiting.h"

#include "common/base/memory.h"
#include "common/range/form.h"
#include "server/scheduler/dispatch.h"
#include "server/store/recalls.h"
#include "server/store/waiting.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* More volunteers than a number in doubt has results from. */
#define SAMPLED_TAKERS 6

/* A worker that is silent for this long, and two heartbeats more, is taken to have left. */
#define SILENCE_SECONDS 120

#define RANGES_IN_A_LOG_LINE 3

/* In the order in which they are shown. */
typedef enum {
    WAIT_IMPORT,
    WAIT_PAUSED,
    WAIT_CANCELLED,
    WAIT_STOPPED,
    WAIT_ASSIGNEES_GONE,
    WAIT_ASSIGNEES,
    WAIT_WORKER,
    WAIT_UPGRADE,
    WAIT_MEMORY,
    WAIT_TRUSTED_MEMORY,
    WAIT_VOLUNTEER,
    WAIT_SECOND_ASSIGNEE,
    WAIT_TRUSTED,
    WAIT_ASIDE,
    WAIT_RESERVED_STALLED,
    WAIT_RESERVED,
    WAIT_BUNDLES,
    WAIT_UNITS,
    WAIT_COORDINATOR,
    WAIT_TURN,
    WAIT_CAUSES,
} cause_t;
_Static_assert(WAIT_CAUSES <= 32, "a set of causes is an unsigned");

/* Each text follows "range 1". In it, # stands for the cause's figure and @ for the range's id. */
typedef struct {
    const char *name;
    bool stalls; /* the range will not be completed unless something changes */
    const char *text, *remedy;
    const char *for_worker; /* NULL if `text` serves */
} wording_t;

// clang-format off
static const wording_t wordings[WAIT_CAUSES] = {
    [WAIT_IMPORT] = {"import", false, "waits for its import to be applied"},
    [WAIT_PAUSED] = {"paused", true, "is paused", "'curio range resume @' goes on with it"},
    [WAIT_CANCELLED] = {"cancelled", true, "is cancelled", "'curio range resume @' goes on with it"},
    [WAIT_STOPPED] = {"stopped", true, "has stopped at a find",
        "'curio range resume @' goes on with it"},
    [WAIT_ASSIGNEES_GONE] = {"assignees_gone", true,
        "is assigned to nobody who can work: its workers are revoked or caught, or its teams are "
        "empty or erased",
        "name others with 'curio range assign @', or open it with 'curio range unassign @'",
        "is assigned to workers who are gone, until the operator assigns it again"},
    [WAIT_ASSIGNEES] = {"assignees", true, "waits for the workers that it is assigned to",
        "start one of them, or open it with 'curio range unassign @'", "is assigned to others"},
    [WAIT_WORKER] = {"worker", true, "waits for a worker, and none is running",
        "start one with 'curio work'"},
    [WAIT_UPGRADE] = {"upgrade", true,
        "has a form or numbers that none of the workers who may take them knows",
        "run a worker of this release or a later one", "has numbers that need a newer Curio"},
    [WAIT_MEMORY] = {"memory", true,
        "has numbers of # digits, which fit the memory of no worker that may take them",
        "give one of them a larger --memory",
        "has numbers of # digits, which need more than this worker's --memory"},
    [WAIT_TRUSTED_MEMORY] = {"memory", true,
        "has a reported find or a doubtful result of # digits, which fits the memory of no trusted "
        "worker",
        "give one a larger --memory, trust another, or raise the coordinator's --own-digits",
        "has numbers of # digits, which need more than this worker's --memory"},
    [WAIT_VOLUNTEER] = {"second_volunteer", true,
        "has results that wait for another volunteer to check them",
        "bring in another, trust a worker with 'curio admin worker trust', or believe single tests "
        "with 'curio range set # --verify none'",
        "has results that wait for another volunteer, or a trusted worker, to check them"},
    [WAIT_SECOND_ASSIGNEE] = {"second_volunteer", true,
        "has results that wait for another volunteer to check them, and is assigned to no other who "
        "is at work",
        "name a second with 'curio range assign @', open it with 'curio range unassign @', or trust "
        "a worker with 'curio admin worker trust'",
        "has results that wait for another volunteer, or a trusted worker, to check them"},
    [WAIT_TRUSTED] = {"trusted_worker", true,
        "has a reported find or a doubtful result of # digits, which waits for a trusted worker",
        "run one, after 'curio admin worker trust', or raise the coordinator's --own-digits",
        "has results that wait for a trusted worker"},
    [WAIT_ASIDE] = {"aside", true, "has numbers that kept failing, and are set aside (#)",
        "find them with 'curio admin trouble list', and queue them with 'trouble retry'",
        "has numbers that kept failing, until the operator queues them again"},
    [WAIT_RESERVED_STALLED] = {"overlap", true,
        "shares numbers with range #, which keeps them for its workers and is paused or stalled",
        "get that range going, or open them to anyone with 'curio range unassign #'",
        "shares numbers with range #, which keeps them for its workers"},
    [WAIT_RESERVED] = {"overlap", false, "shares numbers with range #, which keeps them for its workers",
        "'curio range unassign #' opens them to anyone"},
    [WAIT_BUNDLES] = {"bundles", false, "waits for units that are being worked offline (#)",
        "revoking a worker takes its units back", "waits for units that are being worked offline"},
    [WAIT_UNITS] = {"units", false, "waits for work that is under way"},
    [WAIT_COORDINATOR] = {"coordinator", false,
        "waits for the coordinator to open a band or to check results"},
    [WAIT_TURN] = {"turn", false, "has work ready, and waits for its turn",
        "'curio range set @ --priority N' moves it ahead", "has work that is not for this worker"},
};
// clang-format on

typedef struct {
    size_t count;
    taker_t items[2 * (SAMPLED_TAKERS + 1)]; /* of the first release, and of later ones */
} takers_t;

typedef struct {
    store_t *store;
    const policy_t *policy;
    const worker_t *worker; /* whose view it is; NULL for the operator's */
    takers_t anyone, trusted;
} view_t;

typedef struct {
    const view_t *view;
    store_t *store;
    offer_t offer;
    range_facts_t facts;
    takers_t testers, checkers, referees; /* who know its form */
    bool has_outdated;                    /* testers who do not */
    unsigned causes;                      /* as bits */
    bool is_stalled;                      /* by one of them */
    uint64_t figures[WAIT_CAUSES];
} diagnosis_t;

static takers_t find_takers(const view_t *view, int64_t range_id, bool only_trusted)
{
    takers_t takers = {0};
    double seconds = SILENCE_SECONDS + 2 * view->policy->heartbeat_seconds;
    for (skill_t skill = SKILL_RELEASED; skill <= SKILL_FORMULAS; skill++)
        takers.count +=
            store_present_takers(view->store, range_id, only_trusted, skill, (int64_t)seconds,
                                 takers.items + takers.count, only_trusted ? 1 : SAMPLED_TAKERS);
    return takers;
}

static view_t operators_view(store_t *store, const policy_t *policy)
{
    view_t view = {store, .policy = policy};
    view.anyone = find_takers(&view, 0, false);
    view.trusted = find_takers(&view, 0, true);
    return view;
}

static void add_those_who_know(takers_t *to, const takers_t *from, const offer_t *offer)
{
    err_t unused;
    const form_t *form = form_find(offer->form, &unused);
    bool is_released = form ? form->is_released : strcmp(offer->form, PROTOCOL_ANY_FORM) == 0;
    for (size_t i = 0; i < from->count; i++)
        if (is_released || from->items[i].skill > SKILL_RELEASED)
            to->items[to->count++] = from->items[i];
}

static void choose_takers(diagnosis_t *diagnosis)
{
    const view_t *view = diagnosis->view;
    int64_t id = diagnosis->offer.id;
    takers_t present = view->anyone;
    if (diagnosis->offer.assigned && !view->worker)
        present = find_takers(view, id, false);
    else if (diagnosis->offer.assigned && !store_is_assignee(diagnosis->store, id, view->worker))
        present.count = 0;
    add_those_who_know(&diagnosis->testers, &present, &diagnosis->offer);
    diagnosis->has_outdated = diagnosis->testers.count < present.count;
    diagnosis->checkers = diagnosis->testers;
    add_those_who_know(&diagnosis->checkers, &view->trusted, &diagnosis->offer);
    add_those_who_know(&diagnosis->referees, &view->trusted, &diagnosis->offer);
}

static void note(diagnosis_t *diagnosis, cause_t cause, uint64_t figure)
{
    diagnosis->causes |= 1U << cause;
    diagnosis->is_stalled |= wordings[cause].stalls;
    diagnosis->figures[cause] = figure;
}

static void note_nobody(diagnosis_t *diagnosis)
{
    note(diagnosis,
         diagnosis->has_outdated          ? WAIT_UPGRADE
         : !diagnosis->offer.assigned     ? WAIT_WORKER
         : diagnosis->facts.has_assignees ? WAIT_ASSIGNEES
                                          : WAIT_ASSIGNEES_GONE,
         0);
}

/* What the takers are supposed to have, to see what they lack. Each includes the one before. */
typedef enum {
    AS_THEY_ARE,
    ANY_MEMORY,
    ANY_SKILL,
} supposing_t;

/* A number of the queue that one of them may be given; or 0. A small probable prime that no worker
 * is given is the coordinator's, and holds nothing up. */
static int64_t find_number(const diagnosis_t *diagnosis, const takers_t *takers, need_t need,
                           supposing_t supposing)
{
    batch_query_t query = {diagnosis->offer.id, need, .n_limit = UINT64_MAX, .most = 1};
    batch_t batch;
    for (size_t i = 0; i < takers->count; i++) {
        query.taker = takers->items[i];
        if (supposing >= ANY_MEMORY)
            query.taker.max_digits = 0;
        if (supposing == ANY_SKILL || query.taker.skill == SKILL_FORMULAS)
            query.taker.skill = SKILL_SMALL_PROOFS;
        if (store_peek_batch(diagnosis->store, &query, &batch))
            return batch.numbers[0].id;
    }
    return 0;
}

/* It may be an overlapping range that asks for the check. */
static uint64_t checking_range(const diagnosis_t *diagnosis, need_t need)
{
    static const takers_t newcomer = {1, {{.volunteer_id = INT64_MAX}}};
    int64_t number_id = find_number(diagnosis, &newcomer, need, ANY_SKILL);
    int64_t id = store_checking_range(diagnosis->store, number_id, diagnosis->offer.id);
    return (uint64_t)(id ? id : diagnosis->offer.id);
}

static void try_queue(diagnosis_t *diagnosis, const takers_t *takers, need_t need)
{
    if (!(diagnosis->offer.queues & 1U << need))
        return;
    if (find_number(diagnosis, takers, need, AS_THEY_ARE))
        note(diagnosis, WAIT_TURN, 0);
    else if (find_number(diagnosis, takers, need, ANY_MEMORY))
        note(diagnosis, WAIT_MEMORY,
             store_queue_digits(diagnosis->store, diagnosis->offer.id, need, need != NEED_TEST));
    else if (find_number(diagnosis, takers, need, ANY_SKILL))
        note(diagnosis, WAIT_UPGRADE, 0);
    else if (diagnosis->testers.count == 0)
        note_nobody(diagnosis);
    else if (diagnosis->offer.assigned)
        note(diagnosis, WAIT_SECOND_ASSIGNEE, 0);
    else
        note(diagnosis, WAIT_VOLUNTEER, checking_range(diagnosis, need));
}

static void try_search(diagnosis_t *diagnosis)
{
    bool has_tests = diagnosis->offer.queues & 1U << NEED_TEST;
    bool wants_band = !diagnosis->offer.all_opened && !has_tests;
    /* An import or another range may have left the last band nothing to sieve. */
    bool wants_sieve = diagnosis->facts.has_sieving && (has_tests || wants_band);
    if (diagnosis->testers.count == 0 && (wants_sieve || wants_band))
        note_nobody(diagnosis);
    else if (wants_sieve)
        note(diagnosis, WAIT_TURN, 0);
    else if (diagnosis->facts.is_being_opened || wants_band)
        note(diagnosis, WAIT_COORDINATOR, 0);
    try_queue(diagnosis, &diagnosis->testers, NEED_TEST);
}

static bool any_fits(const takers_t *takers, uint64_t digits)
{
    for (size_t i = 0; i < takers->count; i++)
        if (!takers->items[i].max_digits || digits <= takers->items[i].max_digits)
            return true;
    return false;
}

static void try_trusted_queue(diagnosis_t *diagnosis, need_t need)
{
    const view_t *view = diagnosis->view;
    if (!(diagnosis->offer.queues & 1U << need))
        return;
    uint64_t digits = store_queue_digits(diagnosis->store, diagnosis->offer.id, need, true);
    /* A worker must not learn that a private range has a prime. */
    if (digits <= view->policy->own_digits || (view->worker && diagnosis->facts.private_primes))
        note(diagnosis, WAIT_COORDINATOR, 0);
    else if (view->trusted.count == 0)
        note(diagnosis, WAIT_TRUSTED, digits);
    else if (!find_number(diagnosis, &diagnosis->referees, need, ANY_MEMORY))
        note(diagnosis, WAIT_UPGRADE, 0);
    else
        note(diagnosis, any_fits(&diagnosis->referees, digits) ? WAIT_TURN : WAIT_TRUSTED_MEMORY,
             digits);
}

static void note_work_under_way(diagnosis_t *diagnosis)
{
    const range_facts_t *facts = &diagnosis->facts;
    if (facts->bundled > 0)
        note(diagnosis, WAIT_BUNDLES, (uint64_t)facts->bundled);
    if (diagnosis->offer.queues & 1U << NEED_FOLD || store_recall_pending(diagnosis->store))
        note(diagnosis, WAIT_COORDINATOR, 0);
    /* With nothing queued, what is left is with the coordinator or in another range's units. */
    if (facts->units > facts->bundled || diagnosis->causes == 0) {
        note(diagnosis, WAIT_UNITS, 0);
        diagnosis->causes &= ~(1U << WAIT_TURN);
    }
}

static diagnosis_t diagnose(const view_t *view, int64_t range_id);

/* The other range is assigned, so this goes no deeper. */
static void note_reserved(diagnosis_t *diagnosis)
{
    int64_t other_id = diagnosis->facts.reserver_id;
    if (!other_id || diagnosis->offer.assigned)
        return;
    diagnosis_t other = diagnose(diagnosis->view, other_id);
    note(diagnosis, other.is_stalled ? WAIT_RESERVED_STALLED : WAIT_RESERVED, (uint64_t)other_id);
}

static void diagnose_active(diagnosis_t *diagnosis)
{
    diagnosis->offer.queues = store_queues(diagnosis->store, diagnosis->offer.id);
    choose_takers(diagnosis);
    if (!diagnosis->offer.only_confirmations) {
        try_search(diagnosis);
        try_queue(diagnosis, &diagnosis->checkers, NEED_CHECK);
        try_queue(diagnosis, &diagnosis->checkers, NEED_CLAIM);
    }
    try_trusted_queue(diagnosis, NEED_CONFIRM);
    try_trusted_queue(diagnosis, NEED_REFEREE);
    if (diagnosis->facts.aside > 0)
        note(diagnosis, WAIT_ASIDE, (uint64_t)diagnosis->facts.aside);
    note_reserved(diagnosis);
    note_work_under_way(diagnosis);
}

/* A complete range has no causes. */
static diagnosis_t diagnose(const view_t *view, int64_t range_id)
{
    diagnosis_t diagnosis = {view, .store = view->store};
    const range_facts_t *facts = &diagnosis.facts;
    if (!store_range_facts(diagnosis.store, range_id, &diagnosis.facts) ||
        !store_offer(diagnosis.store, range_id, &diagnosis.offer))
        return diagnosis;
    if (diagnosis.offer.is_active)
        diagnose_active(&diagnosis);
    else if (diagnosis.offer.is_closed)
        note(&diagnosis, strcmp(facts->state, "stopped") == 0 ? WAIT_STOPPED : WAIT_CANCELLED, 0);
    else
        note(&diagnosis, facts->is_importing ? WAIT_IMPORT : WAIT_PAUSED, 0);
    return diagnosis;
}

static void put_text(FILE *out, const diagnosis_t *diagnosis, cause_t cause, const char *text)
{
    for (; *text; text++) {
        if (*text == '#')
            fprintf(out, "%" PRIu64, diagnosis->figures[cause]);
        else if (*text == '@')
            fprintf(out, "%" PRId64, diagnosis->offer.id);
        else
            fputc(*text, out);
    }
}

static json_t *text_json(const diagnosis_t *diagnosis, cause_t cause, const char *text)
{
    if (!text)
        return json_null();
    char *filled;
    size_t size;
    FILE *out = mem_stream(&filled, &size);
    put_text(out, diagnosis, cause, text);
    fclose(out);
    json_t *json = json_string(filled);
    free(filled);
    return json;
}

static json_t *causes_json(const diagnosis_t *diagnosis)
{
    json_t *causes = json_array();
    for (cause_t cause = 0; cause < WAIT_CAUSES; cause++) {
        const wording_t *wording = &wordings[cause];
        if (diagnosis->causes & 1U << cause)
            json_array_append_new(causes,
                                  json_pack("{ss sb so so}", "cause", wording->name, "stalled",
                                            wording->stalls, "text",
                                            text_json(diagnosis, cause, wording->text), "remedy",
                                            text_json(diagnosis, cause, wording->remedy)));
    }
    return causes;
}

void waiting_annotate(store_t *store, const policy_t *policy, json_t *ranges)
{
    view_t view = operators_view(store, policy);
    for (size_t i = 0; i < json_array_size(ranges); i++) {
        json_t *range = json_array_get(ranges, i);
        diagnosis_t diagnosis = diagnose(&view, json_integer_value(json_object_get(range, "id")));
        json_object_set_new(range, "waiting", causes_json(&diagnosis));
    }
}

json_t *waiting_stalled(store_t *store, const policy_t *policy)
{
    view_t view = operators_view(store, policy);
    json_t *ranges = json_array();
    for (int64_t id = 0; (id = store_next_incomplete(store, "active", id));) {
        diagnosis_t diagnosis = diagnose(&view, id);
        if (diagnosis.is_stalled)
            json_array_append_new(ranges, json_pack("{sI so}", "id", (json_int_t)id, "waiting",
                                                    causes_json(&diagnosis)));
    }
    return ranges;
}

static void put_first_cause(FILE *out, const view_t *view, const lease_request_t *request,
                            int64_t range_id)
{
    diagnosis_t diagnosis = diagnose(view, range_id);
    cause_t cause = 0;
    while (cause < WAIT_TURN && !(diagnosis.causes & 1U << cause))
        cause++;
    const wording_t *wording = &wordings[cause];
    fprintf(out, "range %" PRId64 " ", range_id);
    put_text(out, &diagnosis, cause,
             !dispatch_suits(request, &diagnosis.offer) ? "has a form that needs a newer Curio"
             : wording->for_worker                      ? wording->for_worker
                                                        : wording->text);
}

/* Returns how many ranges there were, counted up to one more than it names. */
static int put_ranges(FILE *out, const view_t *view, const lease_request_t *request)
{
    static const char *const states[] = {"active", "paused", "stopped"};
    store_t *store = view->store;
    int count = 0;
    for (size_t i = 0; i < COUNT_OF(states); i++) {
        int64_t id = request->range ? request->range - 1 : 0;
        while (count <= RANGES_IN_A_LOG_LINE &&
               (id = store_next_incomplete(store, states[i], id)) &&
               (!request->range || id == request->range)) {
            fputs(count++ ? "; " : "", out);
            if (count <= RANGES_IN_A_LOG_LINE)
                put_first_cause(out, view, request, id);
            else
                fputs("and the other ranges have nothing for it either", out);
        }
    }
    return count;
}

char *waiting_for_worker(coordinator_t *coordinator, const worker_t *worker,
                         const lease_request_t *request)
{
    taker_t self = dispatch_taker(worker, request);
    view_t view = {
        coordinator->store, &coordinator->policy, worker, {1, {self}}, {worker->trusted, {self}}};
    char *line;
    size_t size;
    FILE *out = mem_stream(&line, &size);
    if (put_ranges(out, &view, request) == 0)
        fputs(store_any_range(coordinator->store) ? "every range is complete or cancelled"
                                                  : "the operator has added no range yet",
              out);
    fclose(out);
    return line;
}
