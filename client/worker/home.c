#include "client/worker/home.h"

#include "client/net/remote.h"
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

bool home_open(home_t *home, const char *path, const char *what, err_t *err)
{
    *home = (home_t){.path = mem_strdup(path)};
    return durable_make_folder(path, err) && durable_lock(&home->lock, path, "/lock", what, err) &&
           identity_load(&home->identity, path, err);
}

void home_close(home_t *home)
{
    identity_clear(&home->identity);
    durable_unlock(&home->lock);
    free(home->path);
    home->path = NULL;
}

bool home_list(folder_list_t *list, const char *dir, err_t *err)
{
    return folder_list(list, dir, "worker-", err);
}

static bool is_unused(const char *folder)
{
    durable_lock_t lock;
    err_t ignored;
    bool unused = durable_lock(&lock, folder, "/lock", "", &ignored);
    durable_unlock(&lock);
    return unused;
}

/* The address that a folder was last used with; NULL if it has none or it cannot be read. */
static char *server_of(const char *folder)
{
    identity_t identity;
    err_t ignored; /* home_open reports it, if this folder is chosen */
    identity_load(&identity, folder, &ignored);
    char *server = identity.server ? mem_strdup(identity.server) : NULL;
    identity_clear(&identity);
    return server;
}

static const char *first_match(const folder_list_t *homes, const char *url, bool exact)
{
    const char *found = NULL;
    for (size_t i = 0; !found && i < homes->count; i++) {
        const char *folder = homes->paths[i];
        char *server = server_of(folder);
        if (server &&
            (exact ? strcmp(server, url) == 0 : remote_same_host(server, url) && is_unused(folder)))
            found = folder;
        free(server);
    }
    return found;
}

/* The folder named after the address may have followed its coordinator to another one. */
static char *vacant_path(const char *dir, const char *url)
{
    char *path = folder_named(dir, "worker", url), *taken;
    while ((taken = server_of(path)) && strcmp(taken, url) != 0) {
        char *next = folder_named(dir, "worker", strrchr(path, '/'));
        free(taken);
        free(path);
        path = next;
    }
    free(taken);
    return path;
}

char *home_find(const char *dir, const char *url, const char *moved_from, err_t *err)
{
    folder_list_t homes;
    if (!home_list(&homes, dir, err))
        return NULL;
    const char *found = first_match(&homes, url, true);
    if (!found && moved_from)
        found = first_match(&homes, moved_from, true);
    if (!found)
        found = first_match(&homes, url, false);
    char *path = found ? mem_strdup(found) : vacant_path(dir, url);
    folder_list_clear(&homes);
    return path;
}
