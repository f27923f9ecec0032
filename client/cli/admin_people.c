/* curio admin worker, volunteer and team. */
#include "client/cli/admin.h"

// clang-format off
static const option_t searching[] = {
    {"search", OPTION_TEXT(action_args_t, search), "TEXT", "Only names that hold this text"},
    {0},
};

static const option_t erasing[] = {
    {"yes", OPTION_FLAG(action_args_t, yes), .help = "Confirm it: this cannot be undone"},
    {0},
};

static const column_t worker_columns[] = {
    {"ID", "id"}, {"NAME", "name"}, {"VOLUNTEER", "volunteer_id"}, {"TRUSTED", "trusted"},
    {"REVOKED", "revoked"}, {"VERSION", "version"}, {"THREADS", "threads"}, {"LEASES", "leases"},
    {"JOINED", "joined_at", COLUMN_TIME}, {"SEEN", "seen_at", COLUMN_TIME}, {0},
};

static const column_t volunteer_columns[] = {
    {"ID", "id"}, {"NAME", "name"}, {"TEAM", "team"}, {"WORKERS", "workers"}, {"TESTS", "tests"},
    {"CREDIT", "credit", COLUMN_SECONDS}, {"HIDDEN", "hidden"}, {"CAUGHT", "caught"}, {0},
};

static const column_t team_columns[] = {
    {"ID", "id"}, {"NAME", "name"}, {"MEMBERS", "members"}, {"CREDIT", "credit", COLUMN_SECONDS},
    {"HIDDEN", "hidden"}, {0},
};

static bool erase(call_t *call, err_t *err)
{
    if (!call->args.yes)
        return err_set(err, ERR_INPUT, "erasing cannot be undone: confirm it with --yes");
    return action_send(call, err);
}

#define LIST_OF(what) .options = searching, .method = "GET", .path = ADMIN_PATH what, .list = what
#define ONE_OF(what, verb, rest) .method = (verb), .path = ADMIN_PATH what "/%" rest, .named_in = what
#define SET(who, what, key, value) \
    .usage = (who), ONE_OF(what, "PATCH", ""), .body = "{\"" key "\":" #value "}"

const action_t admin_worker_actions[] = {
    {"list", "List the workers", LIST_OF("workers"), .columns = worker_columns},
    {"trust", "Believe a worker's results at once",
     "It then confirms primes, settles mismatches and audits others. Anyone can take any name, "
     "so check the id with the machine's owner.",
     SET("WORKER", "workers", "trusted", true), .done = "worker % is trusted"},
    {"distrust", "Check a worker's results like anyone else's",
     SET("WORKER", "workers", "trusted", false), .done = "worker % is not trusted"},
    {"revoke", "Shut a worker out", "Its units go to others, and its results stand.",
     SET("WORKER", "workers", "revoked", true), .done = "worker % is revoked"},
    {"reinstate", "Let a revoked worker back in",
     SET("WORKER", "workers", "revoked", false), .done = "worker % may work again"},
    {"retest", "Withdraw a worker's results and test their numbers again",
     "Those that a residue proof or another trusted result bears out are left.",
     .usage = "WORKER", ONE_OF("workers", "POST", "/retest"),
     .done = "the results of worker % will be tested again"},
    {0},
};

const action_t admin_volunteer_actions[] = {
    {"list", "List the volunteers", LIST_OF("volunteers"), .columns = volunteer_columns},
    {"rename", "Rename a volunteer", "Their workers can no longer change their name or team.",
     .usage = "VOLUNTEER NAME", ONE_OF("volunteers", "PATCH", ""), .field = "name",
     .done = "volunteer % is renamed"},
    {"unlock", "Let a renamed volunteer choose their name and team again",
     SET("VOLUNTEER", "volunteers", "name_locked", false),
     .done = "volunteer % may choose their name"},
    {"hide", "Keep a volunteer's name off the public pages",
     SET("VOLUNTEER", "volunteers", "hidden", true), .done = "volunteer % is hidden"},
    {"show", "Put a hidden volunteer's name back",
     SET("VOLUNTEER", "volunteers", "hidden", false), .done = "volunteer % is shown"},
    {"erase", "Remove a volunteer's names and key for good",
     "Their workers are revoked. Their results and primes stay, with no name.",
     .usage = "VOLUNTEER --yes", .options = erasing, ONE_OF("volunteers", "DELETE", ""),
     .run = erase, .done = "volunteer % is erased"},
    {"new-key", "Replace a volunteer's lost key, and print the new one",
     "The old key stops working. Machines that have joined with it go on.",
     .usage = "VOLUNTEER", ONE_OF("volunteers", "POST", "/key"), .shown = "key"},
    {"pardon", "Give work again to a volunteer who was caught",
     SET("VOLUNTEER", "volunteers", "caught", false), .done = "volunteer % may work again"},
    {"retest", "Withdraw a volunteer's results and test their numbers again",
     "Those that another trusted result bears out are left.",
     .usage = "VOLUNTEER", ONE_OF("volunteers", "POST", "/retest"),
     .done = "the results of volunteer % will be tested again"},
    {0},
};

const action_t admin_team_actions[] = {
    {"list", "List the teams", LIST_OF("teams"), .columns = team_columns},
    {"rename", "Rename a team", "Workers that give the old name stay in it.",
     .usage = "TEAM NAME", ONE_OF("teams", "PATCH", ""), .field = "name",
     .done = "team % is renamed"},
    {"hide", "Keep a team's name off the public pages",
     SET("TEAM", "teams", "hidden", true), .done = "team % is hidden"},
    {"show", "Put a hidden team's name back",
     SET("TEAM", "teams", "hidden", false), .done = "team % is shown"},
    {"erase", "Remove a team",
     "Its members keep their credit. Anyone can found it again, so hide a name that must not show.",
     .usage = "TEAM --yes", .options = erasing, ONE_OF("teams", "DELETE", ""), .run = erase,
     .done = "team % is erased"},
    {0},
};
// clang-format on
