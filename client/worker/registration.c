#include "client/worker/registration.h"

#include "common/base/log.h"

#include <inttypes.h>
#include <string.h>

static bool save_identity(registrar_t *registrar, err_t *err)
{
    home_t *home = registrar->config->home;
    registrar->saved_credit = home->identity.credit;
    registrar->is_unsaved = !identity_save(&home->identity, home->path, err);
    return !registrar->is_unsaved;
}

bool registration_prepare(registrar_t *registrar, const spool_t *spool, err_t *err)
{
    const worker_config_t *config = registrar->config;
    identity_t *identity = &config->home->identity;
    const char *key = config->entry.key;
    if (identity->token && identity->key && (!key || strcmp(key, identity->key) == 0)) {
        registrar->is_unsaved = identity_set(&identity->server, config->remote->url);
        return true;
    }
    if (spool->count > 0)
        return err_set(err, ERR_INPUT,
                       "the worker holds units under another key: run 'curio stop --hand-back' "
                       "before it joins with this one");
    identity_clear(identity);
    identity_set(&identity->server, config->remote->url);
    identity_set(&identity->token, protocol_secret().text);
    identity_set(&identity->key, key ? key : protocol_secret().text);
    /* A key that may be mistyped is kept only once the coordinator has accepted it. */
    registrar->is_joining = key != NULL;
    return registrar->is_joining || save_identity(registrar, err);
}

void registration_send(const registrar_t *registrar, link_t *link)
{
    const worker_config_t *config = registrar->config;
    registration_t message = {
        .protocol = PROTOCOL_VERSION,
        .token = config->home->identity.token,
        .key = config->home->identity.key,
        .join = registrar->is_joining,
        .name = config->entry.name,
        .team = config->entry.team,
        .invitation = config->entry.invitation,
    };
    link_post(link, LINK_REGISTER, &message);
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

bool registration_accept(registrar_t *registrar, const welcome_t *welcome, const spool_t *spool,
                         err_t *err)
{
    identity_t *identity = &registrar->config->home->identity;
    bool is_first = !identity->coordinator;
    if (!is_first && strcmp(identity->coordinator, welcome->coordinator) != 0) {
        log_warning("the coordinator has another database now; %zu units of the old one stay in %s",
                    spool->count, spool->folder);
        identity->credit = 0;
    }
    registrar->is_unsaved |= adopt(identity, welcome);
    registration_save(registrar);
    bool ok = !registrar->is_joining || save_identity(registrar, err);
    registrar->is_joining = false;
    if (!registrar->config->is_quiet)
        log_info("%s %s as worker %" PRId64 " of %s%s%s", is_first ? "joined" : "back with",
                 identity->server, identity->worker, identity->name ? identity->name : "Anonymous",
                 identity->team ? ", in team " : "", identity->team ? identity->team : "");
    return ok;
}

void registration_save(registrar_t *registrar)
{
    err_t err;
    registrar->is_unsaved |= registrar->config->home->identity.credit != registrar->saved_credit;
    if (registrar->is_unsaved && !registrar->is_joining && !save_identity(registrar, &err))
        log_warning("%s", err.message);
}
