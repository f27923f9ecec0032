/* Builds a transform's tables.
 *
 * With u = t^2 and L points in a segment, lane l holds the coefficients of s^l, where s = u^L.
 * Each level across the lanes splits the polynomial in s by a pair of roots (a, b), with one
 * multiply-add: the lower lane becomes low + a*high, and the upper one (low + b*high)/b. At the end
 * a lane holds a polynomial modulo u^L - rho. The twist by rho^(i/L), which also undoes the
 * divisions, makes that a plain cyclic transform. The angle of rho is taken in (0, 2*pi], so that
 * conjugate lanes have their points in opposite order. The padded transform makes no such
 * divisions.
 *
 * Word j has the weight base^(phase/W), where phase = -j*digits mod W. The phase is a row's part
 * plus a column's part, less W when that sum *wraps*. The column's factor is the same in all lanes,
 * so it is folded into the twist. A lane of a row is left with two weights, and the lanes start to
 * wrap in a fixed order, so the count of those that do names the pattern. A word is *wide*, and has
 * one more digit, when its phase is below digits mod W.
 *
 * Everything is worked out in long double and rounded once. */
#include "common/arith/transform.h"

#include "common/arith/roundoff.h"
#include "common/base/memory.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#define TAU 6.283185307179586476925286766559005768L

/* Past this size, twists for every point would crowd the data out of the second-level cache. */
#define FULL_TWISTS_WORDS 32768

/* Without weights, the widest kernel waits for them as soon as it leaves the first-level cache. */
#define FULL_PLAIN_TWISTS_WORDS 4096

typedef struct {
    precise_t root;
    precise_t log_point; /* of root^(1/L) */
    precise_t scale;     /* what the forward levels multiply the lane by */
    precise_t restore;   /* what the inverse must multiply it by */
} lane_split_t;

/* z^k for any k below a bound, as the product of two entries. */
typedef struct {
    unsigned bits;
    precise_t *low, *high;
} powers_t;

/* C's own complex product checks for infinities, which costs more than the product. */
static precise_t times(precise_t a, precise_t b)
{
    return __builtin_complex(creall(a) * creall(b) - cimagl(a) * cimagl(b),
                             creall(a) * cimagl(b) + cimagl(a) * creall(b));
}

static precise_t inverse_of(precise_t z)
{
    return conjl(z) * (1 / (creall(z) * creall(z) + cimagl(z) * cimagl(z)));
}

/* Repeated products drift, by half a unit of 2^-64 each; this many stay far below a double's. */
#define DRIFT_STEPS 32

static void fill_powers(precise_t *powers, size_t count, precise_t logarithm)
{
    precise_t z = cexpl(logarithm);
    powers[0] = 1;
    for (size_t k = 1; k < count; k++)
        powers[k] = k % DRIFT_STEPS ? times(powers[k - 1], z) : cexpl(logarithm * k);
}

static powers_t powers_new(precise_t logarithm, size_t bound)
{
    powers_t powers = {0};
    while ((size_t)1 << 2 * powers.bits < bound)
        powers.bits++;
    size_t size = (size_t)1 << powers.bits;
    powers.low = mem_alloc(2 * size, sizeof *powers.low);
    powers.high = powers.low + size;
    fill_powers(powers.low, size, logarithm);
    fill_powers(powers.high, size, logarithm * size);
    return powers;
}

static precise_t power(const powers_t *powers, size_t k)
{
    return times(powers->low[k & (((size_t)1 << powers->bits) - 1)],
                 powers->high[k >> powers->bits]);
}

static root_t rounded(precise_t z)
{
    return (root_t){(double)creall(z), (double)cimagl(z)};
}

static size_t points_of(const transform_t *t)
{
    return t->segment / 2;
}

/* Sets one lane of the index-th complex vector. */
static void put(const transform_t *t, double *table, size_t index, unsigned lane, precise_t z)
{
    table[2 * index * t->ops->lanes + lane] = (double)creall(z);
    table[(2 * index + 1) * t->ops->lanes + lane] = (double)cimagl(z);
}

