/* Each variable of the outline is tried as n, with the others as d and m. The range with the best
 * sieve wins, and then takes a form's name if it has one. */
#include "common/files/file_formula.h"

#include "common/base/memory.h"
#include "common/files/table.h"
#include "common/number/word.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A band may have this many places for each row of the file, and some to spare. So its memory
 * follows the file's size, and the deepest sieve for twins still fits. */
#define PLACES_PER_ROW (UINT64_C(1) << 14)
#define SPARE_PLACES (UINT64_C(1) << 27)

static const char LETTERS[] = "ndm";

/* The letters of the variables. Those that use the first one, or the first two, come first. */
static const char *const CASTS[] = {"ndm", "dnm", "mnd", "nmd", "dmn", "mdn"};

typedef struct {
    const outline_t *outline;
    range_t stated; /* without rows if there is none */
    file_formula_t *best;
} casting_t;

void file_formula_clear(file_formula_t *found)
{
    range_clear(&found->range);
    range_clear(&found->plain);
    free(found->rows);
    *found = (file_formula_t){0};
}

/* n# is the same for every n up to the next prime. */
static uint64_t place_of(const range_t *range, uint64_t n)
{
    while (range->rows->formula->needs_prime_n && n > 2 && !word_is_prime(n))
        n--;
    return n;
}

static bool check_size(const range_t *range, const outline_t *outline, err_t *err)
{
    return range_size(range) <=
               MIN(BAND_MAX_SIZE, SPARE_PLACES + outline->count * PLACES_PER_ROW) ||
           err_set(err, ERR_INPUT, "they are too far apart: a range of them has %" PRIu64 " places",
                   range_size(range));
}

static bool set_variable(file_formula_t *found, const free_slot_t *variable, char letter,
                         err_t *err)
{
    ptrdiff_t index = strchr(LETTERS, letter) - LETTERS;
    found->slots[index] = variable->slot;
    found->signs[index] = variable->sign;
    if (letter != 'n' && variable->values.count == 0)
        return err_set(err, ERR_INPUT, "two of their numbers have over %d values each",
                       RANGE_MAX_ROWS);
    char *text = letter == 'n'
                     ? mem_printf("%" PRId64 "..%" PRId64, variable->least, variable->most)
                     : list_text(&variable->values);
    bool ok = range_set(&found->plain, (char[]){letter, '\0'}, text, err);
    free(text);
    return ok;
}

/* A formula in n# runs over the primes, so it has no place for 0# or 1#. One in (n+0)# has. */
static char *for_every_n(const char *formula)
{
    char *text = mem_alloc(strlen(formula) + 1, sizeof "(n+0)"), *end = text;
    for (; *formula; formula++)
        end = stpcpy(end, *formula == 'n' ? "(n+0)" : (char[]){*formula, '\0'});
    return text;
}

static bool set_formula(range_t *range, const variables_t *variables, const char *cast, err_t *err)
{
    char *text = variables_formula(variables, cast);
    ptrdiff_t n = strchr(cast, 'n') - cast;
    formula_t formula = {0};
    if (n < variables->count && variables->items[n].least < 2 &&
        formula_read(&formula, text, LETTERS, err) && formula.needs_prime_n) {
        free(text);
        text = for_every_n(formula.expr.text);
    }
    bool ok = range_set(range, "formula", text, err);
    formula_clear(&formula);
    free(text);
    return ok;
}

static bool make_plain(file_formula_t *found, const variables_t *variables, const char *cast,
                       err_t *err)
{
    bool ok = set_formula(&found->plain, variables, cast, err);
    for (int i = 0; ok && i < variables->count; i++)
        ok = set_variable(found, &variables->items[i], cast[i], err);
    if (!ok || !range_finish(&found->plain, err))
        return false;
    found->plain.n_lo = place_of(&found->plain, found->plain.n_lo);
    range_copy(&found->range, &found->plain);
    return check_size(&found->plain, variables->outline, err);
}

/* Rows that are spelled alike, once their values are put in, are the same sequence. */
static size_t *entry_of(table_t *table, const sequence_t *row)
{
    char *text = expr_substitute_but(&row->formula->expr, &row->values, "n");
    size_t *entry = table_get(table, text, sizeof *entry, NULL);
    free(text);
    return entry;
}

