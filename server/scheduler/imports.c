#include "server/scheduler/imports.h"

#include "common/range/cost.h"
#include "server/scheduler/state.h"

/* Facts in one step: about 20 ms. */
#define SLICE 500

#define REVIEW_SECONDS 5

/* A request touches its import between slices. One that has not for this long has failed. */
#define IDLE_SECONDS 300

typedef struct {
    coordinator_t *coordinator;
    int64_t range_id;
    import_counts_t *counts;
} applying_t;

void imports_leave_out(left_out_t *left_out, const char *number)
{
    if (left_out->count++ == 0)
        snprintf(left_out->first, sizeof left_out->first, "%s", number);
}

/* 0 for a number that a list does not have. */
static int64_t find_number(store_t *store, int64_t range_id, const fact_t *fact)
{
    const record_t *record = &fact->record;
    if (!record->has_place)
        return store_member_by_key(store, range_id, &fact->key);
    int64_t id = store_number_by_key(store, &fact->key);
    if (!id)
        id = store_add_number(store, &fact->key, record->number, record->digits,
                              cost_test_seconds((double)record->digits));
    store_add_early_candidate(store, &(place_t){range_id, .n = record->n, .d_index = fact->d_index},
                              id);
    return id;
}

static import_outcome_t import_record(coordinator_t *coordinator, int64_t number_id,
                                      const record_t *record)
{
    if (record->kind == RECORD_FACTOR)
        return scheduler_import_factor(coordinator, number_id, record->factor);
    unit_result_t result = {.verdict = record->kind == RECORD_RESIDUE ? REPORTED_COMPOSITE
                                       : record->proved               ? REPORTED_PRIME
                                                                      : REPORTED_PROBABLE_PRIME,
                            .method = record->method,
                            .res64 = record->res64,
                            .q = record->q};
    return scheduler_import_result(coordinator, number_id, &result, record->verified);
}

static void apply_fact(void *context, const fact_t *fact)
{
    const applying_t *applying = context;
    coordinator_t *coordinator = applying->coordinator;
    const record_t *record = &fact->record;
    if (record->kind == RECORD_CANDIDATE)
        return; /* of a list that the coordinator had already */
    int64_t id = find_number(coordinator->store, applying->range_id, fact);
    import_counts_t *counts = applying->counts;
    if (!id) {
        imports_leave_out(&counts->outside, record->number);
        return;
    }
    import_outcome_t outcome = import_record(coordinator, id, record);
    if (outcome == IMPORT_NOT_PRIME)
        imports_leave_out(&counts->not_prime, record->number);
    counts->added[record->kind] += outcome == IMPORT_ADDED;
    counts->known += outcome == IMPORT_KNOWN;
}

bool imports_apply(coordinator_t *coordinator, const import_row_t *import, import_counts_t *counts)
{
    applying_t applying = {coordinator, import->range_id, counts};
    size_t room = SLICE;
    for (record_kind_t kind = 0; kind < RECORD_KINDS && room > 0; kind++)
        room -= store_take_facts(coordinator->store, import->id, kind, room, apply_fact, &applying);
    if (room > 0)
        store_end_import(coordinator->store, import);
    scheduler_changed(coordinator);
    return room == 0;
}

static bool review(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    import_row_t import;
    import_counts_t unused = {0};
    bool is_busy = store_idle_import(coordinator->store,
                                     coordinator_clock(coordinator) - IDLE_SECONDS, &import);
    if (is_busy && import.range_id)
        imports_apply(coordinator, &import, &unused);
    else if (is_busy)
        store_end_import(coordinator->store, &import);
    if (store_sweep_facts(coordinator->store) || is_busy)
        coordinator_soon(coordinator->scheduler->imports);
    return true;
}

static bool take_over(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    store_orphan_imports(coordinator->store);
    return true;
}

void imports_start(coordinator_t *coordinator)
{
    err_t unused; /* if this fails, they are taken over once they have been idle */
    coordinator_step(coordinator, take_over, NULL, &unused);
    coordinator->scheduler->imports = coordinator_every(coordinator, REVIEW_SECONDS, review, NULL);
}
