#include "client/worker/link.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/clock.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* An outage of a week should not fill the log. */
#define WARN_AGAIN_SECONDS 3600.0

/* About two seconds of tries, or as long a Retry-After as someone at a terminal would sit out. */
#define FEW_FAILURES 4
#define LONG_QUIET_SECONDS 15.0

static const struct {
    const char *path;
    const message_type_t *type, *reply_type;
} routes[LINK_CHANNELS] = {
    [LINK_REGISTER] = {"/api/v1/workers", &registration_type, &welcome_type},
    [LINK_LEASE] = {"/api/v1/leases", &lease_request_type, &lease_reply_type},
    [LINK_REPORT] = {"/api/v1/reports", &reports_type, &receipts_type},
    [LINK_HEARTBEAT] = {"/api/v1/heartbeats", &heartbeat_type, &heartbeat_reply_type},
};

static void note_success(link_t *link, struct channel *channel)
{
    channel->backoff = (backoff_t){0};
    if (link->trouble.kind == ERR_NONE)
        return;
    link->trouble.kind = ERR_NONE;
    if (link->is_out && link->warned_at > 0)
        log_info("the coordinator answers again");
    /* The others need not sit out their waits. They keep their counts, in case they fail again. */
    for (int i = 0; link->is_out && i < LINK_CHANNELS; i++)
        link->channels[i].backoff.not_before = 0;
    link->is_out = false;
    link->warned_at = 0;
}

static void note_trouble(link_t *link, struct channel *channel, const reply_t *reply,
                         const err_t *why)
{
    double now = os_clock();
    backoff_fail(&channel->backoff, now);
    if (reply->retry_after > 0)
        link->quiet_until = fmax(link->quiet_until, now + backoff_obey(reply->retry_after));
    link->trouble = *why;
    link->trouble.kind = ERR_SYSTEM;
    link->is_out |= !reply->is_problem;

    bool is_news = link->warned_at == 0 || now - link->warned_at > WARN_AGAIN_SECONDS;
    if (is_news && reply->status != 429 && link->config->mode == WORKER_WORK) {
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
static bool is_wrong_address(const identity_t *identity, const reply_t *reply)
{
    bool is_other_site = reply->status / 100 == 3 || reply->status == 404 || reply->status == 405 ||
                         (reply->status == 200 && reply->size > 0 && !reply->json);
    return !identity->coordinator && (reply->is_untrusted || is_other_site);
}

static link_outcome_t meaning_of(const link_t *link, link_channel_t which, const reply_t *reply)
{
    const identity_t *identity = &link->config->home->identity;
    if (is_wrong_address(identity, reply))
        return LINK_FATAL;
    if (!is_final(reply))
        return LINK_TRY_AGAIN;
    if (reply->status == 403 || which == LINK_REGISTER)
        return LINK_FATAL;
    if (reply->status == 401)
        return identity->bundle ? LINK_FATAL : LINK_UNKNOWN;
    return which == LINK_REPORT ? LINK_REFUSED : LINK_TRY_AGAIN;
}

static link_outcome_t read_reply(link_t *link, link_channel_t which, const reply_t *reply,
                                 err_t *err)
{
    const message_type_t *type = link->channels[which].reply_type;
    void *message = type ? mem_alloc(1, type->size) : NULL;
    link_outcome_t outcome = LINK_TRY_AGAIN;
    if (type && !message_decode(type, message, reply->json, err)) {
        err_prefix(err, "%s did not answer as a coordinator does", link->config->remote->url);
        err->kind = ERR_SYSTEM;
        outcome = meaning_of(link, which, reply);
    } else if (link->answered(link->context, which, message, err)) {
        outcome = LINK_ANSWERED;
    }
    if (type)
        message_clear(type, message);
    free(message);
    return outcome;
}

static void on_reply(void *context, const reply_t *reply, const err_t *failure)
{
    struct channel *channel = context;
    link_t *link = channel->link;
    link_channel_t which = (link_channel_t)(channel - link->channels);
    channel->call = NULL;
    err_t err = failure ? *failure : (err_t){0};
    link_outcome_t outcome =
        failure ? meaning_of(link, which, reply) : read_reply(link, which, reply, &err);
    if (outcome == LINK_ANSWERED)
        note_success(link, channel);
    else if (outcome == LINK_TRY_AGAIN || outcome == LINK_UNKNOWN)
        note_trouble(link, channel, reply, &err);
    link->ended(link->context, outcome, &err);
}

double link_ready_at(const link_t *link, link_channel_t which)
{
    const struct channel *channel = &link->channels[which];
    return channel->call ? INFINITY : fmax(channel->backoff.not_before, link->quiet_until);
}

static void send_request(link_t *link, link_channel_t which, remote_request_t request)
{
    const worker_config_t *config = link->config;
    const identity_t *identity = &config->home->identity;
    struct channel *channel = &link->channels[which];
    assert(!channel->call);
    if (which == LINK_REGISTER) {
        request.token = config->entry.operator_token;
    } else {
        request.token = identity->bundle ? config->bundle_token : identity->token;
        request.coordinator = identity->coordinator;
    }
    request.max_reply = which == LINK_LEASE ? PROTOCOL_MAX_REPLY : PROTOCOL_MAX_BODY;
    channel->link = link;
    channel->reply_type = request.json ? routes[which].reply_type : NULL;
    channel->call = async_send(link->async, &request, on_reply, channel);
}

void link_post(link_t *link, link_channel_t which, const void *message)
{
    json_t *json = message_encode(routes[which].type, message);
    send_request(link, which, (remote_request_t){.path = routes[which].path, .json = json});
    json_decref(json);
}

void link_put_proof(link_t *link, int64_t lease, int64_t candidate, const void *bytes, size_t size)
{
    char *path = mem_printf("/api/v1/leases/%" PRId64 "/proofs/%" PRId64, lease, candidate);
    send_request(link, LINK_REPORT, (remote_request_t){"PUT", path, .bytes = bytes, .size = size});
    free(path);
}

void link_cancel(link_t *link, link_channel_t which)
{
    async_cancel(link->channels[which].call);
    link->channels[which].call = NULL;
}

bool link_seems_down(const link_t *link, double now)
{
    if (link->trouble.kind == ERR_NONE)
        return false;
    for (int i = 0; i < LINK_CHANNELS; i++)
        if (link->channels[i].backoff.failures >= FEW_FAILURES)
            return true;
    return link->quiet_until > now + LONG_QUIET_SECONDS;
}
