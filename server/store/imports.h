/* Imports on their way in: see schema/003_transfer.sql. */
#pragma once

#include "common/files/record.h"
#include "server/store/numbers.h"

/* A record that has been checked. Its d is not used. */
typedef struct {
    record_t record;
    number_key_t key;
    uint64_t d_index;
    double cost; /* these two are for the number, if it is new */
    int64_t fermat_base;
} fact_t;

typedef struct {
    int64_t id;
    int64_t range_id; /* 0 while it is being staged */
    bool resume;
} import_row_t;

int64_t store_add_import(store_t *store, double clock);

/* False if the import has been given up meanwhile. */
bool store_touch_import(store_t *store, int64_t id, double clock);

void store_stage_fact(store_t *store, int64_t import_id, const fact_t *fact);

/* From here on the import is certain to be applied. */
void store_seal_import(store_t *store, const import_row_t *import);

/* Hands over and deletes up to `most` facts of a kind, in order. Returns how many there were. */
typedef void fact_fn(void *context, const fact_t *fact);
size_t store_take_facts(store_t *store, int64_t import_id, record_kind_t kind, size_t most,
                        fact_fn *take, void *context);

/* Ends an import that has been applied, or gives up one that is not sealed. */
void store_end_import(store_t *store, const import_row_t *import);

/* Marks every import as left by its request, as they are after a restart. */
void store_orphan_imports(store_t *store);

/* An import that has not been touched since `clock`. False if there is none. */
bool store_idle_import(store_t *store, double clock, import_row_t *import);

/* Deletes a few facts of imports that were given up. False if there are none. */
bool store_sweep_facts(store_t *store);

/* Notes the number's place, unless that is opened already. */
void store_add_early_candidate(store_t *store, const place_t *place, int64_t number_id);

/* The number with this key, if the range has it opened; or 0. */
int64_t store_member_by_key(store_t *store, int64_t range_id, const number_key_t *key);

void store_set_band_depth(store_t *store, int64_t band_id, uint64_t sieved_to);
bool store_range_is_being_opened(store_t *store, int64_t range_id);
