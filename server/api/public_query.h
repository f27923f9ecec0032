/* A public query, as the function that answers it sees it. That runs off the loop and serves all
 * who ask the same, so it is not given a request: it cannot learn who is asking, and it can read
 * only those parameters by which answers are told apart. */
#pragma once

#include "server/api/public_answer.h"
#include "server/core/coordinator.h"
#include "server/store/public.h"

#include <jansson.h>

#define QUERY_MAX_PARAMETERS 12

/* Each lane builds one answer at a time, so a dear kind never holds up a cheap one. */
typedef enum {
    LANE_PAGES,     /* answers of bounded size */
    LANE_WHOLE,     /* those that tell of every range */
    LANE_LOOK_UPS,  /* which may have to try every range */
    LANE_DOWNLOADS, /* which may take seconds */
    LANE_COUNT,
} lane_id_t;

typedef struct public_query public_query_t;

/* Writes to query->file. An error goes out as a handler's would. */
typedef bool answer_fn(public_query_t *query, err_t *err);

/* What a public route serves. */
typedef struct resource {
    answer_fn *answer;
    const char *type;
    double lifetime; /* the seconds for which an answer holds if nothing is written meanwhile */
    bool fixed;      /* it does not depend on the database, and holds through writes too */
    const char *parameters[QUERY_MAX_PARAMETERS];
    lane_id_t lane;
    const char *download; /* the name under which a browser saves it, or NULL */
} resource_t;

struct public_query {
    const resource_t *resource;
    int64_t id;          /* from the path */
    const char *subject; /* the handler's own addition, or NULL */
    const char *values[QUERY_MAX_PARAMETERS];

    /* Only while it is being answered. */
    store_t *store; /* a reader, at one committed state */
    const policy_t *policy;
    counts_t counts;
    draft_t *draft;
    FILE *file;
    unsigned status;
    public_range_t range; /* what query_range has found */
};

/* Equal for queries that have the same answer. */
typedef struct {
    uint8_t bytes[16];
} query_key_t;

query_key_t query_key(const public_query_t *query);
bool query_key_equal(const query_key_t *key, const query_key_t *other);

/* As request_query and request_query_int. `name` must be among the resource's parameters. */
const char *query_text(const public_query_t *query, const char *name);
bool query_int(const public_query_t *query, const char *name, int64_t min, int64_t max,
               int64_t *value, err_t *err);

/* Reads one of `choices` as its place. Without the parameter, or if it is empty as the field of a
 * form may be, `index` is left alone. */
bool query_choice(const public_query_t *query, const char *name, const char *const *choices,
                  int *index, err_t *err);

/* The path of the next page: `start`, which it frees, and the resource's parameters that this query
 * gives and `start` does not. */
json_t *query_next_page(const public_query_t *query, char *start);

/* Write a value, or an object's fields without its braces. They take the JSON, and return true. */
bool query_put(public_query_t *query, json_t *json);
bool query_put_fields(public_query_t *query, json_t *object);

/* The range, or NULL and a 404. Ask once: it lasts until the answer is written. */
const public_range_t *query_range(public_query_t *query, int64_t id, err_t *err);

/* Refuses with 404, and returns false. */
bool query_not_found(public_query_t *query, const char *detail, err_t *err);
