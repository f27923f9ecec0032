/* The list of primes, page by page, and each prime by itself. */
#include "server/api/public.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "common/primality/primality.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PAGE_SIZE 100
#define PAGE_MAX 1000

/* In the order of prime_order_t. */
static const char *const ORDERS[] = {"found", "-found", "digits", "-digits", NULL};
static const char *const VERDICTS[] = {"prime", "probable-prime", NULL};
static const char *const STATES[] = {"reported", "confirmed", NULL};

/* What the address of the next page repeats. */
static const char *const KEPT[] = {"sort",  "verdict",    "state",      "form", "finder",
                                   "range", "min_digits", "max_digits", "limit"};

/* An empty field of a form is no filter. */
static const char *given(const request_t *request, const char *name)
{
    const char *text = request_query(request, name);
    return text && *text ? text : NULL;
}

static bool read_choice(const request_t *request, const char *name, const char *const *choices,
                        int *index, err_t *err)
{
    const char *text = given(request, name);
    return !text || value_parse_choice(index, text, choices, err) || err_prefix(err, "%s", name);
}

static bool read_count(const request_t *request, const char *name, int64_t max, int64_t *value,
                       err_t *err)
{
    return !given(request, name) || request_query_int(request, name, 1, max, value, err);
}

bool public_read_prime_query(const request_t *request, prime_query_t *query, err_t *err)
{
    int order = PRIMES_OLDEST_FIRST, verdict = 0, state = -1;
    if (!read_choice(request, "sort", ORDERS, &order, err) ||
        !read_choice(request, "verdict", VERDICTS, &verdict, err) ||
        !read_choice(request, "state", STATES, &state, err))
        return false;
    *query = (prime_query_t){.order = (prime_order_t)order,
                             .verdict = VERDICTS[verdict],
                             .state = state < 0 ? NULL : STATES[state],
                             .form = given(request, "form"),
                             .finder = given(request, "finder"),
                             .limit = PAGE_SIZE};
    return read_count(request, "range", INT64_MAX, &query->range, err) &&
           read_count(request, "min_digits", NUMBER_MAX_DIGITS, &query->min_digits, err) &&
           read_count(request, "max_digits", NUMBER_MAX_DIGITS, &query->max_digits, err);
}

void public_turn_page(prime_query_t *query, const json_t *primes)
{
    const json_t *last = json_array_get(primes, json_array_size(primes) - 1);
    query->after_digits = public_int(last, "digits");
    query->after_id = public_int(last, "id");
}

static void put_encoded(FILE *file, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        fprintf(file, isalnum(*at) || strchr("-_.", *at) ? "%c" : "%%%02X", *at);
}

static json_t *next_address(const request_t *request, const prime_query_t *query)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return NULL;
    fprintf(file, "/api/v1/primes?after=%" PRId64 "&after_digits=%" PRId64, query->after_id,
            query->after_digits);
    for (size_t i = 0; i < COUNT_OF(KEPT); i++) {
        if (given(request, KEPT[i])) {
            fprintf(file, "&%s=", KEPT[i]);
            put_encoded(file, given(request, KEPT[i]));
        }
    }
    json_t *address = fclose(file) == 0 ? json_string(text) : NULL;
    free(text);
    return address;
}

bool serve_primes(request_t *request, err_t *err)
{
    prime_query_t query;
    if (!public_read_prime_query(request, &query, err) ||
        !read_count(request, "limit", PAGE_MAX, &query.limit, err) ||
        !request_query_int(request, "after", 0, INT64_MAX, &query.after_id, err) ||
        !read_count(request, "after_digits", NUMBER_MAX_DIGITS, &query.after_digits, err))
        return false;
    /* One more than the page holds tells whether there is another page. */
    size_t limit = (size_t)query.limit++;
    json_t *primes = public_primes(request->store, &query);
    bool has_more = json_array_remove(primes, limit) == 0;
    public_turn_page(&query, primes);
    json_t *next = has_more ? next_address(request, &query) : json_null();
    json_int_t total = public_prime_count(request->store, &query);
    return request_reply(request, 200,
                         json_pack("{so so sI}", "primes", primes, "next", next, "total", total));
}

static void add_source(json_t *prime, const char *name, const char *method)
{
    json_object_set_new(prime, name, json_pack("s?", method ? primality_source(method) : NULL));
}

bool serve_prime(request_t *request, err_t *err)
{
    json_t *prime = public_prime(request->store, request->ids[0]);
    if (!prime)
        return request_refuse(request, 404, err, "there is no such prime");
    add_source(prime, "method_source", public_text(prime, "method"));
    add_source(prime, "confirm_source", public_text(prime, "confirm_method"));
    return request_reply(request, 200, prime);
}
