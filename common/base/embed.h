/* Files that embed.py builds into the program. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;  /* relative to the folder given to embed.py; NULL ends the list */
    const char *bytes; /* followed by a zero byte, which `size` does not count */
    size_t size;
} embedded_file_t;

typedef struct {
    const char *digest;           /* in hex: it changes when any of the files does */
    const embedded_file_t *files; /* in order of name */
} embedded_folder_t;
