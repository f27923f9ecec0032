/* Rows that differ only in d lie on a line u*d + v, where u and v are polynomials in x. The line is
 * found from the sequences of two neighbouring values of d. */
#include "client/sieve/narrow.h"

#include "client/sieve/coefficient.h"
#include "common/base/memory.h"
#include "common/number/terms.h"
#include "common/number/word.h"

#include <stdlib.h>
#include <string.h>

/* In units of a walk's step from one n to the next: solving for n with one d, starting a line,
 * looking up one d, and a step that needs an inverse. */
#define SEQUENCE_COST 50.0
#define LINE_COST 50.0
#define LOOK_UP_COST 50.0
#define INVERSE_COST 12.0

/* Values of n that are walked at once. */
#define STEPS 1024

/* Of a polynomial in x. */
#define COEFFICIENTS 3

/* A d that cancels a coefficient can change the shape, and this many leave room for one each. */
#define TRIED_D (2 * COEFFICIENTS + 2)

/* The terms that are not 0, by rising degree. */
typedef struct {
    int count;
    unsigned degrees[COEFFICIENTS];
    coefficient_t coefficients[COEFFICIENTS];
    sparse_t terms[COEFFICIENTS]; /* by degree */
} polynomial_t;

/* d = minus_v / u. */
typedef struct {
    size_t first_row, row_count;
    uint64_t base, q[2];
    polynomial_t u, minus_v;
    coefficient_powers_t powers;
} narrow_line_t;

struct narrow {
    const band_t *band;
    int64_t *d; /* of each row */
    narrow_line_t *lines;
    size_t count;
    double cost, span; /* summed over the lines */
};

/* ---- The lines ---- */

/* The degree in d of one step's result, or 2 for anything that is not linear. */
static int degree_after(const expr_step_t *step, const int *operands)
{
    switch (step->op) {
    case EXPR_DECIMAL:
        return 0;
    case EXPR_VARIABLE:
        return *step->digits == 'd';
    case EXPR_NEGATE:
        return operands[0];
    case '+':
    case '-':
        return MAX(operands[0], operands[1]);
    case '*':
        return MIN(operands[0] + operands[1], 2);
    case '/':
        return operands[1] ? 2 : operands[0];
    case '^':
    case EXPR_FACTORIAL:
    case EXPR_CYCLOTOMIC:
        return operands[0] || operands[1] ? 2 : 0;
    default:
        return operands[0] ? 2 : 0;
    }
}

static bool is_linear_in_d(const expr_t *expr)
{
    int *degrees = mem_alloc(expr->depth + 1, sizeof *degrees);
    for (const expr_step_t *step = expr->steps; step < expr->steps + expr->count; step++)
        degrees[step->slot] = degree_after(step, degrees + step->slot);
    bool is_linear = degrees[0] == 1;
    free(degrees);
    return is_linear;
}

/* sum += factor * the numerator of `row`, once that is over a denominator in common with `other`.
 */
static bool add_row(polynomial_t *sum, int64_t factor, const sequence_t *row,
                    const sequence_t *other)
{
    const sparse_t *coefficients[] = {&row->c, &row->b, &row->a};
    uint64_t shift = MAX(row->t, other->t) - row->t;
    unsigned degree = MAX(row->s, other->s) - row->s;
    if (__builtin_mul_overflow(factor, other->q / word_gcd(row->q, other->q), &factor))
        return false;
    for (size_t k = 0; k < COEFFICIENTS; k++, degree++) {
        for (int i = 0; i < coefficients[k]->count; i++) {
            sparse_term_t term = coefficients[k]->terms[i];
            if (degree >= COEFFICIENTS ||
                !terms_add(&sum->terms[degree], (__int128)term.coeff * factor, term.exp + shift))
                return false;
        }
    }
    return true;
}

/* polynomial = x * low + y * high */
static bool combine(polynomial_t *polynomial, narrow_line_t *line, int64_t x, const sequence_t *low,
                    int64_t y, const sequence_t *high)
{
    for (unsigned degree = 0; degree < COEFFICIENTS; degree++)
        polynomial->terms[degree].base = low->radix;
    if (!add_row(polynomial, x, low, high) || !add_row(polynomial, y, high, low))
        return false;
    for (unsigned degree = 0; degree < COEFFICIENTS; degree++) {
        if (polynomial->terms[degree].count == 0)
            continue;
        polynomial->degrees[polynomial->count] = degree;
        polynomial->coefficients[polynomial->count++] =
            coefficient_make(&polynomial->terms[degree], 1, &line->powers);
    }
    return true;
}

