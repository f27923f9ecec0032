"""Released programs beside numbers that they do not know."""

import pytest

from harness import wait_for
from players import progress, query
from released import NEW, OLD, ask, assert_finished, work_until_complete
from stand_ins import Relay
from workers import add_nines, listed_primes, paper_primes

PROBABLE = "(10^1031-1)/9"
BLIND = "(3^229-1)/2"  # composite with no small factor, and passes the Fermat test to base 3


def add_list(server, *numbers, verify="none", build=NEW):
    server.operator("range", "add", "--file", "-", "--verify", verify, input="\n".join(numbers),
                    build=build)


def work_off(cluster, server, *options, build):
    """Returns the numbers that it was sent."""
    with Relay(server) as relay:
        worker = cluster.worker(relay, "--until-idle", *options, build=build)
        worker.wait()
    assert "failed" not in worker.stderr
    return [each["number"] for unit in relay.leased.values() for each in unit.get("candidates", [])]


def causes(server, id):
    return [each["cause"] for each in progress(server, id)["waiting"]]


def test_an_old_worker_goes_on_with_the_ranges_that_it_knows(cluster, server):
    new = [("--formula", "10^n-3"), ("--form", "factorial"),
           ("--form", "nines", "--m", "1,3", "--d", 1)]
    for options in new:
        server.operator("range", "add", *options, "--n", "1..30", "--verify", "none")
    add_nines(server, "100..200")
    work_off(cluster, server, build=OLD)
    assert query(server, "SELECT DISTINCT range_id FROM lease") == [(4,)]
    wait_for(lambda: [causes(server, id) for id in range(1, 5)] == [["upgrade"]] * 3 + [[]])
    assert "run a worker of this release" in server.operator("range", "list").stdout
    assert listed_primes(server) == sorted(set(paper_primes(200)) - set(paper_primes(99)))
    work_until_complete(server, cluster.worker(server, "--until-idle"))


def test_it_gets_only_the_numbers_of_a_list_that_it_can_test(cluster, server):
    plain = ["2^89-1", "10^53-10^26-1"]
    new = ["116!+1", "379#+1", "Phi(134,10)", "F(431)", "L(353)", "(3^103-1)/2"]
    add_list(server, *new[:3], plain[0], *new[3:], plain[1])
    assert sorted(work_off(cluster, server, build=OLD)) == sorted(plain)
    assert causes(server, 1) == ["upgrade"]
    assert sorted(work_off(cluster, server, build=NEW)) == sorted(new)
    wait_for(lambda: progress(server)["complete"])
    assert sorted(each["number"] for each in progress(server)["primes"]) == sorted(plain + new)


def test_it_gets_its_own_spelling_of_a_number_that_was_stored_under_another(cluster, server):
    add_list(server, "Phi(127,2)")
    server.operator("range", "add", "--form", "mersenne", "--n", 127, "--verify", "none")
    assert work_off(cluster, server, build=OLD) == ["2^127-1"]
    assert_finished(server, ["Phi(127,2)"])


def test_it_finds_a_probable_prime_but_does_not_confirm_one(cluster):
    server = cluster.server("--own-digits=0")
    add_list(server, PROBABLE)
    trusted = "--token-file", server.token_file
    assert work_off(cluster, server, *trusted, build=OLD) == [PROBABLE]
    assert causes(server, 1) == ["upgrade"]
    assert work_off(cluster, server, *trusted, build=NEW) == [PROBABLE]
    assert_finished(server, [])
    assert query(server, "SELECT verdict, confirm_method FROM prime") == [
        ("probable-prime", "strong-lucas")]


@pytest.mark.parametrize("coordinator", [OLD, NEW], ids=["kept", "upgraded"])
def test_todays_worker_matches_old_residues_to_base_3(cluster, coordinator):
    server = cluster.server("--own-digits=0", build=OLD)
    add_list(server, BLIND, verify="double", build=OLD)
    work_off(cluster, server, build=OLD)
    server.stop()
    server = cluster.server("--own-digits=0", db=server.db, build=coordinator)
    assert work_off(cluster, server, "--token-file", server.token_file, build=NEW) == [BLIND]
    assert query(server, "SELECT verdict, res64 FROM result") == [("composite", f"{1:016}")] * 2
    assert not [each for each in ask(server, "admin", "events") if each["alarm"]]


def test_todays_worker_completes_a_range_for_the_old_coordinator(cluster):
    server = cluster.server(build=OLD)
    server.operator("range", "add", "--form", "nines", "--n", "3..300", "--verify", "none")
    work_until_complete(server, cluster.worker(server, "--until-idle"))
    assert_finished(server, paper_primes(300))
