/* APR-CL, the test of Adleman, Pomerance, Rumely, Cohen and Lenstra, which proves a prime of any
 * form. It comes from FLINT where the build found that. This is the only way to that library. */
#pragma once

#include "common/primality/run.h"

/* FLINT cannot be stopped half way, and takes about two seconds for a prime of this size. */
#define APRCL_MAX_DIGITS 300

void aprcl(run_t *run);

bool aprcl_is_built(void);

/* Prints a line with the version of FLINT, or one that says that it is not in use. */
void aprcl_print_source(void);
