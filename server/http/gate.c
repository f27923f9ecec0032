/* What is decided before a body is read: the route, the caller, and the limits on both. */
#include "server/http/exchange.h"

#include "common/os/clock.h"
#include "server/api/routes.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A registration is a few hundred bytes, and is all that can be sent without a token. */
#define MAX_PUBLIC_BODY 8192

/* For all workers' bodies under way together. */
#define MAX_BYTES_IN_MEMORY (32 << 20)
#define MAX_BYTES_ON_DISK ((uint64_t)2 << 30)

/* Reading a large body keeps the loop as long as many small requests do, so it counts as many. */
#define BYTES_PER_REQUEST 4096

#define MAX_ID_DIGITS 18 /* always fits an int64_t */

static bool refuse(exchange_t *exchange, unsigned status, const char *detail)
{
    request_set_problem(&exchange->request, status, detail);
    return false;
}

static bool path_matches(const char *pattern, const char *path, int64_t *ids)
{
    while (*pattern && *pattern != '*') {
        if (*pattern != '{') {
            if (*pattern++ != *path++)
                return false;
            continue;
        }
        size_t digits = strspn(path, "0123456789");
        if (digits == 0 || digits > MAX_ID_DIGITS)
            return false;
        *ids++ = strtoll(path, NULL, 10);
        path += digits;
        pattern = strchr(pattern, '}') + 1;
    }
    return *pattern == '*' || !*path;
}

static bool find_route(exchange_t *exchange, const char *method)
{
    request_t *request = &exchange->request;
    char allowed[64] = "";
    for (const route_t *route = api_routes; route->path; route++) {
        bool is_fallback = strchr(route->path, '*');
        if (!path_matches(route->path, request->path, request->ids) || (is_fallback && *allowed))
            continue;
        if (strcmp(route->method, strcmp(method, "HEAD") == 0 ? "GET" : method) == 0) {
            request->route = route;
            return true;
        }
        size_t used = strlen(allowed);
        if (!is_fallback)
            snprintf(allowed + used, sizeof allowed - used, "%s%s", used ? ", " : "",
                     route->method);
    }
    if (!*allowed)
        return refuse(exchange, 404, "there is nothing at this address");
    refuse(exchange, 405, "this address does not take that method");
    request_add_header(request, "Allow", "%s", allowed);
    return false;
}

static const char *bearer_token(const request_t *request)
{
    static const char scheme[] = "Bearer ";
    const char *field = request_header(request, "Authorization");
    if (!field || strncasecmp(field, scheme, strlen(scheme)) != 0)
        return NULL;
    return field + strlen(scheme) + strspn(field + strlen(scheme), " ");
}

static bool identify(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)err;
    request_t *request = data;
    const char *token = bearer_token(request);
    if (!store_worker_by_token(coordinator->store, token, &request->worker))
        request->is_operator = store_is_operator(coordinator->store, token);
    /* Two databases may know one token, but the ids of one mean other things in the other. */
    const char *meant = request_header(request, "Curio-Coordinator");
    if (meant && !store_is_named(coordinator->store, meant))
        request->worker = (worker_t){0};
    return true;
}

/* A proxy may add a line of its own after the client's, so the last one counts. */
static enum MHD_Result keep_forwarded(void *last, enum MHD_ValueKind kind, const char *name,
                                      const char *value)
{
    (void)kind;
    if (strcasecmp(name, "X-Forwarded-For") == 0)
        *(const char **)last = value;
    return MHD_YES;
}

