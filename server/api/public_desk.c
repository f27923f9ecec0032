/* A visitor whose answer is not on the shelf takes a seat in a lane. The lane builds the answer for
 * its first seat, gives it to every seat that it is current for, and then rests in proportion to
 * the time that it took. The longer the rests, the more visitors share each build.
 *
 * A build counts for at least half its time by the clock, however little of the processor it got.
 * So even on a busy machine each reader is closed half the time or more, and often all are, which
 * SQLite needs in order to start its log afresh. */
#include "server/api/public_desk.h"

#include "common/base/memory.h"
#include "common/os/clock.h"
#include "server/api/public_builder.h"
#include "server/api/public_shelf.h"
#include "server/store/maintenance.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/queue.h>

/* Of the time. Together they come to half a core. */
static const double SHARES[LANE_COUNT] = {
    [LANE_PAGES] = 0.25, [LANE_WHOLE] = 0.1, [LANE_LOOK_UPS] = 0.05, [LANE_DOWNLOADS] = 0.1};

/* A lane may save up its share of so many seconds, so a lone visitor does not wait for a rest. */
#define BURST_SECONDS 2

/* However few the connections, there is room for the requests of a page. */
#define FEWEST_SEATS 16

/* A client that has only finished sending looks like one that has left, so it is given this long.
 */
#define PATIENCE_SECONDS 5

/* Clients whose numbers collide count as one. */
#define CLIENT_SLOTS 4096

static const char STOPPING[] = "the coordinator is stopping";

typedef struct seat {
    request_t *request;
    struct lane *lane;
    question_t question;
    char *subject;
    question_key_t key;
    moment_t asked;
    uint64_t client, turn;
    answer_t *answer; /* held until it is sent */
    TAILQ_ENTRY(seat) link;
} seat_t;

typedef struct lane {
    struct public_desk *desk;
    double share;
    TAILQ_HEAD(seats, seat) seats; /* by turn */
    int seat_count, seats_of[CLIENT_SLOTS];
    uint64_t turn;     /* of the latest build */
    double paid_until; /* when the builds so far are within its share */
    uv_timer_t rest;
    builder_t builder;
    store_t *reader; /* opened on first use */

    /* The build. Its seat is out of the queue, and keeps the texts of the question alive. */
    seat_t *building;
    edition_t edition;
    double seconds;
} lane_t;

typedef struct public_desk {
    coordinator_t *coordinator;
    int most_seats;
    lane_t lanes[LANE_COUNT];
    shelf_t shelf;
    answer_room_t room;
} public_desk_t;

static moment_t this_moment(const public_desk_t *desk)
{
    return (moment_t){desk->coordinator->counts.commits, os_clock()};
}

static void serve(seat_t *seat, answer_t *answer)
{
    request_t *request = seat->request;
    const char *type = seat->question.topic->type;
    int file = answer->file < 0 ? -1 : fcntl(answer->file, F_DUPFD_CLOEXEC, 0);
    if (answer->status != 200) {
        request_turn_away(request, answer->status, answer->refusal.message);
    } else if (answer->file >= 0 && file < 0) {
        request_turn_away(request, 503, "too many files are open");
    } else {
        seat->answer = answer_hold(answer);
        if (file >= 0)
            request_reply_file(request, type, file, answer->size);
        else
            request_reply_lent(request, type, answer->bytes, answer->size);
        request_add_tag(request, answer->tag);
        request->transport->send(request);
    }
}

static seat_t *unseat(seat_t *seat)
{
    TAILQ_REMOVE(&seat->lane->seats, seat, link);
    seat->lane->seat_count--;
    seat->lane->seats_of[seat->client]--;
    return seat;
}

static bool answer_question(lane_t *lane, question_t *question, err_t *err)
{
    public_desk_t *desk = lane->desk;
    if (!lane->reader)
        lane->reader = store_open_stoppable(desk->room.database, &desk->coordinator->stopping, err);
    if (!lane->reader)
        return false;
    question->store = lane->reader;
    store_begin(lane->reader);
    bool ok = question->topic->answer(question, err);
    return store_end(lane->reader, true, err) && ok;
}

