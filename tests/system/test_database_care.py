"""Backups, restoring one, the check for holes, and other programs that open the database."""

import re
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path

import pytest

from faults import DiskFault
from harness import CURIO_SERVER, TIMEOUT, Cluster, json_lines, refusal, run, wait_for
from players import PRIME, Player, add_range, primes, progress, query, wait_until_complete
from workers import paper_primes


def check(server, *options):
    return json_lines(server.operator("admin", "check", "--json", *options).stdout)[0]


def restore(db, backup, **keywords):
    return run(CURIO_SERVER, "--db", db, "--restore", backup, **keywords)


def test_a_backup_made_under_way_is_restored_and_the_search_ends_right(cluster, tmp_path):
    server, backup = cluster.server("--unit-seconds", "0.01s"), tmp_path / "backup"
    add_range(server, n="3..300", verify="none")
    worker = cluster.worker(server, "--until-idle")
    wait_for(lambda: progress(server)["tested"] > 0)
    server.operator("admin", "backup", backup)
    assert backup.stat().st_mode & 0o777 == 0o600
    assert "is sound" in run(CURIO_SERVER, "--db", backup, "--check").stdout
    assert "in use" in refusal("--db", server.db, "--restore", backup, program=CURIO_SERVER,
                               status=1)
    worker.kill()
    server.kill()
    old_token = server.token
    restore(server.db, backup)
    assert server.start().token != old_token
    worker.start().wait()
    wait_until_complete(server)
    assert primes(server) == paper_primes(300)
    assert check(server)["ok"]
    run(CURIO_SERVER, "--db", f"{server.db}.replaced-1", "--check")


