#include "client/net/request.h"

#include "common/base/memory.h"

#include <uv.h>

/* Someone is waiting at a terminal, so a busy coordinator gets half a minute at most. */
enum {
    MAX_TRIES = 4,
    MAX_WAIT_SECONDS = 10,
};

static bool send_once(const remote_t *remote, const remote_request_t *request, reply_t *reply,
                      err_t *err)
{
    transfer_t transfer;
    transfer_init(&transfer, remote, request);
    bool ok = transfer_finish(&transfer, curl_easy_perform(transfer.easy), err);
    *reply = transfer.reply;
    transfer.reply = (reply_t){0};
    transfer_clear(&transfer);
    return ok;
}

static bool asks_for_short_wait(const reply_t *reply)
{
    return (reply->status == 429 || reply->status == 503) && reply->retry_after > 0 &&
           reply->retry_after <= MAX_WAIT_SECONDS;
}

bool request_send(const remote_t *remote, const remote_request_t *request, reply_t *reply,
                  err_t *err)
{
    int64_t start = request->upload ? ftello(request->upload) : 0;
    for (int tries = 1; !send_once(remote, request, reply, err); tries++) {
        if (tries == MAX_TRIES || !asks_for_short_wait(reply))
            return false;
        if (request->upload && fseeko(request->upload, start, SEEK_SET) != 0)
            return false;
        uv_sleep((unsigned)(1000 * reply->retry_after));
        reply_clear(reply);
    }
    return true;
}

json_t *request_json(const remote_t *remote, const char *method, const char *path,
                     const json_t *body, err_t *err)
{
    reply_t reply;
    json_t *json = NULL;
    remote_request_t request = {.method = method, .path = path, .json = body};
    if (request_send(remote, &request, &reply, err)) {
        json = reply.size ? json_incref(reply.json) : json_object();
        if (!json)
            err_set(err, ERR_SYSTEM, "%s did not answer in JSON: is it a Curio coordinator?",
                    remote->url);
    }
    reply_clear(&reply);
    return json;
}

bool request_download(const remote_t *remote, const char *path, FILE *file, err_t *err)
{
    remote_request_t request = {.path = path, .download = file, .patience = REQUEST_LONG_PATIENCE};
    reply_t reply;
    bool ok = request_send(remote, &request, &reply, err);
    reply_clear(&reply);
    return ok;
}

char *request_escape(const char *text)
{
    char *escaped = mem_or_exit(curl_easy_escape(NULL, text, 0));
    char *copy = mem_strdup(escaped);
    curl_free(escaped);
    return copy;
}
