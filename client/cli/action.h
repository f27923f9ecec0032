/* The operator's commands. Most are one request to the coordinator, and so one row of a table. */
#pragma once

#include "client/cli/columns.h"
#include "client/net/request.h"
#include "common/base/command.h"

#define ADMIN_PATH "/api/v1/admin/"

typedef struct action action_t;

/* What the actions' own options fill. */
typedef struct {
    const char *search, *note, *n;
    option_list_t workers, teams;
    int priority, verify, range, count;
    bool stop_at_prime, private_primes, retest, yes;
} action_args_t;

/* An action that is being carried out. */
typedef struct {
    const action_t *action;
    const options_t *options;
    action_args_t args;
    bool json;
    remote_args_t remote_args;
    remote_t remote;
    char *path;
    json_t *body; /* NULL for GET and DELETE */
} call_t;

struct action {
    const char *name;    /* NULL ends a table */
    const char *summary; /* as in command_t */
    const char *about;   /* further sentences for --help, or NULL */

    /* If either is set, it does everything, and the rest is unused. */
    command_fn *command;
    const action_t *actions; /* a group of commands, whose --help opens with `about` */

    const char *usage; /* the operands, and any options that must be given */
    const option_t *options;

    /* A % in the path stands for the first operand. That is an id or, if `named_in` is "workers",
     * "volunteers" or "teams", it may be a name. */
    const char *method, *path, *named_in;
    const char *body;  /* JSON */
    const char *field; /* of the body, which takes the last operand */

    /* Takes the place of action_send(), which it may call. */
    bool (*run)(call_t *call, err_t *err);

    /* What is printed without --json: the reply's list `list` in `columns`, or else what `print`
     * makes of it, its field `shown`, or `done`, in which a % stands for the first operand. */
    const char *list;
    const column_t *columns;
    void (*print)(const call_t *call, const json_t *reply);
    const char *shown;
    const char *done;
};

/* As command_dispatch(). */
bool action_dispatch(const char *parent, const char *about, const action_t *actions, int argc,
                     char **argv, err_t *err);

/* Sends the request and prints the reply. A list is followed through all its pages. */
bool action_send(call_t *call, err_t *err);

/* Prints the reply and releases it. It fails only for NULL, as from a request that failed. */
bool action_print(const call_t *call, json_t *reply);

/* Every page of a list: the first reply, with the later rows added to its array `list`. */
json_t *action_fetch_all(const remote_t *remote, const char *path, const char *list, err_t *err);

/* The id that `text` is, or that it is the name of in `named_in`, which may be NULL; 0 on failure.
 */
int64_t action_find(const remote_t *remote, const char *named_in, const char *text, err_t *err);

/* A text from the command line as JSON; NULL unless it is UTF-8. */
json_t *action_text(const char *text, err_t *err);