static double *new_complex_vectors(const transform_t *t, size_t count)
{
    return transform_alloc(count * 2 * t->ops->lanes);
}

static bool is_positive(precise_t z)
{
    return creall(z) > 0 && cimagl(z) == 0;
}

static lane_split_t split_lane(transform_t *t, const ring_t *ring, unsigned index)
{
    unsigned distance = t->ops->lanes / 2;
    lane_split_t lane = {.scale = 1, .restore = ring->factors[index / distance] / points_of(t)};
    precise_t a = ring->roots[0], b = ring->roots[1];
    for (unsigned level = 0; distance > 0; level++, distance /= 2) {
        bool upper = index & distance;
        precise_t c = upper ? inverse_of(b) : a;
        if (level == 1 && t->columns.opposite_roots) /* one part is 0: see split() */
            c = __builtin_complex(creall(c) - cimagl(c), creall(c) + cimagl(c));
        put(t, t->columns.splits, level, index, c);
        lane.root = upper ? b : a;
        lane.scale = upper && ring->weighted ? times(lane.scale, inverse_of(b)) : lane.scale;
        lane.restore = times(lane.restore, inverse_of(1 - times(a, inverse_of(b))));
        a = csqrtl(lane.root);
        b = -a;
    }
    long double angle = cargl(lane.root);
    lane.log_point =
        (logl(cabsl(lane.root)) + I * (angle > 0 ? angle : angle + TAU)) / points_of(t);
    return lane;
}

static uint64_t phase_of(const transform_t *t, const ring_t *ring, size_t word)
{
    size_t words = t->layout.words;
    return word * (words - ring->digits % words) % words;
}

static void put_twists(const transform_t *t, double *table, size_t index, unsigned lane,
                       precise_t twist, precise_t untwist)
{
    put(t, table, 2 * index, lane, twist);
    put(t, table, 2 * index + 1, lane, untwist);
}

static void fill_lane_twists(transform_t *t, const ring_t *ring, const powers_t *weights,
                             const lane_split_t *lane, unsigned index)
{
    column_tables_t *tables = &t->columns;
    size_t columns = tables->columns;
    precise_t *steps = mem_alloc(2 * columns + t->rows, sizeof *steps);
    precise_t *back = steps + columns, *rows = back + columns;
    fill_powers(steps, columns, lane->log_point);
    fill_powers(rows, t->rows, lane->log_point * columns);
    for (size_t column = 0; column < columns; column++) {
        steps[column] *= creall(power(weights, phase_of(t, ring, 2 * column)));
        back[column] = inverse_of(steps[column]);
        if (tables->step_twists)
            put_twists(t, tables->step_twists, column, index, steps[column], back[column]);
    }
    for (size_t slot = 0; slot < t->rows; slot++) {
        size_t group = slot / LEGS, leg = slot % LEGS, row = transform_row_of(t, slot);
        precise_t twist = times(rows[row], inverse_of(lane->scale));
        precise_t untwist = times(lane->restore, inverse_of(twist));
        if (tables->row_twists)
            put_twists(t, tables->row_twists, slot, index, twist, untwist);
        for (size_t column = 0; tables->twists && column < columns; column++)
            put_twists(t, tables->twists, (group * columns + column) * LEGS + leg, index,
                       times(twist, steps[column]), times(untwist, back[column]));
    }
    free(steps);
}

static void fill_twists(transform_t *t, const ring_t *ring, const powers_t *weights,
                        const lane_split_t *lanes)
{
    bool waits = !ring->weighted && t->ops->lanes == MAX_LANES;
    if (t->layout.words <= (waits ? FULL_PLAIN_TWISTS_WORDS : FULL_TWISTS_WORDS)) {
        t->columns.twists = new_complex_vectors(t, 2 * points_of(t));
    } else {
        t->columns.row_twists = new_complex_vectors(t, 2 * t->rows);
        t->columns.step_twists = new_complex_vectors(t, 2 * t->layout.columns);
    }
    for (unsigned lane = 0; lane < t->ops->lanes; lane++)
        fill_lane_twists(t, ring, weights, &lanes[lane], lane);
}

