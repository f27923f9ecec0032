"""No work is wasted or hidden, and a range that waits says what for."""

import pytest

from harness import json_lines, wait_for
from players import (ONE_PRIME, PRIME, Player, add_range, primes, progress, query, value,
                     wait_until_complete)
from workers import paper_primes

NO_HELP = ["--own-digits", 0]
SINGLES = ["--unit-seconds", 0]


def causes(server, id=1):
    return [each["cause"] for each in progress(server, id)["waiting"]]


def assign(server, id, workers=(), teams=()):
    server.call("PUT", f"/api/v1/ranges/{id}/assignment",
                {"workers": [worker.id for worker in workers], "teams": list(teams)}, server.token)


def add_list(server, numbers, *options):
    server.operator("range", "add", "--file", "-", *options,
                    input="".join(f"{number}\n" for number in numbers))


def check_stalled(server, cause, remedy):
    """The API and both lists give the same cause, with something to do about it."""
    waiting, = [each for each in progress(server)["waiting"] if each["stalled"]]
    assert waiting["cause"] == cause and remedy in waiting["remedy"]
    for command in ("range", "list"), ("admin", "trouble", "list"):
        text = server.operator(*command).stdout
        assert f"range 1 {waiting['text']}" in text and waiting["remedy"] in text


def test_a_range_says_what_it_waits_for_from_start_to_end(server):
    player = Player(server)
    assert "no range" in player.ask().json["reason"]
    add_range(server, n="3..30", paused=True)
    assert causes(server) == ["paused"] and player.ask().json["reason"] == "range 1 is paused"
    server.operator("range", "resume", 1)
    wait_for(lambda: causes(server) == ["turn"])
    unit = player.take()
    assert causes(server) == ["units"]
    player.work(unit)
    player.drain()
    check_stalled(server, "second_volunteer", "curio range set 1 --verify none")
    assert "another volunteer" in player.ask().json["reason"]
    server.operator("range", "set", 1, "--verify", "none")
    assert wait_until_complete(server)["waiting"] == []
    assert "complete" in player.ask().json["reason"]


def test_a_range_with_no_worker(server):
    add_range(server, n="3..30")
    check_stalled(server, "worker", "curio work")


def test_an_idle_worker_logs_why(cluster, server):
    add_range(server, n="3..30")
    worker = cluster.worker(server, "--until-idle")
    worker.wait()
    assert "range 1 has results that wait for another volunteer" in worker.stderr


@pytest.mark.parametrize("options", [[], ["--proof-digits", 1, "--claim-seconds", 0]])
def test_a_trusted_worker_checks_a_range_that_is_assigned_to_one_other(cluster, options):
    server = cluster.server(*options)
    add_range(server, n="3..30")
    lone, stranger, trusted = Player(server), Player(server), Player(server, trusted=True)
    assign(server, 1, [lone])
    assert stranger.drain() == [] and "assigned to others" in stranger.ask().json["reason"]
    check_stalled(server, "assignees", "curio range unassign 1")
    lone.drain()
    check_stalled(server, "second_volunteer", "curio range unassign 1")
    assert trusted.drain()
    wait_until_complete(server)


def test_a_trusted_worker_does_not_search_what_is_assigned_to_others(server):
    add_range(server, n="3..30")
    assign(server, 1, [Player(server)])
    assert Player(server, trusted=True).drain() == []


@pytest.mark.parametrize("command", [("worker", "revoke", 1), ("team", "erase", 1, "--yes")])
def test_a_range_that_is_assigned_to_nobody_who_can_work(server, command):
    add_range(server, n="3..30")
    member = Player(server, team="Ours")
    assign(server, 1, **({"workers": [member]} if command[0] == "worker" else {"teams": [1]}))
    server.operator("admin", *command)
    check_stalled(server, "assignees_gone", "curio range unassign 1")
    assert "gone" in Player(server).ask().json["reason"]


