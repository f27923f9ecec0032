"""Today's programs finish what the released ones left half done."""

import signal
from pathlib import Path

import pytest

from harness import CURIO, CURIO_SERVER, curio, json_lines, run, wait_for
from players import Player, add_range, progress, query
from released import (CERTIFYING, OLD, PROVING, add_proth, ask, assert_finished, upgrade,
                      work_until_complete)
from scenes import DISPUTED, HANDS_OFF, dispute, set_aside
from workers import (RES64, SLOWLY, listed_primes, paper_primes, printed_primes, ranges,
                     spooled, status)

# With no small factor. It takes a second, and most of a minute on SLOWLY.
LARGE = "8908^8192+1"

OFFLINE = ("--threads", 1, "--priority", "normal")


def add_nines(server, n, *options):
    server.operator("range", "add", "--form", "nines", "--n", n, *options, build=OLD)


def add_list(server, folder, *numbers):
    """A composite of no form comes too, so that the list is not sieved."""
    (folder / "list").write_text("".join(f"{number}\n" for number in ["7^40+3^50", *numbers]))
    server.operator("range", "add", "--file", folder / "list", build=OLD)


def wait_for_large(worker):
    wait_for(lambda: any(job.get("number") == LARGE and job["fraction"] > 0.04
                         for job in status(worker)["jobs"]), "the test to be under way")


def results_for_large(server):
    return query(server, "SELECT r.res64, proved, worker_id FROM result r "
                         "JOIN number n ON n.id = number_id WHERE expression = ?", LARGE)


def holdings(server):
    """What an operator would miss if an upgrade lost it."""
    def pick(command, names):
        return [[row[name] for name in names.split()]
                for row in ask(server, *command.split(), build=OLD)]

    return [server.token, server.get("/api/v1/primes")["primes"],
            pick("range list", "id title state verify priority candidates tested prime_count"),
            pick("admin volunteer list", "id name team workers tests credit hidden caught"),
            pick("admin worker list", "id name volunteer_id trusted revoked leases"),
            pick("admin team list", "id name members credit"),
            pick("admin invitation list", "id note uses_left"),
            pick("admin version list", "version blocked")]


def test_a_database_with_every_kind_of_work_under_way(cluster, tmp_path):
    server = cluster.server(*CERTIFYING, "--own-digits=0", build=OLD)
    primes = add_proth(server, range(180, 290)) + paper_primes(600)
    add_nines(server, "3..100", "--verify", "double", "--priority", 1)
    add_nines(server, "50..150", "--verify", "none", "--private-primes")
    # Alone, it leaves claims to certify, residues to check again and primes to confirm.
    first = cluster.worker(server, "--until-idle", "--name", "Ada", "--team", "Engines", build=OLD)
    first.wait()
    add_nines(server, "101..600", "--verify", "none")
    bundle, home = tmp_path / "bundle", ["--dir", tmp_path / "second"]
    curio("bundle", "take", bundle, "--server", server.url, *home, build=OLD)
    assert {"certificate", "test"} <= {
        kind for kind, in query(server, "SELECT kind FROM lease WHERE state = 'open'")}
    for command in "invitation add --note lab", "version block 0.9", "volunteer hide 2":
        server.operator("admin", *command.split(), build=OLD)
    before = holdings(server)
    server.kill()
    assert Path(f"{server.db}-wal").stat().st_size > 0

    assert holdings(upgrade(server)) == before
    curio("bundle", "work", bundle, *OFFLINE)
    curio("bundle", "send", bundle, *home)
    work_until_complete(server, first.start(), cluster.worker(server, "--until-idle"),
                        cluster.worker(server, "--until-idle", "--token-file", server.token_file))
    assert_finished(server, primes)


def test_a_database_whose_coordinator_was_killed_in_full_flow(cluster):
    server = cluster.server(*PROVING, "--proof-digits=1150", build=OLD)
    add_nines(server, "3..600")
    workers = [cluster.worker(server, "--until-idle", *SLOWLY, build=OLD) for _ in range(2)]
    wait_for(lambda: len(listed_primes(server)) >= 3, "a few primes")
    for process in server, *workers:
        process.kill()
    assert query(server, "SELECT completed_at FROM range") == [(None,)]
    work_until_complete(upgrade(server), upgrade(workers[0]), workers[1].start())
    assert_finished(server, paper_primes(600))


