#include "server/http/exchange.h"

#include "common/base/memory.h"
#include "common/os/clock.h"
#include "common/os/file.h"
#include "common/os/socket.h"
#include "server/http/etag.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* A body, in either direction, must keep up this pace, which a dial-up line does. */
#define SLOWEST_BYTES_PER_SECOND 2000.0

/* With these shares of the connections in use, none is kept open after its reply, and then none is
 * kept waiting for work. The rest are for those who come and go. */
#define KEEP_ALIVE_SHARE 0.25
#define PARKING_SHARE 0.75

static const exchange_t *exchange_of(const request_t *request)
{
    return (const exchange_t *)request;
}

static const char *query_value(const request_t *request, const char *name)
{
    return MHD_lookup_connection_value(exchange_of(request)->handle, MHD_GET_ARGUMENT_KIND, name);
}

static const char *header_value(const request_t *request, const char *name)
{
    return MHD_lookup_connection_value(exchange_of(request)->handle, MHD_HEADER_KIND, name);
}

/* libmicrohttpd does not watch a suspended connection, so ask the socket. */
static bool has_hung_up(const request_t *request)
{
    return os_has_hung_up(exchange_of(request)->connection->socket);
}

static double share_in_use(const request_t *request)
{
    return (double)request->coordinator->counts.connections /
           exchange_of(request)->http->settings.connections;
}

static bool is_crowded(const request_t *request)
{
    return share_in_use(request) > PARKING_SHARE;
}

static uint64_t client_number(const request_t *request)
{
    const exchange_t *exchange = exchange_of(request);
    return rate_hash(&exchange->http->by_address, &exchange->client, sizeof exchange->client);
}

static void wake(request_t *request)
{
    exchange_t *exchange = (exchange_t *)request;
    assert(!exchange->answered);
    exchange->answered = true;
    exchange->http->due = true;
    MHD_resume_connection(exchange->handle);
}

static const transport_t transport = {.query = query_value,
                                      .header = header_value,
                                      .abandoned = has_hung_up,
                                      .crowded = is_crowded,
                                      .client = client_number,
                                      .status_name = MHD_get_reason_phrase_for,
                                      .send = wake};

/* Forgets the tag at `data` if the field says that the client has it. */
static enum MHD_Result strike_known_tag(void *data, enum MHD_ValueKind kind, const char *name,
                                        const char *value)
{
    (void)kind;
    const char **tag = data;
    if (value && strcasecmp(name, "If-None-Match") == 0 && etag_is_listed(*tag, value))
        *tag = NULL;
    return *tag ? MHD_YES : MHD_NO;
}

/* With a 304, as after HEAD, the library states the body's length and does not send it. */
static unsigned status_to_send(const exchange_t *exchange, struct MHD_Response *response)
{
    const char *tag = MHD_get_response_header(response, "ETag");
    if (!tag || exchange->request.reply.status != 200)
        return exchange->request.reply.status;
    MHD_get_connection_values(exchange->handle, MHD_HEADER_KIND, strike_known_tag, &tag);
    return tag ? 200 : 304;
}

/* The body is the request's, which lasts until the reply has been sent. */
static enum MHD_Result send_reply(exchange_t *exchange)
{
    request_t *request = &exchange->request;
    struct MHD_Response *response =
        request->reply.file >= 0
            ? MHD_create_response_from_fd64(request->reply.size, request->reply.file)
            : MHD_create_response_from_buffer(request->reply.size, (void *)request->reply.body,
                                              MHD_RESPMEM_PERSISTENT);
    if (!response)
        return MHD_NO;
    request->reply.file = -1;
    if (exchange->connection->deadline == 0)
        exchange->connection->deadline = os_clock() + exchange->http->settings.idle_seconds +
                                         (double)request->reply.size / SLOWEST_BYTES_PER_SECOND;
    if (request->reply.type)
        MHD_add_response_header(response, "Content-Type", request->reply.type);
    for (int i = 0; i < request->reply.header_count; i++)
        MHD_add_response_header(response, request->reply.headers[i].name,
                                request->reply.headers[i].value);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (!MHD_get_response_header(response, "Cache-Control"))
        MHD_add_response_header(response, "Cache-Control", "no-store");
    if (share_in_use(request) > KEEP_ALIVE_SHARE)
        MHD_add_response_header(response, "Connection", "close");
    enum MHD_Result result =
        MHD_queue_response(exchange->handle, status_to_send(exchange, response), response);
    MHD_destroy_response(response);
    return result;
}

