"""The released worker, which need never be upgraded, with today's coordinator."""

import shutil

import pytest

from harness import curio, wait_for
from players import query
from released import (CERTIFYING, NEW, OLD, PROVING, add_proth, ask, assert_finished,
                      work_until_complete)
from stand_ins import Relay
from workers import (ENDLESS, add_nines, paper_primes, printed_primes, ranges, status,
                     wait_for_progress)


@pytest.mark.parametrize("verify", ["none", "double", "proof"])
def test_they_sieve_and_test_a_range(cluster, verify):
    server = cluster.server("--unit-seconds=0.02s")
    add_nines(server, "3..700", verify)
    with Relay(server) as relay:
        workers = [cluster.worker(relay, "--until-idle", "--name", name, build=OLD)
                   for name in ("Ada", "Grace")]
        work_until_complete(server, *workers)
    assert {"sieve", "test"} <= {unit["kind"] for unit in relay.leased.values()}
    assert_finished(server, paper_primes(700))
    assert sum(status(worker)["credit"] for worker in workers) > 0


def test_the_proofs_of_one_alone_check(cluster):
    server = cluster.server(*PROVING)
    add_nines(server, "3..100", "proof")
    primes = add_proth(server, range(180, 420))
    work_until_complete(server, cluster.worker(server, "--until-idle", build=OLD))
    assert_finished(server, paper_primes(100) + primes)
    assert query(server, "SELECT DISTINCT proved FROM result JOIN number n ON n.id = number_id "
                         "WHERE n.state = 'verified' AND digits > 30") == [(1,)]


@pytest.mark.parametrize("prover, checker", [(OLD, OLD), (OLD, NEW), (NEW, OLD)],
                         ids=["old-old", "old-new", "new-old"])
def test_they_certify_and_confirm_each_others_work(cluster, prover, checker):
    server = cluster.server(*CERTIFYING, "--own-digits=0")
    primes = add_proth(server, range(180, 290))
    with Relay(server) as relay:
        workers = [cluster.worker(relay, "--until-idle", build=prover)]
        workers[0].wait()
        relay.leased.clear()
        for options in [], ["--token-file", server.token_file]:
            workers.append(cluster.worker(relay, "--until-idle", *options, build=checker))
            workers[-1].wait()
        assert {"certificate", "confirm"} <= {unit["kind"] for unit in relay.leased.values()}
        work_until_complete(server, *workers)
    assert_finished(server, primes)


def test_one_joins_by_invitation_and_another_by_its_key(cluster):
    server = cluster.server("--registration=invitation")
    code = ask(server, "admin", "invitation", "add")[0]["code"]
    first = cluster.worker(server, "--until-idle", "--invitation", code, "--name", "Ada",
                           "--team", "Engines", build=OLD)
    first.wait()
    key = curio("status", "--key", "--dir", first.folder, build=OLD).stdout.split()[-1]
    cluster.worker(server, "--until-idle", "--key", key, build=OLD).wait()
    volunteer, = ask(server, "admin", "volunteer", "list")
    assert (volunteer["name"], volunteer["team"], volunteer["workers"]) == ("Ada", "Engines", 2)


def test_one_hands_a_unit_back(cluster, server, tmp_path):
    (tmp_path / "list").write_text(f"{ENDLESS}\n")
    server.operator("range", "add", "--file", tmp_path / "list", "--verify", "none")
    worker = cluster.worker(server, build=OLD)
    wait_for_progress(worker)
    curio("stop", "--hand-back", "--dir", worker.folder, build=OLD)
    worker.wait()
    assert ask(server, "admin", "worker", "list")[0]["leases"] == 0


def test_its_bundles_complete_a_range(server, tmp_path):
    add_nines(server, "3..300")
    bundle, home = tmp_path / "bundle", ["--dir", tmp_path / "home"]

    def trip():
        curio("bundle", "take", bundle, "--server", server.url, *home, build=OLD)
        curio("bundle", "work", bundle, "--threads", 1, "--priority", "normal", build=OLD)
        curio("bundle", "send", bundle, *home, build=OLD)
        return ranges(server)[0]["complete"]

    wait_for(trip, "the last trip")
    assert_finished(server, paper_primes(300))


def test_its_search_runs_todays_coordinator(tmp_path):
    shutil.copy(OLD / "curio", tmp_path)
    shutil.copy(NEW / "curio-server", tmp_path)
    done = curio("search", "--form", "nines", "--n", "3..400", build=tmp_path)
    assert printed_primes(done.stdout) == paper_primes(400)
