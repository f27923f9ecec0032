#include "server/api/public_cache.h"

#include "common/base/memory.h"

bool cache_entry_is_current(const cache_entry_t *entry, moment_t asked)
{
    return (entry->resource->fixed || entry->begun.commits >= asked.commits) &&
           entry->begun.time + entry->resource->lifetime >= asked.time;
}

static void vacate(cache_entry_t *place)
{
    answer_release(place->answer);
    *place = (cache_entry_t){0};
}

answer_t *cache_find(answer_cache_t *cache, const query_key_t *key, moment_t now)
{
    answer_t *found = NULL;
    for (cache_entry_t *place = cache->places; place < cache->places + COUNT_OF(cache->places);
         place++) {
        if (place->answer && !cache_entry_is_current(place, now))
            vacate(place);
        if (place->answer && query_key_equal(&place->key, key)) {
            place->used = now.time;
            found = place->answer;
        }
    }
    return found;
}

void cache_put(answer_cache_t *cache, const cache_entry_t *entry, moment_t now)
{
    if (!cache_entry_is_current(entry, now))
        return;
    bool in_file = entry->answer->file >= 0;
    cache_entry_t *places = cache->places + (in_file ? CACHE_IN_MEMORY : 0), *oldest = places;
    for (int i = 1; i < (in_file ? CACHE_IN_FILES : CACHE_IN_MEMORY); i++)
        if (places[i].used < oldest->used)
            oldest = &places[i];
    vacate(oldest);
    *oldest = *entry;
    oldest->used = now.time;
    answer_hold(oldest->answer);
}

void cache_clear(answer_cache_t *cache)
{
    for (size_t i = 0; i < COUNT_OF(cache->places); i++)
        vacate(&cache->places[i]);
}
