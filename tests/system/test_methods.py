"""Each named test against reference.py, on every kernel, and against PARI/GP's isprime."""

import random
from collections import Counter, defaultdict, namedtuple

import pytest

import reference as ref
from harness import curio
from oracles import (are_prime, hex_words, kernels, linear, nines, result, results, trinomial,
                     zeros)

# `expected` is a call of reference.py, not yet made.
Case = namedtuple("Case", "text expected params")


def case(text, function, *arguments, **params):
    return Case(text, lambda: function(*arguments), tuple(params.items()))


def coprime_to(base, draw):
    """Curio takes n as large as the shape allows, so a coefficient is no multiple of the base."""
    while (value := draw()) % base == 0:
        pass
    return value


def decimal_cases(function, spell):
    def draw(rng, size):
        m = rng.choice([1, 1, 1, 2, 2, 3, 5])
        d = coprime_to(10, lambda: rng.randrange(1, 10**m))
        n = rng.randint(1, 10 * m + size)
        q = rng.choice([None] * 9 + [31, 41, 71, 21])
        return case(spell(d, n, m), function, d, n, m, q, q=q)
    return draw


def draw_trinomial(rng, size, bases):
    b = rng.choice(bases)
    A = rng.choice([1, 1, 2, 3, rng.randint(1, 60)])
    B = coprime_to(b, lambda: rng.choice([rng.randint(-5, 5), rng.randint(-60, 60)]))
    n = rng.randint(1, size)
    if abs(B) >= b**n:
        return draw_trinomial(rng, size, bases)
    return A, B, b, n, ref.prime_divisors(b)[-1]


def williams_t1(rng, size):
    form = draw_trinomial(rng, size, [2, 3, 3, 5, 7, 10, 11, 14, 33])
    P = rng.choice([None, None, None, 4, 7])
    return case(trinomial(*form[:4]), ref.williams_t1, *form, P, P=P)


def williams_t2(rng, size):
    A, B, b, n, _ = draw_trinomial(rng, 2 * size, [2])
    P, Q = rng.choice([(None, None)] * 4 + [(2, -2), (3, -1), (5, 3)])
    return case(trinomial(A, B, b, n), ref.williams_t2, A, B, n, P and (P, Q), P=P, Q=Q)


def williams_t4(rng, size):
    form = draw_trinomial(rng, size, [3, 3, 5, 5, 6, 7, 10, 10, 11, 13, 14, 22, 23, 28, 33, 61, 2])
    q = rng.choice([None] * 9 + [31, 43])
    return case(trinomial(*form[:4]), ref.williams_t4, *form, q, q=q)


def family(function, A, B, b):
    def draw(rng, size):
        sign, n = rng.choice([1, -1]), rng.randint(2, 6 * size)
        return case(trinomial(A, sign * B, b, n), function, sign, n)
    return draw


def draw_riesel(rng, size):
    n = rng.randint(1, 3 * size)
    h = rng.randrange(1, 2**rng.choice([4, 8, n + 1]), 2)
    return (h, n) if h * 2**n > 2 else (3, 2)


def rw_t1(rng, size):
    h, n = draw_riesel(rng, size)
    P, Q = rng.choice([(1, -1), (2, -1), (2, -2), (4, 3), (-3, 5), (2 * 10**9, 1 - 10**9)])
    return case(linear(h, 2, n, -1), ref.rw_t1, h, n, P, Q, P=P, Q=Q)


def riesel_cases(function, name=None, choices=()):
    def draw(rng, size):
        h, n = draw_riesel(rng, size)
        params = {name: rng.choice([None] * 6 + list(choices))} if name else {}
        return case(linear(h, 2, n, -1), function, h, n, *params.values(), **params)
    return draw


def lehmer_mersenne(rng, size):
    n, start = rng.randint(2, 10 * size), rng.choice(ref.MERSENNE_STARTS + (5,))
    return case(f"2^{n}-1", ref.lehmer_mersenne, n, start, start=start)


def lehmer_t55(rng, size):
    n = rng.randint(1, 10 * size)
    return case(f"3*2^{n}-1", ref.lehmer_t55, n)


def fermat_cases(function, base, most):
    def draw(rng, _):
        n = rng.randint(0, most)
        return case(f"{base}^{2**n}+1", function, n)
    return draw


def pepin(rng, _):
    n, a = rng.randint(0, 9), rng.choice([2, 3, 5, 10, -3, 1999999999])
    return case(f"2^{2**n}+1", ref.pepin, n, a, a=a)


