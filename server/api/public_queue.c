/* A visitor whose answer is not in the cache waits in a lane. The lane builds the answer for
 * its first visitor, gives it to every visitor that it is current for, and then rests in proportion
 * to the time that it took. The longer the rests, the more visitors share each build.
 *
 * A build counts for at least half its time by the clock, however little of the processor it got.
 * So even on a busy machine each reader is closed half the time or more, and often all are, which
 * SQLite needs in order to start its log afresh. */
#include "server/api/public_queue.h"

#include "common/base/list.h"
#include "common/base/memory.h"
#include "common/os/clock.h"
#include "common/os/file.h"
#include "server/api/public_cache.h"
#include "server/api/public_thread.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* Of the time. Together they come to half a core. */
static const double SHARES[LANE_COUNT] = {
    [LANE_PAGES] = 0.25, [LANE_WHOLE] = 0.1, [LANE_LOOK_UPS] = 0.05, [LANE_DOWNLOADS] = 0.1};

/* A lane may save up its share of so many seconds, so a lone visitor does not wait for a rest. */
#define BURST_SECONDS 2

/* However few the connections, there is room for the requests of a page. */
#define FEWEST_VISITORS 16

/* A client that has only finished sending looks like one that has left, so it is given this long.
 */
#define PATIENCE_SECONDS 5

/* Clients whose numbers collide count as one. */
#define CLIENT_SLOTS 4096

static const char STOPPING[] = "the coordinator is stopping";

typedef struct {
    list_link_t link;
    request_t *request;
    struct lane *lane;
    public_query_t query;
    char *subject;
    query_key_t key;
    moment_t asked;
    uint64_t client, turn;
    answer_t *answer; /* held until it is sent */
} visitor_t;

typedef struct lane {
    struct public_queue *queue;
    double share;
    list_head_t visitors; /* by turn */
    int visitor_count, count_of[CLIENT_SLOTS];
    uint64_t turn;     /* of the latest build */
    double paid_until; /* when the builds so far are within its share */
    uv_timer_t rest;
    build_thread_t thread;
    store_t *reader; /* opened on first use */

    /* The build. Its visitor is out of the list, and keeps the texts of the query alive. */
    visitor_t *building;
    cache_entry_t entry;
    double seconds;
} lane_t;

typedef struct public_queue {
    coordinator_t *coordinator;
    int most_visitors;
    lane_t lanes[LANE_COUNT];
    answer_cache_t cache;
    answer_room_t room;
} public_queue_t;

static moment_t this_moment(const public_queue_t *queue)
{
    return (moment_t){queue->coordinator->counts.commits, os_clock()};
}

static void serve(visitor_t *visitor, answer_t *answer)
{
    request_t *request = visitor->request;
    const char *type = visitor->query.resource->type;
    int file = answer->file < 0 ? -1 : os_duplicate(answer->file);
    if (answer->status != 200) {
        request_turn_away(request, answer->status, answer->refusal.message);
    } else if (answer->file >= 0 && file < 0) {
        request_turn_away(request, 503, "too many files are open");
    } else {
        visitor->answer = answer_hold(answer);
        if (file >= 0)
            request_reply_file(request, type, file, answer->size);
        else
            request_reply_lent(request, type, answer->bytes, answer->size);
        request_add_tag(request, answer->tag);
        request->transport->send(request);
    }
}

static visitor_t *dequeue(visitor_t *visitor)
{
    list_remove(&visitor->lane->visitors, visitor);
    visitor->lane->visitor_count--;
    visitor->lane->count_of[visitor->client]--;
    return visitor;
}

static bool answer_query(lane_t *lane, public_query_t *query, err_t *err)
{
    public_queue_t *queue = lane->queue;
    if (!lane->reader)
        lane->reader = store_open_reader(queue->room.database, &queue->coordinator->stopping, err);
    if (!lane->reader)
        return false;
    query->store = lane->reader;
    store_begin(lane->reader);
    bool ok = query->resource->answer(query, err);
    public_range_clear(&query->range);
    return store_end(lane->reader, true, err) && ok;
}

static void build(void *data)
{
    lane_t *lane = data;
    double start = os_awake_clock(), used = os_thread_clock();
    public_query_t *query = &lane->building->query;
    query->draft = draft_open(&lane->queue->room);
    query->file = draft_file(query->draft);
    query->status = 400;
    err_t err = {0};
    bool ok = answer_query(lane, query, &err);
    unsigned status = ok ? 200 : err.kind == ERR_INPUT ? query->status : 503;
    lane->entry.answer = draft_close(query->draft, status, &err);
    lane->seconds = fmax(os_thread_clock() - used, (os_awake_clock() - start) / 2);
}

static void advance(lane_t *lane);

static void hand_out(lane_t *lane, const cache_entry_t *entry)
{
    for (visitor_t *visitor = lane->visitors.first, *next; visitor; visitor = next) {
        next = visitor->link.next;
        if (query_key_equal(&visitor->key, &entry->key) &&
            cache_entry_is_current(entry, visitor->asked))
            serve(dequeue(visitor), entry->answer);
    }
    /* It may have failed for want of the room that kept answers take. */
    if (entry->answer->status == 503)
        cache_clear(&lane->queue->cache);
    else
        cache_put(&lane->queue->cache, entry, this_moment(lane->queue));
}

static void after_build(void *data)
{
    lane_t *lane = data;
    visitor_t *visitor = lane->building;
    lane->building = NULL;
    serve(visitor, lane->entry.answer);
    hand_out(lane, &lane->entry);
    answer_release(lane->entry.answer);
    lane->entry.answer = NULL;
    lane->paid_until += lane->seconds / lane->share;
    advance(lane);
}

