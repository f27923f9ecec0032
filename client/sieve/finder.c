/* Each section of the band takes the first method that applies to it. Threads share a long stretch
 * as slices of p. Where a prime takes so long that a stretch holds few, they share a list of its
 * primes instead, so that none is left with its lanes half empty. */
#include "client/sieve/finder.h"

#include "client/sieve/cullen.h"
#include "client/sieve/factorial.h"
#include "client/sieve/fixed_power.h"
#include "client/sieve/general.h"
#include "client/sieve/power.h"
#include "client/sieve/primes.h"
#include "client/sieve/section.h"
#include "client/sieve/shaped.h"
#include "client/sieve/solver.h"
#include "common/base/memory.h"
#include "common/number/word.h"

#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

/* Threads take ever shorter slices of a stretch, so that they finish together. The last ones are
 * this many times shorter than a thread's share, but hold a hundred primes. */
#define FINEST_SLICE 64
#define SHORTEST_SLICE 4096

/* The longest stretch for each thread whose primes are listed. */
#define LISTED_LENGTH 65536

/* The primes that the widest lanes take at once. */
#define FULL_LANES 32

/* A method has `find` or `find_between`, or else is that of solver.h, which needs a plan. What it
 * adds to `found` is then checked, so it may add composites, places that are no candidates, and
 * anything at all for a p that divides the row's base or q. */
typedef struct {
    bool (*applies)(const band_t *band);

    /* Tries up to PRIMES_CHUNK primes. `grain` of them take little longer than one. */
    void (*find)(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                 factor_list_t *found);
    size_t grain;

    /* Chooses its own p. A stretch under `shortest` would spend most of its time in starting. */
    void (*find_between)(const band_t *band, const lanes_t *lanes, uint64_t from, uint64_t to,
                         factor_list_t *found);
    uint64_t (*shortest)(const band_t *band);
} finder_method_t;

static bool always(const band_t *band)
{
    (void)band;
    return true;
}

static const finder_method_t METHODS[] = {
    {shaped_applies, .find_between = shaped_find, .shortest = shaped_shortest},
    {solver_applies, .grain = FULL_LANES},
    {fixed_power_applies, fixed_power_find, 1}, /* one small p can find a million factors */
    {power_applies, .find_between = power_find, .shortest = power_shortest},
    {cullen_applies, cullen_find, TRAY_GRAIN},
    {factorial_applies, factorial_find, TRAY_GRAIN},
    {always, general_find, TRAY_GRAIN},
};

/* How one section is sieved. */
typedef struct {
    section_t *section;
    const finder_method_t *method;
    solver_t *solver; /* or NULL */
} finder_task_t;

/* What one thread works with. */
typedef struct {
    finder_t *finder;
    uv_thread_t thread;
    factor_list_t found;
    factor_t wrong; /* p is 0 unless a check has failed */
} hand_t;

struct finder {
    kernel_t kernel;
    section_t sections[SECTION_MAX];
    finder_task_t tasks[SECTION_MAX];
    size_t count;
    size_t grain; /* the largest of the methods', or 0 if none takes primes */
    hand_t *hands;
    size_t threads;

    /* The stretch under way. */
    const lanes_t *lanes;
    const finder_task_t *task;
    uint64_t *listed; /* room for the primes of a short stretch */
    size_t listed_count;
    bool by_list; /* slices are of places in that list, and not of p */
    uint64_t end, finest;
    _Atomic uint64_t next;
};

static finder_task_t choose_method(section_t *section, size_t threads)
{
    const finder_method_t *method = METHODS;
    while (!method->applies(&section->band))
        method++;
    bool has_plan = !method->find && !method->find_between;
    return (finder_task_t){section, method, has_plan ? solver_new(&section->band, threads) : NULL};
}

finder_t *finder_new(const band_t *band, kernel_t kernel, int threads)
{
    finder_t *finder = mem_alloc(1, sizeof *finder);
    finder->kernel = kernel;
    finder->threads = threads > 1 ? (size_t)threads : 1;
    finder->count = section_split(finder->sections, band);
    for (size_t i = 0; i < finder->count; i++) {
        finder->tasks[i] = choose_method(&finder->sections[i], finder->threads);
        finder->grain = MAX(finder->grain, finder->tasks[i].method->grain);
    }
    finder->hands = mem_alloc(finder->threads, sizeof *finder->hands);
    for (size_t i = 0; i < finder->threads; i++)
        finder->hands[i].finder = finder;
    return finder;
}

void finder_free(finder_t *finder)
{
    if (!finder)
        return;
    for (size_t i = 0; i < finder->threads; i++)
        free(finder->hands[i].found.items);
    for (size_t i = 0; i < finder->count; i++) {
        solver_free(finder->tasks[i].solver);
        section_clear(&finder->sections[i]);
    }
    free(finder->listed);
    free(finder->hands);
    free(finder);
}

static uint64_t shortest_slice(const finder_task_t *task)
{
    return task->method->shortest ? task->method->shortest(&task->section->band) : SHORTEST_SLICE;
}

/* Primes lie ln(p) apart on average, so this nearly always holds a grain for each thread. */
uint64_t finder_shortest(const finder_t *finder, uint64_t p)
{
    uint64_t length = (uint64_t)(1.5 * log((double)p) * (double)finder->grain);
    if (finder->grain == 0)
        length = shortest_slice(finder->tasks);
    return finder->threads * length;
}