static void build(void *data)
{
    lane_t *lane = data;
    double start = os_awake_clock(), used = os_thread_clock();
    question_t *question = &lane->building->question;
    question->draft = draft_open(&lane->desk->room);
    question->file = draft_file(question->draft);
    question->status = 400;
    err_t err = {0};
    bool ok = answer_question(lane, question, &err);
    unsigned status = ok ? 200 : err.kind == ERR_INPUT ? question->status : 503;
    lane->edition.answer = draft_close(question->draft, status, &err);
    lane->seconds = fmax(os_thread_clock() - used, (os_awake_clock() - start) / 2);
}

static void advance(lane_t *lane);

static void hand_out(lane_t *lane, const edition_t *edition)
{
    for (seat_t *seat = TAILQ_FIRST(&lane->seats), *next; seat; seat = next) {
        next = TAILQ_NEXT(seat, link);
        if (question_key_equal(&seat->key, &edition->key) &&
            edition_is_current(edition, seat->asked))
            serve(unseat(seat), edition->answer);
    }
    /* It may have failed for want of the room that kept answers take. */
    if (edition->answer->status == 503)
        shelf_clear(&lane->desk->shelf);
    else
        shelf_put(&lane->desk->shelf, edition, this_moment(lane->desk));
}

static void after_build(void *data)
{
    lane_t *lane = data;
    seat_t *seat = lane->building;
    lane->building = NULL;
    serve(seat, lane->edition.answer);
    hand_out(lane, &lane->edition);
    answer_release(lane->edition.answer);
    lane->edition.answer = NULL;
    lane->paid_until += lane->seconds / lane->share;
    advance(lane);
}

static void start_build(lane_t *lane, seat_t *seat, moment_t now)
{
    coordinator_t *coordinator = lane->desk->coordinator;
    coordinator->counts.builds++;
    seat->question.policy = &coordinator->policy;
    seat->question.counts = coordinator->counts;
    lane->building = seat;
    lane->turn = seat->turn;
    lane->paid_until = fmax(lane->paid_until, now.time - BURST_SECONDS);
    lane->edition = (edition_t){.topic = seat->question.topic, .key = seat->key, .begun = now};
    err_t err;
    if (!builder_run(&lane->builder, coordinator->loop, &err)) {
        lane->building = NULL;
        request_turn_away(seat->request, 503, err.message);
    }
}

static void after_rest(uv_timer_t *timer)
{
    advance(timer->data);
}

static void advance(lane_t *lane)
{
    moment_t now = this_moment(lane->desk);
    while (!lane->building && !TAILQ_EMPTY(&lane->seats) && now.time >= lane->paid_until) {
        seat_t *seat = unseat(TAILQ_FIRST(&lane->seats));
        if (now.time > seat->asked.time + PATIENCE_SECONDS && request_abandoned(seat->request))
            request_turn_away(seat->request, 503, "the client has hung up");
        else
            start_build(lane, seat, now);
    }
    if (!lane->building && !TAILQ_EMPTY(&lane->seats))
        uv_timer_start(&lane->rest, after_rest, (uint64_t)((lane->paid_until - now.time) * 1e3) + 1,
                       0);
}

/* A client's second seat comes after everyone's first, so one that asks a thousand things delays
 * another by a build or two. */
static void take_seat(lane_t *lane, seat_t *seat)
{
    seat->turn = lane->turn + (uint64_t)++lane->seats_of[seat->client];
    seat_t *before = TAILQ_LAST(&lane->seats, seats);
    while (before && before->turn > seat->turn)
        before = TAILQ_PREV(before, seats, link);
    if (before)
        TAILQ_INSERT_AFTER(&lane->seats, before, seat, link);
    else
        TAILQ_INSERT_HEAD(&lane->seats, seat, link);
    lane->seat_count++;
}

