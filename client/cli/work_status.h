/* A worker's status, for people. */
#pragma once

#include <jansson.h>

/* Prints what status_describe gave. */
void work_status_print(const json_t *status);
