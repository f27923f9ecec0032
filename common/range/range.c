/* A range's parameters, to and from text. Its candidates are in candidate.c. */
#include "common/range/range.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "common/os/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* 2^n passes NUMBER_MAX_DIGITS before this, so no sum of exponents can overflow. */
#define MAX_EXPONENT (4 * (int64_t)NUMBER_MAX_DIGITS)

const char *const RANGE_PARAMETERS[] = {"form", "n", "m", "d", "f", "base", "a", "c", NULL};

enum {
    GIVEN_FORM = 1 << 14,
    GIVEN_N = 1 << 15,
};

/* In the order of RANGE_PARAMETERS. */
static const unsigned FLAGS[] = {GIVEN_FORM, GIVEN_N,   FORM_M, FORM_D,
                                 FORM_F,     FORM_BASE, FORM_A, FORM_C};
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
    *range = (range_t){.a = 1, .c = -1};
}

void range_clear(range_t *range)
{
    free(range->d);
    range_init(range);
}

void range_copy(range_t *copy, const range_t *range)
{
    *copy = *range;
    copy->d = mem_alloc(range->d_count, sizeof *copy->d);
    if (range->d_count > 0)
        memcpy(copy->d, range->d, range->d_count * sizeof *copy->d);
}

uint64_t range_size(const range_t *range)
{
    return range->d_count * (range->n_hi - range->n_lo + 1);
}

void range_sequence(sequence_t *sequence, const range_t *range, int64_t d)
{
    sparse_t zero = {.base = range->base};
    *sequence = (sequence_t){SEQUENCE_LINEAR, range->base, zero, zero, -1};
    range->form->describe(sequence, range, d);
}

typedef struct {
    int64_t lo, hi;
} span_t;

static bool read_integer(int64_t *value, char *text, span_t allowed, err_t *err)
{
    text += strspn(text, " \t");
    for (char *end = text + strlen(text); end > text && strchr(" \t", end[-1]);)
        *--end = '\0';
    if (!value_parse_integer(value, text, err))
        return false;
    if (*value < allowed.lo)
        return err_set(err, ERR_INPUT, "%" PRId64 " is too small: the least is %" PRId64, *value,
                       allowed.lo);
    if (*value > allowed.hi)
        return err_set(err, ERR_INPUT, "%" PRId64 " is too large: the limit is %" PRId64, *value,
                       allowed.hi);
    return true;
}

static bool read_span(span_t *span, char *text, span_t allowed, err_t *err)
{
    char *dots = strstr(text, "..");
    if (dots)
        *dots = '\0';
    if (!read_integer(&span->lo, text, allowed, err) ||
        !read_integer(&span->hi, dots ? dots + 2 : text, allowed, err))
        return false;
    return span->lo <= span->hi ||
           err_set(err, ERR_INPUT, "in LO..HI, LO (%" PRId64 ") is above HI (%" PRId64 ")",
                   span->lo, span->hi);
}

static int compare_d(const void *left, const void *right)
{
    int64_t x = *(const int64_t *)left, y = *(const int64_t *)right;
    return (x > y) - (x < y);
}

ptrdiff_t range_d_index(const range_t *range, int64_t d)
{
    const int64_t *found = bsearch(&d, range->d, range->d_count, sizeof d, compare_d);
    return found ? found - range->d : -1;
}

static void sort_list(range_t *range)
{
    qsort(range->d, range->d_count, sizeof *range->d, compare_d);
    size_t kept = 1;
    for (size_t i = 1; i < range->d_count; i++) {
        if (range->d[i] != range->d[kept - 1])
            range->d[kept++] = range->d[i];
    }
    range->d_count = kept;
    range->d = mem_resize(range->d, kept, sizeof *range->d);
}

static bool read_list(range_t *range, char *text, err_t *err)
{
    range->d = mem_resize(range->d, RANGE_MAX_D_COUNT, sizeof *range->d);
    range->d_count = 0;
    for (char *item; (item = strsep(&text, ","));) {
        span_t span;
        if (!read_span(&span, item, (span_t){-RANGE_MAX_VALUE, RANGE_MAX_VALUE}, err))
            return false;
        if (span.hi - span.lo >= RANGE_MAX_D_COUNT - (int64_t)range->d_count)
            return err_set(err, ERR_INPUT, "too many values: the limit is %d", RANGE_MAX_D_COUNT);
        for (int64_t d = span.lo; d <= span.hi; d++)
            range->d[range->d_count++] = d;
    }
    sort_list(range);
    return true;
}

