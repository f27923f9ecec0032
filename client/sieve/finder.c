#include "client/sieve/finder.h"

#include "client/sieve/logarithms.h"
#include "client/sieve/narrow.h"
#include "client/sieve/shaped.h"
#include "common/base/memory.h"
#include "common/number/word.h"

#include <assert.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <uv.h>

/* Threads take ever shorter slices of a stretch, so that they finish together. The last ones are
 * this many times shorter than a thread's share. */
#define FINEST_SLICE 64

/* Holds some tens of primes, to fill the lanes. */
#define SHORTEST_SLICE 1024

/* What one thread works with. */
typedef struct {
    finder_t *finder;
    uv_thread_t thread;
    roots_t roots;
    classes_t classes;
    logarithms_table_t *logs;
    factor_list_t found;
    factor_t wrong; /* p is 0 unless a check has failed */
} searcher_t;

struct finder {
    const band_t *band;
    kernel_t kernel;
    band_plan_t *plan; /* NULL when the factors have a known shape */
    searcher_t *searchers;
    size_t threads;

    /* The stretch under way. */
    const lanes_t *lanes;
    uint64_t end, finest;
    _Atomic uint64_t next;
};

finder_t *finder_new(const band_t *band, kernel_t kernel, int threads)
{
    finder_t *finder = mem_alloc(1, sizeof *finder);
    finder->band = band;
    finder->kernel = kernel;
    finder->plan = shaped_applies(band) ? NULL : band_plan_new(band);
    finder->threads = threads > 1 ? (size_t)threads : 1;
    finder->searchers = mem_alloc(finder->threads, sizeof *finder->searchers);
    for (size_t i = 0; i < finder->threads; i++) {
        searcher_t *searcher = &finder->searchers[i];
        searcher->finder = finder;
        if (finder->plan) {
            roots_init(&searcher->roots, finder->plan);
            searcher->logs = logarithms_new(finder->plan);
        }
    }
    return finder;
}

void finder_free(finder_t *finder)
{
    if (!finder)
        return;
    for (size_t i = 0; i < finder->threads; i++) {
        searcher_t *searcher = &finder->searchers[i];
        roots_clear(&searcher->roots);
        classes_clear(&searcher->classes);
        logarithms_free(searcher->logs);
        free(searcher->found.items);
    }
    band_plan_free(finder->plan);
    free(finder->searchers);
    free(finder);
}

/* Trying shapes visits every candidate, so each should get a trial. */
static uint64_t shortest_slice(const finder_t *finder)
{
    return finder->plan ? SHORTEST_SLICE : SHORTEST_SLICE + 2 * finder->band->range.n_hi;
}

uint64_t finder_shortest(const finder_t *finder)
{
    return finder->threads * shortest_slice(finder);
}

/* A p that divides the base has no logarithms, and divides only candidates with n = 0. */
static void try_divisors_of_base(searcher_t *searcher, const uint64_t *p, size_t count)
{
    const band_t *band = searcher->finder->band;
    for (size_t i = 0; i < count && band->range.n_lo == 0; i++) {
        if (word_reduce((int64_t)band->range.rows->base, p[i]) != 0)
            continue;
        for (uint64_t index = 0; index < band->size; index += band->width)
            if (band_is_alive(band, index) && band_has_factor(band, index, p[i]))
                factor_list_add(&searcher->found, (factor_t){p[i], index});
    }
}

static void solve_for_n(void *context, const uint64_t *p, size_t count)
{
    searcher_t *searcher = context;
    const finder_t *finder = searcher->finder;
    try_divisors_of_base(searcher, p, count);
    for (size_t done = 0; done < count; done += searcher->roots.count) {
        size_t left = count - done;
        roots_find(&searcher->roots, finder->plan, finder->lanes, p + done,
                   left < searcher->roots.capacity ? left : searcher->roots.capacity);
        classes_find(&searcher->classes, finder->plan, finder->lanes, &searcher->roots);
        logarithms_solve(searcher->logs, finder->lanes, &searcher->classes, &searcher->found);
    }
}

