/* The operator's routes for workers, volunteers and teams. */
#include "server/api/operator.h"

#include "common/base/log.h"
#include "server/scheduler/corrections.h"
#include "server/store/conduct.h"
#include "server/store/roster.h"

#include <inttypes.h>

/* Answers a change with the row as it now is, and leaves a line in the log. */
static bool changed(request_t *request, list_fn *list, const char *noun, err_t *err)
{
    json_t *row = operator_find(request, list, noun, err);
    if (row)
        log_info("the operator changed %s %" PRId64, noun, request->ids[0]);
    return row && operator_done(request, row);
}

bool operator_change_worker(request_t *request, err_t *err)
{
    switch_t trusted, revoked;
    if (!operator_switch(request, "trusted", &trusted, err) ||
        !operator_switch(request, "revoked", &revoked, err))
        return false;
    store_change_worker(request->store, request->ids[0], trusted, revoked);
    worker_t worker;
    if (trusted == SWITCH_ON && store_worker(request->store, request->ids[0], &worker) &&
        (worker.revoked || worker.caught))
        return request_refuse(
            request, 409, err, "worker %" PRId64 " cannot be trusted while %s", worker.id,
            worker.revoked ? "it is revoked" : "its volunteer is marked as caught");
    return changed(request, store_list_workers, "worker", err);
}

bool operator_retest_worker(request_t *request, err_t *err)
{
    if (!operator_exists(request, store_list_workers, "worker", err))
        return false;
    corrections_recall(request->coordinator,
                       &(recall_t){.worker_id = request->ids[0], .withdraws = true});
    return operator_done(request, NULL);
}

bool operator_change_volunteer(request_t *request, err_t *err)
{
    volunteer_change_t change;
    switch_t caught;
    if (!operator_text(request, "name", 1, &change.name, err) ||
        !operator_switch(request, "hidden", &change.hidden, err) ||
        !operator_switch(request, "name_locked", &change.name_locked, err) ||
        !operator_switch(request, "caught", &caught, err))
        return false;
    if (caught == SWITCH_ON)
        return err_set(err, ERR_INPUT, "'caught' can only be cleared: revoke the workers instead");
    if (caught == SWITCH_OFF)
        store_pardon(request->store, request->ids[0]);
    store_change_volunteer(request->store, request->ids[0], &change);
    return changed(request, store_list_volunteers, "volunteer", err);
}

bool operator_erase_volunteer(request_t *request, err_t *err)
{
    if (!operator_exists(request, store_list_volunteers, "volunteer", err))
        return false;
    store_erase_volunteer(request->store, request->ids[0]);
    log_info("the operator erased volunteer %" PRId64, request->ids[0]);
    return operator_done(request, NULL);
}

bool operator_new_key(request_t *request, err_t *err)
{
    if (!operator_exists(request, store_list_volunteers, "volunteer", err))
        return false;
    secret_t key = protocol_secret();
    store_set_volunteer_key(request->store, request->ids[0], key.text);
    log_info("the operator replaced the key of volunteer %" PRId64, request->ids[0]);
    return request_reply(request, 200, json_pack("{ss}", "key", key.text));
}

/* A person may have forged their proofs, which a faulty machine or version cannot do. */
bool operator_retest_volunteer(request_t *request, err_t *err)
{
    if (!operator_exists(request, store_list_volunteers, "volunteer", err))
        return false;
    corrections_recall(
        request->coordinator,
        &(recall_t){.volunteer_id = request->ids[0], .withdraws = true, .despite_proof = true});
    return operator_done(request, NULL);
}

bool operator_change_team(request_t *request, err_t *err)
{
    const char *name;
    switch_t hidden;
    if (!operator_text(request, "name", 1, &name, err) ||
        !operator_switch(request, "hidden", &hidden, err) ||
        !operator_exists(request, store_list_teams, "team", err))
        return false;
    if (name && !store_rename_team(request->store, request->ids[0], name))
        return request_refuse(request, 409, err, "another team is called '%s'", name);
    if (hidden != SWITCH_KEEP)
        store_hide_team(request->store, request->ids[0], hidden == SWITCH_ON);
    return changed(request, store_list_teams, "team", err);
}

bool operator_erase_team(request_t *request, err_t *err)
{
    if (!operator_exists(request, store_list_teams, "team", err))
        return false;
    store_erase_team(request->store, request->ids[0]);
    log_info("the operator erased team %" PRId64, request->ids[0]);
    return operator_done(request, NULL);
}
