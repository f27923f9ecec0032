"""A worker keeps within --memory by slower ways, which give the same results."""

from base64 import b64encode

import pytest

from players import answer_claim, packed, word
from stand_ins import ScriptedCoordinator
from workers import status, wait_for_progress

MANY_D = "--form trinomial --base 10 --d 1..10000 --n 100..110"


@pytest.fixture
def script():
    with ScriptedCoordinator() as coordinator:
        yield coordinator


def add_sieve(script, low, high):
    return script.add(kind="sieve", range=MANY_D, **{"from": str(low), "to": str(high)})


def least_factor(number, candidates):
    return next((p for p in candidates if number % p == 0), None)


def test_a_sieve_in_parts_finds_every_factor(cluster, script):
    primes = [p for p in range(2, 4201) if not least_factor(p, range(2, min(p, 65)))]
    stretch = [p for p in primes if p > 4096]
    numbers = {(d - 1, n): 100**n + d * 10**n - 1 for n in range(100, 111) for d in range(1, 10001)}
    expected = {(*place, str(p)) for place, number in numbers.items()
                if (p := least_factor(number, stretch)) and least_factor(number, primes) == p}
    lease = add_sieve(script, 4097, 4200)
    cluster.worker(script, "--memory", "8M")
    assert script.last_report(lease)["status"] == "done"
    found = [(factor["d_index"], factor["n"], factor["p"])
             for report in script.reports for factor in report.get("factors", [])]
    assert sorted(found) == sorted(expected)
    assert found != sorted(found, key=lambda factor: int(factor[2]))  # each part starts again


@pytest.mark.parametrize("memory, running", [("40M", 1), ("400M", 2)])
@pytest.mark.parametrize("kind", ["sieve", "test"])
def test_jobs_run_together_only_if_both_fit(cluster, script, kind, memory, running):
    for _ in range(2):
        if kind == "sieve":
            add_sieve(script, 10**9, 10**9 + 10**7)
        else:
            script.add("F(590041)", sieved_to=str(2**62))  # a probable prime with no sparse form
    worker = cluster.worker(script, "--threads", 2, "--memory", memory)
    wait_for_progress(worker)
    assert [job["state"] for job in status(worker)["jobs"]].count("running") == running


def test_a_dense_number_is_tested_by_gmp_where_a_transform_would_not_fit(cluster, script):
    n, start, base, exponent = 10**20011 // 9 + 3**41000 + 1, 7**20000, 11**19000, 13**5
    claim = b64encode(b"CURIOCRT" + word(1) + word(10) + b"".join(
        map(packed, (start, base, exponent)))).decode()
    lease = script.add(kind="certificate",
                       candidates=[{"id": 1, "number": "R(20011)+3^41000+1", "claim": claim}])
    worker = cluster.worker(script, "--memory", "8M")
    assert script.last_report(lease)["results"][0]["certificate"] == answer_claim(n, claim)
    assert "GMP's slower arithmetic" in worker.stderr


@pytest.mark.parametrize("number, outcome", [
    ("R(99999989)", "failed"), ("R(99999989)-R(99999989)+91", "failed"),
    ("R(500000)-R(500000)+91", "done")])
def test_a_number_with_no_sparse_form_is_measured_first(cluster, script, number, outcome):
    lease = script.add(number)
    cluster.worker(script, "--memory", "8M")
    report = script.last_report(lease)
    assert report["status"] == outcome
    assert outcome == "done" or "99999989 digits needs more memory" in report["reason"]
