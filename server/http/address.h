/* Network addresses: the one to listen on, and whose a request is. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>
#include <stdint.h>

/* IPv6, with IPv4 mapped into it. */
typedef struct {
    uint8_t bytes[16];
} address_t;

typedef struct {
    address_t address;
    unsigned bits; /* of the prefix */
} network_t;

address_t address_of_socket(const void *socket_address); /* a struct sockaddr */

/* An address, or ADDRESS/BITS. */
bool network_parse(network_t *network, const char *text, err_t *err);

/* The client behind `peer`. X-Forwarded-For, which may be NULL, is read from its end, and only as
 * far as each hop is one of the proxies: the rest is whatever the client chose to write. */
address_t address_of_client(address_t peer, const char *forwarded_for, const network_t *proxies,
                            size_t proxy_count);

/* What one subscriber holds: an IPv4 address, or the /64 of an IPv6 one. */
address_t address_subscriber(address_t address);

/* A listening socket for HOST:PORT, or -1. `url` gets its address, to be freed. */
int address_listen(const char *host_and_port, char **url, err_t *err);
