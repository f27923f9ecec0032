/* The formula's steps run on a stack of ratios. A power, factorial, primorial, F or L remembers its
 * last value, and goes on from there if its argument has risen. */
#include "client/sieve/general.h"

#include "client/sieve/product.h"
#include "client/sieve/ratio.h"
#include "common/base/memory.h"
#include "common/number/special.h"

/* n!k has a separate product for each class of n mod k. This many are remembered. */
#define CLASSES 16

/* No candidate has a product that runs over more numbers than this. */
#define FACTORS_MAX (UINT64_C(3) * NUMBER_MAX_DIGITS)

/* F(FIBONACCI_LEAP + 1) is a word of a ratio. Past a few such leaps, doubling is quicker. */
#define FIBONACCI_LEAP UINT64_C(70)
#define FIBONACCI_GAP_MAX (12 * FIBONACCI_LEAP)

/* A function's value at the argument `at`. `key` is its other operand. */
typedef struct {
    lanes_column_t value, next; /* `next` is F(at + 1) */
    uint64_t at;
    int64_t key;
    bool is_set;
} call_memo_t;

typedef struct {
    const tray_t *tray;
    const expr_t *expr;
    expr_values_t values;
    ratio_t *stack;
    call_memo_t **memos; /* by step and class, each made on first use */
} row_evaluation_t;

static call_memo_t *memo_of(row_evaluation_t *evaluation, const expr_step_t *step, uint64_t class)
{
    size_t place = (size_t)(step - evaluation->expr->steps) * CLASSES + class % CLASSES;
    if (!evaluation->memos[place])
        evaluation->memos[place] = mem_alloc_aligned(CACHE_LINE, sizeof(call_memo_t));
    return evaluation->memos[place];
}

static bool leads_to(const call_memo_t *memo, int64_t key, uint64_t at)
{
    return memo->is_set && memo->key == key && memo->at <= at;
}

static void mark(call_memo_t *memo, int64_t key, uint64_t at)
{
    memo->is_set = true;
    memo->key = key;
    memo->at = at;
}

static bool is_count(const ratio_t *x)
{
    return x->is_word && x->word >= 0;
}

static void read_decimal(const tray_t *tray, ratio_t *x, const expr_step_t *step)
{
    ratio_set_integer(tray, x, 0);
    for (size_t used = 0; used < step->length;) {
        int64_t shift = 1, digits = 0;
        for (; used < step->length && shift <= LANES_FACTOR_MAX / 10; shift *= 10)
            digits = 10 * digits + (step->digits[used++] - '0');
        ratio_affine(tray, x, shift, digits);
    }
}

static void raise_by_memo(const tray_t *tray, ratio_t *x, uint64_t exponent, call_memo_t *memo)
{
    if (!x->is_word) {
        ratio_raise(tray, x, exponent);
        return;
    }
    int64_t base = x->word;
    bool goes_on = leads_to(memo, base, exponent);
    ratio_raise(tray, x, goes_on ? exponent - memo->at : exponent);
    if (x->is_word && !goes_on)
        return;
    if (x->is_word)
        tray->ops->scale(&x->numerator, x->word, &memo->value, &tray->moduli);
    else if (goes_on)
        tray->ops->multiply(&x->numerator, &x->numerator, &memo->value, &tray->moduli);
    x->is_word = false;
    memo->value = x->numerator;
    mark(memo, base, exponent);
}

static void repunit(const tray_t *tray, ratio_t *x, call_memo_t *memo)
{
    ratio_t nine;
    uint64_t length = (uint64_t)x->word;
    ratio_set_integer(tray, x, 10);
    ratio_set_integer(tray, &nine, 9);
    raise_by_memo(tray, x, length, memo);
    ratio_affine(tray, x, 1, -1);
    ratio_divide(tray, x, &nine);
}

static void factorial(const tray_t *tray, ratio_t *x, uint64_t k, call_memo_t *memo)
{
    uint64_t n = (uint64_t)x->word;
    long_product_t product = {tray, &memo->value, 1};
    if (!leads_to(memo, (int64_t)k, n) || (n - memo->at) % k != 0) {
        memo->at = k == 1 ? n : n % k;
        product_set_factorial(&product, k == 1 ? n : 0);
        product_take(&product, MAX(n % k, 1));
    }
    for (uint64_t factor = memo->at + k; factor <= n; factor += k)
        product_take(&product, factor);
    product_settle(&product);
    mark(memo, (int64_t)k, n);
    ratio_set_column(x, &memo->value);
}

