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

/* The clock is saved with every commit, and this often while leases run down without any. */
#define CLOCK_SECONDS 15

/* A worker that is silent for longer has left: heartbeats are never further apart. */
#define CROWD_MEMORY_SECONDS 1800

#define RECALL_BATCH 200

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
        scheduler->crowd_until = now + 1e-3 * (double)scheduler->crowd.threads;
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

static void advance_recall(coordinator_t *coordinator)
{
    int64_t ids[RECALL_BATCH];
    size_t count = store_recall_some(coordinator->store, ids, RECALL_BATCH);
    for (size_t i = 0; i < count; i++) {
        result_row_t result;
        number_row_t number;
        if (store_result(coordinator->store, ids[i], &result) &&
            store_number(coordinator->store, result.number_id, &number)) {
            judge_set_state(coordinator, &number, &result, RESULT_VOID);
            judge_number(coordinator, &number);
        }
    }
    scheduler_changed(coordinator);
}

static bool review(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    store_t *store = coordinator->store;
    leases_expire(coordinator);
    if (store_recall_pending(store))
        advance_recall(coordinator);
    if (store_sweep_lists(store))
        coordinator_soon(coordinator->scheduler->review);
    laying_review(coordinator);
    own_work_review(coordinator);
    for (int64_t id; (id = store_complete_a_range(store));) {
        scheduler_event(coordinator, &(event_t){"complete", .range_id = id},
                        "range %" PRId64 " is complete", id);
        scheduler_changed(coordinator);
    }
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
    if (coordinator->scheduler)
        laying_clear(coordinator);
    free(coordinator->scheduler);
}

void scheduler_retest(coordinator_t *coordinator, int64_t number_id)
{
    number_row_t number;
    if (!store_number(coordinator->store, number_id, &number) || number.has_factor)
        return;
    size_t count;
    result_row_t *results = store_results(coordinator->store, number_id, &count);
    /* The first claim of a prime stays, and its finder with it, until a new proof decides. */
    bool listed = number.state == STATE_REPORTED || number.state == STATE_PRIME;
    for (size_t i = 0; i < count; i++) {
        if (results[i].state == RESULT_WRONG)
            continue;
        if (listed && results[i].verdict != CLAIM_COMPOSITE)
            listed = false;
        else
            judge_set_state(coordinator, &number, &results[i], RESULT_VOID);
    }
    free(results);
    store_delete_proofs(coordinator->store, number_id);
    scheduler_retry(coordinator, number_id);
}

void scheduler_retry(coordinator_t *coordinator, int64_t number_id)
{
    number_row_t number;
    if (!store_number(coordinator->store, number_id, &number))
        return;
    number.failures = number.failed_by = 0;
    judge_number(coordinator, &number);
}

bool scheduler_vouch(coordinator_t *coordinator, int64_t result_id, err_t *err)
{
    result_row_t chosen;
    if (!store_result(coordinator->store, result_id, &chosen) || chosen.state == RESULT_VOID)
        return err_set(err, ERR_INPUT, "there is no such result");
    size_t count;
    result_row_t *results = store_results(coordinator->store, chosen.number_id, &count);
    bool ok = true;
    for (size_t i = 0; i < count && ok; i++) {
        /* A claim of a prime gives way to arithmetic alone. */
        ok = chosen.verdict != CLAIM_COMPOSITE || results[i].verdict == CLAIM_COMPOSITE ||
             results[i].state == RESULT_WRONG;
        results[i].trusted = results[i].id == result_id;
        if (results[i].trusted && results[i].state == RESULT_WRONG)
            results[i].state = RESULT_PENDING;
    }
    for (size_t i = 0; i < count && ok; i++)
        store_save_result(coordinator->store, &results[i]);
    free(results);
    if (ok)
        scheduler_retry(coordinator, chosen.number_id);
    return ok || err_set(err, ERR_INPUT,
                         "the number is reported prime: only a trusted proof can overrule that");
}

void scheduler_recall(coordinator_t *coordinator, const recall_t *recall)
{
    store_add_recall(coordinator->store, recall);
    scheduler_changed(coordinator);
}
