/* Testing the numbers of a candidate file in order, as PFGW does. */
#pragma once

#include "common/base/err.h"

/* Tests and prints one number, and says whether it is prime or probably so. A bad expression fails
 * with ERR_INPUT. */
typedef bool file_test_fn(void *context, const char *expression, bool *is_prime, err_t *err);

typedef struct {
    const char *path; /* "-" is standard input */
    const char *dir;  /* for the bookmark, and made if need be; NULL for none */
    const char *job;  /* whatever else makes this job differ from another, such as the method */
    file_test_fn *test;
    void *context;
} file_test_t;

/* Reads any format of candidates.h, and honours its &, | and {number_primes,...}. A regular file is
 * read through first, so that a bad line is refused before hours of work. If the run fails or is
 * killed, the same job goes on from the first number that was not finished. */
bool file_test_run(const file_test_t *config, err_t *err);
