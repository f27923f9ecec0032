/* The file beside the database from which the operator learns their token. */
#pragma once

#include "server/store/store.h"

bool store_write_token_file(const store_t *store, const char *token, err_t *err);
