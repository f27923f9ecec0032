/* The handlers of the public routes, and what they share. */
#pragma once

#include "server/api/request.h"
#include "server/store/public.h"

#include <stdio.h>

handler_fn serve_status, serve_progress, serve_map, serve_volunteers, serve_throughput;
handler_fn serve_primes, serve_prime, serve_candidate;
handler_fn serve_primes_csv, serve_primes_json, serve_digits;
handler_fn serve_feed, serve_metrics;
handler_fn serve_page, serve_asset, serve_openapi, serve_nothing;

/* The answer of /api/v1/status. */
json_t *public_status(store_t *store);

/* Reads the order and the filters from the query string. The texts last as long as the request. */
bool public_read_prime_query(const request_t *request, prime_query_t *query, err_t *err);

/* Moves the query past the last of `primes`. */
void public_turn_page(prime_query_t *query, const json_t *primes);

/* The range, or a 404. */
bool public_need_range(request_t *request, int64_t id, public_range_t *range, err_t *err);

/* Replies with what `write` prints, which must be small enough to hold in memory. */
bool public_reply_printed(request_t *request, const char *type,
                          void (*write)(FILE *file, const request_t *request), err_t *err);

/* A field of an object; NULL or 0 if it is absent or null. */
const char *public_text(const json_t *object, const char *name);
int64_t public_int(const json_t *object, const char *name);
