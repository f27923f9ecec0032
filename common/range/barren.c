#include "common/range/barren.h"

#include "common/base/memory.h"
#include "common/range/cover.h"
#include "common/range/label.h"

#include <inttypes.h>
#include <stdlib.h>

/* In the units of cover_search_t. The rows that it does not reach are left alone. */
#define MOST_WORK 2500000

/* A number before the start of a cover is tested only up to this size. */
#define TESTED_DIGITS 400

#define ROWS_NAMED 4

/* ---- The first few n ---- */

static bool is_ruled_out(const range_t *range, size_t row, uint64_t n, const cover_t *cover)
{
    candidate_t candidate;
    range_candidate(&candidate, range, row, n);
    if (range_is_trivial(range, row, n))
        return true;
    for (size_t i = 0; i < cover->count; i++)
        if (candidate_has_factor_ui(&candidate, cover->reasons[i].p))
            return true;
    if (candidate_size(&candidate) > TESTED_DIGITS)
        return false;
    mpz_t value;
    mpz_init(value);
    candidate_value(value, &candidate);
    bool is_composite = mpz_probab_prime_p(value, 1) == 0;
    mpz_clear(value);
    return is_composite;
}

/* The least n of the range from which the row has no prime. */
static uint64_t barren_from(const range_t *range, size_t row, const cover_t *cover)
{
    uint64_t n = MIN(cover->from, range->n_hi + 1);
    while (n > range->n_lo && is_ruled_out(range, row, n - 1, cover))
        n--;
    return n;
}

/* ---- The warning ---- */

static const char *joint(size_t index, size_t count)
{
    return index == 0 ? "" : index + 1 == count ? " or " : ", ";
}

static int by_prime(const void *x, const void *y)
{
    return (int)((const cover_reason_t *)x)->p - (int)((const cover_reason_t *)y)->p;
}

static void print_identity(FILE *line, splitting_t identity)
{
    static const char *const names[] = {
        [SPLITTING_SQUARES] = "splits as x^2-y^2",
        [SPLITTING_GERMAIN] = "splits as x^4+4y^4",
        [SPLITTING_QUADRATIC] = "splits as a quadratic with a square discriminant",
    };
    if (identity.kind == SPLITTING_POWERS)
        (void)fprintf(line, "splits as x^%u+-y^%u", identity.k, identity.k);
    else
        (void)fputs(names[identity.kind], line);
}

/* ", because each large number in it splits as x^2-y^2, or has the factor 3 or 5" */
static void print_reasons(FILE *line, cover_t *cover)
{
    const char *before = ", because each large number in it ";
    size_t factors = 0, printed = 0;
    bool has_fractions = false;
    qsort(cover->reasons, cover->count, sizeof *cover->reasons, by_prime);
    for (const cover_reason_t *each = cover->reasons; each < cover->reasons + cover->count;
         each++) {
        has_fractions |= each->is_fraction;
        factors += each->p && !each->is_fraction;
        if (!each->p) {
            (void)fputs(before, line);
            print_identity(line, each->identity);
            before = ", or ";
        }
    }
    if (factors > 0)
        (void)fprintf(line, "%shas the factor ", before);
    for (const cover_reason_t *each = cover->reasons; each < cover->reasons + cover->count; each++)
        if (each->p && !each->is_fraction)
            (void)fprintf(line, "%s%" PRIu32, joint(printed++, factors), each->p);
    if (has_fractions)
        (void)fprintf(line, "%sis not whole", factors > 0 ? ", or " : before);
}

/* "no primes past n = 2, because..." */
static void print_finding(FILE *line, const range_t *range, size_t row, cover_t *cover)
{
    uint64_t from = barren_from(range, row, cover);
    cover_shorten(cover, &range->rows[row]);
    (void)fputs("no primes", line);
    if (from > range->n_lo)
        (void)fprintf(line, " past n = %" PRIu64, from - 1);
    print_reasons(line, cover);
}

static void print_row(FILE *line, const char *before, const range_t *range, size_t row)
{
    char *label = range_row_label(range, row);
    (void)fprintf(line, "%s%s", before, label);
    free(label);
}

typedef struct {
    size_t count, named[ROWS_NAMED];
    bool is_all_seen;
    cover_t first;
} barren_list_t;

static void print_warning(FILE *line, const range_t *range, barren_list_t *list)
{
    if (list->count > 1) {
        if (list->count == range->row_count)
            (void)fprintf(line, "all %zu rows", list->count);
        else
            (void)fprintf(line, "%s%zu of the %zu rows", list->is_all_seen ? "" : "at least ",
                          list->count, range->row_count);
        (void)fputs(" have no primes past their first few n", line);
        for (size_t i = 0; i < MIN(list->count, ROWS_NAMED); i++)
            print_row(line, i == 0 ? " (" : "; ", range, list->named[i]);
        (void)fputs(list->count > ROWS_NAMED ? "; ...): " : "): ", line);
    }
    print_row(line, range->row_count == 1 ? "this range" : "", range, list->named[0]);
    (void)fputs(" has ", line);
    print_finding(line, range, list->named[0], &list->first);
}

static bool has_default_rows(const range_t *range)
{
    return range->form != &FORM_OF_FORMULA && (range->form->parameters & FORM_D) &&
           !(range->given & (FORM_D | FORM_F));
}

barren_t barren_rows(const range_t *range)
{
    if (has_default_rows(range))
        return (barren_t){0};
    barren_list_t list = {0};
    cover_search_t search = {0};
    cover_t other;
    size_t row = 0;
    for (; row < range->row_count && search.work < MOST_WORK; row++) {
        cover_t *cover = list.count == 0 ? &list.first : &other;
        if (!cover_find(cover, &search, &range->rows[row], range->n_lo, range->n_hi))
            continue;
        if (list.count < ROWS_NAMED)
            list.named[list.count] = row;
        list.count++;
    }
    list.is_all_seen = row == range->row_count;

    barren_t barren = {.rows = list.count};
    if (list.count > 0) {
        char *text = NULL;
        size_t size = 0;
        FILE *line = mem_stream(&text, &size);
        print_warning(line, range, &list);
        (void)fclose(line);
        snprintf(barren.warning, sizeof barren.warning, "%s", text);
        free(text);
    }
    return barren;
}
