#include "server/scheduler/corrections.h"

#include "server/scheduler/judge.h"

#include <stdlib.h>

/* Results in one step: about 20 ms. */
#define RECALL_AT_ONCE 200

void corrections_recall(coordinator_t *coordinator, const recall_t *recall)
{
    store_add_recall(coordinator->store, recall);
    coordinator_changed(coordinator);
}

void corrections_review(coordinator_t *coordinator)
{
    store_t *store = coordinator->store;
    if (!store_recall_pending(store))
        return;
    int64_t ids[RECALL_AT_ONCE];
    bool withdraws;
    size_t count = store_recall_some(store, ids, RECALL_AT_ONCE, &withdraws);
    result_row_t result;
    for (size_t i = 0; i < count && store_result(store, ids[i], &result); i++) {
        if (withdraws) {
            result.said.withdrawn = result.said.recalled = true;
            store_save_result(store, &result);
        }
        judge_again(coordinator, result.number_id);
    }
    coordinator_changed(coordinator);
}

void corrections_retry(coordinator_t *coordinator, int64_t number_id)
{
    number_row_t number;
    if (!store_number(coordinator->store, number_id, &number))
        return;
    number.failures = number.failed_by = 0;
    judge_number(coordinator, &number);
}

void corrections_retest(coordinator_t *coordinator, int64_t number_id)
{
    size_t count;
    result_row_t *results = store_results(coordinator->store, number_id, &count);
    for (size_t i = 0; i < count; i++) {
        results[i].said.withdrawn = true;
        store_save_result(coordinator->store, &results[i]);
    }
    free(results);
    corrections_retry(coordinator, number_id);
}

static bool check_vouch(const testimony_t *chosen, const result_row_t *results, size_t count,
                        err_t *err)
{
    bool is_composite = chosen->verdict == REPORTED_COMPOSITE;
    if (chosen->withdrawn || (is_composite && !chosen->res64[0]))
        return err_set(err, ERR_INPUT, "that result %s",
                       chosen->withdrawn ? "has been withdrawn" : "has no residue to vouch for");
    for (size_t i = 0; i < count; i++)
        if (is_composite && results[i].said.verdict != REPORTED_COMPOSITE)
            return err_set(err, ERR_INPUT,
                           "the number is reported prime: only a trusted proof can overrule that");
    return true;
}

bool corrections_vouch(coordinator_t *coordinator, int64_t result_id, err_t *err)
{
    result_row_t chosen;
    if (!store_result(coordinator->store, result_id, &chosen))
        return err_set(err, ERR_INPUT, "there is no such result");
    size_t count;
    result_row_t *results = store_results(coordinator->store, chosen.number_id, &count);
    bool ok = check_vouch(&chosen.said, results, count, err);
    for (size_t i = 0; i < count && ok; i++) {
        testimony_t *said = &results[i].said;
        said->trusted =
            said->id == result_id || (said->trusted && !trust_contradicts(said, &chosen.said));
        store_save_result(coordinator->store, &results[i]);
    }
    free(results);
    if (ok)
        corrections_retry(coordinator, chosen.number_id);
    return ok;
}
