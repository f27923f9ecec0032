/* The contract between the transform's driver, in portable C, and the vector kernels.
 *
 * The layout. A transform of W words has `lanes` *segments* of W/lanes consecutive words, side by
 * side in the lanes of a vector. A *point* is two vectors: an even word of each segment as the real
 * part, and the word after it as the imaginary part. The points stand in 4*groups rows of `columns`
 * points; row a*groups + g is leg a of group g. Each leg and lane has a carry chain of its own.
 *
 * Arrays of doubles here are whole vectors, aligned as such, and positions count points. */
#pragma once

#include "common/arith/kernels.h"
#include "common/base/memory.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_LANES 8
#define MAX_RADIX 16
#define MAX_LEAF 8
#define LEGS 4 /* the radix fused with the carries: four chains hide the latency of one */
#define MAX_TAPS 32

typedef struct {
    double re, im;
} root_t;

/* One pass of decimation in frequency. */
typedef struct {
    unsigned radix;
    size_t stride;           /* between the inputs of a butterfly */
    root_t roots[MAX_RADIX]; /* the powers of exp(2*pi*i/radix) */
    root_t *twiddles;        /* for outputs 1 to radix - 1 of each column */
} pass_t;

/* A row that will be needed soon, and that lies in another core's cache or far away. A kernel asks
 * for a little at each butterfly, since a core can wait for only so many lines. It works in from
 * both ends, so that slow lines and quick ones mix. */
typedef struct {
    const char *middle;
    ptrdiff_t left; /* bytes on each side */
} prefetch_t;

/* Runs a pass in place, on columns first to last - 1 of consecutive blocks of radix*stride. */
typedef void pass_fn(const pass_t *pass, double *data, size_t blocks, size_t first, size_t last,
                     prefetch_t *prefetch);

/* The words side by side in the lanes have one of only a few patterns of weights, and of radices.
 * Looking those up leaves the arithmetic units free. */
typedef struct {
    uint16_t weights; /* bytes from the first pattern of its group */
    uint16_t radices; /* bytes from the first pattern */
} word_marks_t;

#define WEIGHT_PATTERNS(lanes) ((size_t)(lanes) + 1) /* for each leg and word of a group */
#define RADIX_PATTERNS(lanes) ((size_t)2 * (lanes))

_Static_assert(WEIGHT_PATTERNS(MAX_LANES) * 2 * LEGS * 2 * MAX_LANES * sizeof(double) <= UINT16_MAX,
               "a mark reaches every pattern of its group");

/* What the column pass reads: see tables.c for the mathematics. */
typedef struct {
    size_t groups, columns, row_stride;
    double *splits;      /* a complex vector for each level across the lanes */
    bool opposite_roots; /* the first is positive and the second negative, which saves work */
    double *twists;      /* [group][column][leg]: twist, untwist. NULL if they are factored: */
    double *row_twists;  /* [group][leg]: twist, untwist */
    double *step_twists; /* [column]: twist, untwist */
    root_t *twiddles;    /* [group][column][leg - 1] */
    double *weights;     /* [group][leg][word][pattern]: weight, unweight */
    double *radices;     /* [pattern]: radix, inverse */
    word_marks_t *marks; /* [group][column][leg][word] */
} column_tables_t;

/* Lane by lane: the largest round-off, the largest word, and the sum of the input's squares. */
typedef struct {
    _Alignas(64) double roundoff[MAX_LANES];
    double size[MAX_LANES];
    double energy[MAX_LANES];
} roundoff_watch_t;

/* A piece of the column pass: columns first to last - 1 of the four legs of one group. */
typedef struct {
    const double *in;
    double *out; /* may be `in` */
    size_t group, first, last;
    double *carries; /* a vector for each leg, read and written */
    size_t ahead;    /* if not 0, prefetch the input this many columns on */
    bool fresh;      /* the carries start from 0 instead */
    double multiplier;
    roundoff_watch_t *watch;
} column_piece_t;

