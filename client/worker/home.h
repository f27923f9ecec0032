/* A worker's own folder, with its identity and its spool. One process holds it at a time.
 *
 * Under a --dir, `curio work` has a folder for each coordinator, named worker-HASH. A search and a
 * bundle are each such a folder too. */
#pragma once

#include "client/worker/folder.h"
#include "client/worker/identity.h"
#include "common/base/durable.h"

typedef struct {
    char *path;
    durable_lock_t lock;
    identity_t identity;
} home_t;

/* Makes the folder if need be, locks it and reads its identity. `what` names it in the message that
 * says it is in use. home_close is due even after a failure. */
bool home_open(home_t *home, const char *path, const char *what, err_t *err);
void home_close(home_t *home);

/* Every worker's folder under `dir`. */
bool home_list(folder_list_t *list, const char *dir, err_t *err);

/* The folder under `dir` for the coordinator at `url`: the one last used with that address; else an
 * unused one of the same host, since a coordinator may have changed its port or taken up TLS; else
 * the path for a new one. A token never follows it to another host unless `moved_from`, which may
 * be NULL, names the old address. Free it. */
char *home_find(const char *dir, const char *url, const char *moved_from, err_t *err);
