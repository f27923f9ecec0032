#include "common/files/series.h"

#include "common/base/memory.h"
#include "common/files/fields.h"

#include <inttypes.h>
#include <stdlib.h>

/* A template is tried at these values: large enough that its terms stay apart, and of unequal
 * lengths, since a value is pasted in as text. */
static const int64_t PROBES[] = {1000, 1001, 7919, 20011};

/* value *= base^exp, within RANGE_MAX_VALUE. */
static bool scale(int64_t *value, uint64_t base, uint64_t exp)
{
    for (; exp > 0 && *value != 0; exp--) {
        if (sparse_magnitude(*value) > RANGE_MAX_VALUE / base)
            return false;
        *value *= (int64_t)base;
    }
    return sparse_magnitude(*value) <= RANGE_MAX_VALUE;
}

/* Turns a d of the shape f*(10^(m-1)+1) into its f. */
static bool name_by_f(series_t *series)
{
    int64_t unit = 1;
    int64_t f = series->d % 10;
    if (series->base != 10 || series->a != 1 || series->m < 2 || f == 0 ||
        !scale(&unit, 10, series->m - (series->c < 0)) || series->d / f != unit + 1 ||
        series->d % f != 0)
        return false;
    series->d = f;
    series->by_f = true;
    return true;
}

/* Reads terms in root, where the series' base is root^power and its n is as given. */
static bool read_quadratic(series_t *series, const sparse_t *number, uint64_t power, uint64_t n)
{
    const sparse_term_t *term = number->terms;
    uint64_t above = term[0].exp - 2 * power * n;
    series->a = term[0].coeff;
    series->m = above / power;
    series->d = term[1].coeff;
    if (!scale(&series->a, number->base, above % power))
        return false;
    if (number->count == 3)
        return scale(&series->d, number->base, term[1].exp - power * n) || name_by_f(series);
    series->by_f = true;
    return series->base == 10 && series->a == 1 && term[1].coeff == term[2].coeff &&
           term[2].exp == n && term[1].exp + (series->c < 0) == n + series->m;
}

static bool is_valid(const series_t *series)
{
    if (series->by_f)
        return series->d * series->c >= 1 && series->d * series->c <= 9;
    int64_t a = series->a;
    bool is_decimal = series->base == 10 && a == 1 && series->d * series->c > 0;
    return series->base <= RANGE_MAX_VALUE && (is_decimal || scale(&a, series->base, series->m));
}

/* `n` is the largest that the terms allow, up to `most`. */
static bool read_series(series_t *series, uint64_t *n, const sparse_t *number, uint64_t power,
                        uint64_t most)
{
    if (number->count < 2 || number->count > 4 || number->terms[0].coeff < 0)
        return false;
    sparse_term_t top = number->terms[0], last = number->terms[number->count - 1];
    int64_t base = 1;
    if (last.exp != 0 || sparse_magnitude(last.coeff) != 1 || !scale(&base, number->base, power))
        return false;
    *series = (series_t){.base = (uint64_t)base, .d = top.coeff, .c = (int)last.coeff};

    uint64_t exp = number->terms[number->count - 2].exp;
    if (number->count > 2 && exp > top.exp / 2)
        exp = top.exp / 2;
    *n = exp / power < most ? exp / power : most;
    bool ok = number->count == 2 ? scale(&series->d, number->base, top.exp - power * *n)
                                 : read_quadratic(series, number, power, *n);
    return ok && is_valid(series);
}

bool series_of_number(series_t *series, uint64_t *n, const sparse_t *number)
{
    return read_series(series, n, number, 1, UINT64_MAX);
}

static bool probe(sparse_t *number, candidate_row_t row, size_t template_index, int column,
                  int64_t value)
{
    char text[FIELDS_INTEGER_SIZE];
    row.values[column] = fields_format(text, value);
    char *expression = candidates_expression(&row, template_index);
    err_t unused;
    bool ok = number_parse_sparse(number, expression, &unused) && number->count >= 2;
    free(expression);
    return ok;
}

