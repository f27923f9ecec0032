/* The list of primes, page by page, and each prime by itself. */
#include "server/api/public.h"

#include "common/base/memory.h"
#include "common/primality/primality.h"

#include <inttypes.h>

#define PAGE_SIZE 100

/* In the order of prime_order_t. */
static const char *const ORDERS[] = {"found", "-found", "digits", "-digits", NULL};
const char *const PUBLIC_VERDICTS[] = {"prime", "probable-prime", NULL};
static const char *const STATES[] = {"reported", "confirmed", NULL};

/* An empty field of a form is no filter. */
static const char *given(const public_query_t *query, const char *name)
{
    const char *text = query_text(query, name);
    return text && *text ? text : NULL;
}

static bool read_count(const public_query_t *query, const char *name, int64_t max, int64_t *value,
                       err_t *err)
{
    return !given(query, name) || query_int(query, name, 1, max, value, err);
}

bool public_read_prime_filter(const public_query_t *query, prime_filter_t *filter, err_t *err)
{
    int order = PRIMES_OLDEST_FIRST, verdict = 0, state = -1;
    if (!query_choice(query, "sort", ORDERS, &order, err) ||
        !query_choice(query, "verdict", PUBLIC_VERDICTS, &verdict, err) ||
        !query_choice(query, "state", STATES, &state, err))
        return false;
    *filter = (prime_filter_t){.order = (prime_order_t)order,
                               .verdict = PUBLIC_VERDICTS[verdict],
                               .state = state < 0 ? NULL : STATES[state],
                               .form = given(query, "form"),
                               .finder = given(query, "finder"),
                               .limit = PAGE_SIZE};
    return read_count(query, "range", INT64_MAX, &filter->range, err) &&
           read_count(query, "min_digits", NUMBER_MAX_DIGITS, &filter->min_digits, err) &&
           read_count(query, "max_digits", NUMBER_MAX_DIGITS, &filter->max_digits, err);
}

void public_turn_page(prime_filter_t *filter, const json_t *primes)
{
    const json_t *last = json_array_get(primes, json_array_size(primes) - 1);
    filter->after_digits = public_int(last, "digits");
    filter->after_id = public_int(last, "id");
}

static json_t *next_page(const public_query_t *query, const prime_filter_t *filter)
{
    return query_next_page(query,
                           mem_printf("/api/v1/primes?after=%" PRId64 "&after_digits=%" PRId64,
                                      filter->after_id, filter->after_digits));
}

static bool answer_primes(public_query_t *query, err_t *err)
{
    prime_filter_t filter;
    if (!public_read_prime_filter(query, &filter, err) ||
        !read_count(query, "limit", PAGE_MAX, &filter.limit, err) ||
        !query_int(query, "after", 0, INT64_MAX, &filter.after_id, err) ||
        !read_count(query, "after_digits", NUMBER_MAX_DIGITS, &filter.after_digits, err))
        return false;
    /* One more than the page holds tells whether there is another page. */
    size_t limit = (size_t)filter.limit++;
    bool is_first = filter.after_id == 0 && filter.after_digits == 0;
    json_t *primes = public_primes(query->store, &filter);
    bool has_more = json_array_remove(primes, limit) == 0;
    public_turn_page(&filter, primes);
    json_t *next = has_more ? next_page(query, &filter) : json_null();
    json_int_t total = is_first && !has_more ? (json_int_t)json_array_size(primes)
                                             : public_prime_count(query->store, &filter);
    return query_put(query,
                     json_pack("{so so sI}", "primes", primes, "next", next, "total", total));
}

const resource_t primes_resource = {
    answer_primes, TYPE_JSON, LIFETIME_STEADY,
    .parameters = {PRIME_PARAMETERS, "limit", "after", "after_digits"}};

static void add_source(json_t *prime, const char *name, const char *method)
{
    json_object_set_new(prime, name, json_pack("s?", method ? primality_source(method) : NULL));
}

static bool answer_prime(public_query_t *query, err_t *err)
{
    json_t *prime = public_prime(query->store, query->id);
    if (!prime)
        return query_not_found(query, "there is no such prime", err);
    add_source(prime, "method_source", public_text(prime, "method"));
    add_source(prime, "confirm_source", public_text(prime, "confirm_method"));
    return query_put(query, prime);
}

const resource_t prime_resource = {answer_prime, TYPE_JSON, LIFETIME_STEADY};
