"""`curio test` on factorials, quotients and other numbers that no paper's test is made for."""

import pytest

from faults import CURIO_FLIPPING
from harness import curio, json_lines, run, table
from oracles import are_prime, gp, kernels, result, results

# By PARI/GP's isprime. Little of N + 1 or N - 1 can be factored.
UNSHAPELY = "10^90+289"


def has_flint():
    return "FLINT not in use" not in curio("--version").stdout


@pytest.mark.parametrize("kernel", kernels())
def test_residues_are_those_of_pfgw(kernel):
    rows = table("pfgw-residues.tsv")[::1 if kernel == kernels()[0] else 4]
    found = results([row["number"] for row in rows], "prp", "--kernel", kernel)
    assert [got["res64"] for got in found] == [row["res64"] for row in rows]


@pytest.mark.parametrize("formula, last, published", [
    ("{}!+1", 200, [11, 27, 37, 41, 73, 77, 116, 154]),  # OEIS A002981
    ("{}!-1", 200, [12, 14, 30, 32, 33, 38, 94, 166]),  # A002982
])
def test_factorial_primes_are_proved(formula, last, published):
    found = results([formula.format(n) for n in range(10, last)], "auto", "--sieved")
    unlike = {n: got["verdict"] for n, got in enumerate(found, 10) if got["verdict"] != "composite"}
    assert unlike == dict.fromkeys(published, "prime")


@pytest.mark.parametrize("text, method", [
    ("1021#+1", "bls-minus"), ("2657#+1", "bls-minus"),  # OEIS A005234
    ("991#-1", "bls-plus"), ("2377#-1", "bls-plus"),  # A006794
    ("4713*2^4713+1", "bls-minus"), ("822*2^822-1", "rw-t2"),  # A005849, A002234
    ("363*10^363+1", "bls-minus"), ("46^512+1", "bls-minus"),  # A007647, A057465
    ("(10^20+28)^16+1", "bls-minus"),
])
def test_a_number_next_to_a_known_product_is_proved_from_it(text, method):
    got = result(text)
    assert (got["verdict"], got["method"]) == ("prime", method)


def test_the_proof_from_many_primes_survives_a_flipped_bit():
    repeated = 0
    for position in range(1800, 6000, 300):
        done = run(CURIO_FLIPPING, "test", "--json", "1021#+1", env={"CURIO_FLIP_AT": position})
        assert json_lines(done.stdout)[0]["verdict"] == "prime"
        repeated += "gave a wrong answer" in done.stderr
    assert repeated >= 3


def test_a_prime_of_no_form_is_proved_by_flint_or_says_why_not():
    got = result(UNSHAPELY)
    if has_flint():
        assert (got["verdict"], got["method"]) == ("prime", "aprcl")
    else:
        assert got["verdict"] == "probable-prime" and "no FLINT" in got["reason"]


def test_aprcl_agrees_with_pari():
    if not has_flint():
        pytest.skip("built without FLINT")
    texts = [f"10^30+{k}" for k in range(200)] + ["(3^101-1)/2", "(2^61-1)^2"]
    assert [got["verdict"] for got in results(texts, "aprcl")] == [
        "prime" if prime else "composite" for prime in are_prime(texts)]
    assert result("R(317)", "aprcl")["verdict"] == "not-applicable"


def test_the_strong_lucas_test_agrees_with_its_definition():
    """Among these are its pseudoprimes, and Fibonacci numbers, which would fool it with P = 3."""
    numbers = [*range(3, 6000, 2), *gp([f"fibonacci({n})" for n in (37, 41, 43, 47, 53, 59)])]
    define = ("passes(N) = my(P = 4, s = valuation(N + 1, 2), z); if(issquare(N), return(0));"
              "while(kronecker(P^2 - 4, N) != -1 || issquare(5 * (P^2 - 4)), P++);"
              "z = Mod(Mod(1, N) * x, x^2 - P * x + 1)^((N + 1) >> s);"
              "if(polcoef(lift(z), 1) == 0, return(1));"
              "for(r = 1, s, if(trace(z) == 0, return(1)); z = z^2); 0")
    answers = gp([f"({define}); 0", *map("passes({})".format, numbers)])[1:]
    expected = [answer == "1" for answer in answers]
    found = results(numbers, "strong-lucas")
    assert [got["verdict"] == "probable-prime" for got in found] == expected
    primes = are_prime(numbers)
    assert expected != primes and expected[-6:] == primes[-6:]


def test_the_strong_lucas_test_redoes_a_flipped_bit():
    for position in range(50, 1000, 100):
        done = run(CURIO_FLIPPING, "test", "--json", "--method", "strong-lucas", "R(317)",
                   env={"CURIO_FLIP_AT": position})
        assert json_lines(done.stdout)[0]["verdict"] == "probable-prime"
        assert "found an error" in done.stderr


def test_a_number_that_base_3_cannot_tell_is_tested_to_base_5():
    texts = ["(3^1087-1)/2", "(3^1091-1)/2", gp(["(3^1087-1)/2"])[0]]
    composite, prime, in_decimal = results(texts, "auto", "--sieved")
    assert composite["res64"] == in_decimal["res64"] == "454440AA66E64903"  # pfgw64 -b5
    assert (composite["verdict"], prime["verdict"]) == ("composite", "probable-prime")
    assert composite["base"] == prime["base"] == in_decimal["base"] == 5
    assert "base" not in result("R(317)")


@pytest.mark.parametrize("text", ["R(1009*1013)", "(7^(1009*101)+1)/8", "F(1009*1013)",
                                  "L(1009*1013)", "Phi(15015,100)", "(2^400006+1)/5"])
def test_an_algebraic_factor_settles_a_quotient_or_a_call(text):
    got = result(text, "auto", "--sieved")
    assert (got["verdict"], got["method"]) == ("composite", "algebraic")
