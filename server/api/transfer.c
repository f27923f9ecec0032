#include "server/api/request.h"

const route_t transfer_routes[] = {
    {0},
};
