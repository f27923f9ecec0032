#include "common/range/form.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

int64_t form_middle_length(int64_t d)
{
    int64_t digits = 1;
    for (; d >= 10; d /= 10)
        digits++;
    return digits;
}

static void default_to_digits(list_of_values_t *list, const char *digits)
{
    if (list->count > 0)
        return;
    list->items = mem_resize(list->items, strlen(digits), sizeof *list->items);
    for (; *digits; digits++)
        list->items[list->count++] = *digits - '0';
}

static bool complete_positive(form_args_t *args, err_t *err)
{
    return args->d.count == 0 || args->d.items[0] >= 1 ||
           err_set(err, ERR_INPUT, "--%s must be at least 1 for the form %s, not %" PRId64,
                   args->by_f ? "f" : "d", args->form->name, args->d.items[0]);
}

/* The middle of the number has m digits, and d must fit there. */
static bool complete_middle(form_args_t *args, err_t *err)
{
    if (args->by_f && args->m.count == 0)
        return err_set(err, ERR_INPUT, "--f needs --m");
    if (args->d.count == 0 || args->m.count == 0)
        return complete_positive(args, err);
    int64_t m = args->m.items[0];
    int64_t largest = args->d.items[args->d.count - 1], most_f = m == 1 ? 4 : 9;
    if (args->by_f && largest > most_f)
        return err_set(err, ERR_INPUT,
                       "--f must be at most %" PRId64 " when m is %" PRId64 ", not %" PRId64,
                       most_f, m, largest);
    if (form_middle_length(largest) > m)
        return err_set(err, ERR_INPUT, "--d %" PRId64 " has more than m = %" PRId64 " digits",
                       largest, m);
    return complete_positive(args, err);
}

static bool complete_nines(form_args_t *args, err_t *err)
{
    default_to_digits(&args->m, "1");
    if (args->m.count == 1 && args->m.items[0] == 1)
        default_to_digits(&args->d, "124578"); /* 3 divides the numbers of the other digits */
    return complete_middle(args, err);
}

static bool complete_trinomial(form_args_t *args, err_t *err)
{
    (void)err;
    args->a = args->a ? args->a : 1;
    args->c = args->c ? args->c : -1;
    return true;
}

static bool complete_wing(form_args_t *args, err_t *err)
{
    /* With any other middle digit, 3, 7 or an algebraic factor divides every number. */
    static const char *const MIDDLES[10] = {
        [1] = "013456789", [3] = "1578", [7] = "12345689", [9] = "124578"};
    if (args->a > 9 || !MIDDLES[args->a])
        return err_set(err, ERR_INPUT, "the form wing needs --a 1, 3, 7 or 9");
    default_to_digits(&args->d, MIDDLES[args->a]);
    return (args->d.items[0] >= 0 && args->d.items[args->d.count - 1] <= 9) ||
           err_set(err, ERR_INPUT, "--d must be a digit, from 0 to 9, for the form wing");
}

static bool complete_either_side(form_args_t *args, err_t *err)
{
    (void)err;
    if (args->d.count == 0) {
        default_to_digits(&args->d, "11");
        args->d.items[0] = -1;
    }
    return true;
}

const form_t FORM_OF_FORMULA = {"formula", NULL, FORM_D | FORM_M};

static const form_t FORMS[] = {
    {"nines", "10^(2n+m) - d*10^n - 1", FORM_D | FORM_F | FORM_M, 10, complete_nines,
     "10^(2n+m) - d*(10^(m-1)+1)*10^n - 1", .is_released = true},
    {"zeros", "10^(2n+m-1) + d*10^n + 1", FORM_D | FORM_F | FORM_M, 10, complete_middle,
     "10^(2n+m-1) + d*(10^(m-1)+1)*10^n + 1", .is_released = true},
    {"trinomial", "a*b^(2n) + d*b^n + c", FORM_D | FORM_BASE | FORM_A | FORM_C, 0,
     complete_trinomial, .is_released = true},
    {"riesel", "d*b^n - 1", FORM_D | FORM_BASE, 2, complete_positive, .is_released = true},
    {"proth", "d*b^n + 1", FORM_D | FORM_BASE, 2, complete_positive, .is_released = true},
    {"mersenne", "2^n - 1", 0, 2, .is_released = true},
    {"fermat", "b^(2^n) + 1", FORM_BASE, 2, .has_base_list = true, .is_released = true},
    {"wing", "a*(10^(2n+1)-1)/9 + (d-a)*10^n", FORM_D | FORM_A, 10, complete_wing},
    {"repunit", "(b^n - 1)/(b - 1)", FORM_BASE, 10},
    {"cullen", "n*b^n + 1", FORM_BASE, 2},
    {"woodall", "n*b^n - 1", FORM_BASE, 2},
    {"factorial", "n! + d", FORM_D, 0, complete_either_side},
    {"primorial", "n# + d", FORM_D, 0, complete_either_side},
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
