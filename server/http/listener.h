/* The settings and the state of the listener, which all its exchanges share. */
#pragma once

#include "common/base/list.h"
#include "common/base/options.h"
#include "server/core/coordinator.h"
#include "server/http/address.h"
#include "server/http/rate.h"

typedef struct {
    const char *listen;
    option_list_t proxies; /* whose X-Forwarded-For is believed */
    int connections;
    double idle_seconds;
    double requests_per_second;    /* of an address, or of a worker */
    double registrations_per_hour; /* of an address */
} http_settings_t;

typedef struct {
    coordinator_t *coordinator;
    http_settings_t settings; /* the limit on open files may have lowered `connections` */
    char *url;                /* such as http://127.0.0.1:8080 */
    network_t *proxies;
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_prepare_t prepare;
    uv_timer_t wake, sweep;
    bool due;      /* the daemon has something to do */
    bool accepted; /* a connection, in its latest run */
    list_head_t connections;
    uint64_t bytes_in_memory, bytes_on_disk; /* of strangers' bodies under way */
    rate_t by_address, by_worker, registrations;
} http_t;
