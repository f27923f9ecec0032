#include "common/files/writer.h"

#include "common/base/log.h"
#include "common/files/template.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Other programs read a header into a buffer of 1000 bytes. */
#define MOST_STATED_LENGTH 400

const char *const writer_format_names[] = {"abc", "abcd", "newpgen", "list", NULL};

static bool is_linear(const range_t *range)
{
    return range_is_released(range) &&
           (range->kind == SEQUENCE_LINEAR || range->kind == SEQUENCE_MERSENNE);
}

/* (b^n+-1)^2-2, which cksieve knows only in that spelling. */
static bool is_carol_kynea(const range_t *range)
{
    int64_t first = range_d(range, 0), last = range_d(range, range->row_count - 1);
    return (range->form->parameters & FORM_A) && range->rows->values.a == 1 &&
           range->rows->values.c == -1 && range->row_count <= 2 && sparse_magnitude(first) == 2 &&
           sparse_magnitude(last) == 2;
}

/* 1 or -1 if the numbers are k*radix^e plus that, with k and e as put_k_e finds them. Otherwise 0.
 */
static int newpgen_sign(const sequence_t *row)
{
    if (row->kind == SEQUENCE_CULLEN)
        return template_mtsieve_sign(row);
    int64_t k = row->b.count == 1 ? row->b.terms[0].coeff : 0;
    bool fits =
        row->kind == SEQUENCE_PROGRESSION ? k == 1 : k > 0 && row->kind != SEQUENCE_QUADRATIC;
    return fits ? sequence_unit(row) : 0;
}

static bool fits_newpgen(const range_t *range)
{
    for (const sequence_t *row = range->rows; row < range->rows + range->row_count; row++) {
        if (!newpgen_sign(row) || newpgen_sign(row) != newpgen_sign(range->rows) ||
            row->radix != range->rows->radix)
            return false;
    }
    return true;
}

bool writer_check(writer_format_t format, const range_t *range, err_t *err)
{
    if (format != WRITER_NEWPGEN ||
        (range_is_released(range) ? is_linear(range) : fits_newpgen(range)))
        return true;
    if (range->form == &FORM_OF_FORMULA)
        return err_set(err, ERR_INPUT,
                       "NewPGen files hold only k*b^n+1 or k*b^n-1, with one base and one sign");
    return err_set(err, ERR_INPUT, "NewPGen files hold only k*b^n+1 and k*b^n-1, not the form %s",
                   range->form->name);
}

static void put_depth(FILE *file, uint64_t depth)
{
    if (depth > 0)
        fprintf(file, " // Sieved to %" PRIu64, depth);
    fputc('\n', file);
}

/* Quadratics are written as (a*b^n+d)*b^n+c, since PRST reads only what ends like k*b^n+c. `shift`
 * and `d` are texts that stand for those parts of every sequence; NULL takes this sequence's. */
static void put_quadratic(FILE *file, const sequence_t *sequence, const char *shift, const char *d)
{
    uint64_t base = sequence->base;
    sparse_term_t a = sequence->a.terms[0];
    fputc('(', file);
    if (a.coeff != 1)
        fprintf(file, "%" PRId64 "*", a.coeff);
    if (shift)
        fprintf(file, "%" PRIu64 "^($a+%s)", base, shift);
    else if (a.exp > 0)
        fprintf(file, "%" PRIu64 "^($a+%" PRIu64 ")", base, a.exp);
    else
        fprintf(file, "%" PRIu64 "^$a", base);

    for (int i = 0; i < (d && sequence->b.count == 0 ? 1 : sequence->b.count); i++) {
        sparse_term_t term = sequence->b.terms[i];
        if (d)
            fputs(d, file);
        else
            fprintf(file, "%+" PRId64, term.coeff);
        if (term.exp > 0)
            fprintf(file, "*%" PRIu64 "^%" PRIu64, base, term.exp);
    }
    fprintf(file, ")*%" PRIu64 "^$a%+d", base, sequence_unit(sequence));
}

/* mtsieve needs the k of k*b^n+c even when it is 1. */
static void put_template(FILE *file, const sequence_t *sequence)
{
    if (sequence->kind == SEQUENCE_QUADRATIC)
        put_quadratic(file, sequence, NULL, NULL);
    else if (sequence->kind == SEQUENCE_FERMAT)
        fprintf(file, "%" PRIu64 "^(2^$a)+1", sequence->base);
    else
        fprintf(file, "%" PRId64 "*%" PRIu64 "^$a%+d", sequence->b.terms[0].coeff, sequence->base,
                sequence_unit(sequence));
}

