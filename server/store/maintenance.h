/* Backing the database up, putting a backup back, and checking the file. */
#pragma once

#include "server/store/store.h"

#include <jansson.h>

/* Copies the database, which may be in use, to a file with no name beside it. Returns that file's
 * descriptor, or -1. */
int store_snapshot(const char *path, const atomic_bool *stop, err_t *err);

/* Puts a sound backup in the place of the database, which must not be in use. What was there is
 * kept under another name. The result has no operator's token yet. */
bool store_restore(const char *path, const char *backup, err_t *err);

/* Adds a text to `problems` for each flaw in the file, its references or its running totals. Call
 * it within a step. */
void store_find_flaws(store_t *store, json_t *problems);