static void solve_for_d(void *context, const uint64_t *p, size_t count)
{
    searcher_t *searcher = context;
    try_divisors_of_base(searcher, p, count);
    narrow_find(searcher->finder->band, searcher->finder->lanes, p, count, &searcher->found);
}

/* Keeps the proper prime factors. The check shares no arithmetic with the lanes. */
static void check_found(searcher_t *searcher)
{
    size_t kept = 0;
    uint64_t prime = 0;
    for (size_t i = 0; i < searcher->found.count; i++) {
        factor_t factor = searcher->found.items[i];
        if (factor.p != prime && !word_is_prime(factor.p))
            continue;
        prime = factor.p;
        candidate_t number;
        band_candidate(&number, searcher->finder->band, factor.index);
        if (candidate_has_factor_ui(&number, factor.p))
            searcher->found.items[kept++] = factor;
        else if (candidate_is_valid(&number) && candidate_mod(&number, factor.p) != 0)
            searcher->wrong = factor;
    }
    searcher->found.count = kept;
}

static bool take_slice(finder_t *finder, uint64_t *from, uint64_t *to)
{
    uint64_t next = finder->next, length = 0;
    do {
        uint64_t left = finder->end - next;
        length = left / (2 * finder->threads - 1);
        length = length > finder->finest ? length : finder->finest;
        length = length < left ? length : left;
    } while (!atomic_compare_exchange_weak(&finder->next, &next, next + length));
    *from = next;
    *to = next + length - 1;
    return length > 0;
}

static void work(void *context)
{
    searcher_t *searcher = context;
    finder_t *finder = searcher->finder;
    searcher->found.count = 0;
    for (uint64_t from = 0, to = 0; take_slice(finder, &from, &to);) {
        if (finder->plan)
            primes_between(from, to, finder->lanes,
                           narrow_applies(finder->band, from) ? solve_for_d : solve_for_n,
                           searcher);
        else
            shaped_find(finder->band, finder->lanes, from, to, &searcher->found);
    }
    check_found(searcher);
}

/* If the system gives fewer threads, those that there are take all the slices. */
static size_t run_searchers(finder_t *finder)
{
    size_t started = 1;
    while (started < finder->threads && uv_thread_create(&finder->searchers[started].thread, work,
                                                         &finder->searchers[started]) == 0)
        started++;
    work(&finder->searchers[0]);
    for (size_t i = 1; i < started; i++)
        uv_thread_join(&finder->searchers[i].thread);
    return started;
}

static bool report_wrong(const band_t *band, factor_t wrong, err_t *err)
{
    candidate_t number;
    band_candidate(&number, band, wrong.index);
    char *text = candidate_text(&number);
    err_set(err, ERR_SYSTEM,
            "the sieve miscomputed: %" PRIu64 " does not divide %s. Check this machine's "
            "memory and cooling",
            wrong.p, text);
    free(text);
    return false;
}

bool finder_run(finder_t *finder, uint64_t from, uint64_t to, factor_list_t *found, err_t *err)
{
    assert(from <= to && to <= FACTOR_MAX);
    finder->lanes = lanes_choose(finder->kernel, to);
    finder->next = from;
    finder->end = to + 1;
    finder->finest = (to - from) / finder->threads / FINEST_SLICE + shortest_slice(finder);
    size_t started = run_searchers(finder);

    found->count = 0;
    for (size_t i = 0; i < started; i++) {
        const searcher_t *searcher = &finder->searchers[i];
        if (searcher->wrong.p)
            return report_wrong(finder->band, searcher->wrong, err);
        for (size_t k = 0; k < searcher->found.count; k++)
            factor_list_add(found, searcher->found.items[k]);
    }
    factor_list_sort(found);
    return true;
}
