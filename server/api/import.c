/* Imports. A request goes through these steps, each of which may repeat:
 *
 *     stage      after a batch has been read and checked on the thread pool
 *     load_list  for a new list
 *     apply      once the import is sealed
 *     answer     once a new range's bands are opened
 *
 * Until it is sealed, nothing that anyone can see has changed. */
#include "server/api/ranges.h"

#include "common/base/memory.h"
#include "server/api/upload.h"
#include "server/scheduler/bands.h"
#include "server/scheduler/corrections.h"
#include "server/scheduler/ranges.h"
#include "server/scheduler/record.h"

#include <stdlib.h>
#include <string.h>

/* Members of a list in one step: about 20 ms. */
#define LIST_SLICE 1000

#define MAX_TITLE_LENGTH 200
#define POLL_MILLISECONDS 10

typedef struct {
    coordinator_t *coordinator;
    upload_t *upload;
    import_row_t row;
    range_options_t options;
    fingerprint_t fingerprint;
    new_list_t list;
    bool is_new;
} import_request_t;

static void free_import(void *data)
{
    import_request_t *import = data;
    upload_free(import->upload);
    free(import);
}

/* A bad line is left for `stage`, which has to end the import. */
static bool read_batch(request_t *request, err_t *err)
{
    (void)err;
    upload_read(((import_request_t *)request->data)->upload);
    return true;
}

static bool rest(request_t *request, err_t *err)
{
    (void)request, (void)err;
    uv_sleep(POLL_MILLISECONDS);
    return true;
}

static bool touch(request_t *request, err_t *err)
{
    const import_request_t *import = request->data;
    return store_touch_import(request->store, import->row.id,
                              coordinator_clock(import->coordinator)) ||
           err_set(err, ERR_SYSTEM, "the import stalled: send it again");
}

static json_t *counts_json(const import_counts_t *counts)
{
    const left_out_t *outside = &counts->outside, *not_prime = &counts->not_prime;
    return json_pack(
        "{sI, sI, sI, sI, sI, ss*, sI, ss*, sI}", "factors",
        (json_int_t)counts->added[RECORD_FACTOR], "residues",
        (json_int_t)counts->added[RECORD_RESIDUE], "primes",
        (json_int_t)counts->added[RECORD_PRIME], "known", (json_int_t)counts->known, "outside",
        (json_int_t)outside->count, "first_outside", outside->count ? outside->first : NULL,
        "not_prime", (json_int_t)not_prime->count, "first_not_prime",
        not_prime->count ? not_prime->first : NULL, "other_base", (json_int_t)counts->other_base);
}

static bool answer(request_t *request, err_t *err)
{
    const import_request_t *import = request->data;
    if (import->is_new && import->upload->target.band_count > 0 &&
        store_range_is_being_opened(request->store, import->row.range_id))
        return request_defer(request, OFFLOAD_QUICK, rest, answer);
    json_t *range = api_find_range(request, import->row.range_id, err);
    if (!range)
        return false;
    if (import->upload->has_own_range && !import->is_new)
        api_note_ignored(range, import->upload->target.settings);
    json_object_set_new(range, "imported", counts_json(&import->upload->counts));
    return request_reply(request, import->is_new ? 201 : 200, range);
}

static bool apply(request_t *request, err_t *err)
{
    import_request_t *import = request->data;
    bool goes_on = touch(request, err) &&
                   imports_apply(import->coordinator, &import->row, &import->upload->counts);
    return request_defer(request, OFFLOAD_QUICK, NULL, goes_on ? apply : answer);
}

static bool seal(request_t *request, int64_t range_id)
{
    import_request_t *import = request->data;
    import->row.range_id = range_id;
    import->row.resume = import->is_new && !import->options.paused;
    store_seal_import(request->store, &import->row);
    return request_defer(request, OFFLOAD_QUICK, NULL, apply);
}

static void add_member(void *context, const fact_t *fact)
{
    import_request_t *import = context;
    int64_t id =
        ranges_add_listed(import->coordinator->store, &import->list,
                          &(new_number_t){fact->key, fact->record.digits, fact->record.number,
                                          fact->cost, fact->fermat_base});
    if (fact->record.factor)
        record_factor(import->coordinator, id, fact->record.factor);
}

