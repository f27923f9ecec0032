/* What has been said of numbers, and the events that the operator should hear of. */
#pragma once

#include "server/store/numbers.h"

/* Where a result comes from. The ids are 0 for the coordinator, and for an import. */
typedef struct {
    int64_t lease_id, worker_id, volunteer_id;
    origin_t origin;
    bool trusted, proof_holds, late;
    const char *version;
} result_source_t;

typedef struct {
    testimony_t said;
    finding_t finding; /* of the latest ruling */
    int64_t number_id, lease_id, worker_id;
} result_row_t;

void store_add_result(store_t *store, int64_t number_id, const result_source_t *source,
                      const unit_result_t *result);

/* Oldest first. Free the array. */
result_row_t *store_results(store_t *store, int64_t number_id, size_t *count);
bool store_result(store_t *store, int64_t id, result_row_t *result);

/* Writes back its finding, and `trusted`, `proof_holds`, `suspect`, `withdrawn`, `recalled`. */
void store_save_result(store_t *store, const result_row_t *result);

typedef struct {
    const char *kind;
    bool alarm;
    int64_t range_id, number_id, volunteer_id; /* 0 for none */
} event_t;

void store_add_event(store_t *store, const event_t *event, const char *message);
