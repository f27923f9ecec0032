/* A range's parameters, to and from text, and its rows. */
#include "common/range/range.h"

#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/range/bounds.h"

#include <assert.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Nothing in it changes once the range is finished. */
struct range_body {
    atomic_size_t holders;
    form_args_t args;
    formula_t formula;
    sequence_t *rows;
};

const char *const RANGE_PARAMETERS[] = {"form", "formula", "n", "m", "d",
                                        "f",    "base",    "a", "c", NULL};

enum {
    GIVEN_FORMULA = 1 << 13,
    GIVEN_FORM = 1 << 14,
    GIVEN_N = 1 << 15,
};

/* In the order of RANGE_PARAMETERS. */
static const unsigned FLAGS[] = {GIVEN_FORM, GIVEN_FORMULA, GIVEN_N, FORM_M, FORM_D,
                                 FORM_F,     FORM_BASE,     FORM_A,  FORM_C};
_Static_assert(COUNT_OF(FLAGS) + 1 == COUNT_OF(RANGE_PARAMETERS), "each parameter has a flag");

static unsigned flag_of(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(FLAGS); i++) {
        if (strcmp(name, RANGE_PARAMETERS[i]) == 0)
            return FLAGS[i];
    }
    return 0;
}

void range_init(range_t *range)
{
    *range = (range_t){0};
}

void range_clear(range_t *range)
{
    range_body_t *body = range->body;
    range_init(range);
    if (!body || atomic_fetch_sub(&body->holders, 1) > 1)
        return;
    free(body->args.d.items);
    free(body->args.m.items);
    free(body->args.base.items);
    formula_clear(&body->formula);
    free(body->rows);
    free(body);
}

void range_copy(range_t *copy, const range_t *range)
{
    *copy = *range;
    if (range->body)
        atomic_fetch_add(&range->body->holders, 1);
}

/* ---- Reading ---- */

static bool read_parameter(range_t *range, unsigned flag, char *text, err_t *err)
{
    form_args_t *args = &range->body->args;
    list_span_t span = {0, 0};
    bool ok;
    switch (flag) {
    case GIVEN_FORMULA:
        formula_clear(&range->body->formula);
        return formula_read(&range->body->formula, text, FORMULA_USER_LETTERS, err);
    case GIVEN_N:
        ok = list_read_span(&span, text, (list_span_t){0, INT64_MAX}, err);
        range->n_lo = (uint64_t)span.lo;
        range->n_hi = (uint64_t)span.hi;
        return ok;
    case FORM_M:
        return list_read(&args->m, text, (list_span_t){1, NUMBER_MAX_DIGITS}, RANGE_MAX_ROWS, err);
    case FORM_BASE:
        return list_read(&args->base, text, (list_span_t){2, RANGE_MAX_VALUE}, RANGE_MAX_ROWS, err);
    case FORM_A:
        return list_read_one(&args->a, text, (list_span_t){1, RANGE_MAX_VALUE}, err);
    case FORM_C:
        ok = list_read_one(&span.lo, text, (list_span_t){-1, 1}, err) && span.lo != 0;
        args->c = (int)span.lo;
        return ok || err_set(err, ERR_INPUT, "it must be 1 or -1");
    default:
        range->by_f = args->by_f = flag == FORM_F;
        span = (list_span_t){-RANGE_MAX_VALUE, RANGE_MAX_VALUE};
        return list_read(&args->d, text, span, RANGE_MAX_ROWS, err);
    }
}

bool range_set(range_t *range, const char *name, const char *value, err_t *err)
{
    assert(!range->rows);
    unsigned flag = flag_of(name);
    if (flag == 0)
        return err_set(err, ERR_INPUT, "a range has no parameter '%.40s'", name);
    if (!range->body) {
        range->body = mem_alloc(1, sizeof *range->body);
        atomic_init(&range->body->holders, 1);
    }
    range->given |= flag;
    if (flag == GIVEN_FORM)
        return (range->form = form_find(value, err)) != NULL;
    char *text = mem_strdup(value);
    bool ok = read_parameter(range, flag, text, err);
    free(text);
    return ok || err_prefix(err, "--%s", name);
}

/* ---- Finishing ---- */

static bool check_variable(const range_t *range, char letter, unsigned flag, err_t *err)
{
    bool is_used = expr_uses(&range->body->formula.expr, letter);
    if (is_used == ((range->given & flag) != 0))
        return true;
    return is_used ? err_set(err, ERR_INPUT, "the formula has %c, so it needs --%c LIST", letter,
                             letter)
                   : err_set(err, ERR_INPUT, "the formula has no %c, so it takes no --%c", letter,
                             letter);
}

static bool check_formula(range_t *range, err_t *err)
{
    if (range->form)
        return err_set(err, ERR_INPUT, "give --form or --formula, not both");
    range->form = &FORM_OF_FORMULA;
    if (!expr_uses(&range->body->formula.expr, 'n')) {
        range->given |= GIVEN_N;
        if (range->n_lo != range->n_hi)
            return err_set(err, ERR_INPUT, "the formula has no n, so it takes no span of --n");
    }
    return check_variable(range, 'd', FORM_D, err) && check_variable(range, 'm', FORM_M, err);
}