static bool load_list(request_t *request, err_t *err)
{
    import_request_t *import = request->data;
    if (!touch(request, err))
        return false;
    if (store_take_facts(request->store, import->row.id, RECORD_CANDIDATE, LIST_SLICE, add_member,
                         import))
        return request_defer(request, OFFLOAD_QUICK, NULL, load_list);
    store_set_range_file(request->store, import->list.range_id, &import->fingerprint, NULL);
    store_open_list(request->store, import->list.range_id, true);
    if (import->list.has_results) /* which now come under its rule */
        corrections_recall(import->coordinator,
                           &(recall_t){.range_id = import->list.range_id, .despite_proof = true});
    return seal(request, import->list.range_id);
}

static bool add_list(request_t *request)
{
    import_request_t *import = request->data;
    const snapshot_t *snapshot = &import->upload->target;
    const char *title = json_string_value(json_object_get(snapshot->settings, "title"));
    import->list = ranges_begin_list(
        request->store, title && strlen(title) <= MAX_TITLE_LENGTH ? title : "list",
        import->upload->members, snapshot->sieved_to, &import->options);
    return request_defer(request, OFFLOAD_QUICK, NULL, load_list);
}

/* It is paused until the import is applied, so that nothing is tested that has a result here. */
static bool add_range(request_t *request, err_t *err)
{
    import_request_t *import = request->data;
    const snapshot_t *snapshot = &import->upload->target;
    range_options_t options = import->options;
    options.paused = true;
    int64_t id = ranges_add(import->coordinator, &snapshot->range, snapshot->sieved_to, &options);
    if (snapshot->has_mask)
        store_set_range_file(request->store, id, &import->fingerprint, &snapshot->mask);
    for (const snapshot_band_t *band = snapshot->bands;
         snapshot->band_count > 0 && band < snapshot->bands + snapshot->band_count; band++) {
        int64_t band_id = bands_add(request->store, id, &snapshot->range, band->n_lo, band->n_hi);
        if (!band_id)
            return err_set(err, ERR_INPUT, "one of the bands is too wide");
        store_set_band_depth(request->store, band_id, band->sieved_to);
    }
    return seal(request, id);
}

/* The same range again is no new range: its results go to the one that is there. */
static bool find_or_add_range(request_t *request, err_t *err)
{
    import_request_t *import = request->data;
    const snapshot_t *snapshot = &import->upload->target;
    if (!api_read_range_options(&import->options, request, snapshot->settings, err))
        return false;
    import->fingerprint = upload_fingerprint(import->upload);
    char *spec = snapshot->has_form ? range_text(&snapshot->range) : NULL;
    int64_t id = spec && !snapshot->has_mask
                     ? store_range_by_spec(request->store, spec)
                     : store_range_by_file(request->store, spec, &import->fingerprint);
    free(spec);
    import->is_new = id == 0;
    if (!import->is_new)
        return seal(request, id);
    return snapshot->has_form ? add_range(request, err) : add_list(request);
}

static bool stage(request_t *request, err_t *err)
{
    const import_request_t *import = request->data;
    const upload_t *upload = import->upload;
    if (upload->err.kind != ERR_NONE) {
        store_end_import(request->store, &import->row);
        request_fail(request, &upload->err);
        return true;
    }
    if (!touch(request, err))
        return false;
    for (size_t i = 0; i < upload->count; i++)
        store_stage_fact(request->store, import->row.id, &upload->facts[i]);
    if (!upload->has_ended)
        return request_defer(request, OFFLOAD_QUICK, read_batch, stage);
    return upload->has_own_range ? find_or_add_range(request, err) : seal(request, request->ids[0]);
}

static upload_t *begin(request_t *request, bool has_own_range, err_t *err)
{
    upload_t *upload = upload_open(request->file, has_own_range, err);
    if (!upload)
        return NULL;
    import_request_t *import = request->data = mem_alloc(1, sizeof *import);
    request->free_data = free_import;
    *import = (import_request_t){.coordinator = request->coordinator, .upload = upload};
    import->row.id = store_add_import(request->store, coordinator_clock(request->coordinator));
    request_defer(request, OFFLOAD_QUICK, read_batch, stage);
    return upload;
}

bool api_import_range(request_t *request, err_t *err)
{
    return begin(request, true, err) != NULL;
}

bool api_import_into_range(request_t *request, err_t *err)
{
    int64_t id = request->ids[0];
    upload_t *upload = api_range_exists(request, id, err) ? begin(request, false, err) : NULL;
    if (!upload)
        return false;
    snapshot_t *target = &upload->target;
    target->has_form = ranges_load(request->store, id, NULL, &target->range);
    target->has_mask =
        target->has_form && store_mask(request->store, id, &target->range, &target->mask);
    return true;
}
