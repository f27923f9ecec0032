/* Baby steps and giant steps: every n in the band that solves the equations of a batch. */
#pragma once

#include "client/sieve/classes.h"
#include "common/range/factor.h"

typedef struct steps steps_t;

steps_t *steps_new(const plan_t *plan);
void steps_free(steps_t *steps);

/* Adds the solutions that are alive to `found`. The equations are used up. */
void steps_solve(steps_t *steps, const lanes_t *lanes, classes_t *classes, factor_list_t *found);
