/* What `curio range add --file`, `import` and `export` share: a temporary file of JSON Lines
 * (common/files/snapshot.h), and the routes that take one. */
#pragma once

#include "client/net/request.h"
#include "common/files/candidates.h"
#include "common/files/record.h"

/* It vanishes when it is closed. */
FILE *transfer_scratch(err_t *err);

/* Makes what was written ready to be read from the start, or reports that it was not written. */
bool transfer_rewind(FILE *scratch, err_t *err);

/* Appends the rest of `from`, which an error calls `name`. */
bool transfer_copy(FILE *to, FILE *from, const char *name, err_t *err);

/* Checks the numbers of a file and writes them as records. With no `scratch` it only reads. */
bool transfer_put_rows(FILE *scratch, candidates_t *file, record_kind_t kind, err_t *err);

/* Sends the file to the range `id`, or as a range of its own if `id` is 0. The reply has the range
 * and the counts of the import. reply_clear is due even after a failure. */
bool transfer_upload(const remote_t *remote, uint64_t id, FILE *scratch, reply_t *reply,
                     err_t *err);

/* Is given each range of a candidate file, as an upload. */
typedef bool transfer_range_fn(void *context, FILE *scratch, err_t *err);

/* Reads the whole file, and only then makes its ranges, with `settings` as in POST /api/v1/ranges.
 */
bool transfer_candidates(const char *path, const json_t *settings, transfer_range_fn *add,
                         void *context, err_t *err);