static bool find_line(narrow_line_t *line, const sequence_t *row)
{
    expr_values_t values = row->values;
    sequence_t low, high = {.kind = SEQUENCE_GENERAL};
    for (values.d = 1; values.d <= TRIED_D; values.d++) {
        low = high;
        sequence_read(&high, row->formula, &values);
        if (!sequence_is_in_x(&low) || !sequence_is_in_x(&high) || low.base != high.base)
            continue;
        line->base = low.base;
        line->q[0] = low.q;
        line->q[1] = high.q;
        bool fits = combine(&line->u, line, -1, &low, 1, &high) &&
                    combine(&line->minus_v, line, -values.d, &low, values.d - 1, &high);
        coefficient_sort_powers(&line->powers);
        return fits && line->u.count > 0;
    }
    return false;
}

/* Whether d changes by one factor from each n to the next, as in d*b^n + c. */
static bool is_geometric(const narrow_line_t *line)
{
    return line->u.count == 1 && line->minus_v.count == 1;
}

static size_t end_of_line(const range_t *range, size_t first)
{
    const sequence_t *rows = range->rows;
    bool uses_m = expr_uses(&rows->formula->expr, 'm');
    size_t end = first + 1;
    while (end < range->row_count && rows[end].values.b == rows[first].values.b &&
           (!uses_m || rows[end].values.m == rows[first].values.m))
        end++;
    return end;
}

static uint64_t span_of(const narrow_t *narrow, const narrow_line_t *line)
{
    const int64_t *d = narrow->d + line->first_row;
    return (uint64_t)(d[line->row_count - 1] - d[0]);
}

static bool add_line(narrow_t *narrow, size_t first)
{
    const band_t *band = narrow->band;
    narrow_line_t *line = &narrow->lines[narrow->count++];
    line->first_row = first;
    line->row_count = end_of_line(&band->range, first) - first;
    if (!find_line(line, &band->range.rows[first]))
        return false;
    narrow->cost += (double)band->width * (is_geometric(line) ? 1 : INVERSE_COST);
    narrow->cost += first > 0 ? LINE_COST : 0;
    narrow->span += (double)span_of(narrow, line);
    return true;
}

narrow_t *narrow_new(const band_t *band)
{
    const range_t *range = &band->range;
    size_t lines = 0;
    for (size_t row = 0; row < range->row_count; row = end_of_line(range, row))
        lines++;
    if (2 * lines > range->row_count + 1 || !is_linear_in_d(&range->rows->formula->expr))
        return NULL;

    narrow_t *narrow = mem_alloc(1, sizeof *narrow);
    narrow->band = band;
    narrow->lines = mem_alloc(lines, sizeof *narrow->lines);
    narrow->d = mem_alloc(range->row_count, sizeof *narrow->d);
    for (size_t row = 0; row < range->row_count; row++)
        narrow->d[row] = range_d(range, row);
    bool ok = true;
    for (size_t row = 0; ok && row < range->row_count; row = end_of_line(range, row))
        ok = add_line(narrow, row);
    if (ok && narrow_is_quicker(narrow, FACTOR_MAX))
        return narrow;
    narrow_free(narrow);
    return NULL;
}

void narrow_free(narrow_t *narrow)
{
    if (!narrow)
        return;
    for (size_t i = 0; i < narrow->count; i++)
        free(narrow->lines[i].powers.exponents);
    free(narrow->lines);
    free(narrow->d);
    free(narrow);
}

bool narrow_is_quicker(const narrow_t *narrow, uint64_t p)
{
    double look_ups = (double)narrow->band->width * narrow->span / (double)p;
    return narrow->cost + LOOK_UP_COST * look_ups <
           SEQUENCE_COST * (double)narrow->band->range.row_count;
}

/* ---- One line and a chunk of primes ---- */

typedef struct {
    const narrow_t *narrow;
    const narrow_line_t *line;
    coefficient_chunk_t chunk;
    factor_list_t *found;
    uint64_t span;
    column_t base, least; /* the base and the first d, mod p */
    bool is_left[PRIMES_CHUNK];
} narrow_work_t;

