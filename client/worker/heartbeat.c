#include "client/worker/heartbeat.h"

#include "common/base/log.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Whatever the coordinator asks for, it can neither spin nor stall the worker. */
#define MIN_SECONDS 0.1
#define MAX_SECONDS 3600.0

double heartbeat_period(const spool_t *spool)
{
    double period = MAX_SECONDS;
    for (job_t *job = spool->first; job; job = job->next)
        if (job->unit.heartbeat > 0)
            period = fmin(period, fmax(job->unit.heartbeat, MIN_SECONDS));
    return period;
}

void heartbeat_send(const spool_t *spool, link_t *link)
{
    heartbeat_t message = {PROTOCOL_VERSION, spool_leases(spool)};
    link_post(link, LINK_HEARTBEAT, &message);
    free(message.leases.items);
}

void heartbeat_accept(const spool_t *spool, const heartbeat_reply_t *reply)
{
    for (size_t i = 0; i < reply->cancelled.count; i++) {
        job_t *job = spool_find(spool, reply->cancelled.items[i]);
        if (job && !job->unwanted && !job_has_ended(job)) {
            log_info("unit %" PRId64 " is no longer wanted", job->unit.lease);
            job->unwanted = true;
        }
    }
}
