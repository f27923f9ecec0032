"""curio bench: what it reports, not how fast."""

import pytest
from harness import curio, json_lines, refusal


def bench(*args):
    return json_lines(curio("bench", "--json", "--seconds", "0.05", *args).stdout)


@pytest.mark.parametrize("number, engine", [
    ("10^20105-4*10^10052-1", "weighted"),
    ("10^20002+666*10^10000+1", "weighted"),
    ("2^66000-2*2^33000-1", "weighted"),
    ("3*2^66000-1", "weighted"),
    ("2^66029-1", "weighted"),
    ("6^32768+1", "weighted"),
    ("10^20009-400000004*10^10000-1", "padded"),
    ("10^20001-5*10^12000-5*10^8000-1", "padded"),
    ("3*10^20000+7*10^10000-1", "padded"),
    ("123456789*2^66000+1", "padded"),
    ("1000000006^2048+1", "dense"),
    ("F(95747)", "dense"),
    ("10^21-4*10^10-1", "gmp"),
])
def test_no_form_falls_back_to_gmp_at_size(number, engine):
    assert [line["engine"] for line in bench("--no-gmp", number)] == [engine]


def test_the_figures_agree_with_each_other():
    [line] = bench("10^2001-4*10^1000-1")
    assert (line["digits"], line["threads"]) == (2001, 1)
    assert line["times_gmp"] == pytest.approx(line["gmp_microseconds"] / line["microseconds"], 1e-3)
    bits = (10**2001 - 4 * 10**1000 - 1).bit_length()
    assert line["test_seconds"] == pytest.approx(line["microseconds"] * bits / 1e6, 1e-3)


def test_threads_are_used_only_where_they_pay():
    lines = bench("--no-gmp", "--threads", "2", "10^2001-4*10^1000-1", "10^1000001-4*10^500000-1")
    assert [line["threads"] for line in lines] == [1, 2]


def test_the_table_names_the_kernel():
    table = curio("bench", "--seconds", "0.01", "--kernel", "generic", "2^1279-1").stdout
    assert "generic kernel" in table and "2^1279-1" in table


@pytest.mark.parametrize("args, cause", [(["1"], "too small"), (["2^"], "2^"),
                                         (["--kernel", "mmx"], "unknown kernel")])
def test_bad_input(args, cause):
    assert cause in refusal("bench", *args)