static void primorial(const tray_t *tray, ratio_t *x, call_memo_t *memo)
{
    uint64_t n = (uint64_t)x->word;
    long_product_t product = {tray, &memo->value, 1};
    if (!leads_to(memo, 0, n)) {
        memo->value = tray->one;
        memo->at = 0;
    }
    product_take_primes(&product, memo->at + 1, n);
    product_settle(&product);
    mark(memo, 0, n);
    ratio_set_column(x, &memo->value);
}

/* F(j + gap) = F(gap - 1)*F(j) + F(gap)*F(j + 1), for a gap of 1 to FIBONACCI_LEAP. */
static void leap_fibonacci(const tray_t *tray, call_memo_t *memo, uint64_t gap)
{
    int64_t before = 0, at = 1;
    for (uint64_t i = 1; i < gap; i++) {
        at += before;
        before = at - before;
    }
    lanes_column_t value = memo->value;
    tray->ops->combine(&memo->value, before, &value, at, &memo->next, &tray->moduli);
    tray->ops->combine(&memo->next, at, &value, before + at, &memo->next, &tray->moduli);
    memo->at += gap;
}

/* F(2j) = F(j)*(2F(j + 1) - F(j)) and F(2j + 1) = F(j)^2 + F(j + 1)^2. */
static void double_fibonacci(const tray_t *tray, call_memo_t *memo)
{
    const lanes_moduli_t *moduli = &tray->moduli;
    lanes_column_t lucas, square;
    tray->ops->combine(&lucas, 2, &memo->next, -1, &memo->value, moduli);
    tray->ops->multiply(&square, &memo->value, &memo->value, moduli);
    tray->ops->multiply(&memo->value, &memo->value, &lucas, moduli);
    tray->ops->multiply(&memo->next, &memo->next, &memo->next, moduli);
    tray->ops->combine(&memo->next, 1, &memo->next, 1, &square, moduli);
    memo->at *= 2;
}

static void fibonacci(const tray_t *tray, ratio_t *x, bool lucas, call_memo_t *memo)
{
    uint64_t n = (uint64_t)x->word;
    if (!leads_to(memo, 0, n) || n - memo->at > FIBONACCI_GAP_MAX) {
        memo->value = (lanes_column_t){{0}};
        memo->next = tray->one;
        mark(memo, 0, 0);
        for (int bit = 63 - __builtin_clzll(n | 1); bit >= 0; bit--) {
            double_fibonacci(tray, memo);
            if (n >> bit & 1)
                leap_fibonacci(tray, memo, 1);
        }
    }
    while (memo->at < n)
        leap_fibonacci(tray, memo, MIN(n - memo->at, FIBONACCI_LEAP));
    ratio_set_column(x, &memo->value);
    if (lucas)
        tray->ops->combine(&x->numerator, 2, &memo->next, -1, &memo->value, &tray->moduli);
}

/* Phi(k,y) is a quotient of numbers y^d - 1, with one for each set of k's primes. */
static void cyclotomic(const tray_t *tray, ratio_t *x, const ratio_t *y)
{
    cyclotomic_t phi = special_cyclotomic((uint64_t)x->word);
    ratio_set_integer(tray, x, 1);
    for (unsigned set = 0; set < 1U << phi.count; set++) {
        ratio_t part;
        ratio_copy(&part, y);
        ratio_raise(tray, &part, special_cyclotomic_exponent(&phi, set));
        ratio_affine(tray, &part, 1, -1);
        if (__builtin_parity(set))
            ratio_divide(tray, x, &part);
        else
            ratio_multiply(tray, x, &part);
    }
}

/* It declines an argument that is not a word, or that no candidate can have. */
static bool call(row_evaluation_t *evaluation, const expr_step_t *step, ratio_t *x,
                 const ratio_t *y)
{
    const tray_t *tray = evaluation->tray;
    if (!is_count(x))
        return false;
    uint64_t n = (uint64_t)x->word;
    switch (step->op) {
    case EXPR_REPUNIT:
        repunit(tray, x, memo_of(evaluation, step, 0));
        return true;
    case EXPR_FACTORIAL:
        if (!is_count(y) || y->word == 0 || n / (uint64_t)y->word > FACTORS_MAX)
            return false;
        factorial(tray, x, (uint64_t)y->word, memo_of(evaluation, step, n % (uint64_t)y->word));
        return true;
    case EXPR_PRIMORIAL:
        if (n <= FACTORS_MAX)
            primorial(tray, x, memo_of(evaluation, step, 0));
        return n <= FACTORS_MAX;
    case EXPR_CYCLOTOMIC:
        if (n == 0 || n > UINT32_MAX)
            return false;
        cyclotomic(tray, x, y);
        return true;
    case EXPR_FIBONACCI:
    case EXPR_LUCAS:
        fibonacci(tray, x, step->op == EXPR_LUCAS, memo_of(evaluation, step, 0));
        return true;
    default:
        return false;
    }
}