static bool read_parameter(range_t *range, unsigned flag, char *text, err_t *err)
{
    span_t span = {0, 0};
    bool ok;
    switch (flag) {
    case GIVEN_N:
        ok = read_span(&span, text, (span_t){0, INT64_MAX}, err);
        range->n_lo = (uint64_t)span.lo;
        range->n_hi = (uint64_t)span.hi;
        return ok;
    case FORM_M:
        ok = read_integer(&span.lo, text, (span_t){1, NUMBER_MAX_DIGITS}, err);
        range->m = (uint64_t)span.lo;
        return ok;
    case FORM_BASE:
        ok = read_integer(&span.lo, text, (span_t){2, RANGE_MAX_VALUE}, err);
        range->base = (uint64_t)span.lo;
        return ok;
    case FORM_A:
        return read_integer(&range->a, text, (span_t){1, RANGE_MAX_VALUE}, err);
    case FORM_C:
        ok = read_integer(&span.lo, text, (span_t){-1, 1}, err) && span.lo != 0;
        range->c = (int)span.lo;
        return ok || err_set(err, ERR_INPUT, "it must be 1 or -1");
    default:
        range->by_f = flag == FORM_F;
        return read_list(range, text, err);
    }
}

bool range_set(range_t *range, const char *name, const char *value, err_t *err)
{
    unsigned flag = flag_of(name);
    if (flag == 0)
        return err_set(err, ERR_INPUT, "a range has no parameter '%.40s'", name);
    range->given |= flag;
    if (flag == GIVEN_FORM)
        return (range->form = form_find(value, err)) != NULL;
    char *text = mem_strdup(value);
    bool ok = read_parameter(range, flag, text, err);
    free(text);
    return ok || err_prefix(err, "--%s", name);
}

static bool check_given(const range_t *range, err_t *err)
{
    if (!range->form)
        return err_set(err, ERR_INPUT, "a range needs --form NAME");
    if (!(range->given & GIVEN_N))
        return err_set(err, ERR_INPUT, "a range needs --n LO..HI");
    for (size_t i = 0; i < COUNT_OF(FLAGS); i++) {
        if (range->given & FLAGS[i] & ~(range->form->parameters | GIVEN_FORM | GIVEN_N))
            return err_set(err, ERR_INPUT, "the form %s takes no --%s", range->form->name,
                           RANGE_PARAMETERS[i]);
    }
    if ((range->given & FORM_D) && (range->given & FORM_F))
        return err_set(err, ERR_INPUT, "give --d or --f, not both");
    return true;
}

static bool check_size(const range_t *range, err_t *err)
{
    sequence_t sequence;
    sparse_t largest;
    range_sequence(&sequence, range, range->d[range->d_count - 1]);
    bool fits = (double)range->n_hi <
                (sequence.kind == SEQUENCE_FERMAT ? log2(MAX_EXPONENT) : MAX_EXPONENT);
    if (fits) {
        sequence_at(&largest, &sequence, range->n_hi);
        fits = sparse_log10(&largest) < NUMBER_MAX_DIGITS + 1 &&
               sparse_digits(&largest) <= NUMBER_MAX_DIGITS;
    }
    return fits ||
           err_set(err, ERR_INPUT,
                   "the number at n = %" PRIu64 " is too large: the limit is %d million digits",
                   range->n_hi, NUMBER_MAX_DIGITS / 1000000);
}

bool range_finish(range_t *range, err_t *err)
{
    if (!check_given(range, err))
        return false;
    const form_t *form = range->form;
    if (!(range->given & FORM_BASE))
        range->base = form->base;
    if (range->base == 0)
        return err_set(err, ERR_INPUT, "the form %s needs --base", form->name);
    if (!(form->parameters & FORM_D)) {
        range->d = mem_resize(range->d, 1, sizeof *range->d);
        range->d[0] = 1;
        range->d_count = 1;
    }
    if (form->complete && !form->complete(range, err))
        return false;
    if (range->d_count == 0)
        return err_set(err, ERR_INPUT, "the form %s needs --d LIST%s", form->name,
                       form->parameters & FORM_F ? " or --f LIST" : "");
    return check_size(range, err);
}

/* Three values in a row, or more, are written as a span. */
static char *list_text(const range_t *range)
{
    size_t room = 22 * range->d_count + 1, used = 0;
    char *text = mem_alloc(room, 1);
    for (size_t first = 0, last; first < range->d_count; first = last + 1) {
        for (last = first; last + 1 < range->d_count && range->d[last + 1] == range->d[last] + 1;)
            last++;
        used += (size_t)snprintf(text + used, room - used, "%s%" PRId64, first > 0 ? "," : "",
                                 range->d[first]);
        if (last - first >= 2)
            used += (size_t)snprintf(text + used, room - used, "..%" PRId64, range->d[last]);
        else
            last = first;
    }
    return text;
}

char *range_get(const range_t *range, const char *name)
{
    switch (flag_of(name) & (range->form->parameters | GIVEN_FORM | GIVEN_N)) {
    case GIVEN_FORM:
        return mem_strdup(range->form->name);
    case GIVEN_N:
        return mem_printf("%" PRIu64 "..%" PRIu64, range->n_lo, range->n_hi);
    case FORM_M:
        return range->m ? mem_printf("%" PRIu64, range->m) : NULL;
    case FORM_D:
        return range->by_f ? NULL : list_text(range);
    case FORM_F:
        return range->by_f ? list_text(range) : NULL;
    case FORM_BASE:
        return mem_printf("%" PRIu64, range->base);
    case FORM_A:
        return mem_printf("%" PRId64, range->a);
    case FORM_C:
        return mem_printf("%d", range->c);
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
