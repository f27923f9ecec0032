/* The base of a number's Fermat test and RES64. It is 3, unless N divides 3^k - 1 for so small a k
 * that it would pass though composite, as (3^n-1)/2 does. Then it is 5, and N has no residue proof:
 * those are to base 3. The choice depends on N's value alone, and can never change. */
#pragma once

#include "common/number/number.h"
#include "common/number/result.h"
#include "common/primality/task.h"

long fermat_base_of(const mpz_t n);

/* The same, at the cost of quick_name(). Only if that fails does it evaluate the expression. */
long fermat_base_of_text(const char *expression);

/* Gives the result the number's residue to this base. It fails as fermat_test does. */
bool fermat_base_add_residue(result_t *result, const number_t *number, long base,
                             const task_t *task, err_t *err);

/* The same, but only for a composite whose residue is to another base. That is for a coordinator
 * that holds residues from the first release, which are all to base 3. */
bool fermat_base_restate(result_t *result, const number_t *number, long base, const task_t *task,
                         err_t *err);
