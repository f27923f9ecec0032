/* Proving a number prime: running a named test, and choosing one when the user has not.
 *
 * In each call N is at least 2, and result_clear is due even on failure. */
#pragma once

#include "common/primality/methods.h"

/* Runs one test. `result` needs no preparing. */
bool prove_by(result_t *result, const method_t *method, const run_setup_t *setup, err_t *err);

/* Tries the tests, cheapest first, until one settles N. `result` starts empty, and `setup` has no
 * parameters. `avoid`, which may be NULL, yields to every other test that needs no long search. */
bool prove_by_any(result_t *result, const run_setup_t *setup, const method_t *avoid, err_t *err);

/* Runs the strong Lucas test, unless `result` is settled. */
bool prove_nearly(result_t *result, const run_setup_t *setup, err_t *err);

/* The named tests do not check their arithmetic. So if `result` calls a probable prime composite
 * and shows no factor, this repeats its test with safer arithmetic. */
bool prove_again_if_doubted(result_t *result, const run_setup_t *setup, err_t *err);
