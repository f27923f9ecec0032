/* Answers that may be long: they are written to a file, off the event loop. */
#include "server/api/public.h"

#include "common/base/memory.h"
#include "common/files/csv.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* Primes that are in memory at once. */
#define BATCH 1000

/* Writing out a million digits takes about a tenth of a second. */
#define QUICK_DIGITS 1000000

typedef struct download download_t;
struct download {
    const request_t *request; /* on the thread pool, only for the database's path and `stopping` */
    const char *type;
    bool (*write)(download_t *download, FILE *file);
    void (*write_prime)(FILE *file, const json_t *prime, bool is_first);
    prime_query_t query; /* of a list */
    json_t *prime;       /* of a decimal expansion */
    int file;
    uint64_t size;
    bool ok;
    err_t err;
};

static void free_download(void *data)
{
    download_t *download = data;
    if (download->file >= 0)
        close(download->file);
    json_decref(download->prime);
    free(download);
}

static void write_download(void *data)
{
    download_t *download = data;
    int copy = dup(download->file);
    FILE *file = copy < 0 ? NULL : fdopen(copy, "w");
    if (!file) {
        err_errno(&download->err, "cannot write the answer");
        close(copy);
        return;
    }
    download->ok = download->write(download, file);
    if (download->ok && (fflush(file) != 0 || ferror(file)))
        download->ok = err_errno(&download->err, "cannot write the answer");
    download->size = (uint64_t)ftell(file);
    fclose(file);
}

static bool send_download(request_t *request, err_t *err)
{
    download_t *download = request->data;
    if (!download->ok)
        return err_set(err, ERR_SYSTEM, "%s", download->err.message);
    int file = download->file;
    download->file = -1;
    return request_reply_file(request, download->type, file, download->size);
}

static bool start_download(request_t *request, download_t plan, job_speed_t speed, err_t *err)
{
    download_t *download = request->data = mem_alloc(1, sizeof *download);
    request->free_data = free_download;
    *download = plan;
    download->request = request;
    download->file = request_scratch_file(request, err);
    return download->file >= 0 && request_defer(request, speed, write_download, send_download);
}

static bool write_primes(download_t *download, FILE *file)
{
    const coordinator_t *coordinator = download->request->coordinator;
    store_t *store = store_open_reader(store_path(coordinator->store), &download->err);
    if (!store)
        return false;
    store_begin(store);
    download->query.limit = BATCH;
    for (size_t count = BATCH; count == BATCH && !coordinator->stopping;) {
        json_t *primes = public_primes(store, &download->query);
        count = json_array_size(primes);
        for (size_t i = 0; i < count; i++)
            download->write_prime(file, json_array_get(primes, i),
                                  i == 0 && download->query.after_id == 0);
        public_turn_page(&download->query, primes);
        json_decref(primes);
    }
    bool ok = store_end(store, true, &download->err);
    store_close(store);
    return ok;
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

static bool write_csv(download_t *download, FILE *file)
{
    for (size_t i = 0; i < COUNT_OF(CSV_COLUMNS); i++) {
        fputs(CSV_COLUMNS[i], file);
        end_csv_field(file, i);
    }
    download->write_prime = write_csv_row;
    return write_primes(download, file);
}

static void write_json_row(FILE *file, const json_t *prime, bool is_first)
{
    fputs(is_first ? "\n" : ",\n", file);
    json_dumpf(prime, file, JSON_COMPACT);
}

static bool write_json(download_t *download, FILE *file)
{
    fputs("{\"primes\":[", file);
    download->write_prime = write_json_row;
    bool ok = write_primes(download, file);
    fputs("\n]}\n", file);
    return ok;
}

static bool serve_list(request_t *request, download_t plan, const char *name, err_t *err)
{
    request_add_header(request, "Content-Disposition", "attachment; filename=\"%s\"", name);
    return public_read_prime_query(request, &plan.query, err) &&
           start_download(request, plan, JOB_QUICK, err);
}

bool serve_primes_csv(request_t *request, err_t *err)
{
    download_t plan = {.type = "text/csv; charset=utf-8", .write = write_csv};
    return serve_list(request, plan, "primes.csv", err);
}

bool serve_primes_json(request_t *request, err_t *err)
{
    download_t plan = {.type = "application/json", .write = write_json};
    return serve_list(request, plan, "primes.json", err);
}

static bool write_digits(download_t *download, FILE *file)
{
    number_t number;
    number_init(&number);
    bool ok = number_parse(&number, public_text(download->prime, "number"), &download->err);
    if (ok) {
        mpz_out_str(file, 10, number.value);
        fputc('\n', file);
    }
    number_clear(&number);
    return ok;
}

bool serve_digits(request_t *request, err_t *err)
{
    json_t *prime = public_prime(request->store, request->ids[0]);
    if (!prime)
        return request_refuse(request, 404, err, "there is no such prime");
    request_add_header(request, "Content-Disposition",
                       "attachment; filename=\"prime-%" PRId64 ".txt\"", request->ids[0]);
    download_t plan = {.type = "text/plain; charset=utf-8", .write = write_digits, .prime = prime};
    job_speed_t speed = public_int(prime, "digits") <= QUICK_DIGITS ? JOB_QUICK : JOB_SLOW;
    return start_download(request, plan, speed, err);
}
