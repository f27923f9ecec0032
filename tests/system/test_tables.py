"""The papers' tables and the published primes and residues, out of `curio test`.

Tables 1 and 2 of 2021, and the quintic constants, are in tests/unit/test_primality.c.
"""

import re
from collections import defaultdict
from math import log10

import pytest

from harness import CURIO, ROOT, run, table
from oracles import gp, kernels, linear, nines, result, results

LONG = pytest.mark.long


def primes_among(texts, *options):
    """The texts that are proved prime. All the others must be shown composite."""
    found = results(texts, "auto", *options)
    assert {got["verdict"] for got in found} <= {"prime", "composite"}
    return {text for text, got in zip(texts, found) if got["verdict"] == "prime"}


def member(formula, n):
    return formula.replace("(2n", "(2*n").replace("n", str(n))


def row_number(row):
    return nines(int(row["d"]), int(row["n"]), int(row["m"]))


@pytest.mark.parametrize("most_n", [200, pytest.param(11000, marks=LONG)])
@pytest.mark.parametrize("number", [3, 5, 7, 9, 11])
def test_each_prime_of_2021_has_the_printed_q(number, most_n):
    rows = [row for row in table(f"rw2021-table{number}.tsv") if int(row["n"]) <= most_n]
    texts = [row_number(row) for row in rows]
    column = "q1" if number == 3 else "q"
    for method in ("auto", "rw-cor1", "rw-cor3"):
        for row, got in zip(rows, results(texts, method)):
            if method == "rw-cor3" and "outside corrected bound" in row["note"]:
                assert got["verdict"] == "not-applicable"
            else:
                assert (got["verdict"], got["q"]) == ("prime", int(row[column]))
    for row, got in zip(rows, results(texts, "rw-cor4")):
        assert (got["verdict"], got["q"]) == ("prime", int(row.get("q2", got["q"])))


@pytest.mark.parametrize("m, number, first_n", [(1, 3, 3), (3, 5, 28), (5, 7, 69), (7, 9, 67),
                                                (9, 11, 87)])
def test_auto_finds_the_primes_below_and_at_the_start_of_each_table(m, number, first_n):
    rows = table("rw2021-primes-below-tables.tsv") + table(f"rw2021-table{number}.tsv")
    last_n = first_n + 40
    ds = [f * (10**(m - 1) + 1) if m > 1 else f for f in (1, 2, 4, 5, 7, 8)]
    texts = [nines(d, n, m) for n in range(1, last_n + 1) for d in ds]
    assert primes_among(texts) == {row_number(row) for row in rows
                                   if int(row["m"]) == m and int(row["n"]) <= last_n}


def test_the_command_that_searches_the_tables():
    output = run(ROOT / "tests/bench/paper_tables.py", "--curio", CURIO, "--last-n", 120, 3, 11)
    assert "Table 3 (m = 1, n = 3..120): 13 primes found, 13 printed" in output.stdout
    assert "Table 11 (m = 9, n = 87..120): 3 primes found, 3 printed" in output.stdout


def test_the_primes_below_the_tables_pass_the_tests_listed_for_them():
    by_method = defaultdict(list)
    for row in table("rw2021-primes-below-tables.tsv"):
        for method in row["checked_by"].split(","):
            by_method[method].append(row_number(row))
    for method, texts in by_method.items():
        assert {got["verdict"] for got in results(texts, method)} == {"prime"}


def quintic_constants(q):
    found = results([nines(d, 30, 1) for d in range(1, 10)], "rw-cor3", "--explain", q=q)
    line = re.search(r"C\(0,5,q\).*", "".join(got["explanation"] for got in found))[0]
    return [int(value) for value in re.findall(r"= (-?\d+)", line)]


