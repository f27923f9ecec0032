/* Listing and naming the folders in which a worker keeps its state. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>

typedef struct {
    char **paths;
    size_t count;
} folder_list_t;

/* The paths in `folder` whose names start with `prefix`, in natural order. A missing folder has
 * none. */
bool folder_list(folder_list_t *list, const char *folder, const char *prefix, err_t *err);
void folder_list_clear(folder_list_t *list);

/* "PARENT/KIND-HASH", where the hash is of `key`, which may be anyone's text. Free it. */
char *folder_named(const char *parent, const char *kind, const char *key);
