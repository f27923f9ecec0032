/* A division must be exact where it stands, and PFGW drops its remainder. So 7/9*(10^n-1) is
 * rewritten as 7*(10^n-1)/9, and 10^n/9-1/9 as (10^n-1)/9. */
#pragma once

#include "common/number/expr.h"

/* The formula with its divisions put off for long enough that they are exact if its value is whole.
 * Free it. It is NULL if they need not move, or if a part would grow very long. */
char *fractions_put_off(const expr_t *formula, const char *letters);