/* The terms of a polynomial at one n, and what takes each to the next n. */
typedef struct {
    int count;
    column_t terms[COEFFICIENTS], ratios[COEFFICIENTS];
} narrow_terms_t;

static int compare_d(const void *left, const void *right)
{
    int64_t x = *(const int64_t *)left, y = *(const int64_t *)right;
    return (x > y) - (x < y);
}

static void add_rows(const narrow_work_t *work, uint64_t p, uint64_t above, uint64_t offset)
{
    const band_t *band = work->narrow->band;
    const int64_t *all = work->narrow->d, *own = all + work->line->first_row;
    for (; above <= work->span; above += p) {
        int64_t d = own[0] + (int64_t)above;
        const int64_t *row = bsearch(&d, own, work->line->row_count, sizeof d, compare_d);
        if (!row)
            continue;
        uint64_t index = (uint64_t)(row - all) * band->width + offset;
        if (band_is_alive(band, index))
            factor_list_add(work->found, (factor_t){p, index});
    }
}

/* The prime i divides the candidates at `offset` whose d is this residue. */
static inline void look_up(const narrow_work_t *work, size_t i, uint64_t d, uint64_t offset)
{
    uint64_t p = work->chunk.p[i], above = word_sub(d, work->least[i], p);
    if (above <= work->span && !work->is_left[i])
        add_rows(work, p, above, offset);
}

static void raise_base(const narrow_work_t *work, uint64_t *power, uint64_t exponent)
{
    const coefficient_chunk_t *chunk = &work->chunk;
    for (size_t i = 0; i < chunk->count; i++)
        power[i] = exponent;
    chunk->lanes->power(power, work->base, power, chunk->p, chunk->count);
}

static void reduce_term(const narrow_work_t *work, uint64_t *term, const coefficient_t *coefficient,
                        uint64_t exponent)
{
    const coefficient_chunk_t *chunk = &work->chunk;
    coefficient_reduce(chunk, term, coefficient);
    if (exponent > 0) {
        column_t power;
        raise_base(work, power, exponent);
        chunk->lanes->multiply(term, term, power, chunk->p, chunk->count);
    }
}

/* Turns columns of u into those of d. */
static void divide(narrow_work_t *work, column_t *u, column_t *minus_v, size_t count)
{
    const coefficient_chunk_t *chunk = &work->chunk;
    coefficient_invert(chunk, u, count);
    for (size_t k = 0; k < count; k++) {
        for (size_t i = 0; i < chunk->count; i++)
            work->is_left[i] |= u[k][i] == 0;
        chunk->lanes->multiply(u[k], u[k], minus_v[k], chunk->p, chunk->count);
    }
}

/* Where u is one term. In d*2^n + c, it is a power of a small base, which is quick to invert. */
static void divide_by_term(narrow_work_t *work, column_t *d, column_t *minus_v, uint64_t exponent)
{
    const coefficient_chunk_t *chunk = &work->chunk;
    const coefficient_t *u = work->line->u.coefficients;
    if (u->constant == 1 && u->large_count == 0 && work->line->base <= COEFFICIENT_SMALL) {
        coefficient_inverse_power(chunk, *d, work->line->base, exponent);
        chunk->lanes->multiply(*d, *d, *minus_v, chunk->p, chunk->count);
    } else {
        reduce_term(work, *d, u, exponent);
        divide(work, d, minus_v, 1);
    }
}

static void walk_band(const narrow_work_t *work, size_t i, uint64_t d, uint64_t ratio, bool falls)
{
    uint64_t p = work->chunk.p[i], width = work->narrow->band->width;
    uint64_t least = work->least[i], span = work->span;
    for (uint64_t done = 0; done < width; done += STEPS) {
        uint64_t residues[STEPS];
        size_t count = MIN(width - done, STEPS);
        work->chunk.lanes->walk(residues, &d, 1, ratio, p, count);
        for (size_t j = 0; j < count; j++)
            if (word_sub(residues[j], least, p) <= span)
                look_up(work, i, residues[j], falls ? width - 1 - done - j : done + j);
        if (done + count < width)
            d = word_mul(residues[count - 1], ratio, p);
    }
}