static size_t pattern_bytes(const transform_t *t)
{
    return 2 * t->ops->lanes * sizeof(double);
}

/* Sets one lane of the index-th pair of vectors to x and 1/x. */
static void put_with_inverse(const transform_t *t, double *table, size_t index, unsigned lane,
                             long double x)
{
    put(t, table, index, lane, __builtin_complex(x, 1 / x));
}

/* From lane to lane the phases differ by whole segments. So which words are wide depends only on
 * the segment that the first lane's phase is in, and on one comparison within it. */
static size_t radix_pattern(const transform_t *t, const ring_t *ring, uint64_t phase)
{
    return phase / t->segment * 2 + (phase % t->segment >= ring->digits % t->segment);
}

static void fill_radices(transform_t *t, const ring_t *ring, uint64_t narrow)
{
    size_t words = t->layout.words, segment = t->segment;
    t->columns.radices = new_complex_vectors(t, RADIX_PATTERNS(t->ops->lanes));
    for (size_t pattern = 0; pattern < RADIX_PATTERNS(t->ops->lanes); pattern++) {
        uint64_t first = pattern / 2 * segment + pattern % 2 * (segment - 1);
        for (unsigned lane = 0; lane < t->ops->lanes; lane++) {
            bool wide = (first + phase_of(t, ring, lane * segment)) % words < ring->digits % words;
            put_with_inverse(t, t->columns.radices, pattern, lane,
                             wide ? narrow * ring->base : narrow);
        }
    }
}

/* Here and below, `starts` has the phases of a row's first even or odd word in each lane. */
static void fill_row_weights(transform_t *t, const ring_t *ring, const powers_t *powers,
                             const uint64_t *starts, size_t first_pattern)
{
    unsigned lanes = t->ops->lanes;
    for (unsigned lane = 0; lane < lanes; lane++) {
        size_t wraps_from = 0;
        for (unsigned other = 0; other < lanes; other++)
            wraps_from += starts[other] >= starts[lane];
        long double weight = creall(power(powers, starts[lane]));
        for (size_t pattern = 0; pattern < WEIGHT_PATTERNS(lanes); pattern++)
            put_with_inverse(t, t->columns.weights, first_pattern + pattern, lane,
                             pattern < wraps_from ? weight : weight / ring->base);
    }
}

static void fill_row_marks(const transform_t *t, const ring_t *ring, const uint64_t *starts,
                           size_t first_pattern, word_marks_t *marks)
{
    size_t words = t->layout.words;
    uint64_t phase = 0, step = phase_of(t, ring, 2);
    for (size_t column = 0; column < t->layout.columns; column++, marks += (size_t)2 * LEGS) {
        size_t pattern = first_pattern;
        for (unsigned lane = 0; lane < t->ops->lanes; lane++)
            pattern += starts[lane] + phase >= words;
        marks->weights = (uint16_t)(pattern * pattern_bytes(t));
        marks->radices =
            (uint16_t)(radix_pattern(t, ring, (starts[0] + phase) % words) * pattern_bytes(t));
        phase = (phase + step) % words;
    }
}

static void fill_weights(transform_t *t, const ring_t *ring, const powers_t *powers)
{
    column_tables_t *tables = &t->columns;
    size_t slots = (size_t)2 * LEGS, patterns = WEIGHT_PATTERNS(t->ops->lanes);
    tables->weights = new_complex_vectors(t, tables->groups * slots * patterns);
    tables->marks = mem_alloc(t->segment, sizeof *tables->marks);
    for (size_t i = 0; i < tables->groups * slots; i++) {
        size_t group = i / slots, slot = i % slots; /* a leg, and its even or its odd words */
        size_t word = transform_row_of(t, i / 2) * 2 * tables->columns + slot % 2;
        uint64_t starts[MAX_LANES] = {0};
        for (unsigned lane = 0; lane < t->ops->lanes; lane++)
            starts[lane] = phase_of(t, ring, lane * t->segment + word);
        fill_row_weights(t, ring, powers, starts, i * patterns);
        fill_row_marks(t, ring, starts, slot * patterns,
                       tables->marks + group * tables->columns * slots + slot);
    }
}

