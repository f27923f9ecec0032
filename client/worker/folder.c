#include "client/worker/folder.h"

#include "common/base/memory.h"
#include "common/os/file.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

static void add_path(void *context, const char *folder, const char *name)
{
    folder_list_t *list = context;
    list->paths = mem_resize(list->paths, list->count + 1, sizeof *list->paths);
    list->paths[list->count++] = mem_printf("%s/%s", folder, name);
}

bool folder_list(folder_list_t *list, const char *folder, const char *prefix, err_t *err)
{
    *list = (folder_list_t){0};
    return os_list(folder, prefix, add_path, list) || errno == ENOENT ||
           err_errno(err, "cannot read the folder %s", folder);
}

void folder_list_clear(folder_list_t *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->paths[i]);
    free(list->paths);
    *list = (folder_list_t){0};
}

char *folder_named(const char *parent, const char *kind, const char *key)
{
    unsigned char hash[crypto_generichash_BYTES];
    char hex[2 * 8 + 1];
    crypto_generichash(hash, sizeof hash, (const unsigned char *)key, strlen(key), NULL, 0);
    return mem_printf("%s/%s-%s", parent, kind, sodium_bin2hex(hex, sizeof hex, hash, 8));
}