def lucas_cases(function, base, multiplier):
    def draw(rng, size):
        A = coprime_to(base, lambda: rng.randint(1, rng.choice([50, 20000])))
        r = rng.randint(1, size)
        return case(linear(multiplier * A, base, r, 1), function, A, r)
    return draw


def lehmer_cases(function):
    def draw(rng, _):
        N = rng.randrange(3, 10**rng.randint(2, 8), 2)
        R, Q = rng.choice([(5, 1), (13, 1), (2, -1), (12, -2), (-2 * 10**9, 2 * 10**9 - 1)])
        M = N - ref.jacobi(R * (R - 4 * Q), N)
        return case(N, function, N, R, Q, ref.prime_divisors(M), R=R, Q=Q)
    return draw


def bls_cases(function, side, name):
    def draw(rng, size):
        b, n = rng.choice([2, 6, 10, 30]), rng.randint(2, size)
        k = rng.randint(1, b**rng.randint(1, 2 * n + 1))
        witness = rng.choice([None] * 4 + [3, 5, -6, 1999999999])
        primes = ref.prime_divisors(b)
        return case(linear(k, b, n, -side), function, k * b**n - side, primes, witness,
                    primes=",".join(map(str, primes)), **{name: witness})
    return draw


DRAWS = {
    "rw-cor1": decimal_cases(ref.rw_cor1, nines),
    "rw-cor3": decimal_cases(ref.rw_cor3, nines),
    "rw-cor4": decimal_cases(ref.rw_cor4, nines),
    "rw-plus": decimal_cases(ref.rw_plus, zeros),
    "rw-t1": rw_t1,
    "rw-t2": riesel_cases(ref.rw_t2, "q", [13, 17, 21]),
    "williams-t1": williams_t1,
    "williams-t2": williams_t2,
    "williams-t4": williams_t4,
    "williams-b2": family(ref.williams_b2, 2, 3, 2),
    "williams-b3": family(ref.williams_b3, 1, 1, 3),
    "williams-b5": family(ref.williams_b5, 1, 1, 5),
    "williams-b10": family(ref.williams_b10, 1, 1, 10),
    "lehmer-mersenne": lehmer_mersenne,
    "lehmer-t52": lehmer_cases(ref.lehmer_t52),
    "lehmer-t53": lehmer_cases(ref.lehmer_t53),
    "lehmer-t55": lehmer_t55,
    "lehmer-t56": riesel_cases(ref.lehmer_t56),
    "lehmer-table": riesel_cases(ref.lehmer_table, "p", [13, 97, 7]),
    "pepin": pepin,
    "lucas-fermat": fermat_cases(ref.lucas_fermat, 2, 9),
    "lucas-3": lucas_cases(ref.lucas_3, 3, 1),
    "lucas-5": lucas_cases(ref.lucas_5, 5, 2),
    "williams-g": fermat_cases(ref.williams_g, 6, 8),
    "williams-h": fermat_cases(ref.williams_h, 10, 8),
    "bls-plus": bls_cases(ref.bls_plus, 1, "P"),
    "bls-minus": bls_cases(ref.bls_minus, -1, "a"),
}


def draw_cases(method, count, size):
    """Seeded cases without repeats, grouped by their parameters."""
    rng = random.Random(f"{method} {size}")
    groups = defaultdict(dict)
    for _ in range(count):
        drawn = DRAWS[method](rng, size)
        groups[drawn.params][drawn.text] = drawn
    return {params: list(group.values()) for params, group in groups.items()}


def test_help_lists_every_method_that_is_tested_here():
    methods = curio("test", "--help").stdout.split("Methods")[1].split("\n\n")[0].splitlines()[1:]
    assert sorted(line.split()[0] for line in methods) == sorted(
        ["auto", "prp", "aprcl", "strong-lucas", *DRAWS])  # for those two, see test_any_form.py


def compare_with_reference(method, count, size, kernel_names):
    verdicts = Counter()
    for params, cases in draw_cases(method, count, size).items():
        expected = [drawn.expected() for drawn in cases]
        verdicts.update(answer.verdict for answer in expected)
        for kernel in kernel_names:
            found = results([drawn.text for drawn in cases], method, "--kernel", kernel,
                            **dict(params))
            for drawn, answer, got in zip(cases, expected, found):
                where = f"{drawn.text} {params} on {kernel}"
                assert got["verdict"] == answer.verdict.value, where
                assert got["closing"] == hex_words(answer.closing), where
                assert answer.verdict in (ref.PRIME, ref.COMPOSITE) or got["reason"], where
                if answer.note.startswith("q="):
                    assert got["q"] == int(answer.note[2:]), where
    assert verdicts[ref.COMPOSITE] > 0


