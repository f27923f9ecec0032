/* Reading and checking the body of an import. It touches no database, so it can run on the thread
 * pool. */
#pragma once

#include "common/files/results.h"
#include "common/files/snapshot.h"
#include "server/scheduler/imports.h"
#include "server/store/masks.h"

#include <sodium.h>

/* Facts that are read between two steps. */
#define UPLOAD_BATCH 2000

typedef struct {
    /* The range that the facts are for: the stored one, or else the upload's own. */
    bool has_own_range;
    snapshot_t target;

    fact_t facts[UPLOAD_BATCH];
    size_t count;
    uint64_t members; /* of the upload's own list */
    import_counts_t counts;
    bool has_ended;
    err_t err; /* its kind is ERR_NONE while all is well */

    snapshot_t ignored; /* the layout of an export whose facts go into a stored range */
    results_t results;
    subject_t subject;
    crypto_generichash_state hash;
} upload_t;

/* Fill in `target` next, unless the upload has its own range. */
upload_t *upload_open(int file, bool has_own_range, err_t *err);
void upload_free(upload_t *upload);

/* Replaces the facts with the next ones. */
void upload_read(upload_t *upload);

/* Of the mask, or of a list's members. Ask once, after the end. */
fingerprint_t upload_fingerprint(upload_t *upload);
