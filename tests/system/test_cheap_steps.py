"""No number gets a long computation when a small or an algebraic factor would settle it."""

import resource

import pytest

from harness import CURIO, curio, json_lines, refusal, run, wait_for
from players import query, value, wait_until_complete
from stand_ins import ScriptedCoordinator
from workers import SLOWLY, status

MEMORY = 25 << 20  # in which a number of 100 million digits, 41 MB, cannot be built


def in_little_memory(*arguments):
    return run(CURIO, "test", *arguments, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_DATA, (MEMORY, MEMORY))).stdout


# The factors and the counts of digits are PARI/GP's.
@pytest.mark.parametrize("number, digits, method, factor", [
    ("10^99999999+2", 100000000, "trial", 2),
    ("(10^99999995-1)/9", 99999995, "trial", 41),
    ("2^100160063-1", 30151184, "algebraic", 2**10009 - 1)], ids=["sum", "quotient", "mersenne"])
def test_a_huge_number_is_answered_without_being_built(tmp_path, number, digits, method, factor):
    (tmp_path / "list").write_text(number + "\n")
    lines = json_lines(in_little_memory("--json", "--file", tmp_path / "list", number))
    assert [{**line, "seconds": 0} for line in lines] == 2 * [
        {"number": number, "digits": digits, "verdict": "composite", "method": method,
         "factor": str(factor), "seconds": 0}]


def test_people_get_a_huge_factor_as_terms():
    assert "algebraic, factor 2^10009-1," in curio("test", "2^(10007*10009)-1").stdout


def test_a_huge_quotient_must_still_be_whole():
    assert "leaves a remainder" in refusal("test", "(10^999999+1)/3")


def test_listed_numbers_are_divided_before_they_are_proved(cluster, tmp_path):
    # 100003 times a Mersenne prime; and 2^(149*401)-1, which has no factor under 10^6.
    numbers = ["10^2718281-5*10^1630140-5*10^1088140-1", "100003*(2^86243-1)", "2^59749-1"]
    (tmp_path / "list").write_text("\n".join(numbers) + "\n")
    server = cluster.server()
    server.operator("range", "add", "--file", tmp_path / "list", "--verify", "proof")
    cluster.worker(server)
    wait_until_complete(server)
    factors = {value(row[0]) for row in query(server, "SELECT factor FROM number")}
    assert factors == {7, 100003, 2**401 - 1}


def test_every_composite_that_a_worker_reports_has_its_evidence(cluster):
    # A product of twin primes. Only its value shows the shape, and its factors fit no report.
    hidden = "1706595^2*2^22470-1" + "+R(60000)-R(60000)" * 2
    cases = [("test", "7*(2^44497-1)", "factor"), ("test", "2^59749-1", "factor"),
             ("confirm", "3*2^101-1", "factor"), ("confirm", "2^67-1", "res64"),
             ("test", hidden, "res64"), ("confirm", hidden, "res64")]
    with ScriptedCoordinator() as script:
        leases = [script.add(kind=kind, candidates=[{"id": 1, "number": number, "proof_depth": 4}])
                  for kind, number, _ in cases]
        cluster.worker(script)
        for lease, (_, _, evidence) in zip(leases, cases):
            result, = script.last_report(lease)["results"]
            assert result["verdict"] == "composite" and result[evidence]
        assert script.results(leases[-1])[0]["method"] == "algebraic"
        assert not [request for request in script.requests if request.method == "PUT"]


def test_a_large_quotient_keeps_its_canonical_name():
    result, = json_lines(curio("test", "--json", "(10^210000)/4").stdout)
    assert (result["number"], result["factor"]) == ("25*10^209998", "2")


def test_a_long_division_is_shown_and_is_not_repeated_after_a_restart(cluster):
    def stages(worker):
        return {job.get("stage") for job in status(worker)["jobs"]}

    with ScriptedCoordinator() as script:
        script.add("F(201107)")  # a prime (OEIS A001605), so no factor ends it
        worker = cluster.worker(script, *SLOWLY)
        wait_for(lambda: "trial division" in stages(worker), "the division")
        wait_for(lambda: any(job["fraction"] > 0.03 for job in status(worker)["jobs"]), "the test")
        worker.stop()
        worker.start()
        assert wait_for(lambda: stages(worker) - {None}, "a stage") == {"Fermat test"}
