#include "client/worker/spool.h"

#include "client/worker/folder.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PREFIX "lease-"

bool spool_open(spool_t *spool, const char *home, const char *coordinator, err_t *err)
{
    *spool = (spool_t){folder_named(home, "spool", coordinator), mem_strdup(coordinator)};
    job_t **end = &spool->first;
    folder_list_t folders;
    bool ok = folder_list(&folders, spool->folder, PREFIX, err);
    for (size_t i = 0; ok && i < folders.count; i++) {
        ok = job_load(end, folders.paths[i], err);
        if (*end) {
            end = &(*end)->next;
            spool->count++;
        }
    }
    folder_list_clear(&folders);
    return ok;
}

void spool_close(spool_t *spool)
{
    for (job_t *job = spool->first, *next; job; job = next) {
        next = job->next;
        job_free(job);
    }
    free(spool->folder);
    free(spool->coordinator);
    *spool = (spool_t){0};
}

job_t *spool_find(const spool_t *spool, int64_t lease)
{
    job_t *job = spool->first;
    while (job && job->unit.lease != lease)
        job = job->next;
    return job;
}

message_ids_t spool_leases(const spool_t *spool)
{
    message_ids_t leases = {mem_alloc(spool->count + 1, sizeof(int64_t)), 0};
    for (job_t *job = spool->first; job; job = job->next)
        leases.items[leases.count++] = job->unit.lease;
    return leases;
}

void spool_add(spool_t *spool, unit_t *unit)
{
    job_t **end = &spool->first;
    for (; *end; end = &(*end)->next)
        if ((*end)->unit.lease == unit->lease)
            return;
    char *folder = mem_printf("%s/" PREFIX "%" PRId64, spool->folder, unit->lease);
    *end = job_new(folder, unit);
    spool->count++;
    free(folder);
}

static void remove_folder(const char *folder)
{
    if (!os_remove_tree(folder) && errno != ENOENT)
        log_warning("cannot remove %s: %s", folder, strerror(errno));
}

static void set_aside(const spool_t *spool, const job_t *job)
{
    char *path = mem_printf("%s/refused-%" PRId64, spool->folder, job->unit.lease);
    remove_folder(path);
    if (os_rename(job->folder, path))
        log_warning("its files are kept in %s", path);
    else
        log_warning("cannot move %s: %s", job->folder, strerror(errno));
    free(path);
}

void spool_remove(spool_t *spool, job_t *job)
{
    if (job->was_refused)
        set_aside(spool, job);
    else
        remove_folder(job->folder);
    job_t **place = &spool->first;
    while (*place != job)
        place = &(*place)->next;
    *place = job->next;
    spool->count--;
    job_free(job);
}

void spool_sweep(const spool_t *spool)
{
    folder_list_t folders;
    err_t ignored;
    folder_list(&folders, spool->folder, PREFIX, &ignored);
    for (size_t i = 0; i < folders.count; i++)
        if (!spool_find(spool, strtoll(strrchr(folders.paths[i], '-') + 1, NULL, 10)))
            remove_folder(folders.paths[i]);
    folder_list_clear(&folders);
}