/* It walks from the end at which the ratio is a power of the base, and not of its inverse. */
static void solve_geometric(narrow_work_t *work)
{
    const narrow_line_t *line = work->line;
    const band_t *band = work->narrow->band;
    unsigned above = line->minus_v.degrees[0], below = line->u.degrees[0];
    bool falls = below > above;
    uint64_t n = falls ? band->range.n_hi : band->range.n_lo;
    column_t d, minus_v, ratios;
    reduce_term(work, minus_v, line->minus_v.coefficients, above * n);
    divide_by_term(work, &d, &minus_v, below * n);
    if (band->width == 1) {
        for (size_t i = 0; i < work->chunk.count; i++)
            look_up(work, i, d[i], 0);
        return;
    }
    raise_base(work, ratios, falls ? below - above : above - below);
    for (size_t i = 0; i < work->chunk.count; i++)
        walk_band(work, i, d[i], ratios[i], falls);
}

static void start_terms(const narrow_work_t *work, narrow_terms_t *terms,
                        const polynomial_t *polynomial)
{
    terms->count = polynomial->count;
    for (int k = 0; k < polynomial->count; k++) {
        reduce_term(work, terms->terms[k], &polynomial->coefficients[k],
                    polynomial->degrees[k] * work->narrow->band->range.n_lo);
        raise_base(work, terms->ratios[k], polynomial->degrees[k]);
    }
}

/* Adds the terms up, and moves them on. */
static void take_terms(const coefficient_chunk_t *chunk, uint64_t *sum, narrow_terms_t *terms)
{
    const uint64_t *p = chunk->p;
    size_t count = chunk->count;
    memset(sum, 0, count * sizeof *sum);
    for (int k = 0; k < terms->count; k++) {
        for (size_t i = 0; i < count; i++)
            sum[i] = word_add(sum[i], terms->terms[k][i], p[i]);
        chunk->lanes->multiply(terms->terms[k], terms->terms[k], terms->ratios[k], p, count);
    }
}

static void solve_by_inverses(narrow_work_t *work)
{
    narrow_terms_t u_terms, v_terms;
    start_terms(work, &u_terms, &work->line->u);
    start_terms(work, &v_terms, &work->line->minus_v);
    uint64_t width = work->narrow->band->width;
    for (uint64_t offset = 0; offset < width; offset += COEFFICIENT_INVERSES) {
        column_t d[COEFFICIENT_INVERSES], minus_v[COEFFICIENT_INVERSES];
        size_t count = MIN(width - offset, COEFFICIENT_INVERSES);
        for (size_t k = 0; k < count; k++) {
            take_terms(&work->chunk, d[k], &u_terms);
            take_terms(&work->chunk, minus_v[k], &v_terms);
        }
        divide(work, d, minus_v, count);
        for (size_t k = 0; k < count; k++)
            for (size_t i = 0; i < work->chunk.count; i++)
                look_up(work, i, d[k][i], offset + k);
    }
}

static void solve_line(narrow_work_t *work, const narrow_line_t *line)
{
    const uint64_t *p = work->chunk.p;
    int64_t least = work->narrow->d[line->first_row];
    work->line = line;
    work->span = span_of(work->narrow, line);
    for (size_t i = 0; i < work->chunk.count; i++) {
        work->base[i] = word_reduce((int64_t)line->base, p[i]);
        work->least[i] = word_reduce(least, p[i]);
        work->is_left[i] |= work->base[i] == 0 || word_reduce((int64_t)line->q[0], p[i]) == 0 ||
                            word_reduce((int64_t)line->q[1], p[i]) == 0;
    }
    if (is_geometric(line))
        solve_geometric(work);
    else
        solve_by_inverses(work);
}

size_t narrow_find(const narrow_t *narrow, const lanes_t *lanes, const uint64_t *p, size_t count,
                   uint64_t *left, factor_list_t *found)
{
    narrow_work_t work = {.narrow = narrow, .found = found};
    for (const narrow_line_t *line = narrow->lines; line < narrow->lines + narrow->count; line++) {
        coefficient_start(&work.chunk, &line->powers, lanes, p, count);
        solve_line(&work, line);
    }
    free(work.chunk.values);
    size_t left_count = 0;
    for (size_t i = 0; i < count; i++)
        if (work.is_left[i])
            left[left_count++] = p[i];
    return left_count;
}
