/* Taking in a worker's reports and residue proofs. */
#include "server/api/work.h"

#include "common/base/memory.h"
#include "common/os/file.h"
#include "server/scheduler/reports.h"

#include <stdlib.h>

/* Results and factors in one step: about 20 ms. */
#define STEP_ITEMS 600

typedef struct {
    reports_t message;
    incoming_report_t *incoming;
    size_t next;
} delivery_t;

static void free_delivery(void *data)
{
    delivery_t *delivery = data;
    for (size_t i = 0; i < delivery->message.reports.count; i++)
        reports_clear(&delivery->incoming[i]);
    free(delivery->incoming);
    message_clear(&reports_type, &delivery->message);
    free(delivery);
}

static bool check_factors(request_t *request, err_t *err)
{
    (void)err;
    delivery_t *delivery = request->data;
    for (size_t i = 0; i < delivery->message.reports.count; i++)
        reports_check(&delivery->incoming[i]);
    return true;
}

static bool reply_receipts(request_t *request, const delivery_t *delivery)
{
    receipt_t items[PROTOCOL_MAX_UNITS];
    for (size_t i = 0; i < delivery->next; i++)
        items[i] = delivery->incoming[i].receipt;
    store_worker(request->store, request->worker.id, &request->worker);
    receipts_t receipts = {.receipts = {items, delivery->next}, .credit = request->worker.credit};
    return api_reply_message(request, &receipts_type, &receipts);
}

static bool record(request_t *request, err_t *err)
{
    (void)err;
    delivery_t *delivery = request->data;
    for (int64_t budget = STEP_ITEMS; delivery->next < delivery->message.reports.count;) {
        if (budget <= 0 || store_failed(request->store))
            return request_defer(request, OFFLOAD_QUICK, NULL, record);
        delivery->next += reports_record(&delivery->incoming[delivery->next], request->coordinator,
                                         &request->worker, &budget);
    }
    return reply_receipts(request, delivery);
}

bool api_report(request_t *request, err_t *err)
{
    delivery_t *delivery = request->data = mem_alloc(1, sizeof *delivery);
    request->free_data = free_delivery;
    if (!api_read_message(request, &reports_type, &delivery->message, err))
        return false;
    store_worker_seen(request->store, request->worker.id, NULL);
    size_t count = delivery->message.reports.count;
    delivery->incoming = mem_alloc(count + 1, sizeof *delivery->incoming);
    bool has_factors = false;
    for (size_t i = 0; i < count; i++)
        has_factors |= reports_prepare(&delivery->incoming[i], request->store, &request->worker,
                                       &delivery->message.reports.items[i]);
    return has_factors ? request_defer(request, OFFLOAD_QUICK, check_factors, record)
                       : record(request, err);
}

bool api_put_proof(request_t *request, err_t *err)
{
    int64_t lease = request->ids[0], number = request->ids[1];
    size_t limit = reports_proof_limit(request->store, &request->worker, lease, number);
    size_t size = request->file_size;
    if (limit == 0)
        return request_refuse(request, 404, err, "no such proof was asked of this worker");
    if (size > limit)
        return request_refuse(request, 413, err, "the proof is over its limit of %zu bytes", limit);
    void *data = mem_resize(NULL, size + 1, 1);
    bool ok =
        os_read_at(request->file, data, size, 0) || err_errno(err, "cannot read the upload back");
    if (ok)
        reports_add_proof(request->coordinator, lease, number, data, size);
    free(data);
    return ok && request_reply(request, 200, json_object());
}