typedef void row_fn(FILE *file, const range_t *range, size_t row, uint64_t n);

static void put_n(FILE *file, const range_t *range, size_t row, uint64_t n)
{
    (void)range;
    (void)row;
    fprintf(file, "%" PRIu64 "\n", n);
}

static void put_d_n(FILE *file, const range_t *range, size_t row, uint64_t n)
{
    fprintf(file, "%" PRId64 " %" PRIu64 "\n", range_d(range, row), n);
}

static void put_n_d(FILE *file, const range_t *range, size_t row, uint64_t n)
{
    fprintf(file, "%" PRIu64 " %" PRId64 "\n", n, range_d(range, row));
}

static void put_n_signed_d(FILE *file, const range_t *range, size_t row, uint64_t n)
{
    fprintf(file, "%" PRIu64 " %+" PRId64 "\n", n,
            range_d(range, row) / (is_carol_kynea(range) ? 2 : 1));
}

static void put_n_d_shift(FILE *file, const range_t *range, size_t row, uint64_t n)
{
    fprintf(file, "%" PRIu64 " %" PRId64 " %" PRIu64 "\n", n, range_d(range, row),
            range->rows[row].a.terms[0].exp);
}

static void put_k_e(FILE *file, const range_t *range, size_t row, uint64_t n)
{
    const sequence_t *sequence = &range->rows[row];
    sparse_term_t b = sequence->kind == SEQUENCE_CULLEN ? (sparse_term_t){0} : sequence->b.terms[0];
    fprintf(file, "%" PRIu64 " %" PRIu64 "\n", sequence_is_in_x(sequence) ? (uint64_t)b.coeff : n,
            b.exp + sequence->power * n);
}

static void put_expression(FILE *file, const range_t *range, size_t row, uint64_t n)
{
    candidate_t candidate;
    range_candidate(&candidate, range, row, n);
    char *text = candidate_text(&candidate);
    fprintf(file, "%s\n", text);
    free(text);
}

/* The first place that is alive from this one on, by rising n and then row, so that testers meet
 * the cheap numbers first. `row` may be one past the last. */
static bool seek_alive(const band_t *band, size_t *row, uint64_t *n)
{
    for (; *n <= band->range.n_hi; ++*n, *row = 0) {
        for (; *row < band->range.row_count; ++*row) {
            if (band_is_alive(band, band_index(band, *row, *n)))
                return true;
        }
    }
    return false;
}

static void put_rows(FILE *file, const band_t *band, row_fn *put_row)
{
    uint64_t n = band->range.n_lo;
    for (size_t row = 0; seek_alive(band, &row, &n); row++)
        put_row(file, &band->range, row, n);
}

/* The range is named too, so that the file reads back under the same name. */
static void put_comment(FILE *file, const range_t *range, uint64_t depth)
{
    char *text = range_text(range);
    if (depth > 0 && strlen(text) <= MOST_STATED_LENGTH)
        fprintf(file, " // Sieved to %" PRIu64 " for %s\n", depth, text);
    else
        put_depth(file, depth);
    free(text);
}

static void put_columns(FILE *file, const int64_t *values, int count, int signed_column)
{
    for (int i = 0; i < count; i++)
        fprintf(file, i == signed_column ? "%s%+" PRId64 : "%s%" PRId64, i > 0 ? " " : "",
                values[i]);
}

static void put_formula_abc(FILE *file, const band_t *band, uint64_t depth)
{
    template_t template = template_of_range(&band->range, true);
    fprintf(file, "ABC %s", template.text);
    put_comment(file, &band->range, depth);
    uint64_t n = band->range.n_lo;
    for (size_t row = 0; seek_alive(band, &row, &n); row++) {
        int64_t values[TEMPLATE_MAX_COLUMNS];
        int count = template_values(values, &template, &band->range.rows[row], n);
        put_columns(file, values, count, template.signed_column);
        fputc('\n', file);
    }
    free(template.text);
}

/* Standard names drop and join terms as the values change, which hides the formula from a reader of
 * the list. The released forms are known by their terms, and the others are spelled out. */
static bool is_known_by_terms(const range_t *range)
{
    return range->form->is_released || range->kind == SEQUENCE_FERMAT ||
           (sequence_is_in_x(range->rows) && sequence_unit(range->rows) != 0) ||
           range_size(range) == 1;
}

