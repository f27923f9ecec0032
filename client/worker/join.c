/* Registration. It is repeated at every start, which carries a change of name, and shows whether
 * the coordinator still has the database that the spool belongs to. */
#include "client/worker/state.h"

#include "common/base/log.h"

#include <inttypes.h>
#include <string.h>

static bool save_identity(worker_t *worker, err_t *err)
{
    worker->is_identity_unsaved = !identity_save(worker->identity, worker->config->home->path, err);
    return !worker->is_identity_unsaved;
}

static bool renew_secrets(worker_t *worker, const char *key, err_t *err)
{
    identity_t *identity = worker->identity;
    if (worker->spool.count > 0)
        return err_set(err, ERR_INPUT,
                       "the worker holds units under another key: run 'curio stop --hand-back' "
                       "before it joins with this one");
    identity_clear(identity);
    identity_set(&identity->server, worker->config->remote->url);
    identity_set(&identity->token, protocol_secret().text);
    identity_set(&identity->key, key ? key : protocol_secret().text);
    /* A key that may be mistyped is kept only once the coordinator has accepted it. */
    worker->is_joining = key != NULL;
    return worker->is_joining || save_identity(worker, err);
}

bool join_prepare(worker_t *worker, err_t *err)
{
    const worker_config_t *config = worker->config;
    identity_t *identity = worker->identity;
    remote_warn_if_clear(config->remote);
    if (identity->bundle) {
        worker->link.is_registered = true;
        return true;
    }
    const char *key = config->entry.key;
    if (!identity->token || !identity->key || (key && strcmp(key, identity->key) != 0))
        return renew_secrets(worker, key, err);
    worker->is_identity_unsaved = identity_set(&identity->server, config->remote->url);
    return true;
}

/* True if anything changed. */
static bool adopt(identity_t *identity, const welcome_t *welcome)
{
    bool changed = identity->worker != welcome->worker || identity->trusted != welcome->trusted;
    identity->worker = welcome->worker;
    identity->trusted = welcome->trusted;
    changed |= identity_set(&identity->coordinator, welcome->coordinator);
    changed |= identity_set(&identity->name, welcome->name);
    changed |= identity_set(&identity->team, welcome->team);
    return changed;
}

static bool on_welcome(worker_t *worker, void *reply, err_t *err)
{
    const welcome_t *welcome = reply;
    identity_t *identity = worker->identity;
    bool is_first = !identity->coordinator;
    if (!is_first && strcmp(identity->coordinator, welcome->coordinator) != 0) {
        log_warning("the coordinator has another database now; %zu units of the old one stay in %s",
                    worker->spool.count, worker->spool.folder);
        identity->credit = 0;
    }
    worker->is_identity_unsaved |= adopt(identity, welcome);
    if (worker->is_identity_unsaved && !save_identity(worker, err)) {
        if (worker->is_joining)
            worker_fail(worker, err);
        else
            log_warning("%s", err->message);
    }
    worker->is_joining = false;
    worker->link.is_registered = true;
    if (!worker->config->is_quiet)
        log_info("%s %s as worker %" PRId64 " of %s%s%s", is_first ? "joined" : "back with",
                 identity->server, identity->worker, identity->name ? identity->name : "Anonymous",
                 identity->team ? ", in team " : "", identity->team ? identity->team : "");
    return true;
}

void join_advance(worker_t *worker)
{
    static const exchange_t exchange = {&welcome_type, on_welcome, worker_fail};
    if (worker->ending == ENDING_KEEP || !link_is_ready(worker, CHANNEL_JOIN))
        return;
    const worker_entry_t *entry = &worker->config->entry;
    registration_t registration = {
        .protocol = PROTOCOL_VERSION,
        .token = worker->identity->token,
        .key = worker->identity->key,
        .join = worker->is_joining,
        .name = entry->name,
        .team = entry->team,
        .invitation = entry->invitation,
    };
    request_t request = {.path = "/api/v1/workers", .token = entry->operator_token};
    link_post(worker, CHANNEL_JOIN, &exchange, request, &registration_type, &registration);
}
