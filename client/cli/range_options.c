#include "client/cli/range_options.h"

const option_t range_options[] = {
    {"form", OPTION_TEXT(range_args_t, form), "NAME", "The form of the numbers"},
    {"formula", OPTION_TEXT(range_args_t, formula), "EXPR",
     "In place of --form, any formula in n, d and m"},
    {"n", OPTION_TEXT(range_args_t, n), "LO..HI", "The values of n, both ends included"},
    {"m", OPTION_TEXT(range_args_t, m), "LIST",
     "The values of m; for nines and zeros, the middle's length"},
    {"d", OPTION_TEXT(range_args_t, d), "LIST", "The values of d, such as 1,2,4..8"},
    {"f", OPTION_TEXT(range_args_t, f), "LIST", "In place of --d, for d = f*(10^(m-1)+1)"},
    {"base", OPTION_TEXT(range_args_t, base), "B", "The base b; a LIST for fermat"},
    {"a", OPTION_TEXT(range_args_t, a), "A",
     "A trinomial's leading coefficient, or a wing's digit"},
    {"c", OPTION_TEXT(range_args_t, c), "C", "The last term of a trinomial, -1 or 1"},
    {0},
};

const char range_options_epilog[] =
    "Forms:\n"
    "  nines      10^(2n+m) - d*10^n - 1     m = 1 and d = 1,2,4,5,7,8 by default\n"
    "  zeros      10^(2n+m-1) + d*10^n + 1   m is the digits of d by default\n"
    "  trinomial  a*b^(2n) + d*b^n + c       a = 1 and c = -1 by default\n"
    "  riesel     d*b^n - 1                  b = 2 by default\n"
    "  proth      d*b^n + 1                  b = 2 by default\n"
    "  mersenne   2^n - 1\n"
    "  fermat     b^(2^n) + 1                b = 2 by default\n"
    "  wing       n digits a, d, n digits a  a is 1, 3, 7 or 9; every useful d by default\n"
    "  repunit    (b^n - 1)/(b - 1)          b = 10 by default\n"
    "  cullen     n*b^n + 1                  b = 2 by default\n"
    "  woodall    n*b^n - 1                  b = 2 by default\n"
    "  factorial  n! + d                     d = 1,-1 by default\n"
    "  primorial  n# + d, for prime n        d = 1,-1 by default\n"
    "\n"
    "Formulas have + - * / ^ ! # and R(n), F(n), L(n), Phi(k,x). For example:\n"
    "  --formula '(10^(2*n+1)+18*10^n-1)/9' --n 1..500\n"
    "  --formula '10^601-d*10^n-d*10^(600-n)-1' --d 1..9 --n 1..299\n"
    "  --formula 'n^128+1' --n 2..100000\n";

static const char *value_of(const range_args_t *args, const option_t *option)
{
    return *(const char *const *)(const void *)((const char *)args + option->offset);
}

bool range_args_given(const range_args_t *args)
{
    for (const option_t *option = range_options; option->name; option++)
        if (value_of(args, option))
            return true;
    return false;
}

bool range_from_args(range_t *range, const range_args_t *args, err_t *err)
{
    range_init(range);
    for (const option_t *option = range_options; option->name; option++) {
        const char *value = value_of(args, option);
        if (value && !range_set(range, option->name, value, err))
            return false;
    }
    return range_finish(range, err);
}
