/* A worker's requests for units, and its heartbeats. */
#include "server/api/work.h"

#include "common/base/memory.h"
#include "server/api/waiting_room.h"
#include "server/scheduler/leases.h"
#include "server/scheduler/scheduler.h"
#include "server/scheduler/waiting.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    lease_request_t message;
    double until;
} asking_t;

static void free_asking(void *data)
{
    message_clear(&lease_request_type, &((asking_t *)data)->message);
    free(data);
}

static bool try_lease(request_t *request, err_t *err)
{
    (void)err;
    coordinator_t *coordinator = request->coordinator;
    asking_t *asking = request->data;
    const lease_request_t *message = &asking->message;
    if (store_version_blocked(request->store, message->version)) {
        /* A refusal would undo the step. */
        leases_release_all(coordinator, &request->worker);
        request_set_problem(request, 403, "the operator has blocked this version: upgrade Curio");
        return true;
    }
    lease_reply_t reply = {0};
    if (request->superseded)
        return api_reply_message(request, &lease_reply_type, &reply);
    scheduler_lease(coordinator, &request->worker, message, &reply);
    double now = coordinator_clock(coordinator);
    bool is_dry = reply.units.count == 0 && message->want > 0;
    bool may_wait = is_dry && now < asking->until && !request->transport->crowded(request);
    if (reply.idle && (message->until_idle || !may_wait))
        reply.idle = !scheduler_work_is_coming(coordinator, &request->worker, message);
    bool stays = is_dry && !(reply.idle && message->until_idle);
    if (stays && may_wait) {
        double until = fmin(asking->until, now + reply.retry_after);
        message_clear(&lease_reply_type, &reply);
        return waiting_room_park(request, until, try_lease);
    }
    if (stays && now >= asking->until && message->wait > 0) /* it has done its waiting here */
        reply.retry_after = 0;
    if (is_dry && !reply.reason)
        reply.reason = waiting_for_worker(coordinator, &request->worker, message);
    api_reply_message(request, &lease_reply_type, &reply);
    message_clear(&lease_reply_type, &reply);
    return true;
}

bool api_lease(request_t *request, err_t *err)
{
    asking_t *asking = request->data = mem_alloc(1, sizeof *asking);
    request->free_data = free_asking;
    const lease_request_t *message = &asking->message;
    if (!api_read_message(request, &lease_request_type, &asking->message, err))
        return false;
    asking->until =
        coordinator_clock(request->coordinator) + fmin(message->wait, PROTOCOL_MAX_WAIT);
    store_worker_seen(request->store, request->worker.id, message);
    if (!message->bundle)
        waiting_room_supersede(request);
    return try_lease(request, err);
}

bool api_heartbeat(request_t *request, err_t *err)
{
    heartbeat_t heartbeat;
    if (!api_read_message(request, &heartbeat_type, &heartbeat, err))
        return false;
    store_worker_seen(request->store, request->worker.id, NULL);
    heartbeat_reply_t reply = {.cancelled.items = heartbeat.leases.items,
                               .credit = request->worker.credit};
    for (size_t i = 0; i < heartbeat.leases.count; i++)
        if (!leases_heartbeat(request->coordinator, &request->worker, heartbeat.leases.items[i]))
            reply.cancelled.items[reply.cancelled.count++] = heartbeat.leases.items[i];
    api_reply_message(request, &heartbeat_reply_type, &reply);
    message_clear(&heartbeat_type, &heartbeat);
    return true;
}
