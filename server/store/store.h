/* The database: one SQLite file, used from the event loop alone.
 *
 * Work is done in steps, each of which happens whole or not at all. Many steps share a commit.
 * Failure is sticky: after the first, queries do nothing and find nothing, and store_end undoes the
 * step and says why. So the functions of this folder return no errors of their own. */
#pragma once

#include "common/base/err.h"

#include <stdatomic.h>
#include <stdint.h>

typedef struct store store_t;

/* Creates the file if need be and brings its schema up to date, after a copy to PATH.vN.bak.
 * Refuses, untouched, a file from a later release, of another program, or in use by a coordinator.
 */
store_t *store_open(const char *path, err_t *err);

/* Another connection, which only reads, for long queries on the thread pool. Between store_begin
 * and store_end it sees one committed state. Its queries fail once `stop`, which may be NULL, is
 * set. */
store_t *store_open_reader(const char *path, const atomic_bool *stop, err_t *err);

void store_close(store_t *store);

const char *store_path(const store_t *store);

/* Takes the write lock, but for a reader, and keeps it until store_commit. If another program has
 * it, that is given two seconds to let go. From then until it does, steps read without waiting, and
 * those that write fail at once. */
void store_begin(store_t *store);

/* Takes the write lock as store_begin does, but gives another program only an instant. True if that
 * still has it. Call it outside a step. */
bool store_is_locked_out(store_t *store);

/* Ends the step, and undoes it unless `keep`. Fails only if a query of the step did. */
bool store_end(store_t *store, bool keep, err_t *err);

/* Whether a query of this step has failed. Loops that wait for a change must ask. */
bool store_failed(const store_t *store);

/* Puts the steps since the last call on disk. If it fails, they are all undone. */
bool store_commit(store_t *store, err_t *err);

/* Whether one of those steps changed a row. If none did, committing costs no sync. */
bool store_has_changes(const store_t *store);

/* Writes a whole copy to a new file, atomically. Call it outside a step; a reader will do. */
bool store_copy(store_t *store, const char *path, err_t *err);

/* The coordinator's seconds of service, as last saved. */
double store_clock(store_t *store);
void store_set_clock(store_t *store, double clock);
