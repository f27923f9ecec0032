/* What `curio test` prints. */
#pragma once

#include "common/number/number.h"
#include "common/number/result.h"

#include <stdio.h>

/* The explanation if there is one, then a sentence with the verdict. */
void test_report_result(FILE *file, const number_t *number, const result_t *result);

/* The end of --help, which lists the methods. Free it. */
char *test_report_methods(void);
