/* The evenly spaced values of a Fermat test from which its proof is made. */
#pragma once

#include "common/primality/task.h"

typedef struct points points_t;
