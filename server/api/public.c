#include "server/api/request.h"

const route_t public_routes[] = {
    {0},
};