static void start_build(lane_t *lane, visitor_t *visitor, moment_t now)
{
    coordinator_t *coordinator = lane->queue->coordinator;
    coordinator->counts.builds++;
    visitor->query.policy = &coordinator->policy;
    visitor->query.counts = coordinator->counts;
    assert(!lane->building && !lane->entry.answer);
    lane->building = visitor;
    lane->turn = visitor->turn;
    lane->paid_until = fmax(lane->paid_until, now.time - BURST_SECONDS);
    lane->entry =
        (cache_entry_t){.resource = visitor->query.resource, .key = visitor->key, .begun = now};
    err_t err;
    if (!build_thread_run(&lane->thread, coordinator->loop, &err)) {
        lane->building = NULL;
        request_turn_away(visitor->request, 503, err.message);
    }
}

static void after_rest(uv_timer_t *timer)
{
    advance(timer->data);
}

static void advance(lane_t *lane)
{
    moment_t now = this_moment(lane->queue);
    while (!lane->building && lane->visitors.first && now.time >= lane->paid_until) {
        visitor_t *visitor = dequeue(lane->visitors.first);
        if (now.time > visitor->asked.time + PATIENCE_SECONDS &&
            visitor->request->transport->abandoned(visitor->request))
            request_turn_away(visitor->request, 503, "the client has hung up");
        else
            start_build(lane, visitor, now);
    }
    if (!lane->building && lane->visitors.first)
        uv_timer_start(&lane->rest, after_rest, (uint64_t)((lane->paid_until - now.time) * 1e3) + 1,
                       0);
}

/* A client's second request comes after everyone's first, so one that asks a thousand things delays
 * another by a build or two. */
static void enqueue(lane_t *lane, visitor_t *visitor)
{
    visitor->turn = lane->turn + (uint64_t)++lane->count_of[visitor->client];
    visitor_t *before = lane->visitors.last;
    while (before && before->turn > visitor->turn)
        before = before->link.previous;
    list_insert(&lane->visitors, before, visitor);
    lane->visitor_count++;
}

/* The last of the longest lane goes, which is a request of the client that has the most. */
static void make_room(public_queue_t *queue)
{
    int visitors = 0;
    lane_t *longest = queue->lanes;
    for (lane_t *lane = queue->lanes; lane < queue->lanes + LANE_COUNT; lane++) {
        visitors += lane->visitor_count;
        longest = lane->visitor_count > longest->visitor_count ? lane : longest;
    }
    if (visitors > queue->most_visitors)
        request_turn_away(dequeue(longest->visitors.last)->request, 503,
                          "too many visitors are waiting");
}

static void arrive(request_t *request)
{
    visitor_t *visitor = request->data;
    public_queue_t *queue = visitor->lane->queue;
    visitor->asked = this_moment(queue);
    answer_t *answer = cache_find(&queue->cache, &visitor->key, visitor->asked);
    if (answer) {
        serve(visitor, answer);
    } else if (queue->coordinator->stopping) {
        request_turn_away(request, 503, STOPPING);
    } else {
        enqueue(visitor->lane, visitor);
        make_room(queue);
        advance(visitor->lane);
    }
}

static void free_visitor(void *data)
{
    visitor_t *visitor = data;
    answer_release(visitor->answer);
    free(visitor->subject);
    free(visitor);
}

bool public_ask(request_t *request, const resource_t *resource, lane_id_t lane, const char *subject)
{
    visitor_t *visitor = request->data = mem_alloc(1, sizeof *visitor);
    request->free_data = free_visitor;
    visitor->request = request;
    visitor->lane = &request->coordinator->public_queue->lanes[lane];
    visitor->client = request->transport->client(request) % CLIENT_SLOTS;
    visitor->subject = subject ? mem_strdup(subject) : NULL;
    visitor->query = (public_query_t){resource, request->ids[0], visitor->subject};
    for (size_t i = 0; i < QUERY_MAX_PARAMETERS && resource->parameters[i]; i++)
        visitor->query.values[i] = request_query(request, resource->parameters[i]);
    visitor->key = query_key(&visitor->query);
    return request_park(request, arrive, NULL);
}

void public_queue_open(coordinator_t *coordinator, int connections)
{
    public_queue_t *queue = coordinator->public_queue = mem_alloc(1, sizeof *queue);
    queue->coordinator = coordinator;
    queue->most_visitors = connections / 4 > FEWEST_VISITORS ? connections / 4 : FEWEST_VISITORS;
    queue->room.database = store_path(coordinator->store);
    for (int i = 0; i < LANE_COUNT; i++) {
        lane_t *lane = &queue->lanes[i];
        lane->queue = queue;
        lane->share = SHARES[i];
        lane->paid_until = -INFINITY;
        lane->thread = (build_thread_t){.work = build, .done = after_build, .data = lane};
        uv_timer_init(coordinator->loop, &lane->rest);
        lane->rest.data = lane;
    }
}

void public_queue_close(coordinator_t *coordinator)
{
    public_queue_t *queue = coordinator->public_queue;
    for (lane_t *lane = queue->lanes; lane < queue->lanes + LANE_COUNT; lane++) {
        build_thread_close(&lane->thread);
        answer_release(lane->entry.answer);
        if (lane->building)
            request_turn_away(lane->building->request, 503, STOPPING);
        while (lane->visitors.first)
            request_turn_away(dequeue(lane->visitors.first)->request, 503, STOPPING);
        uv_close((uv_handle_t *)&lane->rest, NULL);
    }
}

void public_queue_free(coordinator_t *coordinator)
{
    public_queue_t *queue = coordinator->public_queue;
    if (!queue)
        return;
    for (int i = 0; i < LANE_COUNT; i++)
        store_close(queue->lanes[i].reader);
    cache_clear(&queue->cache);
    free(queue);
}
