#include "common/range/walk.h"

#include "common/base/memory.h"
#include "common/number/primes.h"
#include "common/number/special.h"
#include "common/number/word.h"
#include "common/range/candidate.h"

/* Up to this many integers are tested for primes, or Fibonacci numbers added, one by one. */
#define SHORT_GAP 200

/* n!k has a separate product for each class of n mod k. This many are remembered. */
#define CLASSES 16

/* No candidate has the factorial or primorial of more than this. */
#define MAX_ARGUMENT (INT64_C(4) * NUMBER_MAX_DIGITS)

/* A value on the stack. Exponents and the arguments of ! and # must be known exactly. */
typedef struct {
    uint64_t remainder;
    bool is_exact;
    int64_t exact;
} slot_t;

/* What a step was last asked, and its answer. */
typedef struct {
    bool is_set;
    uint64_t operand, count, result;
} memo_t;

typedef struct {
    slot_t slot; /* there are no more slots than steps */
    memo_t memo;
} cell_t;

struct walk {
    const sequence_t *sequence;
    expr_values_t values;
    uint64_t p;
    memo_t products[CLASSES];
    cell_t cells[];
};

walker_t *walk_new(const sequence_t *sequence, uint64_t p)
{
    walker_t *walk =
        mem_alloc(1, sizeof *walk + (sequence->formula->expr.count + 1) * sizeof(cell_t));
    walk_switch(walk, sequence);
    walk->p = p;
    return walk;
}

/* The memos stay, since each is kept with the operands that it is for. */
void walk_switch(walker_t *walk, const sequence_t *sequence)
{
    walk->sequence = sequence;
    walk->values = sequence->values;
}

static slot_t exactly(int64_t value, uint64_t p)
{
    return (slot_t){(uint64_t)value < p ? (uint64_t)value : word_reduce(value, p), true, value};
}

static slot_t decimal(const expr_step_t *step, memo_t *memo, uint64_t p)
{
    for (size_t i = 0; !memo->is_set && i < step->length; i++) {
        uint64_t digit = (uint64_t)(step->digits[i] - '0');
        memo->result = word_add(word_mul(memo->result, 10, p), digit % p, p);
        memo->count = 10 * memo->count + digit;
    }
    memo->is_set = true;
    return (slot_t){memo->result, step->length <= 18, (int64_t)memo->count};
}

static bool divide(slot_t *x, slot_t y, memo_t *memo, uint64_t p)
{
    if (x->is_exact && y.is_exact && y.exact > 0) {
        *x = exactly(x->exact / y.exact, p);
        return true;
    }
    if (!memo->is_set || memo->operand != y.remainder)
        *memo = (memo_t){true, y.remainder, .result = word_inverse(y.remainder, p)};
    *x = (slot_t){word_mul(x->remainder, memo->result, p)};
    return y.remainder != 0;
}

static bool raise_to(slot_t *x, slot_t y, memo_t *memo, uint64_t p)
{
    if (!y.is_exact || y.exact < 0)
        return false;
    uint64_t exponent = (uint64_t)y.exact;
    if (!memo->is_set || memo->operand != x->remainder || memo->count > exponent)
        *memo = (memo_t){true, x->remainder, 0, 1};
    if (memo->count < exponent)
        memo->result = word_mul(memo->result, word_pow(x->remainder, exponent - memo->count, p), p);
    memo->count = exponent;

    int64_t base = x->exact;
    *x = (slot_t){memo->result, x->is_exact && exponent < 63, 1};
    for (; x->is_exact && exponent > 0; exponent--)
        x->is_exact = !__builtin_mul_overflow(x->exact, base, &x->exact);
    return true;
}

static void multiply_by_primes(memo_t *memo, uint64_t to, uint64_t p)
{
    if (to - memo->count <= SHORT_GAP) {
        for (uint64_t i = memo->count + 1; i <= to; i++)
            memo->result = word_is_prime(i) ? word_mul(memo->result, i, p) : memo->result;
        return;
    }
    primes_t *primes = primes_open(memo->count + 1, to);
    for (uint64_t prime; (prime = primes_next(primes));)
        memo->result = word_mul(memo->result, prime, p);
    primes_close(primes);
}

static bool is_argument(slot_t x)
{
    return x.is_exact && x.exact >= 0 && x.exact <= MAX_ARGUMENT;
}

static bool primorial(slot_t *x, memo_t *memo, uint64_t p)
{
    if (!is_argument(*x))
        return false;
    uint64_t to = (uint64_t)x->exact;
    if (!memo->is_set || memo->count > to)
        *memo = (memo_t){true, .result = 1};
    if (to >= p)
        memo->result = 0;
    else
        multiply_by_primes(memo, to, p);
    memo->count = to;
    *x = (slot_t){memo->result};
    return true;
}