static root_t *new_twiddles(const transform_t *t, const powers_t *unity, unsigned radix,
                            size_t columns)
{
    root_t *twiddles = mem_alloc(columns * (radix - 1), sizeof *twiddles), *next = twiddles;
    size_t step = points_of(t) / (radix * columns);
    for (size_t column = 0; column < columns; column++) {
        for (unsigned k = 1; k < radix; k++)
            *next++ = rounded(power(unity, column * k * step));
    }
    return twiddles;
}

static void fill_roots(const transform_t *t, const powers_t *unity, root_t *roots, unsigned count)
{
    for (unsigned k = 0; k < count; k++)
        roots[k] = rounded(power(unity, points_of(t) / count * k));
}

static void fill_pass(const transform_t *t, const powers_t *unity, pass_t *pass, unsigned radix,
                      size_t columns)
{
    *pass = (pass_t){.radix = radix, .stride = columns};
    pass->twiddles = new_twiddles(t, unity, radix, columns);
    fill_roots(t, unity, pass->roots, radix);
}

static void fill_passes(transform_t *t, const powers_t *unity)
{
    size_t columns = t->layout.columns;
    t->columns.twiddles = new_twiddles(t, unity, LEGS, t->layout.groups * columns);
    fill_pass(t, unity, &t->group_pass, t->layout.groups, columns);
    t->group_pass.stride = t->columns.row_stride;
    for (unsigned i = 0; i < t->layout.passes; i++) {
        columns /= t->layout.radices[i];
        fill_pass(t, unity, &t->passes[i], t->layout.radices[i], columns);
    }
    assert(columns == t->layout.leaf);
}

/* The place of the leaf of frequencies k, k + leaves, k + 2*leaves, ...: k's digits reversed. */
static uint32_t leaf_position(const transform_t *t, size_t k)
{
    size_t position = transform_row_of(t, k % t->rows) * t->columns.row_stride;
    k /= t->rows;
    for (unsigned i = 0; i < t->layout.passes; i++) {
        position += k % t->passes[i].radix * t->passes[i].stride;
        k /= t->passes[i].radix;
    }
    return (uint32_t)position;
}

static leaf_pair_t leaf_pair(const transform_t *t, const powers_t *unity, size_t k)
{
    size_t leaves = points_of(t) / t->layout.leaf;
    bool edge = k == leaves / 2 - 1;
    return (leaf_pair_t){.lower = leaf_position(t, k),
                         .upper = leaf_position(t, leaves - 1 - k),
                         .cyclic = leaf_position(t, edge ? leaves - 1 : leaves - 2 - k),
                         .edge = edge,
                         .turn = rounded(power(unity, k))};
}

static int compare_pairs(const void *left, const void *right)
{
    const leaf_pair_t *a = left, *b = right;
    return a->edge != b->edge ? b->edge - a->edge : (a->lower > b->lower) - (a->lower < b->lower);
}

/* Stage s has the pairs whose lower frequency is s or -1 - s modulo the rows, in memory's order. */
static void fill_pairs(transform_t *t, const powers_t *unity)
{
    size_t each = t->layout.columns / t->layout.leaf, half = each * t->rows / 2;
    t->pairs = mem_alloc(half, sizeof *t->pairs);
    for (size_t stage = 0; stage < t->rows / 2; stage++) {
        leaf_pair_t *next = t->pairs + stage * each;
        for (size_t k = stage; k < half; k += t->rows)
            *next++ = leaf_pair(t, unity, k);
        for (size_t k = t->rows - 1 - stage; k < half; k += t->rows)
            *next++ = leaf_pair(t, unity, k);
        qsort(t->pairs + stage * each, each, sizeof *t->pairs, compare_pairs);
    }
}

