/* A new worker joins, and is given its token. */
#include "server/api/work.h"

#include "common/base/log.h"
#include "server/store/roster.h"

#include <inttypes.h>
#include <string.h>

#define NAMELESS "Anonymous"

static bool is_secret(const char *text)
{
    return strspn(text, "0123456789abcdef") == PROTOCOL_SECRET_LENGTH;
}

static bool may_join(request_t *request, const registration_t *registration, err_t *err)
{
    registration_mode_t mode = store_registration(request->store);
    if (request->is_operator || mode == REGISTRATION_OPEN)
        return true;
    if (mode == REGISTRATION_CLOSED)
        return request_refuse(request, 403, err, "registration is closed");
    if (!registration->invitation)
        return request_refuse(request, 403, err, "registration needs an invitation");
    return store_redeem_invitation(request->store, registration->invitation) ||
           request_refuse(request, 403, err, "the invitation is unknown, or has been used");
}

/* A volunteer's key admits more of its machines, however registration stands. */
static bool add_worker(request_t *request, const registration_t *registration, worker_t *worker,
                       err_t *err)
{
    store_t *store = request->store;
    int64_t volunteer = store_volunteer_by_key(store, registration->key);
    if (!volunteer && registration->join)
        return request_refuse(request, 403, err, "no participant has this key");
    if (!volunteer && !may_join(request, registration, err))
        return false;
    if (!volunteer)
        volunteer = store_add_volunteer(store, registration->key, NAMELESS);
    store_worker(store, store_add_worker(store, volunteer, registration->token), worker);
    log_debug("worker %" PRId64 " joined, for participant %" PRId64, worker->id, volunteer);
    return true;
}

static bool enrol(request_t *request, const registration_t *registration, err_t *err)
{
    store_t *store = request->store;
    if (!is_secret(registration->token) || !is_secret(registration->key))
        return err_set(err, ERR_INPUT, "a token or a key is %d lower-case hex digits",
                       PROTOCOL_SECRET_LENGTH);
    if (store_is_operator(store, registration->token))
        return err_set(err, ERR_INPUT, "a worker needs a token of its own");
    worker_t worker = {0};
    if (!store_worker_by_token(store, registration->token, &worker) &&
        !add_worker(request, registration, &worker, err))
        return false;
    if (!request_admit_worker(request, &worker, err))
        return false;
    const char *name = registration->name && *registration->name ? registration->name : NULL;
    store_set_labels(store, &worker, name, !registration->join, registration->team);
    if (request->is_operator)
        store_change_worker(store, worker.id, SWITCH_ON, SWITCH_KEEP);

    welcome_t welcome = {0};
    store_welcome(store, worker.id, &welcome);
    api_reply_message(request, &welcome_type, &welcome);
    message_clear(&welcome_type, &welcome);
    return true;
}

bool api_register(request_t *request, err_t *err)
{
    registration_t registration;
    if (!api_read_message(request, &registration_type, &registration, err))
        return false;
    bool ok = enrol(request, &registration, err);
    message_clear(&registration_type, &registration);
    return ok;
}