/* The last of the longest queue goes, which is a seat of the client that has the most. */
static void make_room(public_desk_t *desk)
{
    int seats = 0;
    lane_t *longest = desk->lanes;
    for (lane_t *lane = desk->lanes; lane < desk->lanes + LANE_COUNT; lane++) {
        seats += lane->seat_count;
        longest = lane->seat_count > longest->seat_count ? lane : longest;
    }
    if (seats > desk->most_seats)
        request_turn_away(unseat(TAILQ_LAST(&longest->seats, seats))->request, 503,
                          "too many visitors are waiting");
}

static void arrive(request_t *request)
{
    seat_t *seat = request->data;
    public_desk_t *desk = seat->lane->desk;
    seat->asked = this_moment(desk);
    answer_t *answer = shelf_find(&desk->shelf, &seat->key, seat->asked);
    if (answer) {
        serve(seat, answer);
    } else if (desk->coordinator->stopping) {
        request_turn_away(request, 503, STOPPING);
    } else {
        take_seat(seat->lane, seat);
        make_room(desk);
        advance(seat->lane);
    }
}

static void free_seat(void *data)
{
    seat_t *seat = data;
    answer_release(seat->answer);
    free(seat->subject);
    free(seat);
}

bool public_ask(request_t *request, const topic_t *topic, lane_id_t lane, const char *subject)
{
    seat_t *seat = request->data = mem_alloc(1, sizeof *seat);
    request->free_data = free_seat;
    seat->request = request;
    seat->lane = &request->coordinator->public_desk->lanes[lane];
    seat->client = request->transport->client(request) % CLIENT_SLOTS;
    seat->subject = subject ? mem_strdup(subject) : NULL;
    seat->question = (question_t){topic, request->ids[0], seat->subject};
    for (size_t i = 0; i < QUESTION_MAX_PARAMETERS && topic->parameters[i]; i++)
        seat->question.values[i] = request_query(request, topic->parameters[i]);
    seat->key = question_key(&seat->question);
    return request_hand_over(request, arrive);
}

void public_desk_open(coordinator_t *coordinator, int connections)
{
    public_desk_t *desk = coordinator->public_desk = mem_alloc(1, sizeof *desk);
    desk->coordinator = coordinator;
    desk->most_seats = connections / 4 > FEWEST_SEATS ? connections / 4 : FEWEST_SEATS;
    desk->room.database = store_path(coordinator->store);
    for (int i = 0; i < LANE_COUNT; i++) {
        lane_t *lane = &desk->lanes[i];
        lane->desk = desk;
        lane->share = SHARES[i];
        lane->paid_until = -INFINITY;
        lane->builder = (builder_t){.work = build, .done = after_build, .data = lane};
        TAILQ_INIT(&lane->seats);
        uv_timer_init(coordinator->loop, &lane->rest);
        lane->rest.data = lane;
    }
}

void public_desk_close(coordinator_t *coordinator)
{
    public_desk_t *desk = coordinator->public_desk;
    for (lane_t *lane = desk->lanes; lane < desk->lanes + LANE_COUNT; lane++) {
        builder_close(&lane->builder);
        answer_release(lane->edition.answer);
        if (lane->building)
            request_turn_away(lane->building->request, 503, STOPPING);
        while (!TAILQ_EMPTY(&lane->seats))
            request_turn_away(unseat(TAILQ_FIRST(&lane->seats))->request, 503, STOPPING);
        uv_close((uv_handle_t *)&lane->rest, NULL);
    }
}

void public_desk_free(coordinator_t *coordinator)
{
    public_desk_t *desk = coordinator->public_desk;
    if (!desk)
        return;
    for (int i = 0; i < LANE_COUNT; i++)
        store_close(desk->lanes[i].reader);
    shelf_clear(&desk->shelf);
    free(desk);
}
