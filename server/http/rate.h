/* Limits on the rate of requests, in fixed memory however many clients there are. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Clients share a slot when their hashes collide, which a secret key leaves to chance. */
#define RATE_SLOTS (1 << 16)

typedef struct {
    double per_second, burst;
    uint8_t key[16];
    double paid_until[RATE_SLOTS]; /* when each slot's requests so far would have been allowed */
} rate_t;

/* A rate of 0 is no limit. `rate` must be zeroed. */
void rate_init(rate_t *rate, double per_second, double burst);

/* A number for the client, which nobody can choose. */
uint64_t rate_hash(const rate_t *rate, const void *client, size_t size);

/* Counts a request as `weight` and returns 0, or returns the seconds until there is room for it. */
double rate_take(rate_t *rate, const void *client, size_t size, double weight, double now);
