/* Testing one number: by a named test of docs/primality.md, by the Fermat test, or by `auto`.
 *
 * Every call blocks, and may be made from several threads at once. The task carries the
 * arithmetic's options, progress, stopping and checkpoints. A call fails only with ERR_STOPPED,
 * when a checkpoint cannot be used, or (ERR_INPUT) on a request that primality_check would refuse.
 * No call deletes a checkpoint: the caller does, through the task, once the result is safe. */
#pragma once

#include "common/base/err.h"
#include "common/number/number.h"
#include "common/number/result.h"
#include "common/primality/task.h"

#include <stddef.h>

/* All zeros asks for `auto`. */
typedef struct {
    const char *method;        /* "auto" (or NULL), "prp", or the name of a test */
    const char *const *params; /* each "NAME=VALUE" */
    size_t param_count;
    bool sieved;  /* `auto` leaves out trial division */
    bool explain; /* fill the result's explanation */
} primality_request_t;

/* Refuses an unknown method, and a parameter that is malformed or that the method does not take. */
bool primality_check(const primality_request_t *request, err_t *err);

/* Where a named test is published, as in "Lehmer 1930, Theorem 5.4". NULL for any other method. */
const char *primality_source(const char *method);

/* The calls below fill `result`, which needs no preparing. result_clear is due even on failure. */

/* `auto` is trial division, algebraic factors, the Fermat test to fermat_base_of(N), then a proof.
 */
bool primality_test(result_t *result, const number_t *number, const primality_request_t *request,
                    const task_t *task, err_t *err);

/* The cheap steps of `auto`: trial division, for which `sieved_to` is a hint or 0, and algebraic
 * factors. For N >= 2, the result has a method only if they settle it. */
bool primality_screen(result_t *result, const number_t *number, uint64_t sieved_to,
                      const task_t *task, err_t *err);

/* Goes on as `auto` does with a number that has passed the caller's own base-3 Fermat test. The
 * verdict is prime; or composite, for a pseudoprime (res64 is then 1); or probable-prime with a
 * reason, when no test applies or when `alarm` is set. One faulty test cannot make it composite.
 * A number whose own base is not 3 gets the whole of `auto`, and its result. */
bool primality_prove(result_t *result, const number_t *number, const task_t *task, err_t *err);

/* Proves a reported prime again, by the cheapest test other than `first_method`; by that one only
 * if no other applies without a long search for factors. NULL, "prp" and names that are unknown
 * rule out nothing. It trusts nothing of the report: the verdicts are those of `auto`, and a
 * composite has a factor or a res64. A probable prime that no test can prove has passed the Fermat
 * test and the strong Lucas test, and its method is "strong-lucas". */
bool primality_confirm(result_t *result, const number_t *number, const char *first_method,
                       const task_t *task, err_t *err);
