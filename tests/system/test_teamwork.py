"""Real workers with the real coordinator: ranges, keys, verification and bundles."""

import shutil

import pytest

from harness import curio, json_lines, refusal, wait_for
from stand_ins import Relay
from workers import add_nines, closed_port, listed_primes, paper_primes, ranges, spooled, status


def work_together(cluster, server, count, *options):
    workers = [cluster.worker(server, "--until-idle", "--name", f"Volunteer {i}", *options)
               for i in range(count)]
    for worker in workers:
        worker.wait()
    return workers


def test_two_workers_find_the_papers_primes(cluster):
    server = cluster.server("--unit-seconds", "0.02s")
    add_nines(server, "3..1000")
    workers = work_together(cluster, server, 2)
    assert listed_primes(server) == paper_primes(1000)
    assert ranges(server)[0]["complete"]
    assert sorted(line.split()[0] for worker in workers
                  for line in worker.stdout.splitlines()) == paper_primes(1000)
    assert all(status(worker)["credit"] > 0 for worker in workers)


def test_proofs_certificates_and_confirmations_with_threads(cluster):
    server = cluster.server("--proof-digits", 100, "--claim-seconds", 0, "--own-digits", 0,
                            "--unit-seconds", "0.01s")
    add_nines(server, "100..125", verify="proof")
    with Relay(server) as relay:
        work_together(cluster, relay, 2, "--threads", 3)
        cluster.worker(relay, "--until-idle", "--token-file", server.token_file).wait()
    assert {"test", "certificate", "confirm"} <= {unit["kind"] for unit in relay.leased.values()}
    assert ranges(server)[0]["complete"]
    primes = server.get("/api/v1/primes")["primes"]
    assert {prime["state"] for prime in primes} == {"confirmed"}
    assert listed_primes(server) == sorted(set(paper_primes(125)) - set(paper_primes(99)))


def test_one_more_command_adds_a_machine_to_the_same_name(cluster, server):
    first = cluster.worker(server, "--until-idle", "--name", "Ada", "--team", "Engines")
    first.wait()
    key = curio("status", "--key", "--dir", first.folder).stdout.split()[-1]

    second = cluster.worker(server, "--until-idle", "--key", "0" * 64)
    assert second.wait(None) != 0 and "key" in second.stderr.splitlines()[-1]
    cluster.worker(server, "--until-idle", "--key", key.upper(), folder=second.folder).wait()
    assert (status(second)["name"], status(second)["team"]) == ("Ada", "Engines")
    assert key not in (second.folder / "worker.ini").read_text()


def test_an_invitation_admits_a_volunteer_with_all_its_machines(cluster, tmp_path):
    server = cluster.server("--registration", "invitation")
    assert cluster.worker(server, "--until-idle").wait(None) == 1
    code = json_lines(server.operator("admin", "invitation", "add", "--json").stdout)[0]["code"]
    first = cluster.worker(server, "--until-idle", "--invitation", code)
    first.wait()
    cluster.worker(server, "--until-idle", folder=first.folder).wait()
    key = tmp_path / "key"
    key.write_text(curio("status", "--key", "--dir", first.folder).stdout.split()[-1] + "\n")
    cluster.worker(server, "--until-idle", "--key-file", key).wait()


def test_range_add_and_list(server):
    assert server.operator("range", "list").stdout == ""
    add = ["range", "add", "--form", "riesel", "--d", "3,5", "--n", "1..50", "--verify", "double"]
    assert server.operator(*add).stdout.startswith("added range 1: ")
    assert server.operator(*add).stdout.startswith("already have range 1: ")
    assert server.operator("range", "list").stdout.splitlines()[1].split()[:3] == [
        "1", "active", "double"]
    assert ranges(server)[0]["candidates"] == 100


@pytest.mark.parametrize("text, encoding", [
    ("{}", "ascii"), ("{}\r\n", "utf-16"), ("\n  {}\t \n\n", "utf-8-sig"),
    ("Clé de l'opérateur\r\n# keep it safe\r\n\"{upper}\"\r\n", "cp1252"),
])
def test_the_token_file_as_editors_save_it(server, tmp_path, text, encoding):
    path = tmp_path / "token.txt"
    path.write_bytes(text.format(server.token, upper=server.token.upper()).encode(encoding))
    curio("range", "add", "--form", "mersenne", "--n", "2..9", "--server", server.url,
          "--token-file", path)
    assert len(ranges(server)) == 1


def test_an_operators_mistakes(server, tmp_path):
    path = tmp_path / "token"
    add = ["range", "add", "--form", "mersenne", "--n", "2..9", "--token-file", path]
    assert str(path) in refusal(*add, "--server", server.url)
    path.write_text("\n")
    assert "holds no token" in refusal(*add, "--server", server.url)
    path.write_text("a" * 64 + "\n" + "b" * 64 + "\n")
    assert f"{path}:2: a second token" in refusal(*add, "--server", server.url)
    path.write_text("a" * 64 + "\n")
    assert "401" in refusal(*add, "--server", server.url, status=1)
    kept, url = closed_port()
    with kept:
        assert "Connection refused" in refusal(*add, "--server", url, status=1)


def test_bundles_complete_a_range_and_may_be_sent_twice(cluster, server, tmp_path):
    add_nines(server, "3..300")
    home = ["--dir", tmp_path / "home"]
    for trip in range(20):
        taken, carried, copy = (tmp_path / f"{trip}-{step}" for step in range(3))
        curio("bundle", "take", taken, "--server", server.url, "--stock", "1h", *home)
        shutil.copytree(taken, carried)
        curio("bundle", "work", carried, "--threads", 1, "--priority", "normal")
        shutil.copytree(carried, copy)
        curio("bundle", "send", carried, *home)
        once = ranges(server)[0]
        for again in (carried, copy):
            curio("bundle", "send", again, *home)
        assert ranges(server)[0]["tested"] == once["tested"] and spooled(copy) == []
        if once["remaining"] == 0:
            break
    assert listed_primes(server) == paper_primes(300)
    wait_for(lambda: ranges(server)[0]["complete"])


def test_a_bundle_holds_no_secret_and_can_be_handed_back(cluster, server, tmp_path):
    add_nines(server, "3..300")
    bundle, home = tmp_path / "bundle", ["--dir", tmp_path / "home"]
    curio("bundle", "take", bundle, "--server", server.url, *home)
    key = curio("status", "--key", *home).stdout.split()[-1].encode()
    stored = b"".join(path.read_bytes() for path in bundle.glob("**/*") if path.is_file())
    assert spooled(bundle) and key not in stored and b"token" not in stored

    assert "not a bundle" in refusal("bundle", "work", tmp_path)
    assert "was not taken by" in refusal("bundle", "send", bundle, "--dir", tmp_path / "other")
    server.kill()
    assert "cannot reach" in refusal("bundle", "send", bundle, "--hand-back", *home, status=1)
    server.start()
    curio("bundle", "send", bundle, *home)
    cluster.worker(server, "--until-idle").wait()
    assert listed_primes(server) == paper_primes(300)