static bool take_step(row_evaluation_t *evaluation, const expr_step_t *step)
{
    const tray_t *tray = evaluation->tray;
    ratio_t *x = &evaluation->stack[step->slot], *y = x + 1;
    switch (step->op) {
    case EXPR_DECIMAL:
        read_decimal(tray, x, step);
        return true;
    case EXPR_VARIABLE:
        ratio_set_integer(tray, x, expr_value_of(step, &evaluation->values));
        return true;
    case EXPR_NEGATE:
        ratio_affine(tray, x, -1, 0);
        return true;
    case '+':
    case '-':
        ratio_add(tray, x, step->op == '+' ? 1 : -1, y);
        return true;
    case '*':
        ratio_multiply(tray, x, y);
        return true;
    case '/':
        ratio_divide(tray, x, y);
        return true;
    case '^':
        if (is_count(y))
            raise_by_memo(tray, x, (uint64_t)y->word, memo_of(evaluation, step, 0));
        return is_count(y);
    default:
        return call(evaluation, step, x, y);
    }
}

static void ask_candidate(const tray_t *tray, uint64_t index, uint64_t p)
{
    if (band_has_factor(tray->band, index, p))
        factor_list_add(tray->found, (factor_t){p, index});
}

static bool evaluate(row_evaluation_t *evaluation)
{
    for (size_t i = 0; i < evaluation->expr->count; i++)
        if (!take_step(evaluation, &evaluation->expr->steps[i]))
            return false;
    return true;
}

/* A prime may divide the numerator only because it divides the denominator. */
static void probe_value(const tray_t *tray, ratio_t *value, uint64_t index)
{
    lanes_column_t *image = &value->numerator;
    ratio_spread(tray, value);
    tray->ops->project(image, &value->numerator, &tray->moduli);
    if (!value->has_denominator) {
        tray_probe(tray, index, 1, image, 0, image);
        return;
    }
    uint16_t places[LANES_COLUMN];
    size_t count = tray->ops->probe(places, 1, image, 0, image, &tray->moduli);
    for (size_t i = 0; i < count; i++)
        ask_candidate(tray, index, tray->p[places[i]]);
}

static void sieve_candidate(row_evaluation_t *evaluation, uint64_t index)
{
    const tray_t *tray = evaluation->tray;
    if (evaluate(evaluation))
        probe_value(tray, evaluation->stack, index);
    else
        for (size_t i = 0; i < tray->moduli.count; i++)
            ask_candidate(tray, index, tray->p[i]);
}

void general_sieve_row(const tray_t *tray, size_t row)
{
    const band_t *band = tray->band;
    const expr_t *expr = &band->range.rows[row].formula->expr;
    uint64_t first = row * band->width, end = first + band->width;
    row_evaluation_t evaluation = {
        .tray = tray,
        .expr = expr,
        .values = band->range.rows[row].values,
        .stack = mem_alloc_aligned(CACHE_LINE, (expr->depth + 1) * sizeof(ratio_t)),
        .memos = (call_memo_t **)mem_alloc(expr->count * CLASSES, sizeof(call_memo_t *)),
    };
    for (uint64_t i = tray_next(band, first, end); i < end; i = tray_next(band, i + 1, end)) {
        evaluation.values.n = (int64_t)(band->range.n_lo + i - first);
        sieve_candidate(&evaluation, i);
    }
    for (size_t i = 0; i < expr->count * CLASSES; i++)
        free(evaluation.memos[i]);
    free((void *)evaluation.memos);
    free(evaluation.stack);
}

static void sieve_tray(const tray_t *tray)
{
    for (size_t row = 0; row < tray->band->range.row_count; row++)
        general_sieve_row(tray, row);
}

void general_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                  factor_list_t *found)
{
    tray_deal(band, lanes, p, count, found, sieve_tray);
}
