/* The public answers that are kept for whoever asks next: a fixed number, of which the one that was
 * used longest ago makes way. */
#pragma once

#include "server/api/public_query.h"

#define CACHE_IN_MEMORY 128
#define CACHE_IN_FILES 8

/* A point in the coordinator's life. */
typedef struct {
    uint64_t commits;
    double time;
} moment_t;

typedef struct {
    answer_t *answer; /* NULL in a free place */
    const resource_t *resource;
    query_key_t key;
    moment_t begun; /* it shows every commit up to then */
    double used;
} cache_entry_t;

/* Empty when zeroed. */
typedef struct {
    cache_entry_t places[CACHE_IN_MEMORY + CACHE_IN_FILES];
} answer_cache_t;

/* Whether it shows all that had happened by the time of asking. */
bool cache_entry_is_current(const cache_entry_t *entry, moment_t asked);

/* A current answer or NULL, which the caller must hold to keep. Drops those that are outdated. */
answer_t *cache_find(answer_cache_t *cache, const query_key_t *key, moment_t now);

/* Holds the entry's answer. */
void cache_put(answer_cache_t *cache, const cache_entry_t *entry, moment_t now);

void cache_clear(answer_cache_t *cache);
