/* Taking units: how many to ask for, when, and putting them in the spool. */
#pragma once

#include "client/worker/link.h"
#include "client/worker/spool.h"

/* The caller fills the first two fields, and may read the others. */
typedef struct {
    const worker_config_t *config;
    spool_t *spool;
    double asked_at, not_before;
    int64_t asked_for;
    bool is_stale;    /* a report was answered since the last request was made */
    bool is_idle;     /* the coordinator has nothing left for this worker */
    bool came_empty;  /* the last reply had no new unit */
    bool may_be_lost; /* a request went unanswered, so there may be leases that we lack */
    bool has_swept;
    char reason[PROTOCOL_MAX_REASON + 1]; /* for having no work, as last logged; or "" */
} leasing_t;

/* Enough units to fill the free threads, at `width` threads each, and then the stock. */
int64_t leasing_shortfall(const leasing_t *leasing, int busy_threads, int width);

/* `age` is the seconds for which the worker has run. Asking for no units ends a request that the
 * coordinator still keeps waiting, and fetches what that was given. */
void leasing_ask(leasing_t *leasing, link_t *link, int64_t want, int width, double age, double now);

/* Takes the new units out of the reply. Start those that can start, whose own threads save them,
 * and then call leasing_save for the rest. That fails only for a bundle. */
void leasing_accept(leasing_t *leasing, lease_reply_t *reply, double now);
bool leasing_save(leasing_t *leasing, err_t *err);

/* An answered report may have made more work: a sieve ends, and the tests can begin. */
void leasing_expect_more(leasing_t *leasing);

/* The time from which no more units are to be expected for now. */
double leasing_dry_at(const leasing_t *leasing);