static bool check_given(const range_t *range, err_t *err)
{
    if (!range->form)
        return err_set(err, ERR_INPUT, "a range needs --form NAME");
    if (!(range->given & GIVEN_N))
        return err_set(err, ERR_INPUT, "a range needs --n LO..HI");
    unsigned allowed = range->form->parameters | GIVEN_FORM | GIVEN_FORMULA | GIVEN_N;
    for (size_t i = 0; i < COUNT_OF(FLAGS); i++) {
        if (!(range->given & FLAGS[i] & ~allowed))
            continue;
        return range->form->formula
                   ? err_set(err, ERR_INPUT, "the form %s takes no --%s", range->form->name,
                             RANGE_PARAMETERS[i])
                   : err_set(err, ERR_INPUT, "a formula takes no --%s", RANGE_PARAMETERS[i]);
    }
    if ((range->given & FORM_D) && (range->given & FORM_F))
        return err_set(err, ERR_INPUT, "give --d or --f, not both");
    return true;
}

static bool complete_form(range_body_t *body, const form_t *form, err_t *err)
{
    form_args_t *args = &body->args;
    args->form = form;
    if ((form->parameters & FORM_BASE) && args->base.count == 0 && form->base == 0)
        return err_set(err, ERR_INPUT, "the form %s needs --base", form->name);
    if (args->base.count > 1 && !form->has_base_list)
        return err_set(err, ERR_INPUT, "the form %s takes only one --base", form->name);
    if (form->complete && !form->complete(args, err))
        return false;
    if ((form->parameters & FORM_D) && args->d.count == 0)
        return err_set(err, ERR_INPUT, "the form %s needs --d LIST%s", form->name,
                       form->parameters & FORM_F ? " or --f LIST" : "");
    return formula_read(&body->formula, args->by_f ? form->formula_by_f : form->formula,
                        FORMULA_FORM_LETTERS, err);
}

/* Takes the value at `*place` in a list, and leaves the place in the lists that change slower. */
static int64_t pick(const list_of_values_t *list, size_t *place, int64_t otherwise)
{
    if (list->count == 0)
        return otherwise;
    int64_t value = list->items[*place % list->count];
    *place /= list->count;
    return value;
}

static bool make_rows(range_t *range, err_t *err)
{
    range_body_t *body = range->body;
    const form_args_t *args = &body->args;
    size_t count = MAX(args->d.count, 1) * MAX(args->m.count, 1) * MAX(args->base.count, 1);
    if (count > RANGE_MAX_ROWS)
        return err_set(err, ERR_INPUT, "the lists make %zu combinations: the limit is %d", count,
                       RANGE_MAX_ROWS);
    body->rows = mem_resize(NULL, count, sizeof *body->rows);
    for (size_t row = 0; row < count; row++) {
        size_t place = row;
        expr_values_t values = {.a = args->a, .c = args->c, .d = pick(&args->d, &place, 1)};
        values.m = pick(&args->m, &place, form_middle_length(values.d));
        values.b = pick(&args->base, &place, (int64_t)range->form->base);
        sequence_read(&body->rows[row], &body->formula, &values);
        bool is_alike = row == 0 || body->rows[row].kind == range->kind;
        range->kind = is_alike ? body->rows[row].kind : SEQUENCE_GENERAL;
    }
    range->rows = body->rows;
    range->row_count = count;
    range->varying = (args->d.count > 1 ? FORM_D : 0) | (args->m.count > 1 ? FORM_M : 0) |
                     (args->base.count > 1 ? FORM_BASE : 0);
    return true;
}

static bool check_count(const range_t *range, err_t *err)
{
    if (range->n_hi > RANGE_MAX_N)
        return err_set(err, ERR_INPUT, "n = %" PRIu64 " is too large: the limit is %" PRIu64,
                       range->n_hi, RANGE_MAX_N);
    return range_size(range) <= RANGE_MAX_SIZE ||
           err_set(err, ERR_INPUT, "the range has %" PRIu64 " candidates: the limit is %" PRIu64,
                   range_size(range), RANGE_MAX_SIZE);
}

bool range_finish(range_t *range, err_t *err)
{
    assert(!range->rows);
    bool is_named = !(range->given & GIVEN_FORMULA);
    return (is_named || check_formula(range, err)) && check_given(range, err) &&
           (!is_named || complete_form(range->body, range->form, err)) && make_rows(range, err) &&
           bounds_check(range->rows, range->row_count, range->n_lo, range->n_hi, err) &&
           check_count(range, err);
}

/* ---- Rows ---- */

range_t range_part(const range_t *range, size_t first_row, size_t row_count)
{
    range_t part = *range;
    part.rows += first_row;
    part.row_count = row_count;
    part.varying = 0;
    for (const sequence_t *row = part.rows; row < part.rows + row_count; row++) {
        part.varying |= (row->values.d != part.rows->values.d ? FORM_D : 0) |
                        (row->values.m != part.rows->values.m ? FORM_M : 0) |
                        (row->values.b != part.rows->values.b ? FORM_BASE : 0);
    }
    part.varying &= range->varying;
    return part;
}

