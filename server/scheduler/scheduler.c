#include "server/scheduler/state.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "server/scheduler/imports.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Deadlines are looked at this often. Everything else is done as soon as something changes. */
#define REVIEW_SECONDS 0.5

/* With more unfinished ranges than this, they are not all looked through at every change. */
#define FEW_RANGES 64
#define SURVEY_REST_SECONDS 0.2

/* The clock is saved with every commit, and this often while leases run down without any. */
#define CLOCK_SECONDS 15

/* A worker that is silent for longer has left: heartbeats are never further apart. */
#define CROWD_MEMORY_SECONDS 1800

/* Characters of an expression in a message. */
#define SHOWN_LENGTH 200

void scheduler_changed(coordinator_t *coordinator)
{
    scheduler_t *scheduler = coordinator->scheduler;
    coordinator_soon(scheduler->review);
    if (scheduler->watcher)
        scheduler->watcher(coordinator);
}

void scheduler_watch(coordinator_t *coordinator, void (*changed)(coordinator_t *coordinator))
{
    coordinator->scheduler->watcher = changed;
}

crowd_t scheduler_crowd(coordinator_t *coordinator)
{
    scheduler_t *scheduler = coordinator->scheduler;
    double now = coordinator_clock(coordinator);
    if (now >= scheduler->crowd_until) {
        scheduler->crowd = store_crowd(coordinator->store, CROWD_MEMORY_SECONDS);
        /* Counting takes about a microsecond for each, so this keeps it to a thousandth. */
        scheduler->crowd_until = now + 1e-3 * (double)scheduler->crowd.counted;
        if (scheduler->crowd.threads < 1)
            scheduler->crowd.threads = 1;
    }
    return scheduler->crowd;
}

void scheduler_event(coordinator_t *coordinator, const event_t *event, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    char *number = event->number_id ? store_expression(coordinator->store, event->number_id) : NULL;
    char *message = number ? mem_printf("%.*s%s %s", SHOWN_LENGTH, number,
                                        strlen(number) > SHOWN_LENGTH ? "..." : "", text)
                           : mem_strdup(text);
    store_add_event(coordinator->store, event, message);
    (event->alarm ? log_warning : log_info)("%s", message);
    free(message);
    free(number);
}

static bool complete_ranges(coordinator_t *coordinator)
{
    int64_t ids[FEW_RANGES];
    size_t count = store_complete_ranges(coordinator->store, ids, FEW_RANGES);
    for (size_t i = 0; i < count; i++)
        scheduler_event(coordinator, &(event_t){"complete", .range_id = ids[i]},
                        "range %" PRId64 " is complete", ids[i]);
    return count > 0;
}

/* What takes a look at every unfinished range. */
static void survey(coordinator_t *coordinator)
{
    double now = coordinator_clock(coordinator);
    if (now < coordinator->scheduler->survey_at)
        return;
    coordinator->scheduler->has_many_ranges =
        store_count_unfinished(coordinator->store, FEW_RANGES) == FEW_RANGES;
    laying_feed(coordinator);
    bool has_changed = complete_ranges(coordinator);
    if (keeping_release(coordinator) || has_changed)
        scheduler_changed(coordinator);
    else if (coordinator->scheduler->has_many_ranges)
        coordinator->scheduler->survey_at = now + SURVEY_REST_SECONDS;
}

static bool review(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    leases_expire(coordinator);
    recall_review(coordinator);
    if (store_sweep_lists(coordinator->store))
        coordinator_soon(coordinator->scheduler->review);
    survey(coordinator);
    laying_review(coordinator);
    own_work_review(coordinator);
    return true;
}

static bool save_clock(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    if (store_any_open_lease(coordinator->store))
        store_set_clock(coordinator->store, coordinator_clock(coordinator));
    return true;
}

static bool abandon_lists(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    store_abandon_lists(coordinator->store, 0);
    return true;
}

void scheduler_start(coordinator_t *coordinator)
{
    coordinator->scheduler = mem_alloc(1, sizeof *coordinator->scheduler);
    coordinator->scheduler->review = coordinator_every(coordinator, REVIEW_SECONDS, review, NULL);
    coordinator_every(coordinator, CLOCK_SECONDS, save_clock, NULL);
    err_t err; /* if this fails, they stay out of sight until the next start */
    coordinator_step(coordinator, abandon_lists, NULL, &err);
    imports_start(coordinator);
}

void scheduler_clear(coordinator_t *coordinator)
{
    if (coordinator->scheduler) {
        laying_clear(coordinator);
        keeping_clear(coordinator);
    }
    free(coordinator->scheduler);
}
