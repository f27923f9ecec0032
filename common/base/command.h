/* Programs and commands that are made of commands: `curio range add` is found in two steps. */
#pragma once

#include "common/base/err.h"

/* argv[0] is the command's own name. It prints no error: command_exit_status does. */
typedef bool command_fn(int argc, char **argv, err_t *err);

typedef struct {
    const char *name; /* NULL ends a table */
    command_fn *run;
    const char *summary; /* for the list in --help: a capital first, and no last full stop */
} command_t;

/* Runs the command that argv[1] names. `parent` is what the user typed before it, as in
 * "curio range". --help prints `about` and the list of commands. */
bool command_dispatch(const char *parent, const char *about, const command_t *table, int argc,
                      char **argv, err_t *err);

/* What main returns. It flushes standard output, since results that could not be written are a
 * failure too, and prints any failure as the one line "PROGRAM: MESSAGE". */
int command_exit_status(const char *program, bool ok, err_t *err);