static bool open_body(exchange_t *exchange)
{
    err_t err = {0};
    body_t body = exchange->request.route->body;
    if (body != BODY_PROOF && body != BODY_FILE)
        return true;
    exchange->request.file = scratch_file_beside(store_path(exchange->request.store), &err);
    return exchange->request.file >= 0 || request_fail(&exchange->request, &err);
}

static bool add_to_body(exchange_t *exchange, const char *data, size_t size)
{
    uint64_t offset = exchange->size;
    exchange->size += size;
    exchange->connection->deadline += (double)size / SLOWEST_BYTES_PER_SECOND;
    if (!gate_allow_body(exchange, exchange->size))
        return false;
    if (exchange->request.file < 0) {
        exchange->text = mem_resize(exchange->text, exchange->size, 1);
        memcpy(exchange->text + offset, data, size);
        return true;
    }
    if (os_write_at(exchange->request.file, data, size, (int64_t)offset))
        return true;
    err_t err = {0};
    err_errno(&err, "cannot store the upload");
    return request_fail(&exchange->request, &err);
}

static bool close_body(exchange_t *exchange)
{
    request_t *request = &exchange->request;
    request->file_size = exchange->size;
    if (request->route->body != BODY_JSON)
        return true;
    err_t err = {0};
    request->json =
        exchange->size ? message_parse(exchange->text, exchange->size, &err) : json_object();
    free(exchange->text);
    exchange->text = NULL;
    return request->json || request_fail(&exchange->request, &err);
}

static exchange_t *exchange_new(http_t *http, struct MHD_Connection *handle, const char *path)
{
    exchange_t *exchange = mem_alloc(1, sizeof *exchange);
    request_init(&exchange->request, http->coordinator, &transport);
    exchange->request.path = path;
    exchange->http = http;
    exchange->handle = handle;
    exchange->connection =
        MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    exchange->connection->deadline = os_clock() + http->settings.idle_seconds;
    http->coordinator->counts.requests++;
    return exchange;
}

/* Called with the headers, with each piece of the body, at its end, and once more when woken. */
enum MHD_Result exchange_advance(void *http, struct MHD_Connection *handle, const char *path,
                                 const char *method, const char *version, const char *data,
                                 size_t *size, void **state)
{
    (void)version;
    exchange_t *exchange = *state;
    if (!exchange) {
        exchange = *state = exchange_new(http, handle, path);
        return gate_admit(exchange, method) && open_body(exchange) ? MHD_YES : send_reply(exchange);
    }
    if (*size > 0) {
        /* No reply can be sent in the middle of a body. The rest is dropped, and earns no time. */
        exchange->answered = exchange->answered || !add_to_body(exchange, data, *size);
        *size = 0;
        return MHD_YES;
    }
    exchange->connection->deadline = 0;
    if (exchange->request.coordinator->stopping && !exchange->answered)
        return MHD_NO;
    if (exchange->answered || !close_body(exchange))
        return send_reply(exchange);
    MHD_suspend_connection(handle);
    request_start(&exchange->request);
    return MHD_YES;
}

void exchange_end(void *http, struct MHD_Connection *handle, void **state,
                  enum MHD_RequestTerminationCode code)
{
    (void)handle, (void)code;
    exchange_t *exchange = *state;
    if (!exchange)
        return;
    exchange->connection->deadline = os_clock() + ((http_t *)http)->settings.idle_seconds;
    if (exchange->pool)
        *exchange->pool -= exchange->pooled;
    request_clear(&exchange->request);
    free(exchange->text);
    free(exchange);
    *state = NULL;
}