static void try_primes(void *context, const uint64_t *p, size_t count)
{
    hand_t *hand = context;
    const finder_t *finder = hand->finder;
    const finder_task_t *task = finder->task;
    if (task->solver)
        solver_find(task->solver, (size_t)(hand - finder->hands), finder->lanes, p, count,
                    &hand->found);
    else
        task->method->find(&task->section->band, finder->lanes, p, count, &hand->found);
}

static bool is_false_factor(const candidate_t *candidate, uint64_t p)
{
    const sequence_t *row = candidate->sequence;
    bool was_a_guess = word_reduce((int64_t)row->q, p) == 0 ||
                       (row->base > 0 && word_reduce((int64_t)row->base, p) == 0);
    return !was_a_guess && candidate_is_valid(candidate) && candidate_mod(candidate, p) != 0;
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
        candidate_t candidate;
        band_candidate(&candidate, &hand->finder->task->section->band, factor.index);
        if (candidate_has_factor_ui(&candidate, factor.p))
            hand->found.items[kept++] = factor;
        else if (is_false_factor(&candidate, factor.p))
            hand->wrong = factor;
    }
    hand->found.count = kept;
}

static bool take_slice(finder_t *finder, uint64_t *from, uint64_t *to)
{
    uint64_t next = finder->next, length = 0;
    do {
        uint64_t left = finder->end - next;
        length = finder->by_list ? 0 : left / (2 * finder->threads - 1);
        length = MIN(MAX(length, finder->finest), left);
    } while (!atomic_compare_exchange_weak(&finder->next, &next, next + length));
    *from = next;
    *to = next + length - 1;
    return length > 0;
}

static void work(void *context)
{
    hand_t *hand = context;
    finder_t *finder = hand->finder;
    const finder_task_t *task = finder->task;
    hand->found.count = 0;
    for (uint64_t from = 0, to = 0; take_slice(finder, &from, &to);) {
        if (finder->by_list)
            try_primes(hand, finder->listed + from, to + 1 - from);
        else if (task->method->find_between)
            task->method->find_between(&task->section->band, finder->lanes, from, to, &hand->found);
        else
            primes_between(from, to, finder->lanes, try_primes, hand);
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

static void add_to_list(void *context, const uint64_t *p, size_t count)
{
    finder_t *finder = context;
    finder->listed = mem_resize(finder->listed, finder->listed_count + count, sizeof *p);
    memcpy(finder->listed + finder->listed_count, p, count * sizeof *p);
    finder->listed_count += count;
}

/* Leaves a last few primes to the next stretch. */
static void list_primes(finder_t *finder, uint64_t from, uint64_t *to)
{
    primes_between(from, *to, finder->lanes, add_to_list, finder);
    size_t spare = finder->listed_count % (finder->threads * finder->grain);
    if (spare > 0 && spare < finder->listed_count) {
        finder->listed_count -= spare;
        *to = finder->listed[finder->listed_count] - 1;
    }
}

static void cut_slices(finder_t *finder, uint64_t from, uint64_t to)
{
    size_t grain = finder->task->method->grain;
    finder->by_list = grain > 0 && finder->listed_count > 0;
    if (finder->by_list) {
        size_t grains = (finder->listed_count - 1) / (finder->threads * grain) + 1;
        finder->next = 0;
        finder->end = finder->listed_count;
        finder->finest = MIN(grains * grain, PRIMES_CHUNK);
    } else {
        finder->next = from;
        finder->end = to + 1;
        finder->finest =
            (to - from) / finder->threads / FINEST_SLICE + shortest_slice(finder->task);
    }
}

static bool report_wrong(const band_t *band, factor_t wrong, err_t *err)
{
    candidate_t candidate;
    band_candidate(&candidate, band, wrong.index);
    char *text = candidate_text(&candidate);
    err_set(err, ERR_SYSTEM,
            "the sieve miscomputed: %" PRIu64 " does not divide %s. Check this machine's "
            "memory and cooling",
            wrong.p, text);
    free(text);
    return false;
}

static bool gather(const finder_t *finder, size_t hands, factor_list_t *found, err_t *err)
{
    section_t *section = finder->task->section;
    for (const hand_t *hand = finder->hands; hand < finder->hands + hands; hand++) {
        if (hand->wrong.p)
            return report_wrong(&section->band, hand->wrong, err);
        for (size_t k = 0; k < hand->found.count; k++) {
            factor_t factor = hand->found.items[k];
            factor_list_add(found, (factor_t){factor.p, section_pass_on(section, factor.index)});
        }
    }
    return true;
}

bool finder_run(finder_t *finder, uint64_t from, uint64_t *to, factor_list_t *found, err_t *err)
{
    finder->lanes = lanes_choose(finder->kernel, *to);
    finder->listed_count = 0;
    if (finder->grain > 0 && *to - from < finder->threads * LISTED_LENGTH)
        list_primes(finder, from, to);

    found->count = 0;
    for (size_t i = 0; i < finder->count; i++) {
        finder->task = &finder->tasks[i];
        cut_slices(finder, from, *to);
        if (!gather(finder, run_hands(finder), found, err))
            return false;
    }
    factor_list_sort(found);
    return true;
}
