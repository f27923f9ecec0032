/* The list of primes, page by page, and each prime by itself. */
#include "server/api/public.h"

#include "common/base/memory.h"
#include "common/primality/primality.h"

#include <inttypes.h>

#define PAGE_SIZE 100

/* In the order of prime_order_t. */
static const char *const ORDERS[] = {"found", "-found", "digits", "-digits", NULL};
static const char *const VERDICTS[] = {"prime", "probable-prime", NULL};
static const char *const STATES[] = {"reported", "confirmed", NULL};

/* An empty field of a form is no filter. */
static const char *given(const question_t *question, const char *name)
{
    const char *text = question_text(question, name);
    return text && *text ? text : NULL;
}

static bool read_count(const question_t *question, const char *name, int64_t max, int64_t *value,
                       err_t *err)
{
    return !given(question, name) || question_int(question, name, 1, max, value, err);
}

bool public_read_prime_query(const question_t *question, prime_query_t *query, err_t *err)
{
    int order = PRIMES_OLDEST_FIRST, verdict = 0, state = -1;
    if (!question_choice(question, "sort", ORDERS, &order, err) ||
        !question_choice(question, "verdict", VERDICTS, &verdict, err) ||
        !question_choice(question, "state", STATES, &state, err))
        return false;
    *query = (prime_query_t){.order = (prime_order_t)order,
                             .verdict = VERDICTS[verdict],
                             .state = state < 0 ? NULL : STATES[state],
                             .form = given(question, "form"),
                             .finder = given(question, "finder"),
                             .limit = PAGE_SIZE};
    return read_count(question, "range", INT64_MAX, &query->range, err) &&
           read_count(question, "min_digits", NUMBER_MAX_DIGITS, &query->min_digits, err) &&
           read_count(question, "max_digits", NUMBER_MAX_DIGITS, &query->max_digits, err);
}

void public_turn_page(prime_query_t *query, const json_t *primes)
{
    const json_t *last = json_array_get(primes, json_array_size(primes) - 1);
    query->after_digits = public_int(last, "digits");
    query->after_id = public_int(last, "id");
}

static json_t *next_page(const question_t *question, const prime_query_t *query)
{
    return question_next_page(question,
                              mem_printf("/api/v1/primes?after=%" PRId64 "&after_digits=%" PRId64,
                                         query->after_id, query->after_digits));
}

static bool answer_primes(question_t *question, err_t *err)
{
    prime_query_t query;
    if (!public_read_prime_query(question, &query, err) ||
        !read_count(question, "limit", PAGE_MAX, &query.limit, err) ||
        !question_int(question, "after", 0, INT64_MAX, &query.after_id, err) ||
        !read_count(question, "after_digits", NUMBER_MAX_DIGITS, &query.after_digits, err))
        return false;
    /* One more than the page holds tells whether there is another page. */
    size_t limit = (size_t)query.limit++;
    bool is_first = query.after_id == 0 && query.after_digits == 0;
    json_t *primes = public_primes(question->store, &query);
    bool has_more = json_array_remove(primes, limit) == 0;
    public_turn_page(&query, primes);
    json_t *next = has_more ? next_page(question, &query) : json_null();
    json_int_t total = is_first && !has_more ? (json_int_t)json_array_size(primes)
                                             : public_prime_count(question->store, &query);
    return question_put(question,
                        json_pack("{so so sI}", "primes", primes, "next", next, "total", total));
}

bool serve_primes(request_t *request, err_t *err)
{
    (void)err;
    static const topic_t topic = {
        answer_primes, TYPE_JSON, LIFETIME_STEADY,
        .parameters = {PRIME_PARAMETERS, "limit", "after", "after_digits"}};
    return public_ask(request, &topic, LANE_PAGES, NULL);
}

static void add_source(json_t *prime, const char *name, const char *method)
{
    json_object_set_new(prime, name, json_pack("s?", method ? primality_source(method) : NULL));
}

static bool answer_prime(question_t *question, err_t *err)
{
    json_t *prime = public_prime(question->store, question->id);
    if (!prime)
        return question_not_found(question, "there is no such prime", err);
    add_source(prime, "method_source", public_text(prime, "method"));
    add_source(prime, "confirm_source", public_text(prime, "confirm_method"));
    return question_put(question, prime);
}

bool serve_prime(request_t *request, err_t *err)
{
    (void)err;
    static const topic_t topic = {answer_prime, TYPE_JSON, LIFETIME_STEADY};
    return public_ask(request, &topic, LANE_PAGES, NULL);
}
