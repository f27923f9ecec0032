/* A file is read in two ways at once: into series of the released forms, in any spelling and any
 * mixture, and into one outline, which gives a formula. At the end the better of the two is kept.
 */
#include "common/files/file_bands.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/files/fields.h"
#include "common/files/file_formula.h"
#include "common/files/series.h"
#include "common/files/table.h"
#include "common/os/text.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Each series costs a few hundred bytes, and a sieve's time grows with their count. */
#define MAX_SERIES 200000

/* A shorter list is taken for a few numbers to test, though they be spelled alike. */
#define LEAST_LIST_OF_FORMULA 20

/* Series join a band until it has this many bits, 32 MB. */
#define BAND_BITS (UINT64_C(1) << 28)

/* The rows of one series. NUMBER_MAX_DIGITS keeps each n within 32 bits. */
typedef struct {
    series_t series;
    uint32_t *n;
    size_t count, capacity;
    uint64_t n_lo, n_hi;
    uint64_t lowered; /* to be taken from every n, once the series is in a band's terms */
} bin_t;

typedef struct {
    range_t range;
    bin_t **bins;
    size_t count;
} group_t;

struct file_bands {
    table_t bins_by_series;
    bin_t **bins;
    size_t bin_count;
    group_t *groups;
    size_t group_count;
    outline_t outline;
    file_formula_t formula; /* if it has a range, there are no groups */
    bool is_list;
    uint64_t depth, primes_per_d;
};

/* Where the rows go that differ only in the column that holds n. Most rows take this way, which
 * needs no parsing. */
typedef struct {
    bin_t *bin; /* NULL if they must be parsed one by one */
    int64_t shift;
} shortcut_t;

typedef struct {
    file_bands_t *bands;
    const text_t *text;
    uint64_t serial; /* of the header that the rest is for */
    int *n_columns;  /* for each template; -1 for none */
    table_t shortcuts;
    char *stated;       /* the range that the first header names */
    bool has_no_series; /* a row is of no series, or there are too many */
} sorter_t;

static bin_t *bin_of(file_bands_t *bands, const series_t *series)
{
    char key[128];
    snprintf(key, sizeof key, "%" PRIu64 " %" PRId64 " %" PRIu64 " %" PRId64 " %d %d", series->base,
             series->a, series->m, series->d, series->by_f, series->c);
    bool is_new;
    bin_t *bin = table_get(&bands->bins_by_series, key, sizeof *bin, &is_new);
    if (is_new) {
        *bin = (bin_t){.series = *series, .n_lo = UINT64_MAX};
        if ((bands->bin_count & (bands->bin_count - 1)) == 0)
            bands->bins = mem_resize(bands->bins, 2 * bands->bin_count, sizeof(bin_t *));
        bands->bins[bands->bin_count++] = bin;
    }
    return bin;
}

static void bin_add(bin_t *bin, uint64_t n)
{
    if (bin->count == bin->capacity) {
        bin->capacity += bin->capacity / 2 + 4;
        bin->n = mem_resize(bin->n, bin->capacity, sizeof *bin->n);
    }
    bin->n[bin->count++] = (uint32_t)n;
    bin->n_lo = n < bin->n_lo ? n : bin->n_lo;
    bin->n_hi = n > bin->n_hi ? n : bin->n_hi;
}

static void read_stop_rule(const sorter_t *sorter, const header_t *header)
{
    const stop_rule_t *stop = &header->stop;
    const char start[] = {'$', (char)('a' + stop->column), '*', '\0'};
    bool is_on_d = stop->counts_primes && header->count == 1 &&
                   strncmp(header->templates[0], start, strlen(start)) == 0;
    uint64_t limit = is_on_d ? stop->limit : 0, before = sorter->bands->primes_per_d;
    bool is_first = sorter->serial == 0;
    sorter->bands->primes_per_d = is_first || limit == before ? limit : 0;
    if (sorter->bands->primes_per_d == 0 && (stop->limit > 0 || before > 0))
        text_notice(sorter->text, "the rule for stopping is dropped: it is kept only as "
                                  "{number_primes,...} on the k of k*b^n+c, for the whole file");
}

