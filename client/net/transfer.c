#include "client/net/transfer.h"

#include "common/base/memory.h"
#include "common/os/file.h"
#include "common/protocol/message.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_MAX_REPLY = 16 << 20,
    DEFAULT_PATIENCE = 60, /* seconds */
    MAX_VALUES = 1 << 19,  /* in a reply's JSON, each of which takes about 100 bytes once parsed */
    CONNECT_SECONDS = 20,  /* enough for four tries of a lost SYN */
};

void reply_clear(reply_t *reply)
{
    free(reply->body);
    json_decref(reply->json);
    *reply = (reply_t){0};
}

static long status_of(const transfer_t *transfer)
{
    long status = 0;
    curl_easy_getinfo(transfer->easy, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static bool keep(transfer_t *transfer, const char *data, size_t size)
{
    reply_t *reply = &transfer->reply;
    if (size > transfer->max_reply - reply->size) {
        transfer->too_large = true;
        return false;
    }
    if (reply->size + size >= transfer->capacity) {
        transfer->capacity = 2 * reply->size + size + 1;
        reply->body = mem_resize(reply->body, transfer->capacity, 1);
    }
    memcpy(reply->body + reply->size, data, size);
    reply->size += size;
    reply->body[reply->size] = '\0';
    return true;
}

static size_t on_data(char *data, size_t one, size_t size, void *context)
{
    (void)one;
    transfer_t *transfer = context;
    if (!transfer->download || status_of(transfer) / 100 != 2)
        return keep(transfer, data, size) ? size : 0;
    if (fwrite(data, 1, size, transfer->download) == size)
        return size;
    transfer->download_errno = errno;
    return 0;
}

static size_t on_upload(char *data, size_t one, size_t size, void *file)
{
    size_t count = fread(data, one, size, file);
    return ferror(file) ? CURL_READFUNC_ABORT : count;
}

static void add_header(transfer_t *transfer, const char *name, const char *value)
{
    char *line = mem_printf("%s:%s%s", name, *value ? " " : "", value);
    transfer->headers = curl_slist_append(transfer->headers, line);
    free(line);
}

/* The bytes left in a file, or -1, which makes libcurl send chunks, if that cannot be known. */
static curl_off_t bytes_left(FILE *file)
{
    os_status_t status = os_file_status(fileno(file));
    int64_t position = ftello(file);
    return position >= 0 && status.is_regular ? (int64_t)status.size - position : -1;
}

static void set_body(transfer_t *transfer, const remote_request_t *request)
{
    CURL *easy = transfer->easy;
    const char *type = request->content_type ? request->content_type : "application/octet-stream";
    if (request->upload) {
        curl_easy_setopt(easy, CURLOPT_POST, 1L);
        curl_easy_setopt(easy, CURLOPT_READFUNCTION, on_upload);
        curl_easy_setopt(easy, CURLOPT_READDATA, request->upload);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDSIZE_LARGE, bytes_left(request->upload));
    } else if (request->json) {
        type = "application/json";
        transfer->json_text = json_dumps(request->json, JSON_COMPACT);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDS, transfer->json_text);
    } else if (request->bytes) {
        curl_easy_setopt(easy, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->size);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDS, request->bytes);
    } else if (request->method && request->method[0] == 'P') {
        type = ""; /* POST, PUT and PATCH state a length, even of nothing */
        curl_easy_setopt(easy, CURLOPT_POSTFIELDS, "");
    } else {
        return;
    }
    add_header(transfer, "Content-Type", type);
}

