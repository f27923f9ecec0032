#include "server/api/public_query.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "server/api/request.h"

#include <assert.h>
#include <ctype.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

static void hash_text(crypto_generichash_state *hash, const char *text)
{
    size_t size = text ? strlen(text) + 1 : 0;
    crypto_generichash_update(hash, (const uint8_t *)&size, sizeof size);
    crypto_generichash_update(hash, (const uint8_t *)(text ? text : ""), size);
}

query_key_t query_key(const public_query_t *query)
{
    query_key_t key;
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, NULL, 0, sizeof key.bytes);
    const uint64_t route[] = {(uintptr_t)query->resource, (uint64_t)query->id};
    crypto_generichash_update(&hash, (const uint8_t *)route, sizeof route);
    hash_text(&hash, query->subject);
    for (size_t i = 0; i < QUERY_MAX_PARAMETERS; i++)
        hash_text(&hash, query->values[i]);
    crypto_generichash_final(&hash, key.bytes, sizeof key.bytes);
    return key;
}

bool query_key_equal(const query_key_t *key, const query_key_t *other)
{
    return memcmp(key->bytes, other->bytes, sizeof key->bytes) == 0;
}

const char *query_text(const public_query_t *query, const char *name)
{
    const char *const *names = query->resource->parameters;
    size_t i = 0;
    while (i < QUERY_MAX_PARAMETERS && names[i] && strcmp(names[i], name) != 0)
        i++;
    assert(i < QUERY_MAX_PARAMETERS && names[i]);
    return query->values[i];
}

bool query_int(const public_query_t *query, const char *name, int64_t min, int64_t max,
               int64_t *value, err_t *err)
{
    return parameter_read_int(name, query_text(query, name), min, max, value, err);
}

bool query_choice(const public_query_t *query, const char *name, const char *const *choices,
                  int *index, err_t *err)
{
    const char *text = query_text(query, name);
    return !text || !*text || value_parse_choice(index, text, choices, err) ||
           err_prefix(err, "%s", name);
}

static bool has_parameter(const char *path, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = path; (at = strpbrk(at, "?&")); at++)
        if (strncmp(at + 1, name, length) == 0 && at[1 + length] == '=')
            return true;
    return false;
}

json_t *query_next_page(const public_query_t *query, char *start)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = mem_stream(&text, &size);
    fputs(start, file);
    for (size_t i = 0; i < QUERY_MAX_PARAMETERS; i++) {
        const char *name = query->resource->parameters[i], *value = query->values[i];
        if (!value || !*value || has_parameter(start, name))
            continue;
        fprintf(file, "&%s=", name);
        for (const unsigned char *at = (const unsigned char *)value; *at; at++)
            fprintf(file, isalnum(*at) || strchr("-_.", *at) ? "%c" : "%%%02X", *at);
    }
    fclose(file);
    json_t *path = json_string(text);
    free(text);
    free(start);
    return path;
}

/* Through a text, since a stream is slow to take it a token at a time. */
static bool put(public_query_t *query, json_t *json, size_t flags)
{
    char *text = json_dumps(json, REQUEST_JSON_STYLE | JSON_ENCODE_ANY | flags);
    fputs(text ? text : "", query->file);
    free(text);
    json_decref(json);
    return true;
}

bool query_put(public_query_t *query, json_t *json)
{
    return put(query, json, 0);
}

bool query_put_fields(public_query_t *query, json_t *object)
{
    return put(query, object, JSON_EMBED);
}

bool query_not_found(public_query_t *query, const char *detail, err_t *err)
{
    query->status = 404;
    return err_set(err, ERR_INPUT, "%s", detail);
}

const public_range_t *query_range(public_query_t *query, int64_t id, err_t *err)
{
    assert(query->range.id == 0);
    if (public_range_find(query->store, id, &query->range))
        return &query->range;
    query_not_found(query, "there is no such range", err);
    return NULL;
}