static bool factorial(walker_t *walk, slot_t *x, slot_t y, memo_t *memo)
{
    if (!is_argument(*x) || !is_argument(y) || y.exact == 0)
        return false;
    uint64_t to = (uint64_t)x->exact, k = (uint64_t)y.exact, p = walk->p;
    if (k > 1)
        memo = &walk->products[to % k % CLASSES];
    if (memo->operand != k || memo->count > to || (to - memo->count) % k != 0)
        *memo = (memo_t){true, k, to % k, MAX(to % k, 1) % p};
    if (to / k >= p && k % p != 0)
        memo->result = 0;
    for (uint64_t i = memo->count + k; i <= to && memo->result != 0; i += k)
        memo->result = word_mul(memo->result, i, p);
    memo->count = to;
    *x = (slot_t){memo->result};
    return true;
}

static uint64_t fibonacci_afresh(uint64_t n, uint64_t p)
{
    mpz_t remainder;
    mpz_init(remainder);
    special_fibonacci_mod(remainder, n, false, WORD_AS_MPZ(p));
    uint64_t word = mpz_get_ui(remainder);
    mpz_clear(remainder);
    return word;
}

/* The memo's result is F(count), and its operand is F(count + 1). */
static bool fibonacci(slot_t *x, bool lucas, memo_t *memo, uint64_t p)
{
    if (!is_argument(*x))
        return false;
    uint64_t to = (uint64_t)x->exact;
    if (!memo->is_set || memo->count > to || to - memo->count > SHORT_GAP)
        *memo = (memo_t){true, fibonacci_afresh(to + 1, p), to, fibonacci_afresh(to, p)};
    while (memo->count < to)
        *memo = (memo_t){true, word_add(memo->result, memo->operand, p), memo->count + 1,
                         memo->operand};
    uint64_t before = word_sub(memo->operand, memo->result, p);
    *x = (slot_t){lucas ? word_add(before, memo->operand, p) : memo->result};
    return true;
}

static bool cyclotomic(slot_t *x, slot_t y, uint64_t p)
{
    if (!is_argument(*x) || x->exact == 0)
        return false;
    cyclotomic_t phi = special_cyclotomic((uint64_t)x->exact);
    uint64_t parts[2] = {1, 1}; /* the dividend and the divisor */
    for (unsigned set = 0; set < 1U << phi.count; set++) {
        uint64_t power = word_pow(y.remainder, special_cyclotomic_exponent(&phi, set), p);
        uint64_t *part = &parts[__builtin_parity(set)];
        *part = word_mul(*part, word_sub(power, 1, p), p);
    }
    *x = (slot_t){word_mul(parts[0], word_inverse(parts[1], p), p)};
    return parts[1] != 0;
}

static bool combine(slot_t *x, slot_t y, char op, uint64_t p)
{
    bool overflows = op == '+'   ? __builtin_add_overflow(x->exact, y.exact, &x->exact)
                     : op == '-' ? __builtin_sub_overflow(x->exact, y.exact, &x->exact)
                                 : __builtin_mul_overflow(x->exact, y.exact, &x->exact);
    x->is_exact = x->is_exact && y.is_exact && !overflows;
    x->remainder = op == '+'   ? word_add(x->remainder, y.remainder, p)
                   : op == '-' ? word_sub(x->remainder, y.remainder, p)
                               : word_mul(x->remainder, y.remainder, p);
    return true;
}

static bool take_step(walker_t *walk, const expr_step_t *step, memo_t *memo)
{
    slot_t *x = &walk->cells[step->slot].slot, y = walk->cells[step->slot + 1].slot;
    uint64_t p = walk->p;
    switch (step->op) {
    case EXPR_DECIMAL:
        *x = decimal(step, memo, p);
        return true;
    case EXPR_VARIABLE:
        *x = exactly(expr_value_of(step, &walk->values), p);
        return true;
    case EXPR_NEGATE:
        return combine(x, exactly(-1, p), '*', p);
    case '+':
    case '-':
    case '*':
        return combine(x, y, step->op, p);
    case '/':
        return divide(x, y, memo, p);
    case '^':
        return raise_to(x, y, memo, p);
    case EXPR_FACTORIAL:
        return factorial(walk, x, y, memo);
    case EXPR_PRIMORIAL:
        return primorial(x, memo, p);
    case EXPR_CYCLOTOMIC:
        return cyclotomic(x, y, p);
    case EXPR_FIBONACCI:
    case EXPR_LUCAS:
        return fibonacci(x, step->op == EXPR_LUCAS, memo, p);
    default:
        return false;
    }
}

uint64_t walk_to(walker_t *walk, uint64_t n)
{
    const expr_t *expr = &walk->sequence->formula->expr;
    walk->values.n = (int64_t)n;
    size_t done = 0;
    while (done < expr->count && take_step(walk, &expr->steps[done], &walk->cells[done].memo))
        done++;
    if (done == expr->count)
        return walk->cells[0].slot.remainder;
    candidate_t candidate;
    candidate_init(&candidate, walk->sequence, n);
    return candidate_is_valid(&candidate) ? candidate_mod(&candidate, walk->p) : 1;
}
