/* Instantiates the templates. Compiled once for each instruction set: see ../meson.build. */
#include "common/arith/kernel/columns.h"
#include "common/arith/kernel/leaves.h"
#include "common/arith/kernel/passes.h"
#include "common/arith/kernel/plain.h"
#include "common/arith/kernel/sweep.h"

_Static_assert(LANES == 1 << LANE_LEVELS && LANES <= MAX_LANES, "each level halves the lanes");

#define EACH_RADIX(X)                                                                              \
    X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16)
#define EACH_LEAF(X) X(1) X(2) X(4) X(8)
#define EACH_MODE(X) X(LOAD) X(STORE) X(CYCLE) X(LOAD_PLAIN) X(STORE_PLAIN)

#define DEFINE_PASS(name, radix, inverse)                                                          \
    static void name(const pass_t *pass, double *data, size_t blocks, size_t first, size_t last,   \
                     prefetch_t *prefetch)                                                         \
    {                                                                                              \
        run_pass(pass, data, blocks, first, last, prefetch, radix, inverse);                       \
    }
#define DEFINE_PASSES(radix)                                                                       \
    DEFINE_PASS(forward_##radix, radix, false) DEFINE_PASS(inverse_##radix, radix, true)
EACH_RADIX(DEFINE_PASSES)

#define DEFINE_PRODUCT(leaf)                                                                       \
    static void product_##leaf(const point_tables_t *tables, const leaf_pair_t *pairs,             \
                               size_t count, double *out, const double *x, const double *y,        \
                               prefetch_t *prefetch)                                               \
    {                                                                                              \
        run_product(tables, pairs, count, out, x, y, prefetch, leaf);                              \
    }
EACH_LEAF(DEFINE_PRODUCT)

#define DEFINE_COLUMNS(mode)                                                                       \
    static void columns_##mode(const column_tables_t *tables, const column_piece_t *piece)         \
    {                                                                                              \
        run_columns(tables, piece, COLUMNS_##mode);                                                \
    }
EACH_MODE(DEFINE_COLUMNS)

static void combine(const column_tables_t *tables, const column_piece_t *piece, double b,
                    const double *y)
{
    run_carries(tables, piece, b, y, false);
}

static void absorb(const column_tables_t *tables, const column_piece_t *piece)
{
    run_carries(tables, piece, 0, NULL, true);
}

static void add_column(double *column, size_t stride, size_t points, double times,
                       const double *added)
{
    cvec_t *to = (cvec_t *)column;
    for (size_t i = 0; i < points; i++, to += stride)
        *to = cvec_scale_add(vec_splat(times), ((const cvec_t *)added)[i], *to);
}

/* The usual sweeps have their taps in registers. */
static double sweep(const sweep_t *sum)
{
    if (sum->thorough)
        return run_sweep(sum, sum->taps, 3);
    UNROLLED (taps, 0, FEW_TAPS + 1) {
        if (sum->taps == taps)
            return run_sweep(sum, taps, 2);
    }
    return run_sweep(sum, sum->taps, 2);
}

static void scatter(const column_tables_t *tables, const column_piece_t *piece,
                    double *const lanes[], const double *vectors, size_t count)
{
    run_scatter(tables, piece, lanes, (const vec_t *)vectors, count);
}

static void gather(const column_tables_t *tables, double *vectors, const double *const lanes[],
                   size_t count)
{
    run_gather(tables, (vec_t *)vectors, lanes, count);
}

#define LIST_FORWARD(radix) [radix] = forward_##radix,
#define LIST_INVERSE(radix) [radix] = inverse_##radix,
#define LIST_PRODUCT(leaf) [leaf] = product_##leaf,
#define LIST_COLUMNS(mode) [COLUMNS_##mode] = columns_##mode,

const kernel_ops_t KERNEL_OPS = {
    .id = KERNEL_ID,
    .lanes = LANES,
    .fused = FUSED,
    .forward = {EACH_RADIX(LIST_FORWARD)},
    .inverse = {EACH_RADIX(LIST_INVERSE)},
    .product = {EACH_LEAF(LIST_PRODUCT)},
    .columns = {EACH_MODE(LIST_COLUMNS)},
    .combine = combine,
    .absorb = absorb,
    .add_column = add_column,
    .sweep = sweep,
    .scatter = scatter,
    .gather = gather,
};
