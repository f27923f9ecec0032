/* The handlers of the public routes, and what they share. */
#pragma once

#include "server/api/public_queue.h"
#include "server/store/public.h"

/* Answers with the route's resource. */
handler_fn public_serve;
extern const resource_t progress_resource, map_resource, d_values_resource, primes_resource,
    prime_resource, volunteers_resource, throughput_resource, feed_resource, metrics_resource,
    primes_csv_resource, primes_json_resource;

handler_fn serve_status, serve_candidate, serve_digits;
handler_fn serve_page, serve_asset, serve_openapi, serve_nothing;

/* Seconds for which an answer holds while nothing is written. Some change with the clock alone; the
 * others would miss only what another program has done to the database. */
#define LIFETIME_CLOCKED 10
#define LIFETIME_STEADY 60

#define TYPE_JSON "application/json"

/* The most rows that a page of any list may have. */
#define PAGE_MAX 1000

/* The parameters from which the order and the filters are read. The texts last as long as the
 * query. */
#define PRIME_PARAMETERS                                                                           \
    "sort", "verdict", "state", "form", "finder", "range", "min_digits", "max_digits"
bool public_read_prime_filter(const public_query_t *query, prime_filter_t *filter, err_t *err);

/* "prime", "probable-prime", then NULL. */
extern const char *const PUBLIC_VERDICTS[];

/* Reads the parameter "lists". */
bool public_read_short_lists(const public_query_t *query, bool *short_lists, err_t *err);

/* Moves the filter past the last of `primes`. */
void public_turn_page(prime_filter_t *filter, const json_t *primes);

/* A field of an object; NULL or 0 if it is absent or null. */
const char *public_text(const json_t *object, const char *name);
int64_t public_int(const json_t *object, const char *name);