def test_williams_table_5_1():
    """The paper's P = M + epsilon*L*R is ours up to its sign and the choice of the root R."""
    for row in table("williams1982-table5.1.tsv"):
        c0, c1, p1, _ = quintic_constants(row["q"])
        printed = int(row["M"]), 25 * int(row["L/25"]) * int(row["epsilon"])
        assert int(row["K"]) == -p1
        assert printed in [(c0, c1), (-c0, -c1), (c0 - c1, -c1), (c1 - c0, c1)]


@pytest.mark.parametrize("most_n", [260, pytest.param(1023, marks=LONG)])
def test_williams_table_5_2(most_n):
    listed = defaultdict(set)
    for row in table("williams1982-table5.2.tsv"):
        listed[row["form"], min(int(row["searched_to"]), most_n)].add(int(row["n"]))
    for (form, last), ns in listed.items():
        texts = [member(form, n) for n in range(1, last + 1)]
        assert primes_among(texts) == {member(form, n) for n in ns if n <= last}


def test_lehmers_examples():
    for row in table("lehmer1930-examples.tsv"):
        text = linear(row["h"], 2, row["n"], -1)
        method, params = ("lehmer-t56", {}) if row["R"] == "12" else ("lehmer-table",
                                                                      {"R": row["R"]})
        got = result(text, method, "--explain", **params)
        assert got["verdict"] == row["verdict"]
        assert f"T_0 = C_h(x) = {row['S1_mod_N']}\n" in got["explanation"]


def test_lehmers_table_3_and_starting_values():
    texts = [linear(3, 2, n, -1) for n in (3, 4, 6, 7, 11, 18, 34, 38, 43, 55, 64, 76, 94, 103)]
    for row in table("lehmer1930-table3.tsv"):
        found = results(texts, "lehmer-table", "--explain", p=row["p"])
        applied = [got for got in found if got["verdict"] != "not-applicable"]
        assert {got["verdict"] for got in applied} == {"prime"}
        assert f"R = {row['R']}\n" in applied[0]["explanation"]
    for row in table("lehmer1930-mersenne-starts.tsv"):
        found = results(["2^61-1", "2^67-1"], "lehmer-mersenne", start=row["S1"])
        assert [got["verdict"] for got in found] == ["prime", "composite"]


def known_sequences():
    sequences = defaultdict(set)
    for row in table("known-primes.tsv"):
        sequences[row["formula"]].add(int(row["n"]))
    return sequences


def digits_for_each_n(formula):
    return (2 if "2*n" in formula else 1) * (1 if formula.startswith("10") else log10(2))


@pytest.mark.parametrize("digits", [500, pytest.param(10000, marks=LONG)])
@pytest.mark.parametrize("formula", known_sequences())
def test_a_known_sequence_has_its_primes_and_no_others(formula, digits):
    ns = known_sequences()[formula]
    last = int(digits / digits_for_each_n(formula))
    texts = [member(formula, n) for n in range(min(1, *ns), last + 1)]
    texts = [text for text, small in zip(texts, gp([f"{text} < 2" for text in texts]))
             if small == "0"]
    assert primes_among(texts) == {member(formula, n) for n in ns if n <= last}


def check_residues(kernel, most_digits):
    rows = table("fermat-residues.tsv")
    sizes = gp([f"#digits({row['number']})" for row in rows])
    rows = [row for row, size in zip(rows, sizes) if int(size) <= most_digits]
    found = results([row["number"] for row in rows], "prp", "--kernel", kernel)
    assert [got["res64"] for got in found] == [row["res64"] for row in rows]
    assert {got["verdict"] for got in found} == {"composite"}


@pytest.mark.parametrize("kernel", kernels())
def test_published_residues(kernel):
    vector = kernel not in ("generic", "gmp")
    check_residues(kernel, 10**6 if kernel == kernels()[0] and vector else 7000 if vector else 1500)


@LONG
@pytest.mark.parametrize("kernel", kernels())
def test_every_published_residue_on_every_kernel(kernel):
    check_residues(kernel, 10**6)
