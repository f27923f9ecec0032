/* A request as its handler sees it.
 *
 *     static bool pause_range(request_t *request, err_t *err)
 *     {
 *         if (!store_range_pause(request->store, request->ids[0]))
 *             return request_refuse(request, 404, err, "there is no such range");
 *         return request_reply(request, 200, json_pack("{sb}", "paused", true));
 *     }
 *
 * and its row in routes.c:
 *
 *     {"POST", "/api/v1/ranges/{id}/pause", ACCESS_OPERATOR, BODY_JSON, pause_range},
 *
 * A handler is one step on the database, and its reply is held until that is on disk. If it returns
 * false the step is undone and the error goes out as application/problem+json: 400 for ERR_INPUT,
 * 503 for the others, or what request_refuse says. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/listing.h"
#include "server/store/people.h"

#include <jansson.h>

typedef enum {
    ACCESS_PUBLIC,
    ACCESS_WORKER,
    ACCESS_OPERATOR,
} access_t;

typedef enum {
    BODY_NONE,
    BODY_JSON,  /* an object of up to PROTOCOL_MAX_BODY bytes; an empty body counts as {} */
    BODY_PROOF, /* up to PROTOCOL_MAX_PROOF bytes, in a file */
    BODY_FILE,  /* up to REQUEST_MAX_FILE bytes, in a file */
} body_t;

#define REQUEST_MAX_FILE ((uint64_t)4 << 30)
#define REQUEST_MAX_HEADERS 12
#define REQUEST_JSON_STYLE (JSON_COMPACT | JSON_REAL_PRECISION(15))

typedef struct request request_t;
typedef bool handler_fn(request_t *request, err_t *err);
typedef json_t *list_fn(store_t *store, const listing_t *listing);

/* In a path, {name} matches a whole number, which goes in request->ids, and a last * matches
 * anything. The first route that matches is taken. GET serves HEAD too. */
typedef struct {
    const char *method, *path;
    access_t access;
    body_t body;
    handler_fn *handler;
    const struct resource *resource; /* for public_serve */
    list_fn *list;                   /* for operator_list */
} route_t;

struct request {
    coordinator_t *coordinator;
    store_t *store;
    const struct transport *transport;
    const route_t *route;
    const char *path;
    int64_t ids[2];
    bool is_operator; /* it carries the operator's token, whatever the route's access */
    bool superseded;  /* while it was parked, its client left or asked again */
    worker_t worker;  /* for ACCESS_WORKER */
    json_t *json;     /* for BODY_JSON */
    int file;         /* for the other bodies: a file with no name, at its start; closed for you */
    uint64_t file_size;

    /* The handler's own. However the request ends, it goes to `free_data`, or else to free(). */
    void *data;
    void (*free_data)(void *data);

    /* The rest is between request.c and the listener. */
    struct {
        unsigned status;
        const char *type;
        const char *body;
        char *own_body; /* the same, unless it is lent */
        int file;
        uint64_t size;
        struct {
            const char *name;
            char *value;
        } headers[REQUEST_MAX_HEADERS];
        int header_count;
    } reply;
    struct {
        handler_fn *work, *handler;
        void (*take)(request_t *request);
        offload_speed_t speed;
        double until; /* the waiting room's */
    } next;
    err_t failure; /* of deferred work */
};

/* A parameter of the query string, decoded, or a header; NULL if there is none. It lasts as long as
 * the request, and need not be UTF-8. */
const char *request_query(const request_t *request, const char *name);
const char *request_header(const request_t *request, const char *name);

/* Reads a whole number from the query string. Without the parameter, `value` is left alone. */
bool request_query_int(const request_t *request, const char *name, int64_t min, int64_t max,
                       int64_t *value, err_t *err);

/* The same for a parameter's text, which may be NULL. */
bool parameter_read_int(const char *name, const char *text, int64_t min, int64_t max,
                        int64_t *value, err_t *err);

/* The replies return true, and take what they are given: the JSON, the bytes (from malloc) or the
 * descriptor. A later failure drops the reply. `type` and a header's `name` must be constants. */
bool request_reply(request_t *request, unsigned status, json_t *json);
bool request_reply_bytes(request_t *request, unsigned status, const char *type, char *bytes,
                         size_t size);
bool request_reply_file(request_t *request, const char *type, int file, uint64_t size);

/* Sends bytes that last as long as the request, without a copy. */
bool request_reply_lent(request_t *request, const char *type, const char *bytes, size_t size);

/* Lets clients keep the reply, provided that they ask each time whether it still has this tag. If
 * it has, they get a 304. The tag is weak, so replies that share it may differ in trifles. */
void request_add_tag(request_t *request, const char *tag);

/* Every reply has X-Content-Type-Options: nosniff, and Cache-Control: no-store unless it is set. */
void request_add_header(request_t *request, const char *name, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Returns false. */
bool request_refuse(request_t *request, unsigned status, err_t *err, const char *format, ...)
    PRINTF_LIKE(4, 5);

/* Makes the error the reply, without undoing the step. Returns false. */
bool request_fail(request_t *request, const err_t *err);

/* In place of a reply: once this step is on disk, runs `work` on the thread pool, and then `next`
 * as a new step, which may defer again. `work` must not query request->store. It fails as a handler
 * does, and with no `next` it replies. With no `work`, this only lets other requests in between two
 * slices of long work. It goes on even if the client has left. Returns true. */
bool request_defer(request_t *request, offload_speed_t speed, handler_fn *work, handler_fn *next);

/* In place of a reply: gives the request to `take`, outside any step. Returns true.
 * With a `next`, that happens as soon as this step has ended, so nothing may depend on its being
 * kept, and the request waits for request_resume, which runs `next`. With none, it happens once
 * this step is on disk, and the request waits until it is turned away, or is given a reply and
 * sent. */
bool request_park(request_t *request, void (*take)(request_t *request), handler_fn *next);
void request_resume(request_t *request);
void request_turn_away(request_t *request, unsigned status, const char *detail);

/* Refuses a worker that is revoked or caught. */
bool request_admit_worker(request_t *request, const worker_t *worker, err_t *err);

/* An empty file with no name, beside the database; -1 on failure. */
int scratch_file_beside(const char *database, err_t *err);

/* What a request needs of the listener. */
typedef struct transport {
    const char *(*query)(const request_t *request, const char *name);
    const char *(*header)(const request_t *request, const char *name);
    bool (*abandoned)(const request_t *request); /* the client has hung up */
    bool (*crowded)(const request_t *request); /* so many connections that none should be parked */
    uint64_t (*client)(const request_t *request); /* the same for one subscriber's requests */
    const char *(*status_name)(unsigned status);
    void (*send)(request_t *request); /* request->reply is final */
} transport_t;

/* For the listener. Set `route` before the start. `send` is called once, never before request_start
 * returns. */
void request_init(request_t *request, coordinator_t *coordinator, const transport_t *transport);
void request_start(request_t *request);
void request_set_problem(request_t *request, unsigned status, const char *detail);
void request_clear(request_t *request);