def test_a_database_in_trouble(cluster):
    server = cluster.server(*HANDS_OFF, build=OLD)
    right = dispute(server)
    set_aside(server)
    server.operator("range", "cancel", 3, build=OLD)
    add_range(server, n=26, d=1, verify="none")
    liar = Player(server, name="liar")
    unit = liar.take(range=4)
    liar.report(unit, results=[{"id": unit["candidates"][0]["id"], "verdict": "composite",
                                "method": "trial", "factor": "7"}])
    assert liar.caught
    troubles = server.get("/api/v1/admin/troubles", server.token)
    before = holdings(server)
    server.stop()

    assert holdings(upgrade(server)) == before
    disputed, aside = server.get("/api/v1/admin/troubles", server.token)["numbers"]
    assert (disputed["number"], aside["id"]) == (DISPUTED, troubles["numbers"][1]["id"])
    server.operator("admin", "trouble", "retry", aside["id"])
    cluster.worker(server, "--until-idle", "--token-file", server.token_file).wait()
    assert [each["id"] for each in ranges(server) if each["complete"]] == [1, 2, 4]
    assert listed_primes(server) == paper_primes(26)[-1:] and right.accepted == 1
    assert {each["name"] for each in ask(server, "admin", "volunteer", "list")
            if each["caught"]} == {"wrong", "liar"}
    assert ask(server, "admin", "check")[0]["ok"]


def test_a_proof_that_came_before_the_upgrade_and_its_result_after(cluster):
    server = cluster.server(*PROVING, build=OLD)
    add_range(server, n=30, d=1)
    player = Player(server)
    unit = player.take()
    results = player.results(unit)
    assert query(server, "SELECT count(*) FROM proof") == [(1,)]
    server.kill()
    upgrade(server)
    assert player.report(unit, results=results)["recorded"] == 1
    wait_for(lambda: progress(server)["complete"], "the proof to check")
    assert player.accepted == 1


def test_an_import_that_was_cut_short(cluster, tmp_path):
    server, factors = cluster.server(build=OLD), tmp_path / "factors"
    span = ["--form", "nines", "--n", "1000..12000"]
    curio("sieve", *span, "--from", 4097, "--to", "1e5", "--factors", factors, build=OLD)
    server.operator("range", "add", *span, "--paused", build=OLD)
    cluster.spawn(OLD / "curio", "range", "import", 1, factors, "--server", server.url,
                  "--token-file", server.token_file)
    wait_for(lambda: query(server, "SELECT 1 FROM import WHERE range_id"), "a sealed import")
    server.kill()
    assert query(server, "SELECT count(*) > 0 FROM import_fact") == [(1,)]
    upgrade(server)
    wait_for(lambda: not query(server, "SELECT 1 FROM import"), "the rest of the import")
    assert query(server, "SELECT count(factor) FROM number") == [
        (len(factors.read_text().splitlines()),)]


def test_a_backup_an_export_and_the_copy_from_before_a_migration(cluster, tmp_path):
    server = cluster.server(build=OLD)
    add_nines(server, "3..300", "--verify", "double")
    cluster.worker(server, "--until-idle", build=OLD).wait()
    server.operator("admin", "backup", tmp_path / "backup", build=OLD)
    server.operator("range", "export", 1, "--output", tmp_path / "range.jsonl", build=OLD)
    server.kill()
    upgrade(server).stop()
    # Whichever is there still serves the release: the database, or the copy that was made of it.
    kept = next(tmp_path.glob("*.v4.bak"), server.db)
    cluster.server(db=kept, build=OLD).stop()

    assert "is sound" in run(CURIO_SERVER, "--db", tmp_path / "backup", "--check").stdout
    run(CURIO_SERVER, "--db", tmp_path / "restored", "--restore", tmp_path / "backup")
    restored, moved = cluster.server(db=tmp_path / "restored"), cluster.server()
    moved.operator("range", "import", tmp_path / "range.jsonl")
    for each in restored, moved:
        work_until_complete(each, *(cluster.worker(each, "--until-idle") for _ in range(2)))
        assert_finished(each, paper_primes(300))


