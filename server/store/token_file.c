#include "server/store/token_file.h"

#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

bool store_write_token_file(const store_t *store, const char *token, err_t *err)
{
    char *path = mem_printf("%s.token", store_path(store));
    char *line = mem_printf("%s\n", token);
    bool ok = durable_write(path, line, strlen(line), 0600, err);
    if (ok)
        log_info("the operator's token is in %s", path);
    free(line);
    free(path);
    return ok;
}
