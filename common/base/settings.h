/* Settings files: the options of a command, in an INI file.
 *
 *     [worker]
 *     server = https://primes.example.org
 *     threads = 4
 *     pause-on-battery = yes
 *
 * A key is an option's name, in any letter case and with - or _. Sections only organise the file.
 * An empty value is the same as none. " ;" and " # " start a comment, except between double quotes.
 * `version = 1` is implied, and a file with a later version is refused. */
#pragma once

#include "common/base/options.h"
#include "common/os/file.h"

/* Call it after options_parse: it sets the options that the command line left out. A missing file
 * counts as empty unless `must_exist`. A mistake is an ERR_INPUT that starts with "FILE:LINE: ". */
bool settings_load(options_t *options, const char *path, bool must_exist, err_t *err);

/* Writes the options that the command line gave into the file, atomically, and keeps its other
 * lines. It leaves out those that are command_line_only, and writes nothing if nothing changes. */
bool settings_save(const options_t *options, const char *path, err_t *err);

/* The folder that the user gave, or else the usual one. It need not exist yet. Free it. */
char *settings_folder(const char *given, os_folder_t folder, err_t *err);
