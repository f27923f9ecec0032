/* One request and its reply on a connection. exchange.c carries it from its headers to its reply,
 * and gate.c decides from the headers whether it may go on. */
#pragma once

#include "server/api/request.h"
#include "server/http/listener.h"

#include <microhttpd.h>

typedef struct {
    list_link_t link;
    int socket;
    double deadline; /* for sending the request or reading the reply; 0 while it is our turn */
    bool surplus;    /* it came past the limit, and is only told so */
} connection_t;

typedef struct {
    request_t request; /* first, so that the transport's calls can find the rest */
    http_t *http;
    struct MHD_Connection *handle;
    connection_t *connection;
    address_t client;
    char *text;      /* the body of a JSON request */
    uint64_t size;   /* of the body so far */
    uint64_t *pool;  /* the count in http_t that it is added to */
    uint64_t pooled; /* and by how much */
    bool answered;   /* request.reply is final */
} exchange_t;

/* Finds the route and the caller, and applies the limits. On false, the refusal is the reply. */
bool gate_admit(exchange_t *exchange, const char *method);

/* Whether the body may grow to `size` bytes. On false, the refusal is the reply. */
bool gate_allow_body(exchange_t *exchange, uint64_t size);

/* libmicrohttpd's callbacks. */
enum MHD_Result exchange_advance(void *http, struct MHD_Connection *handle, const char *path,
                                 const char *method, const char *version, const char *data,
                                 size_t *size, void **state);
void exchange_end(void *http, struct MHD_Connection *handle, void **state,
                  enum MHD_RequestTerminationCode code);