static bool start_header(sorter_t *sorter, const candidate_row_t *row, err_t *err)
{
    const header_t *header = row->header;
    if (sorter->serial == 0 && header->range)
        sorter->stated = mem_strdup(header->range);
    sorter->bands->is_list |= strcmp(header->templates[0], "$a") == 0;
    read_stop_rule(sorter, header);
    sorter->serial = header->serial;
    table_clear(&sorter->shortcuts);
    sorter->n_columns = mem_resize(sorter->n_columns, header->count, sizeof *sorter->n_columns);
    for (size_t i = 0; i < header->count; i++) {
        series_t series;
        int64_t shift;
        int column = header->columns - 1;
        while (column >= 0 && !series_of_template(&series, &shift, row, i, column))
            column--;
        sorter->n_columns[i] = column;
    }
    return !strchr(header->joints, '&') ||
           err_set(err, ERR_INPUT, "templates joined by & are for `curio test --file` only");
}

/* NULL if the row's other values are too long to be those of a series. */
static const shortcut_t *find_shortcut(sorter_t *sorter, const candidate_row_t *row, size_t index)
{
    char key[256], digits[FIELDS_INTEGER_SIZE];
    char *end = stpcpy(key, fields_format(digits, (int64_t)index));
    int n_column = sorter->n_columns[index];
    for (int i = 0; i < row->header->columns; i++) {
        if (i == n_column)
            continue;
        if (strlen(row->values[i]) + 2 > (size_t)(key + sizeof key - end))
            return NULL;
        end = stpcpy(stpcpy(end, " "), row->values[i]);
    }
    if (sorter->shortcuts.count > MAX_SERIES)
        table_clear(&sorter->shortcuts);
    bool is_new;
    shortcut_t *shortcut = table_get(&sorter->shortcuts, key, sizeof *shortcut, &is_new);
    series_t series;
    if (is_new && series_of_template(&series, &shortcut->shift, row, index, n_column))
        shortcut->bin = bin_of(sorter->bands, &series);
    return shortcut;
}

static bool add_by_shortcut(sorter_t *sorter, const candidate_row_t *row, size_t index)
{
    int column = sorter->n_columns[index];
    const shortcut_t *shortcut = column < 0 ? NULL : find_shortcut(sorter, row, index);
    if (!shortcut || !shortcut->bin || row->values[column][0] < '0')
        return false;
    int64_t n;
    err_t unused;
    if (!fields_integer(&n, row->values[column], &unused) || n > INT32_MAX ||
        n + shortcut->shift < 0)
        return false;
    bin_add(shortcut->bin, (uint64_t)(n + shortcut->shift));
    return true;
}

static bool add_by_parsing(sorter_t *sorter, const candidate_row_t *row, size_t index, err_t *err)
{
    char *expression = candidates_expression(row, index);
    sparse_t number;
    series_t series;
    uint64_t n;
    bool ok =
        number_parse_sparse(&number, expression, err) && series_of_number(&series, &n, &number);
    if (ok) {
        bin_add(bin_of(sorter->bands, &series), n);
    } else if (number_check(expression, err)) {
        sorter->has_no_series = ok = true;
    }
    free(expression);
    return ok;
}

static bool add_number(sorter_t *sorter, const candidate_row_t *row, size_t index, bool *formless,
                       err_t *err)
{
    outline_t *outline = &sorter->bands->outline;
    if (!sorter->has_no_series && !add_by_shortcut(sorter, row, index) &&
        !add_by_parsing(sorter, row, index, err))
        return false;
    sorter->has_no_series |= sorter->bands->bin_count > MAX_SERIES;
    if (outline->is_broken && !sorter->has_no_series)
        return true;

    char *expression = candidates_expression(row, index);
    outline_add(outline, expression);
    bool ok = !outline->is_broken || !sorter->has_no_series;
    *formless = !ok && number_check(expression, err);
    if (*formless && sorter->bands->bin_count > MAX_SERIES)
        err_set(err, ERR_INPUT, "too many sequences to sieve: the limit is %d", MAX_SERIES);
    else if (*formless)
        err_set(err, ERR_INPUT,
                "%.60s cannot be sieved with the rows before it: they are not of one formula",
                expression);
    free(expression);
    return ok;
}

static bool add_row(sorter_t *sorter, const candidate_row_t *row, bool *formless, err_t *err)
{
    bool is_new = !sorter->n_columns || row->header->serial != sorter->serial;
    if (is_new && !start_header(sorter, row, err))
        return false;
    for (size_t i = 0; i < row->header->count; i++) {
        if (!add_number(sorter, row, i, formless, err))
            return false;
    }
    return true;
}