@pytest.mark.parametrize("method", DRAWS)
def test_verdicts_and_closing_values_equal_the_reference(method):
    compare_with_reference(method, 80, 20, [kernels()[0], "gmp"])


@pytest.mark.long
@pytest.mark.parametrize("method", DRAWS)
def test_many_and_larger_cases_equal_the_reference(method):
    compare_with_reference(method, 3000, 12, kernels())
    compare_with_reference(method, 100, 200, kernels())


@pytest.mark.parametrize("method, text, q, closing", [
    ("rw-cor1", nines(1, 3, 1), 31, [6352682]),
    ("rw-cor3", nines(1, 8, 1), 11, [54772796234951538, 74762958364267480]),
    ("rw-cor4", nines(1, 2, 1), 71, [13916, 27761]),
    ("rw-plus", zeros(666, 4, 3), 11, [561372204, 2298030912]),
    ("williams-t4", trinomial(1, 1, 3, 4), 7, [0, 4977]),
    ("williams-t4", trinomial(1, -1, 10, 3), 31, [0, 39226]),
    ("williams-t4", trinomial(1, 1, 7, 2), 29, [1489]),
    ("rw-t2", "9*2^5-1", 5, [170]),
    ("lehmer-mersenne", "2^11-1", None, [1736]),
    ("williams-g", "6^8+1", None, [1487775]),
    ("williams-h", "10^4+1", None, [2201]),
])
def test_known_answers(method, text, q, closing):
    for kernel in kernels():
        got = result(text, method, "--kernel", kernel)
        assert (got["verdict"], got.get("q"), got["closing"]) == ("composite", q,
                                                                  hex_words(closing))


def test_pairs_when_n_shares_a_prime_with_the_constants_of_q():
    """C(1,5,71) = -25*41"""
    forms = [(d, n, 1) for d in range(1, 10) for n in range(2, 30) if ref.n_form(d, n, 1) % 41 == 0]
    expected = [hex_words(ref.rw_cor4(*form, 71).closing) for form in forms]
    assert any(expected)
    found = results([nines(*form) for form in forms], "rw-cor4", "--kernel", kernels()[0], q=71)
    assert [got["closing"] for got in found] == expected


def sweep_of(method, depth):
    """Thousands of small numbers, or the members of a thin family up to n = depth."""
    if method.startswith("williams-b"):
        A, B, b = (2, 3, 2) if method == "williams-b2" else (1, 1, int(method[10:]))
        return [trinomial(A, sign * B, b, n) for sign in (1, -1) for n in range(1, depth)]
    if method in ("pepin", "lucas-fermat", "williams-g", "williams-h"):
        base = {"williams-g": 6, "williams-h": 10}.get(method, 2)
        return [f"{base}^{2**n}+1" for n in range(depth.bit_length() + 3)]
    if method in ("lehmer-mersenne", "lehmer-t55"):
        h = 1 if method == "lehmer-mersenne" else 3
        return [linear(h, 2, n, -1) for n in range(2, 4 * depth)]
    if method in ("rw-cor1", "rw-cor3", "rw-cor4", "rw-plus"):
        spell = zeros if method == "rw-plus" else nines
        least = {"rw-cor1": 12, "rw-cor3": 18}.get(method, 2)
        return [spell(d, n, 2) for d in range(1, 100) if d % 3 or method == "rw-plus"
                for n in range(least, least + 31)]
    if method in ("lehmer-t52", "lehmer-t53", "bls-plus", "bls-minus"):
        return list(range(3, 40 * depth + 9, 2))
    texts = {drawn.text for group in draw_cases(method, 40 * depth, 10).values() for drawn in group}
    return sorted(texts)


@pytest.mark.parametrize("depth", [100, pytest.param(1500, marks=pytest.mark.long)])
@pytest.mark.parametrize("method", DRAWS)
def test_a_sweep_agrees_with_pari(method, depth):
    texts = sweep_of(method, depth)
    settled = [(text, got) for text, got in zip(texts, results(texts, method))
               if got["verdict"] in ("prime", "composite")]
    truth = are_prime([text for text, _ in settled])
    wrong = [got for (_, got), prime in zip(settled, truth) if prime != (got["verdict"] == "prime")]
    assert wrong == []
    assert any(truth) and not all(truth)
    assert len(settled) >= len(texts) / 8
