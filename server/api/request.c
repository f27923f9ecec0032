#include "server/api/request.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "common/os/file.h"

#include <assert.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Long enough for a busy moment to pass, and short enough that a restart is hardly noticed. */
#define RETRY_SECONDS 2

void request_init(request_t *request, coordinator_t *coordinator, const transport_t *transport)
{
    *request = (request_t){.coordinator = coordinator,
                           .store = coordinator->store,
                           .transport = transport,
                           .file = -1,
                           .reply.file = -1};
}

static void drop_reply(request_t *request)
{
    free(request->reply.own_body);
    os_close(request->reply.file);
    for (int i = 0; i < request->reply.header_count; i++)
        free(request->reply.headers[i].value);
    memset(&request->reply, 0, sizeof request->reply);
    request->reply.file = -1;
}

void request_clear(request_t *request)
{
    (request->free_data ? request->free_data : free)(request->data);
    drop_reply(request);
    json_decref(request->json);
    os_close(request->file);
}

const char *request_query(const request_t *request, const char *name)
{
    return request->transport->query(request, name);
}

const char *request_header(const request_t *request, const char *name)
{
    return request->transport->header(request, name);
}

bool request_query_int(const request_t *request, const char *name, int64_t min, int64_t max,
                       int64_t *value, err_t *err)
{
    return parameter_read_int(name, request_query(request, name), min, max, value, err);
}

bool parameter_read_int(const char *name, const char *text, int64_t min, int64_t max,
                        int64_t *value, err_t *err)
{
    if (!text || (value_parse_integer(value, text, err) && *value >= min && *value <= max))
        return true;
    return err_set(err, ERR_INPUT, "%s must be a whole number from %" PRId64 " to %" PRId64, name,
                   min, max);
}

bool request_reply_bytes(request_t *request, unsigned status, const char *type, char *bytes,
                         size_t size)
{
    free(request->reply.own_body);
    request->reply.status = status;
    request->reply.type = type;
    request->reply.body = request->reply.own_body = bytes;
    request->reply.size = size;
    return true;
}

static bool reply_json(request_t *request, unsigned status, const char *type, json_t *json)
{
    char *text = json_dumps(json, REQUEST_JSON_STYLE);
    json_decref(json);
    return request_reply_bytes(request, status, type, text, text ? strlen(text) : 0);
}

bool request_reply(request_t *request, unsigned status, json_t *json)
{
    return reply_json(request, status, "application/json", json);
}

bool request_reply_file(request_t *request, const char *type, int file, uint64_t size)
{
    request->reply.file = file;
    return request_reply_bytes(request, 200, type, NULL, size);
}

bool request_reply_lent(request_t *request, const char *type, const char *bytes, size_t size)
{
    request_reply_bytes(request, 200, type, NULL, size);
    request->reply.body = bytes;
    return true;
}

void request_add_tag(request_t *request, const char *tag)
{
    request_add_header(request, "ETag", "W/\"%s\"", tag);
    request_add_header(request, "Cache-Control", "no-cache");
}

void request_add_header(request_t *request, const char *name, const char *format, ...)
{
    char value[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    value[strcspn(value, "\r\n")] = '\0';
    assert(request->reply.header_count < REQUEST_MAX_HEADERS);
    int place = request->reply.header_count++;
    request->reply.headers[place].name = name;
    request->reply.headers[place].value = mem_strdup(value);
}

bool request_refuse(request_t *request, unsigned status, err_t *err, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
    err->kind = ERR_INPUT;
    request->reply.status = status;
    return false;
}

void request_set_problem(request_t *request, unsigned status, const char *detail)
{
    drop_reply(request);
    request->coordinator->counts.refused++;
    problem_t problem = {"about:blank", request->transport->status_name(status), status, detail};
    reply_json(request, status, "application/problem+json",
               message_encode(&problem_type, &problem));
    if (status == 401)
        request_add_header(request, "WWW-Authenticate", "Bearer");
    if (status == 503)
        request_add_header(request, "Retry-After", "%d", RETRY_SECONDS);
}

bool request_fail(request_t *request, const err_t *err)
{
    unsigned status = request->reply.status >= 400 ? request->reply.status : 400;
    request_set_problem(request, err->kind == ERR_INPUT ? status : 503, err->message);
    return false;
}

void request_turn_away(request_t *request, unsigned status, const char *detail)
{
    request_set_problem(request, status, detail);
    request->transport->send(request);
}

int scratch_file_beside(const char *database, err_t *err)
{
    char *path = mem_printf("%s.scratch-XXXXXX", database);
    int file = os_open_scratch(path);
    if (file < 0)
        err_errno(err, "cannot create a file beside the database");
    free(path);
    return file;
}

bool request_defer(request_t *request, offload_speed_t speed, handler_fn *work, handler_fn *next)
{
    assert(!request->next.work && !request->next.handler && !request->next.take);
    request->next.handler = next;
    request->next.work = work;
    request->next.speed = speed;
    return true;
}

bool request_park(request_t *request, void (*take)(request_t *request), handler_fn *next)
{
    assert(!request->next.work && !request->next.handler && !request->next.take);
    request->next.take = take;
    request->next.handler = next;
    return true;
}

bool request_admit_worker(request_t *request, const worker_t *worker, err_t *err)
{
    if (worker->revoked)
        return request_refuse(request, 403, err, "the operator has revoked this worker");
    if (worker->caught)
        return request_refuse(request, 403, err,
                              "a result of this participant was wrong: check the machine, and ask "
                              "the operator to let it work again");
    return true;
}

static bool run_handler(coordinator_t *coordinator, void *data, err_t *err)
{
    request_t *request = data;
    handler_fn *handler = request->next.handler;
    memset(&request->next, 0, sizeof request->next);
    if (coordinator->stopping)
        return err_set(err, ERR_STOPPED, "the coordinator is stopping");
    /* A request may have waited since its token was read, so every step looks at the worker. */
    if (request->worker.id && !store_worker(request->store, request->worker.id, &request->worker))
        return request_refuse(request, 401, err, "this token is not known here");
    if (!request_admit_worker(request, &request->worker, err))
        return false;
    *err = request->failure;
    return err->kind == ERR_NONE && (!handler || handler(request, err));
}

static void do_work(void *data)
{
    request_t *request = data;
    err_t err = {0};
    if (!request->next.work(request, &err))
        request->failure = err;
}

static void resume(void *data)
{
    request_resume(data);
}

static void after_commit(void *data, const err_t *failure)
{
    request_t *request = data;
    if (failure) {
        request_turn_away(request, 503, failure->message);
    } else if (request->next.take) {
        request->next.take(request);
    } else if (request->next.work) {
        offload(&request->coordinator->pool, request->next.speed, do_work, resume, request);
    } else if (request->next.handler) {
        request_resume(request);
    } else {
        request->transport->send(request);
    }
}

void request_resume(request_t *request)
{
    bool may_write = strcmp(request->route->method, "GET") != 0;
    if (may_write && coordinator_put_off(request->coordinator, resume, request))
        return;
    err_t err = {0};
    if (!coordinator_step(request->coordinator, run_handler, request, &err)) {
        request_fail(request, &err);
        memset(&request->next, 0, sizeof request->next);
    }
    if (request->next.take && request->next.handler)
        request->next.take(request);
    else
        coordinator_after_commit(request->coordinator, after_commit, request);
}

void request_start(request_t *request)
{
    request->next.handler = request->route->handler;
    request_resume(request);
}