static uint8_t conjugate_lane(const transform_t *t, const lane_split_t *lanes, unsigned lane)
{
    unsigned best = 0;
    precise_t wanted = conjl(lanes[lane].root);
    for (unsigned other = 1; other < t->ops->lanes; other++) {
        if (cabs((double complex)(lanes[other].root - wanted)) <
            cabs((double complex)(lanes[best].root - wanted)))
            best = other;
    }
    return (uint8_t)best;
}

static void fill_points(transform_t *t, const powers_t *unity, const lane_split_t *lanes)
{
    size_t leaves = points_of(t) / t->layout.leaf;
    fill_roots(t, unity, t->points.roots, t->layout.leaf);
    for (unsigned lane = 0; lane < t->ops->lanes; lane++) {
        bool cyclic = is_positive(lanes[lane].root);
        precise_t first = cexpl(lanes[lane].log_point) / 4;
        put(t, t->points.first_point, 0, lane, first);
        put(t, t->points.edge_point, 0, lane,
            times(first, power(unity, cyclic ? leaves - 1 : leaves / 2)));
        t->points.conjugate[lane] = conjugate_lane(t, lanes, lane);
        t->points.cyclic |= (uint8_t)(cyclic << lane);
    }
}

transform_t *transform_new(const kernel_ops_t *ops, const layout_t *layout, const ring_t *ring,
                           uint64_t narrow)
{
    transform_t *t = mem_alloc_aligned(_Alignof(transform_t), sizeof *t);
    *t = (transform_t){.ops = ops, .layout = *layout, .rows = (size_t)LEGS * layout->groups};
    t->segment = layout->words / ops->lanes;
    assert(t->segment == 2 * t->rows * layout->columns);
    assert(layout->threads <= layout->groups); /* each has two stages at least */
    /* An odd stride spreads a column's many rows over the sets of the cache. */
    size_t row_stride = layout->groups > 1 ? layout->columns | 1 : layout->columns;
    t->row_size = row_stride * 2 * ops->lanes;
    t->columns =
        (column_tables_t){.groups = layout->groups,
                          .columns = layout->columns,
                          .row_stride = row_stride,
                          .splits = new_complex_vectors(t, (size_t)log2(ops->lanes)),
                          .opposite_roots = ring->weighted && is_positive(ring->roots[0]) &&
                                            is_positive(-ring->roots[1])};
    lane_split_t lanes[MAX_LANES];
    for (unsigned lane = 0; lane < ops->lanes; lane++)
        lanes[lane] = split_lane(t, ring, lane);

    powers_t weights = powers_new(logl(ring->base) / layout->words, layout->words);
    powers_t unity = powers_new(I * TAU / points_of(t), points_of(t));
    fill_twists(t, ring, &weights, lanes);
    if (ring->weighted) {
        fill_weights(t, ring, &weights);
        fill_radices(t, ring, narrow);
    }
    fill_passes(t, &unity);
    fill_pairs(t, &unity);
    fill_points(t, &unity, lanes);
    free(weights.low);
    free(unity.low);

    for (int root = 0; root < 2; root++)
        t->per_energy[root] = roundoff_per_energy(ops, ring, layout->words, root);
    t->team = team_new(layout->threads);
    t->watches =
        mem_alloc_aligned(_Alignof(roundoff_watch_t), team_size(t->team) * sizeof *t->watches);
    return t;
}

void transform_free(transform_t *t)
{
    const column_tables_t *tables = &t->columns;
    team_free(t->team);
    void *blocks[] = {
        tables->splits,         tables->twists,  tables->row_twists, tables->step_twists,
        tables->twiddles,       tables->weights, tables->radices,    tables->marks,
        t->group_pass.twiddles, t->pairs,        t->watches};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        free(blocks[i]);
    for (unsigned i = 0; i < t->layout.passes; i++)
        free(t->passes[i].twiddles);
    free(t);
}
