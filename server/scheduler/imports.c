#include "server/scheduler/imports.h"

#include "server/scheduler/record.h"

#include <stdlib.h>
#include <string.h>

/* Facts in one step: about 20 ms. */
#define SLICE 500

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
    if (!id) {
        /* Opening its band tells whether released workers know its form. */
        new_number_t entry = {fact->key,  record->digits,    record->number,
                              fact->cost, fact->fermat_base, .has_new_form = true};
        id = store_add_number(store, &entry);
    }
    store_add_early_candidate(store, &(place_t){range_id, .n = record->n, .d_index = fact->d_index},
                              id);
    return id;
}

static bool says_the_same(const testimony_t *known, const unit_result_t *result)
{
    if (known->verdict != REPORTED_COMPOSITE || result->verdict != REPORTED_COMPOSITE)
        return (known->verdict == REPORTED_COMPOSITE) == (result->verdict == REPORTED_COMPOSITE);
    return result->res64 && strcasecmp(known->res64, result->res64) == 0;
}

static bool is_known(store_t *store, int64_t number_id, const unit_result_t *result)
{
    size_t count;
    result_row_t *known = store_results(store, number_id, &count);
    bool found = false;
    for (size_t i = 0; i < count && !found; i++) {
        const testimony_t *said = &known[i].said;
        bool was_imported = said->origin == ORIGIN_IMPORT && !said->withdrawn;
        found =
            (was_imported || known[i].finding.state != RESULT_VOID) && says_the_same(said, result);
    }
    free(known);
    return found;
}

/* A residue counts as a first test or, if it was verified, as a checked one. A prime is proved
 * again. */
static void import_result(coordinator_t *coordinator, int64_t number_id, const record_t *record,
                          import_counts_t *counts)
{
    bool says_prime = record->kind != RECORD_RESIDUE;
    unit_result_t result = {.verdict = !says_prime      ? REPORTED_COMPOSITE
                                       : record->proved ? REPORTED_PRIME
                                                        : REPORTED_PROBABLE_PRIME,
                            .method = record->method,
                            .res64 = record->res64,
                            .q = record->q,
                            .base = record->base};
    if (!record_is_to_base(&result, store_fermat_base(coordinator->store, number_id))) {
        counts->other_base++;
        return;
    }
    number_row_t number = {0};
    bool is_news =
        record_is_well_formed(&result) && store_number(coordinator->store, number_id, &number) &&
        !(says_prime && number.has_factor) && !is_known(coordinator->store, number_id, &result);
    if (is_news) {
        result_source_t source = {
            .origin = ORIGIN_IMPORT, .proof_holds = record->verified && !says_prime, .version = ""};
        record_result(coordinator, number_id, &source, &result);
        store_number(coordinator->store, number_id, &number);
    }
    if (says_prime && (number.state == STATE_FACTORED || number.state == STATE_VERIFIED))
        imports_leave_out(&counts->not_prime, record->number);
    else if (is_news)
        counts->added[record->kind]++;
    else
        counts->known++;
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
    if (!id)
        imports_leave_out(&counts->outside, record->number);
    else if (record->kind != RECORD_FACTOR)
        import_result(coordinator, id, record, counts);
    else if (record_factor(coordinator, id, record->factor))
        counts->added[RECORD_FACTOR]++;
    else
        counts->known++;
}

bool imports_apply(coordinator_t *coordinator, const import_row_t *import, import_counts_t *counts)
{
    applying_t applying = {coordinator, import->range_id, counts};
    size_t room = SLICE;
    for (record_kind_t kind = 0; kind < RECORD_KINDS && room > 0; kind++)
        room -= store_take_facts(coordinator->store, import->id, kind, room, apply_fact, &applying);
    if (room > 0)
        store_end_import(coordinator->store, import);
    coordinator_changed(coordinator);
    return room == 0;
}

bool imports_review(coordinator_t *coordinator)
{
    import_row_t import;
    import_counts_t unused = {0};
    bool is_busy = store_idle_import(coordinator->store,
                                     coordinator_clock(coordinator) - IDLE_SECONDS, &import);
    if (is_busy && import.range_id)
        imports_apply(coordinator, &import, &unused);
    else if (is_busy)
        store_end_import(coordinator->store, &import);
    return store_sweep_facts(coordinator->store) || is_busy;
}