/* Series that can share a band come together, those of the largest m first. */
static int compare_bins(const void *left, const void *right)
{
    const series_t *x = &(*(bin_t *const *)left)->series, *y = &(*(bin_t *const *)right)->series;
    const int64_t keys[][2] = {
        {(int64_t)x->base, (int64_t)y->base},
        {x->a, y->a},
        {x->c, y->c},
        {x->by_f, y->by_f},
        {(int64_t)(x->m % 2), (int64_t)(y->m % 2)},
        {(int64_t)y->m, (int64_t)x->m},
        {x->d, y->d},
    };
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    }
    return 0;
}

/* Rewrites the bin in the terms of `first`, unless that cannot be done or the band is full. */
static bool join(bin_t *bin, const series_t *first, size_t count, uint64_t span[2])
{
    series_t series = bin->series;
    uint64_t lowered;
    if (series.base != first->base || series.a != first->a || series.c != first->c ||
        series.by_f != first->by_f || series.m > first->m ||
        !series_raise_m(&series, first->m, &lowered) || lowered > bin->n_lo)
        return false;
    uint64_t lo = bin->n_lo - lowered < span[0] ? bin->n_lo - lowered : span[0];
    uint64_t hi = bin->n_hi - lowered > span[1] ? bin->n_hi - lowered : span[1];
    if (count > 0 && (count == RANGE_MAX_ROWS || (count + 1) * (hi - lo + 1) > BAND_BITS))
        return false;
    bin->series = series;
    bin->lowered = lowered;
    span[0] = lo;
    span[1] = hi;
    return true;
}

/* b^n+1 with every n a power of two is of the form b^(2^n)+1. This changes its n to that form's. */
static bool make_fermat(group_t *group)
{
    bin_t *bin = group->bins[0];
    if (group->count > 1 || bin->series.a != 0 || bin->series.d != 1 || bin->series.c != 1)
        return false;
    for (size_t i = 0; i < bin->count; i++) {
        if (__builtin_popcount(bin->n[i]) != 1)
            return false;
    }
    char *text = mem_printf("--form fermat --base %" PRIu64 " --n %d..%d", bin->series.base,
                            __builtin_ctzll(bin->n_lo), __builtin_ctzll(bin->n_hi));
    err_t unused;
    bool ok = range_parse(&group->range, text, &unused);
    free(text);
    for (size_t i = 0; ok && i < bin->count; i++)
        bin->n[i] = (uint32_t)__builtin_ctz(bin->n[i]);
    return ok;
}

static bool make_groups(file_bands_t *bands, err_t *err)
{
    size_t total = 0;
    for (size_t i = 0; i < bands->bin_count; i++) {
        if (bands->bins[i]->count > 0)
            bands->bins[total++] = bands->bins[i];
    }
    bands->bin_count = total;
    if (total > 0)
        qsort(bands->bins, total, sizeof(bin_t *), compare_bins);
    bands->groups = mem_alloc(total, sizeof *bands->groups);
    const series_t **series = mem_alloc(total, sizeof(series_t *));
    bool ok = true;
    for (size_t at = 0; ok && at < total;) {
        group_t *group = &bands->groups[bands->group_count++];
        group->bins = &bands->bins[at];
        uint64_t span[2] = {UINT64_MAX, 0};
        while (at < total && join(bands->bins[at], &group->bins[0]->series, group->count, span))
            series[group->count++] = &bands->bins[at++]->series;
        ok = make_fermat(group) ||
             series_range(&group->range, series, group->count, span[0], span[1], err);
    }
    free(series);
    return ok;
}

static bool is_short_list(const file_bands_t *bands)
{
    return bands->is_list && bands->outline.count < LEAST_LIST_OF_FORMULA;
}

/* Released workers can take series, so the formula must be of a shape that they do not have. Every
 * Cullen number is a Proth number, say, but in a series of its own. */
