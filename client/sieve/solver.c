#include "client/sieve/solver.h"

#include "client/sieve/logarithms.h"
#include "client/sieve/narrow.h"
#include "common/base/memory.h"

#include <stdlib.h>

/* What one thread works with. */
typedef struct {
    roots_t roots;
    classes_t classes;
    logarithms_table_t *logs;
} solver_scratch_t;

struct solver {
    band_plan_t *plan;
    narrow_t *narrow; /* or NULL */
    solver_scratch_t *scratch;
    size_t threads;
};

bool solver_applies(const band_t *band)
{
    return sequence_is_in_x(band->range.rows);
}

solver_t *solver_new(const band_t *band, size_t threads)
{
    solver_t *solver = mem_alloc(1, sizeof *solver);
    solver->plan = band_plan_new(band);
    solver->narrow = narrow_new(band);
    solver->scratch = mem_alloc(threads, sizeof *solver->scratch);
    solver->threads = threads;
    for (size_t i = 0; i < threads; i++)
        solver->scratch[i].logs = logarithms_new(solver->plan);
    return solver;
}

void solver_free(solver_t *solver)
{
    if (!solver)
        return;
    for (size_t i = 0; i < solver->threads; i++) {
        roots_clear(&solver->scratch[i].roots);
        classes_clear(&solver->scratch[i].classes);
        logarithms_free(solver->scratch[i].logs);
    }
    free(solver->scratch);
    narrow_free(solver->narrow);
    band_plan_free(solver->plan);
    free(solver);
}

static void solve_for_n(const band_plan_t *plan, solver_scratch_t *scratch, const lanes_t *lanes,
                        const uint64_t *p, size_t count, factor_list_t *found)
{
    for (size_t k = 0; k < plan->family_count; k++) {
        const band_plan_family_t *family = &plan->families[k];
        size_t most = roots_capacity(family);
        for (size_t done = 0; done < count; done += most) {
            roots_find(&scratch->roots, plan->band, family, lanes, p + done,
                       MIN(count - done, most), found);
            classes_find(&scratch->classes, plan, lanes, &scratch->roots);
            logarithms_solve(scratch->logs, lanes, &scratch->classes, found);
        }
    }
}

void solver_find(solver_t *solver, size_t thread, const lanes_t *lanes, const uint64_t *p,
                 size_t count, factor_list_t *found)
{
    column_t left;
    if (solver->narrow && narrow_is_quicker(solver->narrow, p[0])) {
        count = narrow_find(solver->narrow, lanes, p, count, left, found);
        p = left;
    }
    solve_for_n(solver->plan, &solver->scratch[thread], lanes, p, count, found);
}