def test_a_lease_from_after_the_backup_is_never_taken_for_a_new_one(server, tmp_path):
    add_range(server, n="3..30", verify="none", paused=True)
    player = Player(server)
    server.operator("admin", "backup", tmp_path / "backup")
    leases = []
    for _ in range(3):
        server.operator("range", "resume", 1)
        player.held.clear()
        leases.append(player.take())
        server.kill()
        restore(server.db, tmp_path / "backup")
        server.start()
    assert len({unit["lease"] for unit in leases}) == 3
    assert player.work(leases[0])["recorded"] == 0


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A backup of a complete search, and what the check said of it."""
    folder = tmp_path_factory.mktemp("finished")
    with Cluster(folder) as cluster:
        server = cluster.server()
        add_range(server, n="3..600", verify="none")
        cluster.worker(server, "--until-idle", env={"XDG_CONFIG_HOME": folder}).wait()
        wait_until_complete(server)
        server.operator("admin", "backup", folder / "backup")
        return folder / "backup", check(server, "--range", 1)


def test_a_complete_range_accounts_for_every_candidate(finished):
    found, = finished[1]["ranges"]
    parts = [found[part] for part in ("removed", "factored", "verified", "primes")]
    assert all(parts) and sum(parts) == found["candidates"] == 6 * 598
    assert (found["primes"], found["unfinished"], found["holes"]) == (len(paper_primes(600)), 0, 0)


THE_PRIME = f"(SELECT id FROM number WHERE expression = '{PRIME}')"
A_COMPOSITE = "(SELECT max(id) FROM number WHERE state = 'verified')"


@pytest.mark.parametrize("damage, finding", [
    (f"DELETE FROM candidate WHERE number_id = {THE_PRIME}", f"{PRIME} is missing"),
    (f"UPDATE number SET state = 'factored', factor = '7' WHERE id = {THE_PRIME}", "false factor"),
    (f"UPDATE number SET state = 'verified' WHERE id = {THE_PRIME}", "no accepted residue"),
    (f"DELETE FROM result WHERE origin = 'confirm' AND number_id = {THE_PRIME}", "no second proof"),
    (f"UPDATE candidate SET number_id = {A_COMPOSITE} WHERE number_id = {THE_PRIME}", "place of"),
    (f"UPDATE number SET res64 = '0123456789ABCDEF' WHERE id = {A_COMPOSITE}", "no accepted"),
    (f"UPDATE number SET state = 'waiting' WHERE id = {THE_PRIME}; "
     "UPDATE range SET completed_at = 1", "is not settled"),
    ("UPDATE range SET n_hi = 601, spec = replace(spec, '600', '601')", "6 candidates are missing"),
    ("UPDATE tally SET count = count + 1 WHERE state = 'verified'", "is off by 1"),
    ("DELETE FROM participant", "refer to a missing participant"),
])
def test_the_check_finds_each_kind_of_hole(finished, tmp_path, damage, finding):
    copy = shutil.copy(finished[0], tmp_path)
    with closing(sqlite3.connect(copy)) as db:
        db.executescript(damage)
    assert finding in run(CURIO_SERVER, "--db", copy, "--check", status=1).stdout


def test_a_bad_backup_replaces_nothing(finished, tmp_path):
    good = finished[0].read_bytes()
    db, backup = tmp_path / "db", tmp_path / "backup"
    db.write_bytes(good)
    for bad in b"", b"not a database\n", good[:len(good) // 2], good[:-20000] + bytes(20000):
        backup.write_bytes(bad)
        assert restore(db, backup, status=None).returncode in (1, 2)
        assert db.read_bytes() == good
    assert "missing" in refusal("--db", db, "--restore", tmp_path / "missing",
                                program=CURIO_SERVER, status=1)


def test_a_backup_that_fails_leaves_the_last_one(cluster, tmp_path):
    backup = tmp_path / "backups/latest"
    backup.parent.mkdir()
    fault = DiskFault(tmp_path / "live.db.snapshot", tmp_path)
    server = cluster.server(db=tmp_path / "live.db", env=fault.env)
    server.operator("admin", "backup", backup)
    before = backup.read_bytes()
    add_range(server, n="3..30")
    assert "in use" in server.operator("admin", "backup", server.db, status=2).stderr
    fault.fill()
    server.operator("admin", "backup", backup, status=1)
    fault.free()
    server.operator("admin", "backup", backup, status=1,
                    env=DiskFault(backup.parent, tmp_path, at=1).env)
    assert list(backup.parent.iterdir()) == [backup] and backup.read_bytes() == before
    assert not list(tmp_path.glob("*snapshot*"))


def test_damage_inside_the_file_is_named(finished, tmp_path):
    copy = shutil.copy(finished[0], tmp_path)
    with closing(sqlite3.connect(copy)) as db:
        db.executescript("PRAGMA writable_schema = ON; UPDATE sqlite_schema "
                         "SET sql = replace(sql, '(number_id)', '(lease_id)') "
                         "WHERE name = 'result_by_number'")
    found = run(CURIO_SERVER, "--db", copy, "--check", status=1).stdout
    assert 1 <= len(re.findall("the file is damaged: .* result_by_number", found)) <= 10
    assert "result_by_number" in restore(tmp_path / "db", copy, status=2).stderr


def test_rows_get_the_time_from_defaults_and_triggers(server):
    before = int(time.time()) - 1
    add_range(server, n="3..30", verify="none")
    Player(server).drain()
    (joined, minute), = query(server, "SELECT joined_at, max(minute) FROM participant, pulse")
    assert before <= joined <= time.time() and before // 60 <= minute <= time.time() // 60


def stranger_with_the_lock(server):
    """As the sqlite3 shell is in the middle of a change."""
    db = sqlite3.connect(server.db, isolation_level=None)
    db.executescript("BEGIN IMMEDIATE; INSERT INTO blocked_version VALUES ('0.1')")
    return closing(db)


def test_a_step_that_reads_and_then_writes_waits_for_the_lock(server):
    with ThreadPoolExecutor() as pool, stranger_with_the_lock(server) as db:
        joining = pool.submit(Player, server)
        assert wait([joining], timeout=0.2).not_done
        assert server.request("GET", "/healthz").status == 200 and not joining.done()
        db.execute("COMMIT")
        assert joining.result().id == 1
    assert query(server, "SELECT * FROM blocked_version") == [("0.1",)]


def test_reads_go_on_while_a_stranger_keeps_the_lock(server):
    add_range(server, n="3..30")
    player = Player(server)
    with stranger_with_the_lock(server) as db:
        # Were each of these to wait for the lock, they would outlast the tests' patience.
        deadline, refusals = time.monotonic() + TIMEOUT, []
        for _ in range(70):
            refusals.append(player.ask())
            assert progress(server)["id"] == 1 and time.monotonic() < deadline
        assert {(reply.status, reply.json["detail"]) for reply in refusals} == {
            (503, "database: it is locked by another program")}
        assert server.request("GET", "/healthz").status == 200
        db.execute("COMMIT")
    assert player.lease(wait=1)


def test_chores_that_a_stranger_locks_out_do_not_spin(server):
    add_range(server, n="3..30")
    Player(server).take()
    with stranger_with_the_lock(server) as db:
        db.executescript("UPDATE lease SET deadline = 0; BEGIN IMMEDIATE")
        server.wait_for_output("locked by another program")
        # A loop that spins never sleeps in the kernel's wait for events.
        wait_for(lambda: Path(f"/proc/{server.pid}/stat").read_text().rpartition(") ")[2][0] == "S",
                 "the coordinator to sleep", timeout=10)
    wait_for(lambda: not query(server, "SELECT 1 FROM lease WHERE state = 'open'"), "the lapse")


def test_steps_that_change_nothing_write_nothing(server):
    log = server.db.with_name(f"{server.db.name}-wal")
    before = log.read_bytes()
    server.request("POST", "/api/v1/admin/numbers/1/retry", token=server.token)
    assert server.get("/api/v1/ranges", server.token)["ranges"] == []
    time.sleep(1.1)  # two of the coordinator's reviews
    assert log.read_bytes() == before


def test_a_band_that_was_edited_past_its_limit_is_reported(server):
    add_range(server, n="3..30")
    server.stop()
    with closing(sqlite3.connect(server.db)) as db, db:
        db.execute("UPDATE band SET state = 'laying', n_hi = 1000000000000")
    server.start()
    wait_for(lambda: "cannot be opened" in server.stderr, "the complaint")
    assert server.request("GET", "/healthz").status == 200
