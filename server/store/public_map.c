/* A range's picture: a grid of cells, each with its count of candidates in each state. A small view
 * is counted from the candidates themselves, and a large one from the tallies of its tiles. */
#include "server/store/public.h"

#include "common/base/memory.h"
#include "server/store/sql.h"

#include <inttypes.h>
#include <stdlib.h>

/* Reading this many candidates takes some 30 ms, if the sieve has left them all in the table. */
#define MOST_READ 100000

/* Finding the candidates of one n costs about as much as reading this many. */
#define SEEK_COST 8

/* Cell i holds the values from edges[i] up to, but not including, edges[i + 1]. */
typedef struct {
    int64_t edges[MAP_MAX_COLUMNS + 1];
    int count;
} map_axis_t;

typedef struct {
    store_t *store;
    const public_range_t *range;
    map_axis_t columns, rows;
    int64_t counts[MAP_MAX_ROWS][MAP_MAX_COLUMNS][SHOWN_STATES];
} map_grid_t;

/* Cells of one size, but for the last. */
static void divide(map_axis_t *axis, int64_t first, int64_t last, int64_t cells)
{
    int64_t step = (last - first) / cells + 1;
    for (axis->count = 0; first <= last; first += step)
        axis->edges[axis->count++] = first;
    axis->edges[axis->count] = last + 1;
}

static int64_t end_of(const map_axis_t *axis)
{
    return axis->edges[axis->count];
}

static int64_t width_of(const map_axis_t *axis, int cell)
{
    return axis->edges[cell + 1] - axis->edges[cell];
}

/* The cell that holds `value`, or -1. */
static int cell_of(const map_axis_t *axis, int64_t value)
{
    if (value < axis->edges[0] || value >= end_of(axis))
        return -1;
    int low = 0;
    for (int high = axis->count; high - low > 1;) {
        int middle = (low + high) / 2;
        *(axis->edges[middle] <= value ? &low : &high) = middle;
    }
    return low;
}

static void add(map_grid_t *grid, int64_t n, int64_t d_index, shown_t shown, int64_t count)
{
    int row = cell_of(&grid->rows, d_index), column = cell_of(&grid->columns, n);
    if (row >= 0 && column >= 0)
        grid->counts[row][column][shown] += count;
}

static bool has_every_row(const map_grid_t *grid)
{
    return end_of(&grid->rows) - grid->rows.edges[0] == grid->range->d_count;
}

static bool is_small(const map_grid_t *grid)
{
    int64_t height = end_of(&grid->rows) - grid->rows.edges[0];
    int64_t width = end_of(&grid->columns) - grid->columns.edges[0];
    return width * (has_every_row(grid) ? height : height + SEEK_COST) <= MOST_READ;
}

static void read_candidates(map_grid_t *grid, int64_t from, int64_t to)
{
    row_t *row = sql_query(
        grid->store, SQL("SELECT n, d_index, state FROM candidate WHERE range_id = ?1"
                         " AND (n, d_index) >= (?2, ?3) AND (n, d_index) < (?4, ?5)"
                         " AND state <> 'factored'",
                         grid->range->id, from, grid->rows.edges[0], to, end_of(&grid->rows)));
    while (sql_next(row)) {
        add(grid, sql_int(row, 0), sql_int(row, 1), public_shown(sql_text(row, 2)), 1);
        add(grid, sql_int(row, 0), sql_int(row, 1), SHOWN_SIEVED, -1);
    }
}

/* Where n is opened, a candidate without a row was removed by the sieve. */
static void count_opened(map_grid_t *grid, int64_t from, int64_t to)
{
    const int64_t *edges = grid->columns.edges;
    from = MAX(from, edges[0]);
    to = MIN(to, end_of(&grid->columns) - 1);
    for (int column = 0; column < grid->columns.count; column++) {
        int64_t width = MIN(to + 1, edges[column + 1]) - MAX(from, edges[column]);
        for (int row = 0; width > 0 && row < grid->rows.count; row++)
            grid->counts[row][column][SHOWN_SIEVED] += width * width_of(&grid->rows, row);
    }
    if (has_every_row(grid))
        read_candidates(grid, from, to);
    else
        for (int64_t n = from; n <= to; n++)
            read_candidates(grid, n, n);
}

static void count_candidates(map_grid_t *grid)
{
    const public_range_t *range = grid->range;
    if (range->all_opened) {
        count_opened(grid, range->n_lo, range->n_hi);
        return;
    }
    row_t *row =
        sql_query(grid->store, SQL("SELECT n_lo, n_hi FROM band WHERE range_id = ?1"
                                   " AND state <> 'laying' AND n_hi >= ?2 AND n_lo < ?3",
                                   range->id, grid->columns.edges[0], end_of(&grid->columns)));
    while (sql_next(row))
        count_opened(grid, sql_int(row, 0), sql_int(row, 1));
}

/* Each gives the first value of a tile and the one past its last, for the last tile that starts at
 * or before the value ?2. All along a range, the tiles divide the list of d in the same way. */
static const char TILE_COLUMN[] = "SELECT n_lo, n_hi + 1 FROM tile WHERE range_id = ?1"
                                  " AND n_lo <= ?2 ORDER BY n_lo DESC LIMIT 1";
static const char TILE_ROW[] = "SELECT d_lo, d_hi + 1 FROM tile WHERE range_id = ?1 AND d_lo <= ?2"
                               " AND n_lo = (SELECT min(n_lo) FROM tile WHERE range_id = ?1)"
                               " ORDER BY d_lo DESC LIMIT 1";

