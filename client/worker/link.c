/* The worker's requests, and what their failures mean. */
#include "client/worker/state.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/system.h"

#include <math.h>
#include <stdlib.h>

/* An outage of a week should not fill the log. */
#define WARN_AGAIN_SECONDS 3600.0

/* About two seconds of tries, or as long a Retry-After as someone at a terminal would sit out. */
#define FEW_FAILURES 4
#define LONG_QUIET_SECONDS 15.0

static void note_success(channel_t *channel)
{
    link_t *link = &channel->worker->link;
    channel->backoff = (backoff_t){0};
    if (link->trouble.kind == ERR_NONE)
        return;
    link->trouble.kind = ERR_NONE;
    if (link->is_out && link->warned_at > 0)
        log_info("the coordinator answers again");
    /* The others need not sit out their waits. They keep their counts, in case they fail again. */
    for (int i = 0; link->is_out && i < CHANNEL_COUNT; i++)
        link->channels[i].backoff.not_before = 0;
    link->is_out = false;
    link->warned_at = 0;
}

static void note_trouble(channel_t *channel, const reply_t *reply, const err_t *why)
{
    worker_t *worker = channel->worker;
    link_t *link = &worker->link;
    double now = system_clock();
    backoff_fail(&channel->backoff, now);
    if (reply->retry_after > 0)
        link->quiet_until = fmax(link->quiet_until, now + backoff_obey(reply->retry_after));
    link->trouble = *why;
    link->trouble.kind = ERR_SYSTEM;
    link->is_out |= !reply->is_problem;

    bool is_news = link->warned_at == 0 || now - link->warned_at > WARN_AGAIN_SECONDS;
    if (is_news && reply->status != 429 && worker->config->mode == WORKER_WORK) {
        log_warning("%s; will keep trying", why->message);
        link->warned_at = now;
    }
}

/* A proxy's refusal is an outage like any other, except that a body will not grow smaller. */
static bool is_final(const reply_t *reply)
{
    int status = reply->status;
    return status == 413 ||
           (reply->is_problem && status / 100 == 4 && status != 408 && status != 429);
}

/* With an address that has never worked, these are the user's mistake and not an outage. */
static bool is_wrong_address(const worker_t *worker, const reply_t *reply)
{
    bool is_other_site = reply->status / 100 == 3 || reply->status == 404 || reply->status == 405 ||
                         (reply->status == 200 && reply->size > 0 && !reply->json);
    return !worker->identity->coordinator && (reply->is_untrusted || is_other_site);
}

static void handle_failure(channel_t *channel, const reply_t *reply, const err_t *why)
{
    worker_t *worker = channel->worker;
    bool is_unknown = is_final(reply) && reply->status == 401;
    bool can_register =
        !worker->identity->bundle && channel != &worker->link.channels[CHANNEL_JOIN];
    if (is_unknown && can_register) {
        worker->link.is_registered = false;
        note_trouble(channel, reply, why);
    } else if (is_unknown || (is_final(reply) && reply->status == 403) ||
               is_wrong_address(worker, reply)) {
        worker_fail(worker, why);
    } else if (is_final(reply) && channel->exchange->refused) {
        channel->exchange->refused(worker, why);
    } else {
        note_trouble(channel, reply, why);
    }
}

static void handle_answer(channel_t *channel, const reply_t *reply)
{
    const message_type_t *type = channel->exchange->reply_type;
    void *message = type ? mem_alloc(1, type->size) : NULL;
    err_t err;
    if (type && !message_decode(type, message, reply->json, &err)) {
        err_prefix(&err, "%s did not answer as a coordinator does",
                   channel->worker->config->remote->url);
        err.kind = ERR_SYSTEM;
        handle_failure(channel, reply, &err);
    } else if (channel->exchange->answered(channel->worker, message, &err)) {
        note_success(channel);
    } else {
        note_trouble(channel, reply, &err);
    }
    if (type)
        message_clear(type, message);
    free(message);
}

static void on_reply(void *context, const reply_t *reply, const err_t *failure)
{
    channel_t *channel = context;
    channel->call = NULL;
    channel->worker->now = system_clock();
    if (failure)
        handle_failure(channel, reply, failure);
    else
        handle_answer(channel, reply);
    worker_advance(channel->worker);
}

bool link_is_ready(worker_t *worker, channel_id_t which)
{
    const channel_t *channel = &worker->link.channels[which];
    return !channel->call &&
           worker_is_due(worker, fmax(channel->backoff.not_before, worker->link.quiet_until));
}

void link_send(worker_t *worker, channel_id_t which, const exchange_t *exchange, request_t request)
{
    channel_t *channel = &worker->link.channels[which];
    const identity_t *identity = worker->identity;
    if (which != CHANNEL_JOIN) {
        request.token = identity->bundle ? worker->config->bundle_token : identity->token;
        request.coordinator = worker->spool.coordinator;
    }
    if (!request.max_reply)
        request.max_reply = PROTOCOL_MAX_BODY;
    channel->worker = worker;
    channel->exchange = exchange;
    channel->call = async_send(worker->link.async, &request, on_reply, channel);
}

void link_post(worker_t *worker, channel_id_t which, const exchange_t *exchange, request_t request,
               const message_type_t *type, const void *message)
{
    json_t *json = message_encode(type, message);
    request.json = json;
    link_send(worker, which, exchange, request);
    json_decref(json);
}

bool link_is_busy(const worker_t *worker, channel_id_t which)
{
    return worker->link.channels[which].call != NULL;
}

void link_cancel(worker_t *worker, channel_id_t which)
{
    async_cancel(worker->link.channels[which].call);
    worker->link.channels[which].call = NULL;
}

bool link_seems_down(const worker_t *worker)
{
    const link_t *link = &worker->link;
    if (link->trouble.kind == ERR_NONE)
        return false;
    for (int i = 0; i < CHANNEL_COUNT; i++)
        if (link->channels[i].backoff.failures >= FEW_FAILURES)
            return true;
    return link->quiet_until > worker->now + LONG_QUIET_SECONDS;
}
