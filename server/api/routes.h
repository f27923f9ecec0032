/* Every route of the coordinator, in the order in which they are tried. The last is {0}. */
#pragma once

#include "server/api/request.h"

extern const route_t api_routes[];
