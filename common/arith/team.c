#include "common/arith/team.h"

#include "common/base/memory.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <uv.h>

/* Longer than members differ on one run, and far shorter than a time slice: a member that waits
 * longer is waiting for a thread that is not running. */
#define SPIN_NANOSECONDS 100000

typedef struct {
    _Alignas(CACHE_LINE) atomic_uint signals;
    unsigned awaited;
    team_t *team;
    unsigned index;
    uv_thread_t thread;
} member_t;

struct team {
    _Alignas(CACHE_LINE) atomic_uint started; /* runs so far */
    team_fn *function;                        /* NULL tells the members to end */
    void *context;
    _Alignas(CACHE_LINE) atomic_uint finished; /* shares of runs, not counting the caller's */
    _Alignas(CACHE_LINE) atomic_uint sleepers;
    unsigned size;
    uv_mutex_t mutex;
    uv_cond_t changed;
    member_t *members;
};

static bool spin_until(const atomic_uint *counter, unsigned value)
{
    uint64_t deadline = uv_hrtime() + SPIN_NANOSECONDS;
    while (atomic_load(counter) != value) {
        if (uv_hrtime() > deadline)
            return false;
    }
    return true;
}

static void wait_until(team_t *team, const atomic_uint *counter, unsigned value)
{
    if (spin_until(counter, value))
        return;
    uv_mutex_lock(&team->mutex);
    atomic_fetch_add(&team->sleepers, 1);
    while (atomic_load(counter) != value)
        uv_cond_wait(&team->changed, &team->mutex);
    atomic_fetch_sub(&team->sleepers, 1);
    uv_mutex_unlock(&team->mutex);
}

static unsigned advance(team_t *team, atomic_uint *counter)
{
    unsigned value = atomic_fetch_add(counter, 1) + 1;
    if (atomic_load(&team->sleepers) > 0) {
        uv_mutex_lock(&team->mutex);
        uv_cond_broadcast(&team->changed);
        uv_mutex_unlock(&team->mutex);
    }
    return value;
}

static void serve(void *argument)
{
    const member_t *member = argument;
    team_t *team = member->team;
    for (unsigned run = 1;; run++) {
        wait_until(team, &team->started, run);
        if (!team->function)
            return;
        team->function(team->context, member->index);
        advance(team, &team->finished);
    }
}

team_t *team_new(unsigned size)
{
    team_t *team = mem_alloc_aligned(CACHE_LINE, sizeof *team);
    team->size = 1;
    if (size < 2 || uv_mutex_init(&team->mutex) != 0 || uv_cond_init(&team->changed) != 0)
        return team;
    team->members = mem_alloc_aligned(CACHE_LINE, size * sizeof *team->members);
    for (; team->size < size; team->size++) {
        member_t *member = &team->members[team->size];
        member->team = team;
        member->index = team->size;
        if (uv_thread_create(&member->thread, serve, member) != 0)
            break;
    }
    return team;
}

void team_free(team_t *team)
{
    if (team->members) {
        team->function = NULL;
        advance(team, &team->started);
        for (unsigned i = 1; i < team->size; i++)
            uv_thread_join(&team->members[i].thread);
        uv_cond_destroy(&team->changed);
        uv_mutex_destroy(&team->mutex);
        free(team->members);
    }
    free(team);
}

unsigned team_size(const team_t *team)
{
    return team->size;
}

void team_run(team_t *team, team_fn *function, void *context)
{
    if (team->size == 1) {
        function(context, 0);
        return;
    }
    team->function = function;
    team->context = context;
    unsigned runs = advance(team, &team->started);
    function(context, 0);
    wait_until(team, &team->finished, runs * (team->size - 1));
}

void team_signal(team_t *team, unsigned member)
{
    advance(team, &team->members[member].signals);
}

void team_await(team_t *team, unsigned member)
{
    wait_until(team, &team->members[member].signals, ++team->members[member].awaited);
}