typedef enum {
    COLUMNS_LOAD = 1,  /* weight the words and start the transform */
    COLUMNS_STORE = 2, /* finish the inverse, unweight, round, multiply and carry */
    COLUMNS_CYCLE = COLUMNS_STORE | COLUMNS_LOAD, /* in one visit to each column */
    COLUMNS_PLAIN = 4, /* the twist and the butterfly alone: see `scatter` and `gather` */
    COLUMNS_LOAD_PLAIN = COLUMNS_LOAD | COLUMNS_PLAIN,
    COLUMNS_STORE_PLAIN = COLUMNS_STORE | COLUMNS_PLAIN,
    COLUMNS_MODES,
} column_mode_t;

typedef void column_fn(const column_tables_t *tables, const column_piece_t *piece);

/* Two leaves (runs of points that lack only the last butterfly) whose points are conjugate. */
typedef struct {
    uint32_t lower, upper;
    uint32_t cyclic; /* stands in for `upper` in the cyclic lanes */
    bool edge;       /* in the cyclic lanes, each of the two leaves is its own conjugate */
    root_t turn;     /* from the lanes' first points to the first point of `lower` */
} leaf_pair_t;

typedef struct {
    _Alignas(64) double first_point[2 * MAX_LANES]; /* a quarter of it, as a complex vector */
    double edge_point[2 * MAX_LANES];               /* the same for the edge's upper leaf */
    uint8_t conjugate[MAX_LANES];                   /* the lane that has the conjugate points */
    uint8_t cyclic;                                 /* the lanes with a positive real root */
    root_t roots[MAX_LEAF];                         /* of unity, for the leaf's butterfly */
} point_tables_t;

/* out = x*y, or x^2 when y is NULL, on `count` pairs of leaves. `out` may be x. Only the first
 * pair may be the edge. */
typedef void product_fn(const point_tables_t *tables, const leaf_pair_t *pairs, size_t count,
                        double *out, const double *x, const double *y, prefetch_t *prefetch);

/* A sum of multiples of rows of plain, consecutive words, to be carried. */
typedef struct {
    double *out;  /* may be `first` */
    size_t count; /* a multiple of the lanes */
    const double *first;
    unsigned taps;
    const double *from[MAX_TAPS]; /* need not be aligned; may be `out`, at least a vector back */
    double times[MAX_TAPS];
    double radix;
    bool thorough; /* three rounds of carries, not two */
} sweep_t;

typedef struct {
    kernel_t id;
    unsigned lanes;
    bool fused; /* a multiply-add rounds once */
    pass_fn *forward[MAX_RADIX + 1], *inverse[MAX_RADIX + 1];
    product_fn *product[MAX_LEAF + 1]; /* by the leaf's size */
    column_fn *columns[COLUMNS_MODES];

    /* out = a*in + b*y, with carries, on words in the layout above. */
    void (*combine)(const column_tables_t *tables, const column_piece_t *piece, double b,
                    const double *y);

    /* Adds the carries to the words in `out`. The last word takes all that is left. */
    column_fn *absorb;

    /* Adds `times` a column of consecutive points to one whose points are `stride` apart. */
    void (*add_column)(double *column, size_t stride, size_t points, double times,
                       const double *added);

    /* Returns the carry out of the last word. */
    double (*sweep)(const sweep_t *sweep);

    /* Between `count` vectors and `count` consecutive words for each lane, a multiple of the lanes,
     * with the levels across the lanes. `scatter` rounds, with the piece's watch and multiplier.
     * `gather` reads the lower half of the lanes only, and takes the others to be zero. */
    void (*scatter)(const column_tables_t *tables, const column_piece_t *piece,
                    double *const lanes[], const double *vectors, size_t count);
    void (*gather)(const column_tables_t *tables, double *vectors, const double *const lanes[],
                   size_t count);
} kernel_ops_t;

extern const kernel_ops_t kernel_avx512, kernel_avx2, kernel_neon, kernel_generic;

/* NULL for KERNEL_GMP, and for a kernel that is not available. */
const kernel_ops_t *kernel_ops(kernel_t kernel);
