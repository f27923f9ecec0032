#include "server/api/waiting_room.h"

#include "common/base/list.h"
#include "common/base/memory.h"

#include <math.h>
#include <stdlib.h>

/* Most changes are of no use to most of those who wait. After this many have looked in vain, or
 * fewer for this long, the rest wait for a multiple of that time. So neither a room of thousands
 * nor thousands of ranges with nothing for it take more than a small part of the processor. */
#define VAIN_LOOKS 16
#define VAIN_SECONDS 0.005
#define PAUSE_FACTOR 10
#define LEAST_PAUSE_SECONDS 0.02
#define LONGEST_PAUSE_SECONDS 0.5

/* And this many may leave in one turn of the loop. */
#define MOST_LOOKS 128

#define TICK_MILLISECONDS 250

typedef struct {
    list_link_t link;
    request_t *request;
    uint64_t changes; /* the room's count when it last looked */
} parked_t;

typedef struct waiting_room {
    uv_timer_t timer;
    list_head_t requests; /* by when they last looked */
    uint64_t changes, entries;
    bool pausing;
} waiting_room_t;

static void look(waiting_room_t *room, parked_t *parked)
{
    request_t *request = parked->request;
    list_remove(&room->requests, parked);
    free(parked);
    request->superseded = request->superseded || request->transport->abandoned(request);
    request_resume(request);
}

static void on_timer(uv_timer_t *timer)
{
    coordinator_t *coordinator = timer->data;
    waiting_room_t *room = coordinator->waiting_room;
    uint64_t changes = room->changes, entries = room->entries;
    double now = coordinator_clock(coordinator), spent = 0;
    parked_t *parked = room->requests.first;
    room->pausing = false;
    for (int looks = 0; parked && !room->pausing && looks < MOST_LOOKS;) {
        parked_t *next = parked->link.next;
        if (parked->changes < changes || now >= parked->request->next.until) {
            look(room, parked);
            looks++;
            spent = coordinator_clock(coordinator) - now;
            uint64_t vain = room->entries - entries;
            room->pausing = vain >= VAIN_LOOKS || (vain > 0 && spent > VAIN_SECONDS);
        }
        parked = next;
    }
    double pause = fmin(fmax(PAUSE_FACTOR * spent, LEAST_PAUSE_SECONDS), LONGEST_PAUSE_SECONDS);
    bool more = parked || room->changes != changes;
    if (room->requests.first)
        uv_timer_start(timer, on_timer,
                       room->pausing ? (uint64_t)(1000 * pause)
                       : more        ? 1
                                     : TICK_MILLISECONDS,
                       0);
}

static void on_change(void *coordinator)
{
    waiting_room_t *room = ((coordinator_t *)coordinator)->waiting_room;
    if (!room)
        return;
    room->changes++;
    if (!room->pausing && room->requests.first)
        uv_timer_start(&room->timer, on_timer, 0, 0);
}

static void enter(request_t *request)
{
    waiting_room_t *room = request->coordinator->waiting_room;
    parked_t *parked = mem_alloc(1, sizeof *parked);
    *parked = (parked_t){.request = request, room->changes};
    list_insert(&room->requests, room->requests.last, parked);
    room->entries++;
    if (!uv_is_active((uv_handle_t *)&room->timer))
        uv_timer_start(&room->timer, on_timer, TICK_MILLISECONDS, 0);
}

bool waiting_room_park(request_t *request, double until, handler_fn *next)
{
    request->next.until = until;
    return request_park(request, enter, next);
}

void waiting_room_supersede(const request_t *request)
{
    waiting_room_t *room = request->coordinator->waiting_room;
    for (parked_t *parked = room->requests.first; parked; parked = parked->link.next) {
        if (parked->request->worker.id != request->worker.id)
            continue;
        parked->request->superseded = true;
        parked->request->next.until = 0;
        uv_timer_start(&room->timer, on_timer, 0, 0);
    }
}

void waiting_room_open(coordinator_t *coordinator)
{
    waiting_room_t *room = coordinator->waiting_room = mem_alloc(1, sizeof *room);
    uv_timer_init(coordinator->loop, &room->timer);
    room->timer.data = coordinator;
    coordinator_watch(coordinator, on_change, coordinator);
}

static void free_room(uv_handle_t *timer)
{
    free(timer); /* its first member */
}

void waiting_room_close(coordinator_t *coordinator)
{
    waiting_room_t *room = coordinator->waiting_room;
    for (parked_t *parked = room->requests.first, *next; parked; parked = next) {
        next = parked->link.next;
        look(room, parked);
    }
    uv_close((uv_handle_t *)&room->timer, free_room);
    coordinator->waiting_room = NULL;
}
