/* The worker's requests to its coordinator, and what their failures mean.
 *
 * A channel carries one request at a time and has its own back-off, so that none holds up another.
 * The link never repeats a request: it only says when the caller may. */
#pragma once

#include "client/net/async.h"
#include "client/worker/backoff.h"
#include "client/worker/config.h"

typedef enum {
    LINK_REGISTER,
    LINK_LEASE,
    LINK_REPORT, /* with the proofs that go before a report */
    LINK_HEARTBEAT,
    LINK_CHANNELS,
} link_channel_t;

typedef enum {
    LINK_ANSWERED,
    LINK_TRY_AGAIN,
    LINK_UNKNOWN, /* the coordinator does not know this worker, which must register again */
    LINK_REFUSED, /* this report or proof will never be accepted */
    LINK_FATAL,   /* nor will anything else */
} link_outcome_t;

/* The caller fills the first five fields. */
typedef struct link {
    const worker_config_t *config;
    /* Takes a decoded reply, or NULL for a proof. Fails if it makes no sense. */
    bool (*answered)(void *context, link_channel_t which, void *reply, err_t *err);
    /* Comes last for each request that is not cancelled, and may close `async`. */
    void (*ended)(void *context, link_outcome_t outcome, const err_t *why);
    void *context;
    async_t *async; /* NULL when offline */

    struct channel {
        struct link *link;
        const message_type_t *reply_type;
        async_call_t *call;
        backoff_t backoff;
    } channels[LINK_CHANNELS];
    double quiet_until; /* by Retry-After */
    err_t trouble;      /* of kind ERR_NONE while the coordinator answers */
    bool is_out;        /* the trouble is with the whole coordinator, and not with one request */
    double warned_at;
} link_t;

/* When the channel may next be used, or INFINITY while it carries a request. */
double link_ready_at(const link_t *link, link_channel_t which);

/* Sends the channel's kind of message. The bytes of a proof must last until its request ends. */
void link_post(link_t *link, link_channel_t which, const void *message);
void link_put_proof(link_t *link, int64_t lease, int64_t candidate, const void *bytes, size_t size);
void link_cancel(link_t *link, link_channel_t which);

/* Whether someone who waits at a terminal would have given up on the coordinator by now. */
bool link_seems_down(const link_t *link, double now);