/* Takes `other` for the range, if it has every place of the plain one. */
static bool adopt(file_formula_t *found, const range_t *other)
{
    const range_t *plain = &found->plain;
    if (!other->rows || other->n_lo > plain->n_lo || other->n_hi < plain->n_hi ||
        (other->rows->formula->needs_prime_n && !plain->rows->formula->needs_prime_n))
        return false;
    table_t table = {0};
    for (size_t i = other->row_count; i > 0; i--)
        *entry_of(&table, &other->rows[i - 1]) = i;
    size_t *rows = mem_alloc(plain->row_count, sizeof *rows), count = 0;
    for (size_t entry;
         count < plain->row_count && (entry = *entry_of(&table, &plain->rows[count]));)
        rows[count++] = entry - 1;
    table_clear(&table);
    if (count < plain->row_count) {
        free(rows);
        return false;
    }
    found->rows = rows;
    range_clear(&found->range);
    range_copy(&found->range, other);
    return true;
}

/* The form's parameters as the plain range suggests them. */
static bool guess(range_t *named, const form_t *form, const range_t *plain)
{
    char *d = range_get(plain, "d");
    char *text = form->parameters & FORM_BASE ? mem_printf("--base %" PRIu64, plain->rows->base)
                 : d                          ? mem_printf("--d %s", d)
                                              : mem_printf("--d %" PRId64, plain->rows->c0);
    char *whole = mem_printf("--form %s --n %" PRIu64 "..%" PRIu64 " %s", form->name, plain->n_lo,
                             plain->n_hi, text);
    err_t unused;
    bool ok = range_parse(named, whole, &unused);
    free(whole);
    free(text);
    free(d);
    return ok;
}

/* The released forms are found by series.c, in any spelling. */
static void look_for_name(file_formula_t *found)
{
    const form_t *form;
    for (size_t i = 0; !found->rows && (form = form_at(i)); i++) {
        range_t named;
        if (!form->is_released && guess(&named, form, &found->plain)) {
            adopt(found, &named);
            range_clear(&named);
        }
    }
}

/* Lower is better. A number is a progression in any of its factors, so that says little. */
static uint64_t rank_of(const file_formula_t *found)
{
    sequence_kind_t kind = found->range.kind;
    uint64_t tier = kind == SEQUENCE_GENERAL ? 2 : kind == SEQUENCE_PROGRESSION;
    return found->is_as_stated ? 0 : tier * RANGE_MAX_ROWS + found->range.row_count;
}

static void try_casts(casting_t *casting, const variables_t *variables, err_t *err)
{
    size_t count = variables->count < VARIABLES_MAX ? (size_t)variables->count : COUNT_OF(CASTS);
    for (size_t i = 0; i < count; i++) {
        file_formula_t found = {0};
        bool ok = make_plain(&found, variables, CASTS[i], err);
        found.is_as_stated = ok && adopt(&found, &casting->stated);
        if (ok && (!casting->best->range.rows || rank_of(&found) < rank_of(casting->best))) {
            file_formula_t worse = *casting->best;
            *casting->best = found;
            found = worse;
        }
        file_formula_clear(&found);
    }
}

bool file_formula_find(file_formula_t *found, const outline_t *outline, const char *stated,
                       bool may_scale, err_t *err)
{
    *found = (file_formula_t){0};
    casting_t casting = {outline, .best = found};
    if (stated && range_parse(&casting.stated, stated, err) &&
        !check_size(&casting.stated, outline, err))
        range_clear(&casting.stated);

    variables_t variables;
    err_set(err, ERR_INPUT, "a formula has from one to three numbers that change");
    if (variables_find(&variables, outline, may_scale))
        try_casts(&casting, &variables, err);
    bool is_one_number = variables.count == 0;
    variables_clear(&variables);
    for (int i = 0; is_one_number && i < outline->slot_count; i++) {
        variables_assume(&variables, outline, i);
        try_casts(&casting, &variables, err);
        variables_clear(&variables);
    }
    range_clear(&casting.stated);
    if (found->range.rows)
        look_for_name(found);
    return found->range.rows != NULL;
}

void file_formula_build(band_t *band, const file_formula_t *found, uint64_t count)
{
    err_t unused; /* check_size has passed it */
    band_init(band, &found->range, &unused);
    band_remove_all(band);
    slot_reader_t n = {found->slots[0]}, d = {found->slots[1]}, m = {found->slots[2]};
    while (n.taken < count) {
        expr_values_t values = {
            .n = found->signs[0] * outline_next(&n),
            .d = d.slot ? found->signs[1] * outline_next(&d) : 1,
            .m = m.slot ? found->signs[2] * outline_next(&m) : 0,
        };
        ptrdiff_t row = range_find_row(&found->plain, &values);
        assert(row >= 0); /* the lists were made from these values */
        band_add(band, band_index(band, found->rows ? found->rows[row] : (size_t)row,
                                  place_of(&found->plain, (uint64_t)values.n)));
    }
}
