#include "client/sieve/finder.h"

#include "client/sieve/logarithms.h"
#include "client/sieve/narrow.h"
#include "client/sieve/shaped.h"
#include "common/base/memory.h"
#include "common/number/word.h"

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
} hand_t;

struct finder {
    const band_t *band;
    kernel_t kernel;
    band_plan_t *plan; /* NULL when the factors have a known shape */
    hand_t *hands;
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
    finder->hands = mem_alloc(finder->threads, sizeof *finder->hands);
    for (size_t i = 0; i < finder->threads; i++) {
        hand_t *hand = &finder->hands[i];
        hand->finder = finder;
        if (finder->plan) {
            roots_init(&hand->roots, finder->plan);
            hand->logs = logarithms_new(finder->plan);
        }
    }
    return finder;
}

void finder_free(finder_t *finder)
{
    if (!finder)
        return;
    for (size_t i = 0; i < finder->threads; i++) {
        hand_t *hand = &finder->hands[i];
        roots_clear(&hand->roots);
        classes_clear(&hand->classes);
        logarithms_free(hand->logs);
        free(hand->found.items);
    }
    band_plan_free(finder->plan);
    free(finder->hands);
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
static void try_divisors_of_base(hand_t *hand, const uint64_t *p, size_t count)
{
    const band_t *band = hand->finder->band;
    for (size_t i = 0; i < count && band->range.n_lo == 0; i++) {
        if (word_reduce((int64_t)band->range.base, p[i]) != 0)
            continue;
        for (uint64_t index = 0; index < band->size; index += band->width)
            if (band_is_alive(band, index) && band_has_factor(band, index, p[i]))
                factor_list_add(&hand->found, (factor_t){p[i], index});
    }
}

static void solve_for_n(void *context, const uint64_t *p, size_t count)
{
    hand_t *hand = context;
    const finder_t *finder = hand->finder;
    try_divisors_of_base(hand, p, count);
    for (size_t done = 0; done < count; done += hand->roots.count) {
        size_t left = count - done;
        roots_find(&hand->roots, finder->plan, finder->lanes, p + done,
                   left < hand->roots.capacity ? left : hand->roots.capacity);
        classes_find(&hand->classes, finder->plan, finder->lanes, &hand->roots);
        logarithms_solve(hand->logs, finder->lanes, &hand->classes, &hand->found);
    }
}

static void solve_for_d(void *context, const uint64_t *p, size_t count)
{
    hand_t *hand = context;
    try_divisors_of_base(hand, p, count);
    narrow_find(hand->finder->band, hand->finder->lanes, p, count, &hand->found);
}

/* Keeps the proper prime factors. The check shares no arithmetic with the lanes. */
static void check_found(hand_t *hand)
{
    size_t kept = 0;
    uint64_t prime = 0;
    for (size_t i = 0; i < hand->found.count; i++) {
        factor_t factor = hand->found.items[i];
        if (factor.p != prime && !word_is_prime(factor.p))
            continue;
        prime = factor.p;
        sparse_t number;
        band_candidate(&number, hand->finder->band, factor.index);
        if (sparse_has_factor_ui(&number, factor.p))
            hand->found.items[kept++] = factor;
        else if (sparse_mod(&number, factor.p) != 0)
            hand->wrong = factor;
    }
    hand->found.count = kept;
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
    hand_t *hand = context;
    finder_t *finder = hand->finder;
    hand->found.count = 0;
    for (uint64_t from = 0, to = 0; take_slice(finder, &from, &to);) {
        if (finder->plan)
            primes_between(from, to, finder->lanes,
                           narrow_applies(finder->band, from) ? solve_for_d : solve_for_n, hand);
        else
            shaped_find(finder->band, finder->lanes, from, to, &hand->found);
    }
    check_found(hand);
}

/* If the system gives fewer threads, those that there are take all the slices. */
static size_t run_hands(finder_t *finder)
{
    size_t started = 1;
    while (started < finder->threads &&
           uv_thread_create(&finder->hands[started].thread, work, &finder->hands[started]) == 0)
        started++;
    work(&finder->hands[0]);
    for (size_t i = 1; i < started; i++)
        uv_thread_join(&finder->hands[i].thread);
    return started;
}

static bool report_wrong(const band_t *band, factor_t wrong, err_t *err)
{
    sparse_t number;
    char text[SPARSE_TEXT_SIZE];
    band_candidate(&number, band, wrong.index);
    return err_set(err, ERR_SYSTEM,
                   "the sieve miscomputed: %" PRIu64 " does not divide %s. Check this machine's "
                   "memory and cooling",
                   wrong.p, sparse_text(text, &number));
}

bool finder_run(finder_t *finder, uint64_t from, uint64_t to, factor_list_t *found, err_t *err)
{
    finder->lanes = lanes_choose(finder->kernel, to);
    finder->next = from;
    finder->end = to + 1;
    finder->finest = (to - from) / finder->threads / FINEST_SLICE + shortest_slice(finder);
    size_t started = run_hands(finder);

    found->count = 0;
    for (size_t i = 0; i < started; i++) {
        const hand_t *hand = &finder->hands[i];
        if (hand->wrong.p)
            return report_wrong(finder->band, hand->wrong, err);
        for (size_t k = 0; k < hand->found.count; k++)
            factor_list_add(found, hand->found.items[k]);
    }
    factor_list_sort(found);
    return true;
}
