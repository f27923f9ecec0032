/* The operator's say in who may work: invitations, registration, versions, and the token. */
#include "server/api/operator.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/value.h"
#include "server/scheduler/corrections.h"
#include "server/store/admission.h"
#include "server/store/token_file.h"

#define MOST_USES 1000000

/* Strangers choose what their workers call their version, so the list needs an end. */
#define MOST_VERSIONS 1000

bool operator_invite(request_t *request, err_t *err)
{
    const char *note;
    int64_t uses = 1;
    if (!operator_text(request, "note", 0, &note, err) ||
        !operator_integer(request, "uses", 1, MOST_USES, &uses, err))
        return false;
    secret_t code = protocol_secret();
    request->ids[0] = store_add_invitation(request->store, code.text, note ? note : "", uses);
    json_t *invitation = operator_find(request, store_list_invitations, "invitation", err);
    if (!invitation)
        return false;
    json_object_set_new(invitation, "code", json_string(code.text));
    return request_reply(request, 201, invitation);
}

bool operator_withdraw_invitation(request_t *request, err_t *err)
{
    if (!operator_exists(request, store_list_invitations, "invitation", err))
        return false;
    store_remove_invitation(request->store, request->ids[0]);
    return request_reply(request, 200, json_object());
}

bool operator_registration(request_t *request, err_t *err)
{
    (void)err;
    const char *mode = registration_mode_names[store_registration(request->store)];
    return request_reply(request, 200, json_pack("{ss}", "mode", mode));
}

bool operator_set_registration(request_t *request, err_t *err)
{
    const char *text;
    int mode;
    if (!operator_require(request, "mode", err) || !operator_text(request, "mode", 1, &text, err) ||
        !value_parse_choice(&mode, text, registration_mode_names, err))
        return false;
    store_set_registration(request->store, (registration_mode_t)mode);
    log_info("the operator set registration to %s", registration_mode_names[mode]);
    return operator_registration(request, err);
}

static json_t *versions(const request_t *request)
{
    return json_pack("{so}", "versions", store_list_versions(request->store, MOST_VERSIONS));
}

bool operator_versions(request_t *request, err_t *err)
{
    (void)err;
    return request_reply(request, 200, versions(request));
}

bool operator_block_version(request_t *request, err_t *err)
{
    const char *version;
    switch_t blocked, retest;
    if (!operator_require(request, "version", err) ||
        !operator_text(request, "version", 1, &version, err) ||
        !operator_switch(request, "blocked", &blocked, err) ||
        !operator_switch(request, "retest", &retest, err))
        return false;
    if (blocked != SWITCH_KEEP) {
        store_block_version(request->store, version, blocked == SWITCH_ON);
        log_info("the operator %s version %s", blocked ? "blocked" : "unblocked", version);
    }
    if (retest == SWITCH_ON)
        corrections_recall(request->coordinator,
                           &(recall_t){.version = version, .withdraws = true});
    return operator_done(request, versions(request));
}

/* The old token is gone by now, so the new one is sent even if its file cannot be written. */
static bool announce_token(request_t *request, err_t *err)
{
    const char *token = request->data;
    if (!store_write_token_file(request->store, token, err))
        log_warning("%s", err->message);
    return request_reply(request, 200, json_pack("{ss}", "token", token));
}

bool operator_new_token(request_t *request, err_t *err)
{
    (void)err;
    request->data = mem_strdup(protocol_secret().text);
    store_set_operator(request->store, request->data);
    return request_defer(request, OFFLOAD_QUICK, NULL, announce_token);
}