static address_t client_of(const exchange_t *exchange)
{
    const http_t *http = exchange->http;
    const char *forwarded = NULL;
    MHD_get_connection_values(exchange->handle, MHD_HEADER_KIND, keep_forwarded, &forwarded);
    address_t peer = address_of_socket(
        MHD_get_connection_info(exchange->handle, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
    return address_subscriber(
        address_of_client(peer, forwarded, http->proxies, http->settings.proxies.count));
}

static uint64_t stated_length(const request_t *request)
{
    const char *length = request_header(request, "Content-Length");
    return length ? strtoull(length, NULL, 10) : 0;
}

static double weight_of(const request_t *request)
{
    uint64_t most = request->worker.id ? PROTOCOL_MAX_BODY : MAX_PUBLIC_BODY;
    uint64_t size = request_header(request, "Transfer-Encoding") ? most : stated_length(request);
    return fmax(1, (double)(size < most ? size : most) / BYTES_PER_REQUEST);
}

static bool within_rate(exchange_t *exchange, rate_t *rate, const void *client, size_t size)
{
    double wait = rate_take(rate, client, size, weight_of(&exchange->request), os_clock());
    if (wait == 0)
        return true;
    refuse(exchange, 429, "too many requests: wait, and try again");
    request_add_header(&exchange->request, "Retry-After", "%.0f", ceil(wait));
    return false;
}

/* Workers are counted one by one, since a whole cluster may share an address. */
static bool within_rates(exchange_t *exchange, const char *method)
{
    http_t *http = exchange->http;
    const worker_t *worker = &exchange->request.worker;
    if (exchange->request.is_operator || worker->trusted)
        return true;
    const address_t *client = &exchange->client;
    if (strcmp(method, "POST") == 0 && strcmp(exchange->request.path, "/api/v1/workers") == 0 &&
        !within_rate(exchange, &http->registrations, client, sizeof *client))
        return false;
    return worker->id ? within_rate(exchange, &http->by_worker, &worker->id, sizeof worker->id)
                      : within_rate(exchange, &http->by_address, client, sizeof *client);
}

static bool has_access(exchange_t *exchange)
{
    request_t *request = &exchange->request;
    access_t access = request->route->access;
    if (access == ACCESS_PUBLIC)
        request->worker = (worker_t){0};
    if (access == ACCESS_PUBLIC ||
        (access == ACCESS_WORKER ? request->worker.id : request->is_operator))
        return true;
    if (request->worker.id || request->is_operator)
        return refuse(exchange, 403,
                      request->worker.id ? "only the operator's token may do this"
                                         : "only a worker's token may do this");
    return refuse(exchange, 401,
                  bearer_token(request) ? "this token is not known here" : "this needs a token");
}

static uint64_t body_limit(const route_t *route)
{
    switch (route->body) {
    case BODY_PROOF:
        return PROTOCOL_MAX_PROOF;
    case BODY_FILE:
        return REQUEST_MAX_FILE;
    default:
        return route->access == ACCESS_PUBLIC ? MAX_PUBLIC_BODY : PROTOCOL_MAX_BODY;
    }
}

bool gate_allow_body(exchange_t *exchange, uint64_t size)
{
    uint64_t limit = body_limit(exchange->request.route);
    if (size > limit) {
        char detail[80];
        snprintf(detail, sizeof detail, "the body is over the limit of %" PRIu64 " bytes", limit);
        return refuse(exchange, 413, detail);
    }
    /* Small bodies always pass, so that large ones cannot crowd out leases and heartbeats. */
    if (size <= MAX_PUBLIC_BODY || size > exchange->size || exchange->request.is_operator)
        return true;
    http_t *http = exchange->http;
    bool on_disk = exchange->request.route->body == BODY_PROOF;
    exchange->pool = on_disk ? &http->bytes_on_disk : &http->bytes_in_memory;
    *exchange->pool += size - exchange->pooled;
    exchange->pooled = size;
    return *exchange->pool <= (on_disk ? MAX_BYTES_ON_DISK : MAX_BYTES_IN_MEMORY) ||
           refuse(exchange, 503, "too many uploads are under way");
}

bool gate_admit(exchange_t *exchange, const char *method)
{
    request_t *request = &exchange->request;
    if (request->coordinator->stopping)
        return refuse(exchange, 503, "the coordinator is stopping");
    if (exchange->connection->surplus)
        return refuse(exchange, 503, "there are too many connections");
    err_t err;
    if (bearer_token(request) && !coordinator_step(request->coordinator, identify, request, &err))
        return refuse(exchange, 503, err.message);
    exchange->client = client_of(exchange);
    return within_rates(exchange, method) && find_route(exchange, method) && has_access(exchange) &&
           gate_allow_body(exchange, stated_length(request));
}
