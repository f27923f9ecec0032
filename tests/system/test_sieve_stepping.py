"""`curio sieve` on formulas that are not in base^n. PARI/GP says what it should remove."""

import random
import re

import pytest

from harness import curio
from oracles import gp

DEPTH = 30000


def formulas():
    rng = random.Random(13)
    for _ in range(2):
        k, c, base = rng.randrange(1, 50), rng.choice([-7, -1, 1, 11]), rng.randrange(2, 30)
        yield f"({k}*n+{rng.randrange(9)})*{base}^n{c:+}", 1, 600
        yield f"{k}*n!{c:+}", 1, 150
        yield f"{k}*n#{c:+}", 2, 900
        yield f"n^{2**rng.randrange(1, 8)}+1", 1000 * k, 1000 * k + 400
        yield f"{base}^n+n^{k}*{base + 1}^n+2", 1, 500
    yield from [("F(n)", 1, 300), ("Phi(n,2)", 1, 300), ("(n^n-1)/(n-1)", 2, 100)]
    yield from [("(3*n-40)*6^n+n+5", 9, 1500), ("n!!+2", 0, 300), ("n!!-n!3+1", 0, 200)]


def in_gp(text):
    text = re.sub(r"(\w+)#", r"vecprod(primes([2,\1]))", text)
    text = re.sub(r"(\w+)!(\d)", r"prod(i = 0, (\1 - 1) \\ \2, \1 - \2 * i)",
                  text.replace("!!", "!2"))
    return text.replace("Phi(", "polcyclo(").replace("F(", "fibonacci(")


@pytest.mark.parametrize("formula, lo, hi", formulas())
def test_the_least_factors_are_those_of_pari(tmp_path, formula, lo, hi):
    curio("sieve", "--formula", formula, "--n", f"{lo}..{hi}", "--to", DEPTH, "--dir", tmp_path,
          "--output", tmp_path / "left", "--factors", tmp_path / "factors")
    pairs = [line.split(" | ") for line in (tmp_path / "factors").read_text().splitlines()]
    found = ",".join(f"[{in_gp(number)},{p}]" for p, number in pairs)
    places = f"primes([{lo},{hi}])" if "#" in formula else f"[{lo}..{hi}]"
    difference, past_tiny = gp([
        f"least(N) = forprime(p = 2, min({DEPTH}, N - 1), if(N % p == 0, return(p))); 0;\n"
        f"expected = Set([[N, least(N)] | N <- [{in_gp(formula)} | n <- {places}], least(N)]);\n"
        f"[pair[2] | pair <- setdelta(expected, Set([{found}]))]",
        "#[pair | pair <- expected, pair[2] > 4096]"])
    assert difference == "[]"
    assert int(past_tiny) > 0
