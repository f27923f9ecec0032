#include "common/range/form.h"

#include "common/base/memory.h"
#include "common/number/terms.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static uint64_t digits_of(int64_t d)
{
    uint64_t digits = 1;
    for (; d >= 10; d /= 10)
        digits++;
    return digits;
}

static bool complete_positive(range_t *range, err_t *err)
{
    return range->d_count == 0 || range->d[0] >= 1 ||
           err_set(err, ERR_INPUT, "--%s must be at least 1 for the form %s, not %" PRId64,
                   range->by_f ? "f" : "d", range->form->name, range->d[0]);
}

/* The middle of the number has m digits, and d must fit there. */
static bool complete_middle(range_t *range, err_t *err)
{
    if (range->by_f && range->m == 0)
        return err_set(err, ERR_INPUT, "--f needs --m");
    if (range->d_count == 0 || range->m == 0)
        return complete_positive(range, err);
    int64_t largest = range->d[range->d_count - 1], most_f = range->m == 1 ? 4 : 9;
    if (range->by_f && largest > most_f)
        return err_set(err, ERR_INPUT,
                       "--f must be at most %" PRId64 " when m is %" PRIu64 ", not %" PRId64,
                       most_f, range->m, largest);
    if (digits_of(largest) > range->m)
        return err_set(err, ERR_INPUT, "--d %" PRId64 " has more than m = %" PRIu64 " digits",
                       largest, range->m);
    return complete_positive(range, err);
}

static bool complete_nines(range_t *range, err_t *err)
{
    if (range->m == 0)
        range->m = 1;
    /* 3 divides the numbers of the other digits. */
    static const int64_t digits[] = {1, 2, 4, 5, 7, 8};
    if (range->d_count == 0 && range->m == 1) {
        range->d_count = COUNT_OF(digits);
        range->d = mem_resize(range->d, range->d_count, sizeof *range->d);
        memcpy(range->d, digits, sizeof digits);
    }
    return complete_middle(range, err);
}

static void describe_middle(sequence_t *sequence, const range_t *range, int64_t d, uint64_t top)
{
    sequence->kind = SEQUENCE_QUADRATIC;
    terms_add(&sequence->a, 1, top);
    terms_add(&sequence->b, (__int128)sequence->c * d, 0);
    if (range->by_f)
        terms_add(&sequence->b, (__int128)sequence->c * d, range->m - 1);
}

static void describe_nines(sequence_t *sequence, const range_t *range, int64_t d)
{
    describe_middle(sequence, range, d, range->m);
}

static void describe_zeros(sequence_t *sequence, const range_t *range, int64_t d)
{
    sequence->c = 1;
    describe_middle(sequence, range, d, (range->m ? range->m : digits_of(d)) - 1);
}

static void describe_trinomial(sequence_t *sequence, const range_t *range, int64_t d)
{
    sequence->kind = SEQUENCE_QUADRATIC;
    sequence->c = range->c;
    terms_add(&sequence->a, range->a, 0);
    terms_add(&sequence->b, d, 0);
}

static void describe_riesel(sequence_t *sequence, const range_t *range, int64_t d)
{
    (void)range;
    terms_add(&sequence->b, d, 0);
}

static void describe_proth(sequence_t *sequence, const range_t *range, int64_t d)
{
    describe_riesel(sequence, range, d);
    sequence->c = 1;
}

static void describe_mersenne(sequence_t *sequence, const range_t *range, int64_t d)
{
    describe_riesel(sequence, range, d);
    sequence->kind = SEQUENCE_MERSENNE;
}

static void describe_fermat(sequence_t *sequence, const range_t *range, int64_t d)
{
    describe_proth(sequence, range, d);
    sequence->kind = SEQUENCE_FERMAT;
}

static const form_t FORMS[] = {
    {"nines", "10^(2n+m) - d*10^n - 1", FORM_D | FORM_F | FORM_M, 10, complete_nines,
     describe_nines},
    {"zeros", "10^(2n+m-1) + d*10^n + 1", FORM_D | FORM_F | FORM_M, 10, complete_middle,
     describe_zeros},
    {"trinomial", "a*b^(2n) + d*b^n + c", FORM_D | FORM_BASE | FORM_A | FORM_C, 0, NULL,
     describe_trinomial},
    {"riesel", "d*b^n - 1", FORM_D | FORM_BASE, 2, complete_positive, describe_riesel},
    {"proth", "d*b^n + 1", FORM_D | FORM_BASE, 2, complete_positive, describe_proth},
    {"mersenne", "2^n - 1", 0, 2, NULL, describe_mersenne},
    {"fermat", "b^(2^n) + 1", FORM_BASE, 2, NULL, describe_fermat},
};

const form_t *form_at(size_t index)
{
    return index < COUNT_OF(FORMS) ? &FORMS[index] : NULL;
}

const form_t *form_find(const char *name, err_t *err)
{
    char names[256] = "";
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        if (strcasecmp(name, FORMS[i].name) == 0)
            return &FORMS[i];
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i > 0 ? ", " : "", FORMS[i].name);
    }
    err_set(err, ERR_INPUT, "unknown form '%.40s': the forms are %s", name, names);
    return NULL;
}
