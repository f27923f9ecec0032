/* Result lines as PFGW prints them, for the scripts that read those. */
#pragma once

#include "common/number/result.h"

#include <stdio.h>

/* Such as "10^59-10^29-1 is composite: RES64: [23DF344C68CECCDD] (0.0001s+0.0000s)". */
void pfgw_put_result(FILE *file, const char *number, const result_t *result);
