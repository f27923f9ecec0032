"""Kills, a bad network, bad disks and bad clocks. None may lose a result or count one twice."""

import hashlib
import itertools
import random
import shutil
import sqlite3
import time
from contextlib import closing

import pytest

from faults import MODES, DiskFault
from harness import DATA, curio, refusal, wait_for
from stand_ins import Clock, Relay, ScriptedCoordinator, problem
from workers import (PRIME, RES64, SLOWLY, SMALL, add_nines, divides_nines, listed_primes,
                     paper_primes, ranges, spooled)

QUICK = ("--unit-seconds", "0.02s", "--rate-limit", 0)


def check_outcome(server, relay, workers, highest_n):
    """The paper's primes, each once, and everything that the coordinator acknowledged."""
    assert listed_primes(server) == paper_primes(highest_n)
    assert ranges(server)[0]["complete"]
    assert [path for worker in workers for path in spooled(worker.folder)] == []
    with closing(sqlite3.connect(server.db)) as database:
        stored = database.execute("SELECT lease_id, number_id, res64 FROM result"
                                  " WHERE lease_id IS NOT NULL").fetchall()
        open_leases = database.execute("SELECT id FROM lease WHERE state = 'open'").fetchall()
    acknowledged = {(report["lease"], result["id"], result["res64"])
                    for report in relay.acknowledged for result in report.get("results", [])
                    if "res64" in result}
    assert acknowledged and acknowledged <= set(stored)
    assert len(stored) == len(set(stored)) and open_leases == []


@pytest.mark.parametrize("kills, highest_n", [
    (15, 900), pytest.param(400, 2500, marks=pytest.mark.long)])
def test_kills(cluster, kills, highest_n):
    chance = random.Random(kills)
    server = cluster.server(*QUICK)
    add_nines(server, f"3..{highest_n}")
    with Relay(server) as relay:
        workers = [cluster.worker(relay, *SLOWLY) for _ in range(2)]
        for _ in range(kills):
            enough = len(relay.faults) + chance.randint(0, 4)  # so that they fall among real work
            wait_for(lambda: len(relay.faults) >= enough, "more exchanges")
            time.sleep(chance.uniform(0, 0.1))
            victim = chance.choice([server, *workers])
            victim.kill()
            victim.start()
        assert not ranges(server)[0]["complete"], "the last kills came too late to matter"
        for worker in workers:
            worker.kill()
        workers = [cluster.worker(relay, "--until-idle", "--kernel", "auto", folder=worker.folder)
                   for worker in workers]
        for worker in workers:
            worker.wait()
    check_outcome(server, relay, workers, highest_n)


@pytest.mark.parametrize("seed, highest_n", [
    (1, 400), *(pytest.param(seed, 800, marks=pytest.mark.long) for seed in range(2, 6))])
def test_a_bad_network_with_threads(cluster, seed, highest_n):
    # A stranded lease would outlast the test.
    server = cluster.server("--unit-seconds", "0.001s", "--rate-limit", 0, "--lease-seconds", "1d")
    add_nines(server, f"3..{highest_n}")
    with Relay(server, share=0.25, seed=seed) as relay:
        workers = [cluster.worker(relay, "--until-idle", "--threads", 2) for _ in range(2)]
        for worker in workers:
            worker.wait()
    assert set(relay.faults) >= set(Relay.FAULTS)
    check_outcome(server, relay, workers, highest_n)


def test_clocks_that_jump_on_both_sides(cluster, tmp_path):
    chance = random.Random(1)
    clocks = [Clock(tmp_path / name) for name in ("ours", "theirs")]
    server = cluster.server(*QUICK, env=clocks[0].env)
    add_nines(server, "3..900")
    with Relay(server) as relay:
        workers = [cluster.worker(relay, "--until-idle", env=clocks[1].env) for _ in range(2)]

        def jump():
            clocks[0].move(date=chance.randint(-10**7, 10**7))
            clocks[1].move(date=chance.randint(-10**7, 10**7), suspended=chance.randint(0, 10**5))
            return not any(worker.running for worker in workers)
        wait_for(jump)
    assert [worker.wait() for worker in workers] == [0, 0]
    check_outcome(server, relay, workers, 900)


def check_results(script, lease):
    assert script.last_report(lease)["status"] == "done"
    composite, prime = script.results(lease)
    assert (composite["res64"], prime["verdict"]) == (RES64[SMALL], "prime")


