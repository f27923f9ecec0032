/* Baby steps and giant steps: every n in the band that solves the equations of a chunk. */
#pragma once

#include "client/sieve/classes.h"
#include "common/range/factor.h"

typedef struct logarithms_table logarithms_table_t;

logarithms_table_t *logarithms_new(const band_plan_t *plan);
void logarithms_free(logarithms_table_t *table);

/* Adds the solutions that are alive to `found`. The equations are used up. */
void logarithms_solve(logarithms_table_t *table, const lanes_t *lanes, classes_t *classes,
                      factor_list_t *found);
