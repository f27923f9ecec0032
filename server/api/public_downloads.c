/* The whole list of primes, and the digits of one. */
#include "server/api/public.h"

#include "common/base/memory.h"
#include "common/files/csv.h"

#include <inttypes.h>
#include <math.h>

/* Primes that are in memory at once. */
#define BATCH 1000

typedef void write_prime_fn(FILE *file, const json_t *prime, bool is_first);

static bool write_primes(public_query_t *query, write_prime_fn *write_prime, err_t *err)
{
    prime_filter_t filter;
    if (!public_read_prime_filter(query, &filter, err))
        return false;
    filter.limit = BATCH;
    for (size_t count = BATCH; count == BATCH;) {
        json_t *primes = public_primes(query->store, &filter);
        count = json_array_size(primes);
        for (size_t i = 0; i < count; i++)
            write_prime(query->file, json_array_get(primes, i), i == 0 && filter.after_id == 0);
        public_turn_page(&filter, primes);
        json_decref(primes);
    }
    return true;
}

static const char *const CSV_COLUMNS[] = {
    "id",     "number", "digits",   "verdict",   "state",          "method",       "q",
    "finder", "team",   "found_at", "confirmer", "confirm_method", "confirmed_at", "range",
};

static void end_csv_field(FILE *file, size_t column)
{
    fputs(column + 1 < COUNT_OF(CSV_COLUMNS) ? "," : "\r\n", file);
}

static void write_csv_row(FILE *file, const json_t *prime, bool is_first)
{
    (void)is_first;
    for (size_t i = 0; i < COUNT_OF(CSV_COLUMNS); i++) {
        const json_t *value = json_object_get(prime, CSV_COLUMNS[i]);
        if (json_is_string(value))
            csv_put_text(file, json_string_value(value));
        else if (json_is_integer(value))
            fprintf(file, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
        end_csv_field(file, i);
    }
}

static bool answer_csv(public_query_t *query, err_t *err)
{
    for (size_t i = 0; i < COUNT_OF(CSV_COLUMNS); i++) {
        fputs(CSV_COLUMNS[i], query->file);
        end_csv_field(query->file, i);
    }
    return write_primes(query, write_csv_row, err);
}

static void write_json_row(FILE *file, const json_t *prime, bool is_first)
{
    fputs(is_first ? "\n" : ",\n", file);
    json_dumpf(prime, file, JSON_COMPACT);
}

static bool answer_json(public_query_t *query, err_t *err)
{
    fputs("{\"primes\":[", query->file);
    bool ok = write_primes(query, write_json_row, err);
    fputs("\n]}\n", query->file);
    return ok;
}

const resource_t primes_csv_resource = {answer_csv,
                                        "text/csv; charset=utf-8",
                                        LIFETIME_STEADY,
                                        .parameters = {PRIME_PARAMETERS},
                                        .lane = LANE_DOWNLOADS,
                                        .download = "primes.csv"};

const resource_t primes_json_resource = {answer_json,
                                         TYPE_JSON,
                                         LIFETIME_STEADY,
                                         .parameters = {PRIME_PARAMETERS},
                                         .lane = LANE_DOWNLOADS,
                                         .download = "primes.json"};

static bool answer_digits(public_query_t *query, err_t *err)
{
    number_t number;
    number_init(&number);
    bool ok = number_parse(&number, query->subject, err);
    if (ok) {
        mpz_out_str(query->file, 10, number.value);
        fputc('\n', query->file);
    }
    number_clear(&number);
    return ok;
}

/* Digits never change, so they are kept through writes. Whether they may be shown is asked here. */
bool serve_digits(request_t *request, err_t *err)
{
    static const resource_t resource = {answer_digits, "text/plain; charset=utf-8", INFINITY,
                                        .fixed = true};
    json_t *prime = public_prime(request->store, request->ids[0]);
    if (!prime)
        return request_refuse(request, 404, err, "there is no such prime");
    request_add_header(request, "Content-Disposition",
                       "attachment; filename=\"prime-%" PRId64 ".txt\"", request->ids[0]);
    public_ask(request, &resource, LANE_DOWNLOADS, public_text(prime, "number"));
    json_decref(prime);
    return true;
}