@pytest.mark.parametrize("stride", [5, pytest.param(1, marks=pytest.mark.long)])
@pytest.mark.parametrize("mode", MODES)
def test_every_write_may_fail(cluster, tmp_path, mode, stride):
    for at in itertools.count(1 + MODES.index(mode) % stride, stride):
        folder = tmp_path / f"at-{at}"
        fault = DiskFault(folder, tmp_path, at, mode)
        with ScriptedCoordinator() as script:
            lease = script.add(candidates=[{"id": 1, "number": SMALL, "proof_depth": 2},
                                           {"id": 2, "number": PRIME}])
            if cluster.worker(script, "--until-idle", folder=folder, env=fault.env).wait(None):
                cluster.worker(script, "--until-idle", folder=folder).wait()
            check_results(script, lease)
            assert len(script.tokens) == 1, "the worker lost its identity"
        (tmp_path / "disk-full").unlink(missing_ok=True)
        if not fault.struck:
            break
    assert at > 20


def test_results_get_out_of_a_full_disk(cluster, tmp_path):
    fault = DiskFault(tmp_path / "worker", tmp_path)
    with ScriptedCoordinator() as script:
        worker = cluster.worker(script, folder=tmp_path / "worker", env=fault.env)
        worker.wait_for_output("no work now")
        fault.fill()
        check_results(script, script.add(SMALL, PRIME))
    assert "No space left" in worker.stderr


DAMAGE = {
    "emptied": lambda data: b"",
    "cut": lambda data: data[:len(data) // 2],
    "flipped": lambda data: data[:-50] + bytes([data[-50] ^ 4]) + data[-49:],
}


def spool_a_result(cluster, script):
    lease = script.add(SMALL, PRIME)
    script.interfere = lambda request: request.path.endswith("/reports") and problem(500, "wait")
    worker = cluster.worker(script, "--until-idle")
    wait_for(lambda: script.heard("/reports"))
    worker.kill()
    script.interfere = lambda request: None
    return worker, lease


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("names", [["job", "identity"], ["job", "job.prev", "identity.prev"]])
def test_damaged_files_are_never_trusted(cluster, names, damage):
    with ScriptedCoordinator() as script:
        worker, lease = spool_a_result(cluster, script)
        for name in names:
            path, = worker.folder.glob(f"**/{name}")
            path.write_bytes(DAMAGE[damage](path.read_bytes()))
        worker.start().wait()
        check_results(script, lease)
        assert "damaged" in worker.stderr and len(script.tokens) == 1


def test_a_lost_identity_is_not_replaced_in_silence(cluster):
    with ScriptedCoordinator() as script:
        worker, _ = spool_a_result(cluster, script)
        for path in worker.folder.glob("*/identity*"):
            path.write_bytes(b"x")
        worker.start().wait(1)
        assert "damaged" in worker.stderr and len(spooled(worker.folder)) == 1


def test_the_folders_of_release_1_still_open(cluster, tmp_path):
    for name in ("worker", "bundle"):
        shutil.copytree(DATA / "v1" / name, tmp_path / name)
    with ScriptedCoordinator() as script:
        cluster.worker(script, "--until-idle", folder=tmp_path / "worker").wait()
        curio("bundle", "work", tmp_path / "bundle", "--priority", "normal")
        curio("bundle", "send", tmp_path / "bundle", "--dir", tmp_path / "worker",
              "--server", script.url)
    assert script.heard("/workers")[0].body["name"] == "Ada" and script.heard("/proofs/1")
    composite, prime = script.results(1)
    assert (composite["res64"], prime["verdict"]) == (RES64["10^201-2*10^100-1"], "prime")
    factors = script.last_report(2)["factors"]
    assert factors and all(divides_nines(factor) for factor in factors)
    assert script.results(3)[0]["res64"] == RES64[SMALL]


@pytest.mark.parametrize("name", ["identity", "job"])
def test_a_file_from_a_later_release_is_refused_and_left_alone(tmp_path, name):
    folder = shutil.copytree(DATA / "v1/bundle", tmp_path / "bundle")
    path, = folder.glob(f"**/{name}")
    record = bytearray(path.read_bytes()[:-32])
    record[24] = 2  # the version
    record += hashlib.blake2b(record, digest_size=32).digest()
    path.write_bytes(record)
    assert "newer release" in refusal("bundle", "work", folder, "--priority", "normal", status=1)
    assert path.read_bytes() == record
