"""The operator's commands, against a real coordinator."""

import re

import pytest

from harness import Cluster, curio, json_lines, refusal, wait_for
from players import (ONE_PRIME, PRIME, Player, add_range, primes, progress, query, res64, value,
                     wait_until_complete)
from workers import listed_primes, paper_primes

NO_HELP = ("--own-digits", 0)  # the coordinator settles nothing itself

# Its least factor has 22 digits (PARI/GP).
COMPOSITE, ONE_COMPOSITE = "10^49-4*10^24-1", {"n": 24, "d": 4}


class Miscounter(Player):
    def finding(self, n):
        return {"verdict": "composite", "res64": res64(n // 7)}


def rows(server, *arguments):
    return json_lines(server.operator(*arguments, "--json").stdout)


def refused(server, *arguments, **keywords):
    return refusal(*arguments, "--server", server.url, "--token-file", server.token_file,
                   **keywords)


def enrol(server, token, key, **fields):
    return server.request("POST", "/api/v1/workers",
                          {"protocol": 1, "token": token * 64, "key": (key * 64)[:64], **fields})


def public_text(server):
    return "".join(server.request("GET", path).text
                   for path in ("/api/v1/primes", "/api/v1/volunteers", "/api/v1/teams"))


def test_a_dry_run_adds_nothing_and_foresees_the_papers_count(server):
    arguments = ("range", "add", "--form", "nines", "--n", "3..11000", "--dry-run")
    estimate, = rows(server, *arguments)
    assert estimate["candidates"] == 6 * 10998 > 5 * estimate["survivors"]
    assert 0.7 < estimate["primes"] / len(paper_primes(11000)) < 1.4
    assert pytest.approx(estimate) == server.call("POST", "/api/v1/ranges/estimate",
                                                  {"form": "nines", "n": "3..11000"}, server.token)
    assert re.search("candidates.*survivors.*core-days.*primes", curio(*arguments).stdout, re.S)
    assert rows(server, "range", "list") == []


def test_a_family_with_no_primes_gets_one_warning(server):
    sierpinski = ("range", "add", "--form", "proth", "--d", "78557", "--n", "1..2000")
    for done in curio(*sierpinski, "--dry-run"), server.operator(*sierpinski):
        assert re.fullmatch("warning: .*no primes.* 3, 5, 7, 13, 19, 37 or 73\n", done.stderr)


def test_pause_resume_and_cancel(server):
    add_range(server, n="3..30", verify="none")
    player = Player(server)
    server.operator("range", "pause", 1)
    assert player.lease() == []
    server.operator("range", "resume", 1)
    unit = player.take()
    assert player.heartbeat(unit) == []
    assert rows(server, "range", "cancel", 1)[0]["state"] == "cancelled"
    assert player.heartbeat(unit) == [unit["lease"]]
    player.report(unit, "released")
    assert player.lease() == []
    server.operator("range", "resume", 1)
    player.drain()
    wait_until_complete(server)
    assert primes(server) == paper_primes(30)


def test_extending_and_overlapping_test_no_number_twice(server):
    add_range(server, n="10..30", verify="none")
    player = Player(server)
    player.drain()
    wait_until_complete(server)
    assert "must include" in refused(server, "range", "extend", 1, "--n", "26..60")
    server.operator("range", "extend", 1, "--n", "3..50")
    add_range(server, n="20..70", verify="none")
    player.drain()
    assert wait_until_complete(server)["candidates"] == 6 * 48
    wait_until_complete(server, 2)
    assert primes(server) == paper_primes(70)
    assert len(player.tested) == len(set(player.tested))
    assert rows(server, "admin", "check")[0]["ok"]


def test_the_higher_priority_goes_first(server):
    add_range(server, **ONE_PRIME, verify="none")
    add_range(server, **ONE_COMPOSITE, verify="none", priority=-1)
    server.operator("range", "set", 2, "--priority", 3)
    player = Player(server)
    player.drain()
    assert player.tested == [COMPOSITE, PRIME]


def test_an_assigned_range_goes_to_its_workers_and_teams_alone(server):
    named, member = Player(server, name="attic"), Player(server, team="Crunchers")
    other = Player(server)
    added, = rows(server, "range", "add", "--form", "nines", "--n", "3..30", "--worker", "attic")
    assert (added["state"], added["assigned"]) == ("active", True)
    named.report(named.take(), "released")
    assert other.lease() == member.lease() == []
    assert "Crunchers" in server.operator("range", "assign", 1, "--team", "Crunchers").stdout
    member.report(member.take(), "released")
    assert other.lease() == named.lease() == []
    assert "no worker 99" in refused(server, "range", "assign", 1, "--worker", 99)
    assert rows(server, "range", "assign", 1)[0]["teams"] == [{"id": 1, "name": "Crunchers"}]
    server.operator("range", "unassign", 1)
    assert other.take()


def test_a_range_stops_at_its_first_prime_and_can_go_on(server):
    server.operator("range", "add", "--form", "nines", "--n", "26..60", "--verify", "none",
                    "--stop-at-prime")
    player = Player(server)
    unit = player.take()
    found = [player.result(unit, each) for each in unit["candidates"] if each["number"] == PRIME]
    player.report(unit, "released", results=found)
    wait_for(lambda: progress(server)["state"] == "stopped")
    assert progress(server)["remaining"] > 0 and primes(server) == [PRIME] and player.lease() == []
    server.operator("range", "set", 1, "--no-stop-at-prime")
    server.operator("range", "resume", 1)
    player.drain()
    wait_until_complete(server)
    assert primes(server) == sorted(set(paper_primes(60)) - set(paper_primes(25)))


@pytest.mark.parametrize("release", ["confirm", "publish"])
def test_a_private_prime_is_unlisted_until_it_is_released(cluster, release):
    server = cluster.server(*NO_HELP)
    server.operator("range", "add", "--form", "nines", "--n", 26, "--d", 1, "--private-primes")
    finder = Player(server)
    finder.work(finder.take())
    assert primes(server, "reported") == [PRIME] and listed_primes(server) == []
    assert rows(server, "admin", "events")[0]["private"]
    if release == "confirm":
        Player(server, trusted=True).drain()
    else:
        server.operator("range", "set", 1, "--no-private-primes")
    wait_for(lambda: listed_primes(server) == [PRIME])


def test_a_candidate_is_tested_again(server):
    add_range(server, **ONE_COMPOSITE, verify="none")
    Miscounter(server).drain()
    wait_until_complete(server)
    assert rows(server, "admin", "retest", "10^49 - 40*10^23 - 1")[0]["state"] == "waiting"
    assert not progress(server)["complete"]
    Player(server).drain()
    wait_until_complete(server)
    n = value(COMPOSITE)
    assert query(server, "SELECT res64 FROM number") == [(res64(pow(3, n - 1, n)),)]
    assert "no test to repeat" in refused(server, "admin", "retest", "2^61-1")
    assert "10^^" in refused(server, "admin", "retest", "10^^")


def test_trusting_and_revoking_a_worker(server):
    add_range(server, **ONE_COMPOSITE, verify="double")
    player, twin = Player(server, name="shed"), Player(server, name="shed")
    assert "several workers" in refused(server, "admin", "worker", "trust", "shed")
    twin.take()
    server.operator("admin", "worker", "revoke", twin.id)
    assert twin.ask().status == 403
    assert "revoked" in refused(server, "admin", "worker", "trust", twin.id)
    server.operator("admin", "worker", "trust", player.id)
    player.work(player.take())
    wait_until_complete(server)
    assert [(row["trusted"], row["revoked"]) for row in rows(server, "admin", "worker", "list")] \
        == [(True, False), (False, True)]
    server.operator("admin", "worker", "reinstate", twin.id)
    assert twin.ask().status == 200
    assert not rows(server, "admin", "worker", "distrust", player.id)[0]["trusted"]


@pytest.mark.parametrize("command", [("worker", "retest", 1), ("volunteer", "retest", 1),
                                     ("version", "block", "0.9", "--retest")])
def test_faulty_results_are_recalled(server, command):
    add_range(server, n="3..30", verify="none")
    faulty = Miscounter(server, version="0.9")
    faulty.drain()
    wait_until_complete(server)
    server.operator("admin", *command)
    wait_for(lambda: not progress(server)["complete"])
    Player(server).drain()
    wait_until_complete(server)
    assert primes(server) == paper_primes(30) and faulty.accepted == 0


def test_blocking_a_version(server):
    old, new = Player(server, version="0.9"), Player(server)
    old.lease()
    server.operator("admin", "version", "block", "0.9")
    assert (old.ask().status, new.ask().status) == (403, 200)
    assert rows(server, "admin", "version", "list") == [
        {"version": "0.9", "workers": 1, "blocked": True},
        {"version": "1.0.0", "workers": 1, "blocked": False}]
    server.operator("admin", "version", "unblock", "0.9")
    assert old.ask().status == 200


def test_a_mismatch_is_shown_and_settled(cluster):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_COMPOSITE, verify="double")
    honest, faulty = Player(server), Miscounter(server)
    for player in honest, faulty:
        player.work(player.take())
    number, = rows(server, "admin", "trouble", "list")[0]["numbers"]
    assert (number["number"], number["disputed"]) == (COMPOSITE, True)
    truth = json_lines(curio("test", "--method", "prp", "--json", COMPOSITE).stdout)[0]["res64"]
    assert truth in server.operator("admin", "trouble", "list").stdout
    right, = [result["id"] for result in number["results"] if result["res64"] == truth]
    server.operator("admin", "trouble", "accept", right)
    wait_until_complete(server)
    assert rows(server, "admin", "trouble", "list") == [{"numbers": [], "stretches": []}]
    assert faulty.caught and not honest.caught
    assert "not in doubt" in refused(server, "admin", "trouble", "accept", 3 - right)
    server.operator("admin", "volunteer", "pardon", faulty.participant)
    assert faulty.ask().status == 200


@pytest.mark.parametrize("kind, listed, command", [("test", "numbers", "retry"),
                                                   ("sieve", "stretches", "resieve")])
def test_work_that_was_set_aside_is_retried(server, kind, listed, command):
    add_range(server, **(ONE_PRIME if kind == "test" else {"n": "3000..3100"}), verify="none")

    def fail_once():
        player = Player(server)
        for unit in player.lease(wait=1):
            if unit["kind"] == kind:
                player.report(unit, "failed", reason="out of memory")
            else:
                player.report(unit, "done" if unit["kind"] == "sieve" else "released")
        return server.get("/api/v1/admin/troubles", server.token)[listed]

    aside, = wait_for(fail_once)
    assert "set aside" in server.operator("admin", "trouble", "list").stdout
    server.operator("admin", "trouble", command, aside["id"])
    assert "not set aside" in refused(server, "admin", "trouble", command, aside["id"])
    assert Player(server).take(kind)


def test_renaming_and_hiding_outlast_a_workers_restart(server):
    add_range(server, **ONE_PRIME, verify="none")
    player = Player(server, name="Rude", team="Ruder")
    player.drain()
    wait_until_complete(server)

    def restart():
        server.call("POST", "/api/v1/workers", {"protocol": 1, "token": player.token,
                                                "key": player.key, "name": "Rude", "team": "Ruder"})

    server.operator("admin", "team", "rename", "Ruder", "Équipe")
    restart()
    server.operator("admin", "volunteer", "rename", "Rude", "Ада")
    restart()
    assert [(row["name"], row["team"]) for row in rows(server, "admin", "volunteer", "list")] \
        == [("Ада", "Équipe")]
    for noun, name in ("volunteer", "Ада"), ("team", "Équipe"):
        wait_for(lambda: name in public_text(server))
        server.operator("admin", noun, "hide", name)
        wait_for(lambda: name not in public_text(server))
        server.operator("admin", noun, "show", name)
    server.operator("admin", "volunteer", "unlock", 1)
    restart()
    assert rows(server, "admin", "volunteer", "list")[0]["name"] == "Rude"
    Player(server, team="Other")
    assert "another team" in refused(server, "admin", "team", "rename", 1, "other")


def test_erasing_leaves_the_results_and_no_trace_of_the_names(server):
    add_range(server, **ONE_PRIME, verify="none")
    player = Player(server, name="Forget-Me", team="Forget-Us")
    player.drain()
    wait_until_complete(server)
    assert "--yes" in refused(server, "admin", "volunteer", "erase", 1)
    server.operator("admin", "volunteer", "erase", "Forget-Me", "--yes")
    server.operator("admin", "team", "erase", "Forget-Us", "--yes")
    assert player.ask().status == enrol(server, "a", player.key, join=True).status == 403
    assert listed_primes(server) == [PRIME]
    assert rows(server, "admin", "check")[0]["ok"]
    assert server.stop() == 0
    assert not any(b"Forget-" in path.read_bytes() for path in server.db.parent.glob("*.db*"))


def test_a_lost_key_is_replaced(server):
    player = Player(server, name="Ada")
    key = server.operator("admin", "volunteer", "new-key", "Ada").stdout.strip()
    assert Player(server, key=key).participant == player.participant
    assert enrol(server, "a", player.key, join=True).status == 403
    assert player.ask().status == 200


def test_invitations(server):
    server.operator("admin", "registration", "invitation")
    code = server.operator("admin", "invitation", "add", "--uses", 2, "--note", "lab").stdout[:-1]
    assert enrol(server, "a", "a").status == 403
    assert [enrol(server, each, each, invitation=code).status for each in "abc"] == [200, 200, 403]
    spare, = rows(server, "admin", "invitation", "add")
    server.operator("admin", "invitation", "remove", spare["id"])
    assert enrol(server, "c", "c", invitation=spare["code"]).status == 403
    left, = rows(server, "admin", "invitation", "list")
    assert (left["note"], left["uses_left"]) == ("lab", 0)
    assert "ajar" in refused(server, "admin", "registration", "ajar")


def test_replacing_the_token(server, tmp_path):
    old, copy = server.token, tmp_path / "copy"
    copy.write_text(old)
    done = curio("admin", "new-token", env={"CURIO_SERVER": server.url, "CURIO_TOKEN_FILE": copy})
    assert copy.read_text().strip() == server.token != old
    assert copy.stat().st_mode & 0o777 == 0o600
    assert server.request("GET", "/api/v1/admin/workers", token=old).status == 401
    server.operator("admin", "new-token")
    server.operator("admin", "worker", "list")
    assert copy.read_text().strip() not in server.stderr + done.stdout + done.stderr


def test_long_lists_come_whole_and_names_stay_text(cluster):
    server = cluster.server("--rate-limit", 0)
    Player(server, name="a&b=c%\x1b[2J\nforged")
    for _ in range(4):
        Player(server)
    ids, after = [], 0
    while after is not None:
        page = server.get(f"/api/v1/admin/workers?limit=2&after={after}", server.token)
        ids, after = ids + [row["id"] for row in page["workers"]], page["next"]
    assert ids == [1, 2, 3, 4, 5]
    listing = server.operator("admin", "worker", "list", "--search", "&B=C%").stdout
    assert len(listing.splitlines()) == 2 and "\x1b" not in listing


@pytest.mark.parametrize("method, path, body, status", [
    ("PATCH", "ranges/1", {"state": "complete"}, 400),
    ("PATCH", "ranges/1", {"state": "paused", "priority": "high"}, 400),
    ("PATCH", "ranges/1", {"state": "paused", "n": "3..99999999999"}, 400),
    ("PATCH", "ranges/9", {}, 404),
    ("PUT", "ranges/1/assignment", {"workers": [1, "x"]}, 400),
    ("PUT", "ranges/1/assignment", {"workers": [1], "teams": [7]}, 404),
    ("PATCH", "admin/workers/0", {"revoked": True}, 404),
    ("PATCH", "admin/workers/1", {"revoked": True, "trusted": 1}, 400),
    ("PATCH", "admin/volunteers/1", {"name": "x" * 201}, 400),
    ("PATCH", "admin/versions", {"blocked": True}, 400),
    ("POST", "admin/results/1/accept", {}, 404),
    ("GET", "admin/workers?limit=0", None, 400),
    ("GET", "admin/check?range=9", None, 404),
])
def test_a_bad_request_changes_nothing(shared, method, path, body, status):
    server, player = shared
    assert server.request(method, f"/api/v1/{path}", body, server.token).status == status
    assert server.request(method, f"/api/v1/{path}", body, player.token).status in (401, 403)
    now = progress(server)
    assert (now["state"], now["assigned"], now["candidates"]) == ("active", False, 1)
    assert player.ask(want=0).status == 200


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("shared")) as cluster:
        server = cluster.server()
        add_range(server, **ONE_PRIME)
        yield server, Player(server)
