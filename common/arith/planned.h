/* mod_new with the first plan given, for tests and benchmarks. */
#pragma once

#include "common/arith/mod.h"
#include "common/arith/plan.h"

mod_t *mod_new_planned(const mpz_t n, const mod_problem_t *problem, const mod_plan_t *plan);