static bool beats_series(const file_bands_t *bands)
{
    const range_t *range = &bands->formula.range;
    if (is_short_list(bands) || bands->primes_per_d > 0)
        return false;
    if (bands->formula.is_as_stated || (range->form != &FORM_OF_FORMULA && bands->bin_count > 1))
        return true;
    if (range->kind == SEQUENCE_PROGRESSION)
        return range->row_count <= 2 && bands->bin_count > range->row_count * RANGE_MAX_ROWS;
    return range->kind != SEQUENCE_GENERAL && bands->bin_count > 2 * range->row_count;
}

static bool make_ranges(const sorter_t *sorter, bool *formless, err_t *err)
{
    file_bands_t *bands = sorter->bands;
    bool has_formula =
        bands->outline.count > 0 && file_formula_find(&bands->formula, &bands->outline,
                                                      sorter->stated, sorter->has_no_series, err);
    if (!sorter->has_no_series && !(has_formula && beats_series(bands))) {
        file_formula_clear(&bands->formula);
        outline_clear(&bands->outline);
        return make_groups(bands, err);
    }
    *formless = !has_formula;
    if (has_formula && bands->primes_per_d > 0)
        log_warning("{number_primes,...} is left out: it is kept only for k*b^n+1 and k*b^n-1");
    bands->primes_per_d = 0;
    return has_formula || err_prefix(err, "the rows cannot be sieved as one formula");
}

file_bands_t *file_bands_read(candidates_t *file, bool *formless, err_t *err)
{
    const text_t *text = candidates_text(file);
    sorter_t sorter = {.bands = mem_alloc(1, sizeof(file_bands_t)), .text = text};
    const candidate_row_t *row;
    bool ok = true, fits_no_range = false;
    while (ok && (ok = candidates_next(file, &row, err)) && row)
        ok = add_row(&sorter, row, &fits_no_range, err) || text_blame(text, err);
    table_clear(&sorter.shortcuts);
    free(sorter.n_columns);
    sorter.bands->depth = candidates_depth(file);
    ok =
        ok && (make_ranges(&sorter, &fits_no_range, err) || err_prefix(err, "%s", text_name(text)));
    free(sorter.stated);
    if (formless)
        *formless = fits_no_range;
    if (ok)
        return sorter.bands;
    file_bands_free(sorter.bands);
    return NULL;
}

void file_bands_free(file_bands_t *bands)
{
    if (!bands)
        return;
    for (size_t i = 0; i < bands->group_count; i++)
        range_clear(&bands->groups[i].range);
    for (size_t i = 0; i < bands->bin_count; i++)
        free(bands->bins[i]->n);
    table_clear(&bands->bins_by_series);
    file_formula_clear(&bands->formula);
    outline_clear(&bands->outline);
    free(bands->groups);
    free(bands->bins);
    free(bands);
}

uint64_t file_bands_depth(const file_bands_t *bands)
{
    return bands->depth;
}

uint64_t file_bands_primes_per_d(const file_bands_t *bands)
{
    return bands->primes_per_d;
}

static bool is_formula(const file_bands_t *bands)
{
    return bands->formula.range.rows != NULL;
}

bool file_bands_is_guessed(const file_bands_t *bands)
{
    return is_formula(bands) && is_short_list(bands);
}

size_t file_bands_count(const file_bands_t *bands)
{
    return is_formula(bands) ? 1 : bands->group_count;
}

const range_t *file_bands_range(const file_bands_t *bands, size_t index)
{
    return is_formula(bands) ? &bands->formula.range : &bands->groups[index].range;
}

void file_bands_build(band_t *band, const file_bands_t *bands, size_t index)
{
    assert(index < file_bands_count(bands));
    if (is_formula(bands)) {
        file_formula_build(band, &bands->formula, bands->outline.count);
        return;
    }
    const group_t *group = &bands->groups[index];
    err_t unused; /* neither BAND_BITS nor one series can pass BAND_MAX_SIZE */
    band_init(band, &group->range, &unused);
    band_remove_all(band);
    bool is_negated = group->bins[0]->series.c < 0 && (group->range.form->parameters & FORM_M);
    for (size_t i = 0; i < group->count; i++) {
        const bin_t *bin = group->bins[i];
        ptrdiff_t d_index =
            range_find_d(&group->range, is_negated ? -bin->series.d : bin->series.d);
        assert(d_index >= 0); /* the range was made from these series */
        for (size_t j = 0; j < bin->count; j++)
            band_add(band, band_index(band, (size_t)d_index, bin->n[j] - bin->lowered));
    }
}
