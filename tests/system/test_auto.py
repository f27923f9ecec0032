"""The method `auto`: right for every form and size, and not misled by pseudoprimes or faults."""

import random
from math import prod

import pytest

from faults import CURIO_FLIPPING
from harness import json_lines, run
from oracles import are_prime, gp, linear, nines, result, results, trinomial, zeros


def small_numbers(rng):
    def sign():
        return rng.choice([1, -1])

    def base():
        return rng.choice([2, 2, 3, 4, 5, 6, 7, 10, 12, 30, 211, 1009])

    m = rng.randint(1, 9)
    yield nines(rng.randrange(1, 10**m), rng.randint(1, 30), m)
    yield zeros(rng.randrange(10**(m - 1), 10**m), rng.randint(1, 30), m)
    yield trinomial(rng.randint(1, 99), sign() * rng.randint(1, 9), base(), rng.randint(4, 20),
                    sign())
    yield linear(rng.randint(2, 10**rng.randint(1, 17)), base(), rng.randint(1, 40), sign())
    yield f"{rng.randrange(2, 1000, 2)}^{2**rng.randint(0, 4)}+1"
    yield rng.randrange(2, 2**rng.randint(2, 64))


@pytest.mark.parametrize("rounds", [500, pytest.param(20000, marks=pytest.mark.long)])
@pytest.mark.parametrize("options", [[], ["--sieved"]])
def test_every_small_number_of_every_form_is_settled_as_pari_settles_it(options, rounds):
    rng = random.Random(rounds)
    texts = [text for _ in range(rounds) for text in small_numbers(rng)] + list(range(2, 200))
    found = results(texts, "auto", *options)
    for text, got, prime in zip(texts, found, are_prime(texts)):
        assert got["verdict"] == ("prime" if prime else "composite"), text
        assert prime or "res64" in got or "factor" in got
    factored = [got for got in found if "factor" in got]
    checks = [f"N = {got['number']}; p = {got['factor']}; N % p == 0 && p > 1 && p < N"
              for got in factored]
    assert set(gp(checks)) == {"1"}


@pytest.mark.parametrize("text, method", [
    ("10^53-10^26-1", "rw-cor1"),
    ("10^25-505*10^11-1", "rw-cor4"),
    ("10^15-50005*10^5-1", "bls-plus"),
    ("10^11-400000004*10-1", "bls-plus"),
    ("10^179-8*10^115-8*10^63-1", "bls-plus"),
    ("10^30+666*10^14+1", "rw-plus"),
    ("10^16-10^8+1", "bls-minus"),
    ("10^306+10^153-1", "williams-t4"),
    ("2^54-2*2^27-1", "williams-t2"),
    ("2^521-1", "lehmer-mersenne"),
    ("3*2^103-1", "rw-t2"),
    ("3*2^534+1", "bls-minus"),
    ("30^32+1", "bls-minus"),
    ("2^16+1", "trial"),
])
def test_the_proof_that_is_chosen(text, method):
    got = result(text)
    assert (got["verdict"], got["method"]) == ("prime", method)


def test_a_prime_with_no_proof_is_a_probable_prime_with_a_reason():
    got = result("R(317)")
    assert got["verdict"] == "probable-prime"
    assert "no proof applies" in got["reason"] and "alarm" not in got


def chernick_number(k):
    """A Carmichael number, which passes the Fermat test to every base."""
    factors = [multiple * k + 1 for multiple in (6, 12, 18)]
    assert all(are_prime(factors))
    return prod(factors)


def test_pseudoprimes_end_as_composite_and_raise_no_alarm():
    texts = ["3^54+3^27+1", "3^486+3^243+1", "3^1458+3^729+1", "3^162-3^81+1", "(3^101-1)/2",
             "(3^128+1)/2", chernick_number(1000051), chernick_number(10**30 + 43391)]
    assert {got["verdict"] for got in results(texts, "prp")} == {"probable-prime"}
    for got in results(texts) + results(texts, "auto", "--sieved"):
        assert got["verdict"] == "composite" and "alarm" not in got, got


@pytest.mark.parametrize("text", ["2^(1009*1013)-1", "10^200002+101*10^100000+1",
                                  "6*7^200000+5*7^100000+1", "4*3^400000+1"])
def test_an_algebraic_factor_settles_a_large_number_without_a_test(text):
    got = result(text, "auto", "--sieved")
    assert (got["verdict"], got["method"]) == ("composite", "algebraic")
    assert gp([f"({text}) % {got['factor']}"]) == ["0"]


def flipped(text, **env):
    done = run(CURIO_FLIPPING, "test", "--json", text, env=env)
    return json_lines(done.stdout)[0], done.stderr


@pytest.mark.parametrize("text, operations", [
    ("10^177-4*10^88-1", 1600), ("2^607-1", 1400), ("10^88+666*10^43+1", 1000),
    ("3*2^534+1", 1300),
])
def test_a_flipped_bit_in_a_proof_never_loses_a_prime(text, operations):
    repeated = 0
    for position in range(operations // 3, operations, operations // 25):
        got, log = flipped(text, CURIO_FLIP_AT=position)
        assert got["verdict"] == "prime", position
        repeated += "gave a wrong answer" in log
    assert repeated >= 3


def test_a_proof_that_fails_twice_raises_an_alarm_and_is_not_believed():
    """Faults come often enough to spoil each proof, but leave room for a Fermat test."""
    alarms = 0
    for period in range(800, 1000, 25):
        got, _ = flipped("10^177-4*10^88-1", CURIO_FLIP_AT=period, CURIO_FLIP_EVERY=period)
        assert got["verdict"] != "composite"
        alarms += got.get("alarm", False) and got["verdict"] == "probable-prime"
    assert alarms > 0
