#include "server/http/address.h"

#include "common/base/memory.h"
#include "common/os/socket.h"

#include <stdlib.h>
#include <string.h>
#include <uv.h>

#define IPV4_OFFSET 12

static const address_t ipv4_prefix = {{[10] = 0xFF, [11] = 0xFF}};

static bool is_ipv4(address_t address)
{
    return memcmp(&address, &ipv4_prefix, IPV4_OFFSET) == 0;
}

address_t address_of_socket(const void *socket_address)
{
    address_t address = ipv4_prefix;
    os_socket_address(address.bytes, socket_address);
    return address;
}

static bool parse_address(address_t *address, const char *start, size_t length)
{
    char text[INET6_ADDRSTRLEN] = "";
    if (length >= sizeof text || memchr(start, '%', length)) /* libuv would let a zone pass */
        return false;
    memcpy(text, start, length);
    *address = ipv4_prefix;
    return uv_inet_pton(AF_INET, text, address->bytes + IPV4_OFFSET) == 0 ||
           uv_inet_pton(AF_INET6, text, address->bytes) == 0;
}

/* Reads decimal digits and nothing else. */
static bool parse_small(unsigned *value, const char *text, unsigned most)
{
    size_t length = strspn(text, "0123456789");
    if (length == 0 || length > 5 || text[length])
        return false;
    *value = (unsigned)strtoul(text, NULL, 10);
    return *value <= most;
}

bool network_parse(network_t *network, const char *text, err_t *err)
{
    size_t length = strcspn(text, "/");
    unsigned most = memchr(text, ':', length) ? 128 : 32, bits = most;
    if (!parse_address(&network->address, text, length) ||
        (text[length] && !parse_small(&bits, text + length + 1, most)))
        return err_set(err, ERR_INPUT, "'%s' is not an address such as 127.0.0.1 or 10.0.0.0/8",
                       text);
    network->bits = bits + 128 - most;
    return true;
}

static address_t prefix_of(address_t address, unsigned bits)
{
    for (unsigned bit = bits; bit < 128; bit++)
        address.bytes[bit / 8] &= (uint8_t) ~(0x80U >> bit % 8);
    return address;
}

static bool is_among(address_t address, const network_t *networks, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        address_t ours = prefix_of(networks[i].address, networks[i].bits);
        address_t theirs = prefix_of(address, networks[i].bits);
        if (memcmp(&ours, &theirs, sizeof ours) == 0)
            return true;
    }
    return false;
}

address_t address_of_client(address_t peer, const char *forwarded_for, const network_t *proxies,
                            size_t proxy_count)
{
    size_t end = forwarded_for ? strlen(forwarded_for) : 0;
    while (end > 0 && is_among(peer, proxies, proxy_count)) {
        size_t start = end;
        while (start > 0 && !strchr(", \t", forwarded_for[start - 1]))
            start--;
        address_t hop = peer;
        if (start < end && !parse_address(&hop, forwarded_for + start, end - start))
            break;
        peer = hop;
        end = start ? start - 1 : 0;
    }
    return peer;
}

address_t address_subscriber(address_t address)
{
    return is_ipv4(address) ? address : prefix_of(address, 64);
}

int address_listen(const char *host_and_port, char **url, err_t *err)
{
    const char *colon = strrchr(host_and_port, ':');
    unsigned number = 0;
    if (!colon || !parse_small(&number, colon + 1, UINT16_MAX)) {
        err_set(err, ERR_INPUT,
                "cannot listen on '%s': expected HOST:PORT, with a port up to 65535",
                host_and_port);
        return -1;
    }
    int length = (int)(colon - host_and_port);
    int bracket = length >= 2 && host_and_port[0] == '[' && colon[-1] == ']';
    char host[OS_NAME_SIZE] = "127.0.0.1", port[OS_NAME_SIZE];
    if (length > 2 * bracket)
        snprintf(host, sizeof host, "%.*s", length - 2 * bracket, host_and_port + bracket);
    snprintf(port, sizeof port, "%u", number);
    const char *cause;
    int listener = os_listen(host, port, &cause);
    if (listener < 0)
        err_set(err, ERR_SYSTEM, "cannot listen on %s: %s", host_and_port, cause);
    else
        *url = strchr(host, ':') ? mem_printf("http://[%s]:%s", host, port)
                                 : mem_printf("http://%s:%s", host, port);
    return listener;
}