static bool is_same(const series_t *x, const series_t *y)
{
    return x->base == y->base && x->a == y->a && x->m == y->m && x->d == y->d &&
           x->by_f == y->by_f && x->c == y->c;
}

bool series_of_template(series_t *series, int64_t *shift, const candidate_row_t *row,
                        size_t template_index, int column)
{
    sparse_t numbers[COUNT_OF(PROBES)];
    for (size_t i = 0; i < COUNT_OF(PROBES); i++) {
        if (!probe(&numbers[i], *row, template_index, column, PROBES[i]))
            return false;
    }
    uint64_t power =
        numbers[1].terms[numbers[1].count - 2].exp - numbers[0].terms[numbers[0].count - 2].exp;
    if (power < 1 || power > 62)
        return false;
    for (size_t i = 0; i < COUNT_OF(PROBES); i++) {
        series_t found;
        uint64_t n;
        if (!read_series(&found, &n, &numbers[i], power, (uint64_t)PROBES[i]))
            return false;
        if (i > 0 && (!is_same(&found, series) || (int64_t)n - PROBES[i] != *shift))
            return false;
        *series = found;
        *shift = (int64_t)n - PROBES[i];
    }
    return true;
}

bool series_raise_m(series_t *series, uint64_t m, uint64_t *n_lowered)
{
    series_t raised = *series;
    raised.m = m;
    *n_lowered = (m - series->m) / 2;
    if (m == series->m)
        return true;
    if (series->by_f || (m - series->m) % 2 != 0 || !scale(&raised.d, raised.base, *n_lowered) ||
        !is_valid(&raised))
        return false;
    *series = raised;
    return true;
}

static bool set_integer(range_t *range, const char *name, int64_t value, err_t *err)
{
    char text[FIELDS_INTEGER_SIZE];
    return range_set(range, name, fields_format(text, value), err);
}

static bool set_list(range_t *range, const series_t *const *series, size_t count, int sign,
                     err_t *err)
{
    char *list;
    size_t size;
    FILE *stream = mem_stream(&list, &size);
    for (size_t i = 0; i < count; i++)
        fprintf(stream, "%s%" PRId64, i > 0 ? "," : "", sign * series[i]->d);
    fclose(stream);
    bool ok = range_set(range, series[0]->by_f ? "f" : "d", list, err);
    free(list);
    return ok;
}

static bool start_range(range_t *range, const char *form, uint64_t n_lo, uint64_t n_hi, err_t *err)
{
    range_clear(range);
    char *span = mem_printf("%" PRIu64 "..%" PRIu64, n_lo, n_hi);
    bool ok = range_set(range, "form", form, err) && range_set(range, "n", span, err);
    free(span);
    return ok;
}

bool series_range(range_t *range, const series_t *const *series, size_t count, uint64_t n_lo,
                  uint64_t n_hi, err_t *err)
{
    series_t first = *series[0];
    range_init(range);
    if (first.a == 0 && first.base == 2 && first.c < 0 && count == 1 && first.d == 1)
        return start_range(range, "mersenne", n_lo, n_hi, err) && range_finish(range, err);
    if (first.a == 0)
        return start_range(range, first.c < 0 ? "riesel" : "proth", n_lo, n_hi, err) &&
               set_integer(range, "base", (int64_t)first.base, err) &&
               set_list(range, series, count, 1, err) && range_finish(range, err);

    if (first.base == 10 && first.a == 1 &&
        start_range(range, first.c < 0 ? "nines" : "zeros", n_lo, n_hi, err) &&
        set_integer(range, "m", (int64_t)first.m + (first.c > 0), err) &&
        set_list(range, series, count, first.c, err) && range_finish(range, err))
        return true;
    return !first.by_f && scale(&first.a, first.base, first.m) &&
           start_range(range, "trinomial", n_lo, n_hi, err) &&
           set_integer(range, "base", (int64_t)first.base, err) &&
           set_integer(range, "a", first.a, err) && set_integer(range, "c", first.c, err) &&
           set_list(range, series, count, 1, err) && range_finish(range, err);
}