static void put_formula_list(FILE *file, const band_t *band)
{
    template_t template = template_of_range(&band->range, true);
    uint64_t n = band->range.n_lo;
    for (size_t row = 0; seek_alive(band, &row, &n); row++) {
        int64_t values[TEMPLATE_MAX_COLUMNS];
        template_values(values, &template, &band->range.rows[row], n);
        for (const char *at = template.text; *at; at++) {
            int column = *at == '$' ? *++at - 'a' : -1;
            if (column < 0)
                fputc(*at, file);
            else
                put_columns(file, &values[column], 1, template.signed_column - column);
        }
        fputc('\n', file);
    }
    free(template.text);
}

/* One header serves every row, since each column has a step. */
static void put_formula_abcd(FILE *file, const band_t *band, uint64_t depth)
{
    template_t template = template_of_range(&band->range, false);
    int64_t last[TEMPLATE_MAX_COLUMNS] = {0}, steps[TEMPLATE_MAX_COLUMNS];
    uint64_t n = band->range.n_lo, written = 0;
    for (size_t row = 0; seek_alive(band, &row, &n); row++) {
        int count = template_values(steps, &template, &band->range.rows[row], n);
        for (int i = 0; i < count; i++) {
            steps[i] -= last[i];
            last[i] += steps[i];
        }
        bool is_first = written++ == 0;
        if (is_first)
            fprintf(file, "ABCD %s [", template.text);
        put_columns(file, steps, count, -1);
        fputc(is_first ? ']' : '\n', file);
        if (is_first)
            put_comment(file, &band->range, depth);
    }
    free(template.text);
}

/* One template for every d. Returns what writes its rows. */
static row_fn *put_shared_template(FILE *file, const range_t *range)
{
    const sequence_t *first = range->rows, *last = first + range->row_count - 1;
    if (is_carol_kynea(range)) {
        fprintf(file, "(%" PRIu64 "^$a$b)^2-2", range->rows->base);
        return put_n_signed_d;
    }
    if (range->row_count == 1) {
        put_template(file, first);
        return put_n;
    }
    if (is_linear(range)) {
        fprintf(file, "$a*%" PRIu64 "^$b%+d", range->rows->base, sequence_unit(first));
        return put_d_n;
    }
    if (range_d(range, 0) < 0) {
        put_quadratic(file, first, NULL, "$b");
        return put_n_signed_d;
    }
    bool shift_varies = !sparse_equal(&first->a, &last->a);
    put_quadratic(file, last, shift_varies ? "$c" : NULL,
                  last->b.terms[0].coeff < 0 ? "-$b" : "+$b");
    return shift_varies ? put_n_d_shift : put_n_d;
}

static void put_abcd_block(FILE *file, const band_t *band, size_t row, uint64_t depth)
{
    uint64_t start = band_index(band, row, band->range.n_lo), end = start + band->width;
    uint64_t last = band_next(band, start);
    if (last >= end)
        return;
    fputs("ABCD ", file);
    put_template(file, &band->range.rows[row]);
    fprintf(file, " [%" PRIu64 "]", band_n(band, last));
    put_depth(file, depth);
    for (uint64_t next; (next = band_next(band, last + 1)) < end; last = next)
        fprintf(file, "%" PRIu64 "\n", next - last);
}

static void put_d_n_c(FILE *file, const range_t *range, size_t row, uint64_t n)
{
    fprintf(file, "%" PRId64 " %" PRIu64 " %+d\n", range_d(range, row), n,
            sequence_unit(range->rows));
}

/* The header that suits every k and either sign is also the one in which srsieve2 reads the rule.
 */
static void put_abc(const writer_t *writer, const band_t *band)
{
    FILE *file = writer->file;
    row_fn *put_row = put_d_n_c;
    if (!writer->has_header) {
        fputs("ABC ", file);
        if (writer->has_many_bands || writer->primes_per_d > 0)
            fprintf(file, "$a*%" PRIu64 "^$b$c", band->range.rows->base);
        else
            put_row = put_shared_template(file, &band->range);
        if (writer->primes_per_d > 0)
            fprintf(file, " // {number_primes,$a,%" PRIu64 "} Sieved to %" PRIu64 "\n",
                    writer->primes_per_d, writer->depth);
        else
            put_depth(file, writer->depth);
    }
    put_rows(file, band, put_row);
}