static void set_connection(CURL *easy, const remote_t *remote, double patience)
{
    if (remote->ca) {
        curl_easy_setopt(easy, CURLOPT_CAINFO, remote->ca);
        curl_easy_setopt(easy, CURLOPT_CAPATH, NULL); /* that authority and no other */
    }
    if (remote->proxy) {
        curl_easy_setopt(easy, CURLOPT_PROXY, remote->proxy);
        curl_easy_setopt(easy, CURLOPT_NOPROXY, "");
    } else if (remote->is_loopback) {
        curl_easy_setopt(easy, CURLOPT_PROXY, ""); /* the environment's proxy could not reach it */
    }
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_TCP_KEEPALIVE, 1L);
    curl_easy_setopt(easy, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(easy, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(easy, CURLOPT_LOW_SPEED_TIME, lround(ceil(patience)));
}

void transfer_init(transfer_t *transfer, const remote_t *remote, const remote_request_t *request)
{
    CURL *easy = mem_or_exit(curl_easy_init());
    *transfer = (transfer_t){
        .easy = easy,
        .remote = remote,
        .download = request->download,
        .max_reply = request->max_reply ? request->max_reply : DEFAULT_MAX_REPLY,
    };
    char *url = mem_printf("%s%s", remote->url, request->path);
    curl_easy_setopt(easy, CURLOPT_URL, url);
    free(url);
    set_connection(easy, remote, request->patience > 0 ? request->patience : DEFAULT_PATIENCE);
    set_body(transfer, request);
    const char *token = request->token ? request->token : remote->token;
    if (token) {
        char *bearer = mem_printf("Bearer %s", token);
        add_header(transfer, "Authorization", bearer);
        free(bearer);
    }
    if (request->coordinator && !strpbrk(request->coordinator, "\r\n"))
        add_header(transfer, "Curio-Coordinator", request->coordinator);
    curl_easy_setopt(easy, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(easy, CURLOPT_USERAGENT, "curio/" CURIO_VERSION);
    curl_easy_setopt(easy, CURLOPT_HTTPHEADER, transfer->headers);
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, transfer->detail);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, on_data);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, transfer);
}

static bool describe_failure(const transfer_t *transfer, CURLcode result, err_t *err)
{
    const char *url = transfer->remote->url;
    const char *detail = transfer->detail[0] ? transfer->detail : curl_easy_strerror(result);
    if (transfer->too_large)
        return err_set(err, ERR_SYSTEM, "%s sent a reply of more than %zu bytes", url,
                       transfer->max_reply);
    if (transfer->download_errno) {
        errno = transfer->download_errno;
        return err_errno(err, "cannot write the reply of %s", url);
    }
    if (result == CURLE_PEER_FAILED_VERIFICATION)
        return err_set(err, ERR_SYSTEM,
                       "refusing the certificate of %s (--ca names a private authority): %s", url,
                       detail);
    if (result == CURLE_COULDNT_CONNECT) {
        long cause = 0;
        curl_easy_getinfo(transfer->easy, CURLINFO_OS_ERRNO, &cause);
        detail = cause ? strerror((int)cause) : detail;
    }
    return err_set(err, ERR_SYSTEM, "cannot reach %s: %s", url, detail);
}

static bool describe_refusal(const transfer_t *transfer, err_t *err)
{
    const reply_t *reply = &transfer->reply;
    const char *url = transfer->remote->url, *location = NULL;
    curl_easy_getinfo(transfer->easy, CURLINFO_REDIRECT_URL, &location);
    if (location)
        return err_set(err, ERR_SYSTEM, "%s redirects to %s: give that address instead", url,
                       location);

    const char *detail = json_string_value(json_object_get(reply->json, "detail"));
    if (!detail)
        detail = json_string_value(json_object_get(reply->json, "title"));
    if (!detail)
        return err_set(err, ERR_SYSTEM, "%s answered with HTTP status %d", url, reply->status);
    int status = reply->status;
    if (status == 400 || status == 404 || status == 409 || status == 413 || status == 422)
        return err_set(err, ERR_INPUT, "%s", detail);
    return err_set(err, ERR_SYSTEM, "%s answered %d: %s", url, status, detail);
}

bool transfer_finish(transfer_t *transfer, CURLcode result, err_t *err)
{
    reply_t *reply = &transfer->reply;
    reply->is_untrusted =
        result == CURLE_PEER_FAILED_VERIFICATION || result == CURLE_SSL_CACERT_BADFILE;
    if (result != CURLE_OK)
        return describe_failure(transfer, result, err);

    const char *type = NULL;
    curl_off_t retry_after = 0;
    curl_easy_getinfo(transfer->easy, CURLINFO_CONTENT_TYPE, &type);
    curl_easy_getinfo(transfer->easy, CURLINFO_RETRY_AFTER, &retry_after);
    reply->status = (int)status_of(transfer);
    reply->retry_after = fmax(0, (double)retry_after);
    if (reply->body && type && strstr(type, "json") &&
        message_is_within(reply->body, reply->size, INT64_MAX, MAX_VALUES))
        reply->json = json_loadb(reply->body, reply->size, 0, NULL);
    reply->is_problem = type && reply->json && strstr(type, "problem+json");
    return reply->status / 100 == 2 || describe_refusal(transfer, err);
}

void transfer_clear(transfer_t *transfer)
{
    curl_easy_cleanup(transfer->easy);
    curl_slist_free_all(transfer->headers);
    free(transfer->json_text);
    reply_clear(&transfer->reply);
}
