/* A channel's events go out in batches, on a thread of its own: a receiver that hangs must not take
 * a thread of the pool from the checking of results. */
#include "server/notify/notifier.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/value.h"
#include "server/notify/deliver.h"
#include "server/store/deliveries.h"

#include <curl/curl.h>
#include <math.h>
#include <stdlib.h>

#define BATCH_SIZE 50

/* In seconds. The pause after a failure doubles each time. */
#define LOOK_INTERVAL 0.25
#define FIRST_PAUSE 1.0
#define LONGEST_PAUSE 300.0

typedef struct {
    const char *name; /* stored, so it can never change */
    const char *target;
    deliver_fn *carry;
    coordinator_t *coordinator;
    double pause, resume_at;

    /* The batch under way. While the thread runs, the rest belongs to it. */
    json_t *batch;
    bool running;
    uv_thread_t thread;
    atomic_bool finished;
    size_t delivered;
    err_t failure; /* of the event after those */
} channel_t;

struct notifier {
    channel_t channels[2];
};

static void carry_batch(void *data)
{
    channel_t *channel = data;
    const atomic_bool *stop = &channel->coordinator->stopping;
    for (; channel->delivered < json_array_size(channel->batch) && !*stop; channel->delivered++) {
        json_t *event = json_array_get(channel->batch, channel->delivered);
        /* Slack, Mattermost and their like show this field. */
        json_object_set(event, "text", json_object_get(event, "message"));
        if (!channel->carry(channel->target, event, stop, &channel->failure))
            break;
    }
    channel->finished = true;
}

static void drop_batch(channel_t *channel)
{
    if (channel->running)
        uv_thread_join(&channel->thread);
    json_decref(channel->batch);
    channel->batch = NULL;
    channel->running = false;
    channel->finished = false;
    channel->delivered = 0;
}

/* Only now is it certain that the events happened. */
static void on_committed(void *data, const err_t *failure)
{
    channel_t *channel = data;
    channel->running = !failure && uv_thread_create(&channel->thread, carry_batch, channel) == 0;
    if (!channel->running)
        drop_batch(channel);
}

static void note_outcomes(channel_t *channel)
{
    for (size_t i = 0; i <= channel->delivered && i < json_array_size(channel->batch); i++) {
        int64_t id = json_integer_value(json_object_get(json_array_get(channel->batch, i), "id"));
        store_note_delivery(channel->coordinator->store, channel->name, id, i < channel->delivered);
    }
}

static void finish_batch(channel_t *channel)
{
    note_outcomes(channel);
    if (channel->delivered > 0)
        channel->pause = 0;
    if (channel->delivered < json_array_size(channel->batch)) {
        channel->pause = fmin(fmax(2 * channel->pause, FIRST_PAUSE), LONGEST_PAUSE);
        channel->resume_at = coordinator_clock(channel->coordinator) + channel->pause;
        log_warning("the notification %s failed: %s; trying again in %s", channel->name,
                    channel->failure.message, value_format_duration(channel->pause).text);
    }
    drop_batch(channel);
}

static bool tend(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)err;
    channel_t *channel = data;
    store_queue_deliveries(coordinator->store, channel->name);
    if (channel->finished)
        finish_batch(channel);
    if (channel->batch || coordinator_clock(coordinator) < channel->resume_at)
        return true;
    channel->batch = store_next_deliveries(coordinator->store, channel->name, BATCH_SIZE);
    if (json_array_size(channel->batch) > 0)
        coordinator_after_commit(coordinator, on_committed, channel);
    else
        drop_batch(channel);
    return true;
}

notifier_t *notifier_start(coordinator_t *coordinator, const notifier_settings_t *settings)
{
    notifier_t *notifier = mem_alloc(1, sizeof *notifier);
    *notifier = (notifier_t){{
        {"webhook", settings->webhook, deliver_post, coordinator},
        {"command", settings->command, deliver_run, coordinator},
    }};
    if (settings->webhook)
        curl_global_init(CURL_GLOBAL_DEFAULT);
    for (size_t i = 0; i < COUNT_OF(notifier->channels); i++)
        if (notifier->channels[i].target)
            coordinator_every(coordinator, LOOK_INTERVAL, tend, &notifier->channels[i]);
    return notifier;
}

/* What got through at the last moment is noted, so that a restart does not repeat it. */
static void close_channel(channel_t *channel)
{
    if (channel->running) {
        uv_thread_join(&channel->thread);
        channel->running = false;
        store_t *store = channel->coordinator->store;
        err_t err;
        store_begin(store);
        note_outcomes(channel);
        if (!store_end(store, true, &err) || !store_commit(store, &err))
            log_warning("%s", err.message);
    }
    drop_batch(channel);
}

void notifier_free(notifier_t *notifier)
{
    for (size_t i = 0; notifier && i < COUNT_OF(notifier->channels); i++)
        close_channel(&notifier->channels[i]);
    free(notifier);
}
