/* A file that a long command writes for the user. It keeps its old contents until the commit, and
 * two commands cannot write it at once. A device or a pipe is written directly. */
#pragma once

#include "common/base/durable.h"

/* All zeros is an output that is not open. */
typedef struct {
    FILE *stream;
    const char *name;
    durable_file_t file;
    durable_lock_t lock;
} output_t;

/* "-" is standard output. With `keep`, what is written follows the lines that the file has now.
 * output_close is due even after a failure. */
bool output_open(output_t *output, const char *path, bool keep, err_t *err);

/* Does nothing if the output is not open. */
bool output_commit(output_t *output, err_t *err);

void output_close(output_t *output);
