/* If g is not a square mod p, then g^((p-1)/(2*degree)) is a root of -1, and the other roots are
 * its odd powers. The second half of those are the first half negated. */
#include "client/sieve/power.h"

#include "client/sieve/general.h"
#include "client/sieve/primes.h"
#include "common/base/memory.h"
#include "common/number/word.h"

#include <string.h>

/* Roots that are walked at once. */
#define WALK 4096

/* Evaluating a candidate costs as much as this many roots, beside one for each squaring. */
#define EVALUATION_COST 5

/* A number that this many g have not settled may be a pseudoprime to them all. */
#define TRIES_UNTESTED 12

/* The fewest terms of the progression that are taken at once. Some tens of them are prime. */
#define SHORTEST_TERMS 256

/* One row, and the numbers of a batch for which a root has been found. */
typedef struct {
    const band_t *band;
    const lanes_t *lanes;
    factor_list_t *found;
    size_t row;
    uint64_t degree;
    bool is_sparse; /* it has so few candidates that evaluating them beats listing the roots */

    size_t count;
    uint64_t p[PRIMES_CHUNK], roots[PRIMES_CHUNK];
} rooted_t;

/* Tries g on each p, and returns how many of them it leaves to another g. They move to the front.
 * For a prime, g^((p-1)/2) is 1 or -1, so nearly every composite drops out here. */
static size_t try_generator(rooted_t *rooted, uint64_t g, uint64_t *p, size_t count)
{
    uint64_t roots[PRIMES_CHUNK] = {0}, signs[PRIMES_CHUNK] = {0};
    int shift = __builtin_ctzll(2 * rooted->degree);
    for (size_t i = 0; i < count; i++) {
        roots[i] = g;
        signs[i] = p[i] >> shift;
    }
    rooted->lanes->power(roots, roots, signs, p, count);
    for (size_t i = 0; i < count; i++)
        signs[i] = rooted->degree;
    rooted->lanes->power(signs, roots, signs, p, count);

    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t modulus = p[i];
        rooted->p[rooted->count] = modulus;
        rooted->roots[rooted->count] = roots[i];
        rooted->count += signs[i] == modulus - 1;
        p[left] = modulus;
        left += signs[i] == 1;
    }
    return left;
}

static size_t keep_primes(uint64_t *p, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (word_is_prime(p[i]))
            p[kept++] = p[i];
    return kept;
}

/* The least g that is not a square is a prime below sqrt(p) + 1. It is not 2 if p = 1 mod 8. */
static void find_roots(rooted_t *rooted, const uint64_t *batch, size_t count)
{
    uint64_t p[PRIMES_CHUNK];
    memcpy(p, batch, count * sizeof *p);
    rooted->count = 0;
    for (uint64_t g = rooted->degree > 2 ? 3 : 2, tries = 0; count > 0; g++) {
        if (!word_is_prime(g))
            continue;
        count = try_generator(rooted, g, p, count);
        if (++tries == TRIES_UNTESTED)
            count = keep_primes(p, count);
    }
}

static void add_class(const rooted_t *rooted, uint64_t root, uint64_t p)
{
    const band_t *band = rooted->band;
    uint64_t n_lo = band->range.n_lo, first = rooted->row * band->width;
    for (uint64_t offset = word_sub(root, word_reduce((int64_t)n_lo, p), p); offset < band->width;
         offset += p)
        if (band_is_alive(band, first + offset))
            factor_list_add(rooted->found, (factor_t){p, first + offset});
}

static inline void add_pair(const rooted_t *rooted, uint64_t root, uint64_t p)
{
    if (root <= rooted->band->range.n_hi)
        add_class(rooted, root, p);
    if (p - root <= rooted->band->range.n_hi)
        add_class(rooted, p - root, p);
}

/* With few roots, each lane has a prime of its own. */
static void walk_across(rooted_t *rooted)
{
    uint64_t squares[PRIMES_CHUNK], *roots = rooted->roots;
    rooted->lanes->multiply(squares, roots, roots, rooted->p, rooted->count);
    for (uint64_t j = 0; j < rooted->degree / 2; j++) {
        for (size_t i = 0; i < rooted->count; i++)
            add_pair(rooted, roots[i], rooted->p[i]);
        rooted->lanes->multiply(roots, roots, squares, rooted->p, rooted->count);
    }
}

static void walk_along(const rooted_t *rooted, uint64_t root, uint64_t p)
{
    uint64_t length = MIN(rooted->degree / 2, WALK), square = word_mul(root, root, p);
    uint64_t leap = length < rooted->degree / 2 ? word_pow(square, length, p) : 1;
    for (uint64_t done = 0; done < rooted->degree / 2; done += length) {
        uint64_t near[WALK];
        size_t count =
            rooted->lanes->walk_near_zero(near, root, square, p, length, rooted->band->range.n_hi);
        for (size_t j = 0; j < count; j++)
            add_pair(rooted, near[j], p);
        root = word_mul(root, leap, p);
    }
}

static void take_batch(void *context, const uint64_t *p, size_t count)
{
    rooted_t *rooted = context;
    find_roots(rooted, p, count);
    if (rooted->is_sparse) {
        tray_t tray;
        for (size_t done = 0; done < rooted->count; done += LANES_COLUMN) {
            tray_init(&tray, rooted->band, rooted->lanes, rooted->p + done, rooted->count - done,
                      rooted->found);
            general_sieve_row(&tray, rooted->row);
        }
    } else if (rooted->degree / 2 < LANES_BLOCK) {
        walk_across(rooted);
    } else {
        for (size_t i = 0; i < rooted->count; i++)
            walk_along(rooted, rooted->roots[i], rooted->p[i]);
    }
}

/* Counts the row's candidates, but gives up once there are `enough`. */
static uint64_t count_alive(const band_t *band, size_t row, uint64_t enough)
{
    uint64_t count = 0, end = (row + 1) * band->width;
    for (uint64_t i = tray_next(band, row * band->width, end); i < end && count < enough;
         i = tray_next(band, i + 1, end))
        count++;
    return count;
}

bool power_applies(const band_t *band)
{
    return band->range.kind == SEQUENCE_POWER;
}

void power_find(const band_t *band, const lanes_t *lanes, uint64_t from, uint64_t to,
                factor_list_t *found)
{
    rooted_t rooted = {.band = band, .lanes = lanes, .found = found};
    for (; rooted.row < band->range.row_count; rooted.row++) {
        rooted.degree = band->range.rows[rooted.row].degree;
        uint64_t each = (uint64_t)__builtin_ctzll(rooted.degree) + EVALUATION_COST;
        uint64_t enough = rooted.degree / 2 / each + 1,
                 alive = count_alive(band, rooted.row, enough);
        rooted.is_sparse = alive < enough;
        if (alive > 0)
            primes_in_progression(from, to, 2 * rooted.degree, take_batch, &rooted);
    }
}

uint64_t power_shortest(const band_t *band)
{
    uint64_t degree = UINT64_MAX;
    for (size_t row = 0; row < band->range.row_count; row++)
        degree = MIN(degree, band->range.rows[row].degree);
    return 2 * degree * SHORTEST_TERMS;
}