@pytest.mark.parametrize("coordinator", ["upgraded", "as it was"])
def test_a_spool_with_a_test_and_its_proof_under_way(cluster, tmp_path, coordinator):
    server = cluster.server(*PROVING, build=OLD)
    add_list(server, tmp_path, LARGE)
    worker = cluster.worker(server, "--until-idle", "--name", "Ada", *SLOWLY, build=OLD)
    wait_for_large(worker)
    worker.stop()
    assert list(worker.folder.glob("**/*.points"))
    if coordinator == "upgraded":
        server.stop()
        upgrade(server)

    today = cluster.spawn(CURIO, "work", "--dir", worker.folder, "--until-idle", "--kernel", "auto")
    today.wait()
    assert "resuming the Fermat test" in today.stderr
    wait_for(lambda: progress(server)["complete"], "the proof to check")
    assert results_for_large(server) == [(RES64[LARGE], 1, 1)]
    assert status(worker)["name"] == "Ada"


def test_a_spool_of_results_and_proofs_that_were_never_sent(cluster, tmp_path):
    server = cluster.server(*PROVING, build=OLD)
    add_list(server, tmp_path, LARGE)
    worker = cluster.worker(server, *SLOWLY, build=OLD)
    wait_for_large(worker)
    server.kill()
    worker.stop()
    worker = cluster.worker(server, "--until-idle", "--kernel", "auto", folder=worker.folder,
                            build=OLD)
    wait_for(lambda: {job["state"] for job in status(worker)["jobs"]} == {"unsent"}, "a result")
    worker.kill()
    assert list(worker.folder.glob("**/proof-*"))

    work_until_complete(upgrade(server), upgrade(worker))
    assert spooled(worker.folder) == [] and "done: test" not in worker.stderr
    assert results_for_large(server) == [(RES64[LARGE], 1, 1)]


def test_a_bundle_that_is_partly_worked(cluster, tmp_path):
    server = cluster.server(*PROVING, build=OLD)
    add_list(server, tmp_path, DISPUTED, *paper_primes(100), LARGE)
    bundle, home = tmp_path / "bundle", ["--dir", tmp_path / "home"]
    curio("bundle", "take", bundle, "--server", server.url, *home, build=OLD)
    offline = cluster.spawn(OLD / "curio", "bundle", "work", bundle, *OFFLINE, *SLOWLY)
    offline.folder = bundle
    wait_for_large(offline)
    offline.stop()
    server.stop()

    upgrade(server)
    assert "resuming the Fermat test" in curio("bundle", "work", bundle, *OFFLINE).stderr
    curio("bundle", "send", bundle, *home)
    wait_for(lambda: all(each["complete"] for each in ranges(server)), "the proofs to check")
    assert_finished(server, paper_primes(100))


@pytest.mark.parametrize("method, number, verdict", [
    ("prp", LARGE, "composite"),
    ("rw-cor1", "10^20105-4*10^10052-1", "prime"),  # Table 3 of Roettger and Williams, 2021
    ("auto", "2^44497-1", "prime"),
])
def test_the_checkpoint_of_a_test(cluster, tmp_path, method, number, verdict):
    command = ["test", "--json", "--method", method, "--dir", tmp_path / "state", number]
    old = cluster.spawn(OLD / "curio", *command, *SLOWLY)
    wait_for(lambda: list(tmp_path.glob("**/*.checkpoint.lock")), "the test to start")
    assert old.stop() == 1
    done = curio(*command)
    result, = json_lines(done.stdout)
    assert "resuming" in done.stderr and result["verdict"] == verdict
    assert verdict == "prime" or result["res64"] == RES64[number]


def test_the_checkpoint_of_a_sieve(cluster, tmp_path):
    job = ["sieve", "--form", "nines", "--n", "1..20000", "--to", "4e7", "--threads", 1]
    old = cluster.spawn(OLD / "curio", *job, "--dir", tmp_path / "state")
    journal, = wait_for(lambda: [path for path in tmp_path.glob("state/**/sieve-*")
                                 if "." not in path.name])
    assert old.stop() == 1
    done = curio(*job, "--dir", tmp_path / "state")
    assert not journal.exists() and "damaged" not in done.stderr
    assert done.stdout == curio(*job, "--dir", tmp_path / "afresh", build=OLD).stdout


def test_a_search(cluster, tmp_path):
    search = ["search", "--form", "nines", "--n", "3..900", "--dir", tmp_path / "state"]
    old = cluster.spawn(OLD / "curio", *search, "--threads", 1, *SLOWLY)
    old.wait_for_output(r"10\^\d+-")
    assert old.stop(signal.SIGINT) == 1
    assert printed_primes(curio(*search).stdout) == paper_primes(900)
    assert len(list(tmp_path.glob("state/search-*"))) == 1
