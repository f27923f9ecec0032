/* The method `auto`: which tests to run, and what to believe when they disagree. */
#pragma once

#include "common/primality/run.h"

/* In each call N is at least 2, `result` starts empty, and `setup` has no parameters. */

/* The Fermat test alone. */
bool auto_fermat(result_t *result, const run_setup_t *setup, long base, err_t *err);

/* The contracts are those of the calls in primality.h that have the same last names. */
bool auto_screen(result_t *result, const run_setup_t *setup, uint64_t sieved_to, err_t *err);
bool auto_test(result_t *result, const run_setup_t *setup, bool sieved, err_t *err);
bool auto_prove(result_t *result, const run_setup_t *setup, err_t *err);
bool auto_confirm(result_t *result, const run_setup_t *setup, const char *first_method, err_t *err);