def test_a_prime_that_only_a_trusted_worker_can_confirm(cluster):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_PRIME)
    finder = Player(server)
    finder.drain()
    check_stalled(server, "trusted_worker", "--own-digits")
    assert "trusted worker" in finder.ask().json["reason"]
    server.operator("range", "set", 1, "--private-primes")
    assert "trusted worker" not in finder.ask().json["reason"]


def test_numbers_that_are_set_aside(server):
    add_range(server, **ONE_PRIME)
    player = Player(server)
    player.drain(lambda unit: player.report(unit, "failed" if unit["kind"] == "test" else "done"))
    check_stalled(server, "aside", "trouble retry")


def test_large_numbers_do_not_hide_the_small_ones_behind_them(server):
    large = [f"{k}^700+{k + 1}^3*{k}+1" for k in range(1000, 1200)]
    add_list(server, [*large, "2^89-1", "2^107-1"], "--verify", "none")
    player = Player(server)
    while units := player.lease(max_digits=100, wait=0.2):
        player.work(units[0])
    wait_for(lambda: primes(server) == ["2^107-1", "2^89-1"])
    assert "--memory" in player.ask(max_digits=100).json["reason"]
    check_stalled(server, "memory", "--memory")
    assert f"{len(str(value(large[0])))} digits" in progress(server)["waiting"][0]["text"]
    assert player.take() and "memory" not in causes(server)


def test_a_range_that_is_extended_downwards_does_not_wait_for_its_large_numbers(server):
    add_range(server, n="400..3000", verify="none")
    player = Player(server)
    player.report(player.take(), "released")
    server.operator("range", "extend", 1, "--n", "3..3000")
    player.work(player.take(max_digits=100))
    assert player.tested


@pytest.mark.parametrize("paused", [False, True], ids=["laid out", "not laid out"])
def test_an_assigned_span_is_kept_from_a_range_that_overlaps_it(server, paused):
    add_range(server, form="trinomial", base=10, a=10, d="-1,-2", n="20..40", paused=paused,
              verify="none")
    owner, stranger = Player(server), Player(server)
    assign(server, 1, [owner])
    add_range(server, n="3..60", verify="none")
    stranger.drain()
    span = {10**(2 * n + 1) - d * 10**n - 1 for n in range(20, 41) for d in (1, 2)}
    assert stranger.tested and not span & set(map(value, stranger.tested))
    assert causes(server, 2) == ["overlap"]
    assert "range 2 shares" in server.operator("admin", "trouble", "list").stdout
    server.operator("range", "resume", 1)
    owner.ask(want=0)
    assert not progress(server, 2)["waiting"][0]["stalled"]
    owner.drain()
    assert set(map(value, owner.tested)) <= span
    wait_until_complete(server, 2)
    assert primes(server) == paper_primes(60)
    assert query(server, "SELECT sum(kept) FROM range") == [(0,)]


@pytest.mark.parametrize("command", [("unassign", 1), ("cancel", 1), ("assign", 2, "--worker", 2)])
def test_a_span_that_is_no_longer_kept_is_handed_out(server, command):
    add_range(server, **ONE_PRIME, paused=True)
    owner, other = Player(server), Player(server)
    assign(server, 1, [owner])
    add_range(server, n="25..27")
    other.drain()
    assert PRIME not in other.tested
    server.operator("range", *command)
    other.drain()
    assert PRIME in other.tested


def test_a_kept_span_does_not_hold_up_the_bands_after_it(server):
    add_range(server, form="riesel", d="3..402", n="1..330", paused=True)
    assign(server, 1, [Player(server)])
    add_range(server, form="riesel", d="3..402", n="1..700")
    unit = Player(server).take()
    assert all(value(each["number"]) > 2**330 for each in unit["candidates"])