/* Moves each edge that cuts a tile to that tile's start, but the last edge to its end. */
static void snap_to_tiles(map_grid_t *grid, map_axis_t *axis, const char *query)
{
    int kept = 0;
    for (int i = 0; i <= axis->count; i++) {
        int64_t edge = axis->edges[i];
        row_t *tile = sql_query(grid->store, SQL(query, grid->range->id, edge));
        if (sql_next(tile) && sql_int(tile, 0) < edge && edge < sql_int(tile, 1))
            edge = sql_int(tile, i == axis->count);
        sql_done(tile);
        if (kept == 0 || edge > axis->edges[kept - 1])
            axis->edges[kept++] = edge;
    }
    axis->count = kept - 1;
}

static void count_tiles(map_grid_t *grid)
{
    snap_to_tiles(grid, &grid->columns, TILE_COLUMN);
    snap_to_tiles(grid, &grid->rows, TILE_ROW);
    row_t *row = sql_query(
        grid->store, SQL("SELECT n_lo, d_lo, state, count FROM tile JOIN tile_tally ON tile_id = id"
                         " WHERE range_id = ?1 AND n_lo >= ?2 AND n_lo < ?3 AND count > 0",
                         grid->range->id, grid->columns.edges[0], end_of(&grid->columns)));
    while (sql_next(row))
        add(grid, sql_int(row, 0), sql_int(row, 1), public_shown(sql_text(row, 2)),
            sql_int(row, 3));
}

static void move_exception(void *context, const exception_t *exception)
{
    map_grid_t *grid = context;
    int row = cell_of(&grid->rows, exception->d_index);
    int column = cell_of(&grid->columns, exception->n);
    /* It was not counted at all if its band is still being opened. */
    if (row >= 0 && column >= 0 && grid->counts[row][column][SHOWN_PRIME] > 0) {
        grid->counts[row][column][SHOWN_PRIME]--;
        grid->counts[row][column][exception->shown]++;
    }
}

static void count_the_rest_as_waiting(map_grid_t *grid)
{
    for (int row = 0; row < grid->rows.count; row++) {
        for (int column = 0; column < grid->columns.count; column++) {
            int64_t *counts = grid->counts[row][column];
            int64_t rest = width_of(&grid->rows, row) * width_of(&grid->columns, column);
            for (int shown = 0; shown < SHOWN_STATES; shown++)
                rest -= counts[shown];
            counts[SHOWN_WAITING] += rest;
        }
    }
}

/* As text, since a value may be too large for a JSON number. */
static void print_ends(FILE *file, const char *name, int64_t from, int64_t to)
{
    fprintf(file, ",\"%s_from\":\"%" PRId64 "\",\"%s_to\":\"%" PRId64 "\"", name, from, name, to);
}

static void print_values(FILE *file, const range_t *range, int64_t first, int64_t last)
{
    const expr_values_t *from = &range->rows[first].values, *to = &range->rows[last].values;
    print_ends(file, "d", from->d, to->d);
    if (range->varying & FORM_M)
        print_ends(file, "m", from->m, to->m);
    if (range->varying & FORM_BASE)
        print_ends(file, "base", from->b, to->b);
}

/* Most are single digits, and there are thousands. */
static void print_item(FILE *file, int place, int64_t item)
{
    putc_unlocked(place == 0 ? '[' : ',', file);
    if (item >= 0 && item <= 9)
        putc_unlocked('0' + (int)item, file);
    else
        fprintf(file, "%" PRId64, item);
}

static void print_row(FILE *file, const map_grid_t *grid, int row)
{
    int64_t first = grid->rows.edges[row], last = grid->rows.edges[row + 1] - 1;
    fprintf(file, "{\"first_row\":%" PRId64 ",\"last_row\":%" PRId64, first, last);
    if (grid->range->has_form)
        print_values(file, &grid->range->range, first, last);
    else
        fputs(",\"d_from\":null,\"d_to\":null", file);
    for (int shown = 0; shown < SHOWN_STATES; shown++) {
        fprintf(file, "%s\"%s\":", shown == 0 ? ",\"counts\":{" : "],", shown_names[shown]);
        for (int column = 0; column < grid->columns.count; column++)
            print_item(file, column, grid->counts[row][column][shown]);
    }
    fputs("]}}", file);
}

static void print_grid(FILE *file, const map_grid_t *grid)
{
    fprintf(file, "{\"range\":%" PRId64 ",\"row_count\":%" PRId64 ",\"edges\":", grid->range->id,
            grid->range->d_count);
    for (int i = 0; i <= grid->columns.count; i++)
        print_item(file, i, grid->columns.edges[i]);
    fputs("],\"rows\":[", file);
    for (int i = 0; i < grid->rows.count; i++) {
        fputs(i > 0 ? "," : "", file);
        print_row(file, grid, i);
    }
    fputs("]}", file);
}

void public_print_map(FILE *file, store_t *store, const public_range_t *range,
                      const map_view_t *view)
{
    map_grid_t *grid = mem_alloc(1, sizeof *grid);
    grid->store = store;
    grid->range = range;
    divide(&grid->columns, view->from, view->to, view->columns);
    divide(&grid->rows, view->first_row, view->last_row, MAP_MAX_ROWS);
    if (is_small(grid))
        count_candidates(grid);
    else
        count_tiles(grid);
    public_each_exception(store, range->id, range->id, move_exception, grid);
    count_the_rest_as_waiting(grid);
    print_grid(file, grid);
    free(grid);
}
