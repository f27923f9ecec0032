"""The counter-examples to the papers' misprints, which docs/primality.md lists."""

import pytest

from oracles import are_prime, linear, nines, result, results, trinomial, zeros


@pytest.mark.parametrize("method, text, params, hypothesis", [
    *[("rw-cor3", nines(8, n, 1), {}, "bound (60)") for n in range(2, 8)],
    *[("rw-cor1", nines(2, n, 1), {"q": 11}, "q = 11") for n in (3, 5, 7)],
    ("williams-t4", "7*3^6+25*3^3-1", {"q": 7}, "Lemma 9(i)"),  # 53*109
    ("williams-t1", "9*3^4-11*3^2-1", {"P": 4}, "Lemma 8"),  # 17*37
    ("williams-t2", "2*4^3-2^3-1", {"P": 3, "Q": -1}, "B^2 + 4A not a square"),  # 7*17
    ("lucas-fermat", "2^2+1", {}, "n >= 2"),
    ("lucas-5", "31", {}, "A even"),
])
def test_a_printed_statement_would_go_wrong_where_ours_does_not_apply(method, text, params,
                                                                      hypothesis):
    got = result(text, method, **params)
    assert got["verdict"] == "not-applicable"
    assert hypothesis in got["reason"]


@pytest.mark.parametrize("method, text", [
    ("lucas-3", "10880*3^2+1"),  # 181*541
    ("lucas-5", "2*672*5+1"),  # 11*13*47
])
def test_a_composite_that_reaches_zero_fails_the_size_condition(method, text):
    got = result(text, method)
    assert (got["verdict"], got["closing"]) == ("inconclusive", ["0" * 16])


@pytest.mark.parametrize("method, text, params", [
    ("rw-cor1", nines(8, 5, 1), {}),
    ("rw-cor4", nines(8, 5, 1), {}),
    ("williams-b10", "10^506-10^253-1", {}),
    ("williams-t4", "10^408+10^204-1", {"q": 31}),
    ("williams-t4", "10^408+10^204-1", {"q": 41}),
    *[(method, f"2^{2**n}+1", {}) for n in (2, 3, 4) for method in ("pepin", "lucas-fermat")],
])
def test_a_prime_that_a_misprint_would_lose(method, text, params):
    assert result(text, method, **params)["verdict"] == "prime"


@pytest.mark.parametrize("n, t", [(2, 1), (3, 4), (4, 10)])
def test_the_first_zero_for_a_fermat_prime(n, t):
    explanation = result(f"2^{2**n}+1", "lucas-fermat", "--explain")["explanation"]
    assert f"is 0 after {t} steps" in explanation


def test_rw_plus_finds_the_factor_of_a_square_discriminant():
    got = result(zeros(101, 7, 3), "rw-plus")
    assert (got["verdict"], got["closing"], got["factor"]) == ("composite", [], str(10**9 + 1))


def test_eleven_need_not_divide_a_zeros_number_with_even_m():
    assert are_prime([zeros(12, 3, 2)]) == [True]
    assert result(zeros(12, 3, 2), "rw-plus")["verdict"] == "prime"


def test_the_corrected_entry_for_97_accepts_every_prime():
    texts = [linear(h, 2, n, -1) for h in range(1, 100, 2) for n in range(7, 40)]
    verdicts = [got["verdict"] for got in results(texts, "lehmer-table", p=97)]
    for_primes = [verdict for verdict, prime in zip(verdicts, are_prime(texts)) if prime]
    assert "composite" not in for_primes
    assert for_primes.count("prime") > 50


def test_q_7_serves_both_signs_for_n_1_mod_3():
    texts = [trinomial(1, sign, 3, n) for sign in (1, -1) for n in range(4, 60, 3)]
    verdicts = [got["verdict"] for got in results(texts, "williams-b3")]
    assert verdicts == ["prime" if prime else "composite" for prime in are_prime(texts)]