def test_a_running_unit_is_called_back(cluster):
    server = cluster.server("--heartbeat-seconds", 1)
    add_list(server, ["R(270343)"])  # a probable prime (OEIS A004023), so nothing cuts it short
    worker = cluster.worker(server)
    wait_for(lambda: query(server, "SELECT 1 FROM lease WHERE kind = 'test'"), "the unit")
    server.operator("range", "cancel", 1)
    worker.wait_for_output("no longer wanted")
    wait_for(lambda: query(server, "SELECT state FROM lease") == [("released",)], "its release")


def test_heartbeats_come_within_a_minute_by_default(server):
    add_list(server, ["R(270343)"])
    unit = Player(server).take()
    assert unit["heartbeat"] < 60 < unit["seconds"]


def test_a_listed_number_with_a_tiny_factor_goes_to_no_worker(server):
    number = "10^2718281-5*10^1630140-5*10^1088140-1"
    add_list(server, [number, "R(23)"])
    player = Player(server)
    assert [each["number"] for each in player.take()["candidates"]] == ["R(23)"]
    assert player.lease() == []
    assert server.operator("range", "export", 1, "factors").stdout == f"7 | {number}\n"


@pytest.mark.parametrize("source", [("--form", "nines", "--n", "3..30"), ("--file", "-")])
def test_adding_a_range_again_names_the_settings_that_it_does_not_take(server, source):
    def add(*options):
        return server.operator("range", "add", *source, *options, input="R(23)\n")

    add("--verify", "double")
    assert "keeps" not in add().stderr + add("--verify", "double", "--priority", 0).stderr
    done = add("--verify", "none", "--priority", 2, "--private-primes")
    assert "already have range 1" in done.stdout
    advice = done.stderr.split("'")[-2].split()
    assert advice == "curio range set 1 --verify none --priority 2 --private-primes".split()
    changed, = json_lines(server.operator(*advice[1:], "--json").stdout)
    assert (changed["verify"], changed["priority"], changed["private_primes"]) == ("none", 2, True)


def test_many_ranges_with_nothing_to_give_hide_no_work(cluster):
    server = cluster.server(*SINGLES)
    for n in range(3, 103):
        server.call("POST", "/api/v1/ranges", {"form": "nines", "n": n}, server.token)
    for _ in range(2):
        Player(server).drain()
    wait_for(lambda: not query(server, "SELECT 1 FROM range WHERE completed_at IS NULL"))
    assert primes(server) == paper_primes(102)
    page = server.get("/api/v1/ranges?after=30&limit=60", server.token)
    assert page == {"ranges": server.get("/api/v1/ranges", server.token)["ranges"][30:90],
                    "next": 90}


def test_the_remedy_names_the_range_that_asks_for_the_check(server):
    add_range(server, n="3..29", verify="none")
    add_range(server, n="3..30", verify="double")
    server.operator("range", "pause", 2)
    Player(server).drain()
    check_stalled(server, "second_volunteer", "curio range set 2 --verify none")
    server.operator("range", "set", 2, "--verify", "none")
    wait_until_complete(server)


def test_a_prime_that_fits_no_trusted_workers_memory(cluster):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_PRIME)
    Player(server).drain()
    assert Player(server, trusted=True).lease(max_digits=10) == []
    check_stalled(server, "memory", "trust another")


def test_cancelling_leaves_a_unit_that_another_range_needs(server):
    add_range(server, **ONE_PRIME)
    player = Player(server)
    unit = player.take()
    add_range(server, n="25..26", d=1)
    server.operator("range", "cancel", 1)
    assert player.heartbeat(unit) == []
    server.operator("range", "cancel", 2)
    assert player.heartbeat(unit) == [unit["lease"]]


def test_adding_a_range_again_says_what_became_of_its_assignment_and_its_pause(server):
    Player(server)
    add_range(server, n="3..30", paused=True)
    log = server.operator("range", "add", "--form", "nines", "--n", "3..30", "--worker", 1).stderr
    assert "in place of any others" in log and "still paused" in log
