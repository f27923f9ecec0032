#include "server/api/request.h"

const route_t operator_routes[] = {
    {0},
};