bool range_is_released(const range_t *range)
{
    return range->form->is_released && !(range->varying & (FORM_M | FORM_BASE));
}

const char *range_worker_form(const range_t *range)
{
    return range->form->is_released && !range_is_released(range) ? FORM_OF_FORMULA.name
                                                                 : range->form->name;
}

static int compare_values(const expr_values_t *x, const expr_values_t *y, unsigned varying)
{
    if ((varying & FORM_BASE) && x->b != y->b)
        return x->b < y->b ? -1 : 1;
    if ((varying & FORM_M) && x->m != y->m)
        return x->m < y->m ? -1 : 1;
    return (x->d > y->d) - (x->d < y->d);
}

ptrdiff_t range_find_row(const range_t *range, const expr_values_t *values)
{
    for (size_t lo = 0, hi = range->row_count; lo < hi;) {
        size_t middle = lo + (hi - lo) / 2;
        int order = compare_values(values, &range->rows[middle].values, range->varying);
        if (order == 0)
            return (ptrdiff_t)middle;
        if (order < 0)
            hi = middle;
        else
            lo = middle + 1;
    }
    return -1;
}

ptrdiff_t range_find_d(const range_t *range, int64_t d)
{
    expr_values_t values = range->rows->values;
    values.d = d;
    return range_find_row(range, &values);
}

/* As F(n), L(n) and Phi(k,x) may have. */
static bool has_factor_by_call(const candidate_t *candidate)
{
    if (!strpbrk(candidate->sequence->formula->expr.text, "FLPflp"))
        return false;
    char *text = candidate_text(candidate), factor[SPARSE_TEXT_SIZE];
    bool has_factor = algebraic_factor_text(factor, NULL, text);
    free(text);
    return has_factor;
}

bool range_is_trivial(const range_t *range, size_t row, uint64_t n)
{
    candidate_t candidate;
    sparse_t factor;
    range_candidate(&candidate, range, row, n);
    return !candidate_is_valid(&candidate) ||
           (candidate.has_terms && algebraic_factor(&factor, &candidate.terms)) ||
           has_factor_by_call(&candidate);
}

/* ---- Writing ---- */

static char *values_text(const range_t *range, unsigned flag)
{
    list_of_values_t list = {.count = range->varying & flag ? range->row_count : 1};
    list.items = mem_alloc(list.count, sizeof *list.items);
    for (size_t i = 0; i < list.count; i++) {
        const expr_values_t *values = &range->rows[i].values;
        list.items[i] = flag == FORM_D ? values->d : flag == FORM_M ? values->m : values->b;
    }
    list_sort(&list);
    char *text = list_text(&list);
    free(list.items);
    return text;
}

char *range_get(const range_t *range, const char *name)
{
    const form_args_t *args = &range->body->args;
    unsigned source = range->form->formula ? GIVEN_FORM : GIVEN_FORMULA;
    switch (flag_of(name) & (range->form->parameters | source | GIVEN_N)) {
    case GIVEN_FORM:
        return mem_strdup(range->form->name);
    case GIVEN_FORMULA:
        return mem_strdup(range->body->formula.expr.text);
    case GIVEN_N:
        return mem_printf("%" PRIu64 "..%" PRIu64, range->n_lo, range->n_hi);
    case FORM_M:
        return args->m.count ? values_text(range, FORM_M) : NULL;
    case FORM_D:
        return args->d.count && !range->by_f ? values_text(range, FORM_D) : NULL;
    case FORM_F:
        return range->by_f ? values_text(range, FORM_D) : NULL;
    case FORM_BASE:
        return values_text(range, FORM_BASE);
    case FORM_A:
        return mem_printf("%" PRId64, args->a);
    case FORM_C:
        return mem_printf("%d", args->c);
    default:
        return NULL;
    }
}

char *range_text(const range_t *range)
{
    char *text = mem_strdup("");
    for (const char *const *name = RANGE_PARAMETERS; *name; name++) {
        char *value = range_get(range, *name);
        if (value) {
            char *longer = mem_printf("%s%s--%s %s", text, *text ? " " : "", *name, value);
            free(text);
            text = longer;
        }
        free(value);
    }
    return text;
}

bool range_parse(range_t *range, const char *text, err_t *err)
{
    range_init(range);
    char *words = mem_strdup(text), *rest = NULL;
    bool ok = true;
    for (char *name = strtok_r(words, " ", &rest); ok && name; name = strtok_r(NULL, " ", &rest)) {
        const char *value = strtok_r(NULL, " ", &rest);
        if (strncmp(name, "--", 2) != 0 || !value)
            ok = err_set(err, ERR_INPUT, "expected --NAME VALUE in a range, not '%.40s'", name);
        else if (range->given & flag_of(name + 2))
            ok = err_set(err, ERR_INPUT, "a range gives %s twice", name);
        else
            ok = range_set(range, name + 2, value, err);
    }
    free(words);
    ok = ok && range_finish(range, err);
    if (!ok)
        range_clear(range);
    return ok;
}
