/* The handlers of import.c, for the table in transfer.c. */
#pragma once

#include "server/api/request.h"

handler_fn api_import_range, api_import_into_range;