static void put_newpgen(const writer_t *writer, const band_t *band)
{
    const sequence_t *first = band->range.rows;
    bool is_released = range_is_released(&band->range);
    bool is_plus = (is_released ? sequence_unit(first) : newpgen_sign(first)) > 0;
    if (!writer->has_header)
        fprintf(writer->file, "%" PRIu64 ":%c:1:%" PRIu64 ":%d\n", writer->depth,
                is_plus ? 'P' : 'M', is_released ? first->base : first->radix, is_plus ? 257 : 258);
    put_rows(writer->file, band, is_released ? put_d_n : put_k_e);
}

/* Whether every band is of k*b^n+c with one base, and for NewPGen with one sign. */
static bool has_one_family(const file_bands_t *input, writer_format_t format)
{
    for (size_t i = 0; i < file_bands_count(input); i++) {
        const range_t *first = file_bands_range(input, 0), *range = file_bands_range(input, i);
        if (!is_linear(range) || range->rows->base != first->rows->base ||
            (format == WRITER_NEWPGEN && sequence_unit(range->rows) != sequence_unit(first->rows)))
            return false;
    }
    return true;
}

void writer_init(writer_t *writer, FILE *file, writer_format_t format, uint64_t depth,
                 const file_bands_t *input)
{
    *writer = (writer_t){file, format, .depth = depth};
    if (!input)
        return;
    bool is_one_family = has_one_family(input, format);
    writer->has_many_bands = file_bands_count(input) > 1;
    if (writer->has_many_bands && !is_one_family &&
        (format == WRITER_ABC || format == WRITER_NEWPGEN)) {
        log_warning("these candidates need several headers, so they are written as ABCD");
        writer->format = WRITER_ABCD;
    }
    if (is_one_family && format == WRITER_ABC)
        writer->primes_per_d = file_bands_primes_per_d(input);
    else if (file_bands_primes_per_d(input) > 0)
        log_warning("{number_primes,...} is left out: only an ABC file of k*b^n+c can hold it");
}

void writer_put(writer_t *writer, const band_t *band)
{
    if (writer->format == WRITER_LIST && is_known_by_terms(&band->range)) {
        put_rows(writer->file, band, put_expression);
    } else if (writer->format == WRITER_LIST) {
        put_formula_list(writer->file, band);
    } else if (writer->format == WRITER_NEWPGEN) {
        put_newpgen(writer, band);
    } else if (!range_is_released(&band->range)) {
        (writer->format == WRITER_ABC ? put_formula_abc : put_formula_abcd)(writer->file, band,
                                                                            writer->depth);
    } else if (writer->format == WRITER_ABC) {
        put_abc(writer, band);
    } else {
        for (size_t i = 0; i < band->range.row_count; i++)
            put_abcd_block(writer->file, band, i, writer->depth);
    }
    writer->has_header = true;
}

void writer_band(FILE *file, writer_format_t format, const band_t *band, uint64_t depth)
{
    writer_t writer;
    writer_init(&writer, file, format, depth, NULL);
    writer_put(&writer, band);
}

/* mtsieve finds a candidate only by the spelling of its own sequence, such as 6*4^n-1. */
void writer_factor(FILE *file, uint64_t p, const range_t *range, size_t row, uint64_t n)
{
    const sequence_t *sequence = &range->rows[row];
    int64_t d = range_d(range, row);
    int sign = template_mtsieve_sign(sequence);
    fprintf(file, "%" PRIu64 " | ", p);
    if (is_linear(range) && range->kind == SEQUENCE_LINEAR)
        fprintf(file, "%" PRId64 "*%" PRIu64 "^%" PRIu64 "%+d\n", d, range->rows->base, n,
                sequence_unit(range->rows));
    else if (is_carol_kynea(range))
        fprintf(file, "(%" PRIu64 "^%" PRIu64 "%+" PRId64 ")^2-2\n", range->rows->base, n, d / 2);
    else if (sign && sequence->kind == SEQUENCE_CULLEN)
        fprintf(file, "%" PRIu64 "*%" PRIu64 "^%" PRIu64 "%+d\n", n, sequence->base, n, sign);
    else if (sign)
        fprintf(file, "%" PRIu64 "%s%+d\n", n, sequence->kind == SEQUENCE_FACTORIAL ? "!1" : "#",
                sign);
    else
        put_expression(file, range, row, n);
}
