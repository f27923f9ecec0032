/* The base of a number's Fermat test and RES64. It is 3, unless N divides 3^k - 1 for so small a k
 * that it would pass though composite, as (3^n-1)/2 does. Then it is 5, and N has no residue proof:
 * those are to base 3. The choice depends on N's value alone, and can never change. */
#pragma once

#include <gmp.h>

long fermat_base_of(const mpz_t n);

/* The same, at the cost of quick_name(). Only if that fails does it evaluate the expression. */
long fermat_base_of_text(const char *expression);
