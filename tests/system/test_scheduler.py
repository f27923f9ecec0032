"""Which unit comes next, and what becomes of leases."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import curio, json_lines, wait_for
from players import (ONE_PRIME, PRIME, Player, add_range, events, primes, progress, query, value,
                     wait_until_complete)
from stand_ins import Clock
from workers import paper_primes

SINGLES = ["--unit-seconds", 0]  # one candidate to a unit


def numbers(*units):
    return [candidate["number"] for unit in units for candidate in unit.get("candidates", [])]


def change(server, path, **fields):
    return server.call("PATCH", f"/api/v1/{path}", fields, server.token)


def lease_state(server, unit):
    return query(server, "SELECT state FROM lease WHERE id = ?", unit["lease"])[0][0]


def is_prime(n):
    return n > 1 and all(n % p for p in range(2, int(n**0.5) + 1))


@pytest.mark.parametrize("arguments, candidates", [
    ("--form mersenne --n 1..31", [2**n - 1 for n in range(1, 32)]),
    ("--form fermat --n 0..5", [2**2**n + 1 for n in range(6)]),
    ("--form proth --d 1..6 --n 1..12", [d * 2**n + 1 for d in range(1, 7) for n in range(1, 13)]),
])
def test_a_search_gives_the_tiny_primes_each_once(arguments, candidates):
    found = json_lines(curio("search", *arguments.split(), "--json").stdout)
    assert sorted(value(prime["number"]) for prime in found) == sorted(
        set(filter(is_prime, candidates)))


def test_a_probable_prime_is_proved_if_it_can_be(server):
    class Unsure(Player):
        def finding(self, n):
            return {**super().finding(n), "verdict": "probable-prime", "method": "prp"}

    add_range(server, **ONE_PRIME)
    Unsure(server, trusted=True).drain()
    prime, = wait_until_complete(server)["primes"]
    assert (prime["verdict"], prime["state"]) == ("prime", "confirmed")


def test_a_huge_range_is_laid_out_a_band_at_a_time(server):
    id = add_range(server, form="riesel", d="3..1002", n="1..300000000")
    assert progress(server, id)["candidates"] == 3 * 10**11
    assert query(server, "SELECT count(*) FROM band") == [(1,)]
    assert query(server, "SELECT sum(count) < 200000 FROM tally") == [(1,)]
    assert Player(server).lease()


def test_bands_cover_a_range_that_is_extended_both_ways(server):
    add_range(server, n="20..40", verify="none")
    player = Player(server)
    player.drain()
    change(server, "ranges/1", n="3..120")
    assert not progress(server)["complete"]
    player.drain()
    done = progress(server)
    assert done["complete"] and done["removed"] + done["tested"] == done["candidates"] == 118 * 6
    assert primes(server) == paper_primes(120) and len(set(player.tested)) == len(player.tested)


def test_overlapping_ranges_test_each_number_once_however_it_is_spelled(server):
    ids = [add_range(server, n="3..40", verify="none"),
           add_range(server, n="20..60", verify="none"),
           add_range(server, form="trinomial", base=10, a=10, d="-1,-2", n="3..60", verify="none")]
    player = Player(server)
    player.drain()
    ids.append(add_range(server, n="10..50", d="1,7", verify="none"))
    assert player.drain() == []
    assert len(set(player.tested)) == len(player.tested) and primes(server) == paper_primes(60)
    for id in ids:
        done = progress(server, id)
        assert done["complete"] and PRIME in [prime["number"] for prime in done["primes"]]


def test_the_same_range_again_is_the_same_range(server):
    replies = [server.request("POST", "/api/v1/ranges", body, server.token)
               for body in [{"form": "nines", "n": "3..9"},
                            {"range": "--form nines --n 3..9 --m 1 --d 1,2,4,5,7,8"}]]
    assert [(reply.status, reply.json["id"]) for reply in replies] == [(201, 1), (200, 1)]


def test_priorities_and_turns(cluster):
    server = cluster.server(*SINGLES)
    for d, priority in [(1, 0), (2, 0), (7, 1)]:
        add_range(server, n="3..60", d=d, priority=priority, verify="none")
    player = Player(server)
    player.drain()
    order = [int(str(value(number)).strip("9")) for number in player.tested]  # 9 - d
    urgent = order.count(2)
    assert urgent > 0 and set(order[:urgent]) == {2}
    assert set(order[urgent:urgent + 4]) == {7, 8}


def test_a_paused_range_gives_no_work_and_a_cancelled_one_takes_it_back(cluster):
    server = cluster.server(*SINGLES)
    add_range(server, n="3..30")
    player = Player(server)
    unit = player.take()
    change(server, "ranges/1", state="paused")
    assert player.lease() == [] and player.heartbeat(unit) == []
    change(server, "ranges/1", state="active")
    assert player.lease()
    change(server, "ranges/1", state="cancelled")
    assert player.lease() == [] and player.heartbeat(unit) == [unit["lease"]]


def test_an_assigned_range_goes_to_its_team_before_anything_else(server):
    add_range(server, n="3..30", d=2, priority=5, verify="none")
    add_range(server, **ONE_PRIME, verify="none")
    member, stranger = Player(server, team="Ours"), Player(server)
    server.call("PUT", "/api/v1/ranges/2/assignment", {"workers": [], "teams": [1]}, server.token)
    assert stranger.lease(range=2) == [] and stranger.idle
    assert numbers(member.take()) == [PRIME]


def test_a_range_stops_at_its_first_prime(cluster):
    server = cluster.server(*SINGLES)
    add_range(server, n="3..200", d=1, verify="none", stop_at_prime=True)
    player = Player(server)
    player.drain()
    assert player.tested[-1] == PRIME and progress(server)["state"] == "stopped"


def test_a_private_prime_is_listed_once_it_is_confirmed(cluster):
    server = cluster.server("--private-primes", "--own-digits", 0)
    add_range(server, **ONE_PRIME)
    Player(server).drain()
    assert primes(server, "reported") == [PRIME]
    assert server.get("/api/v1/primes")["primes"] == []
    Player(server, trusted=True).drain()
    assert [prime["state"] for prime in server.get("/api/v1/primes")["primes"]] == ["confirmed"]


def test_a_lone_volunteer_finds_primes_and_verification_trails(server):
    add_range(server, n="3..120")
    lone = Player(server)
    lone.drain()
    now = progress(server)
    assert primes(server) == paper_primes(120) and now["remaining"] == 0 and not now["complete"]
    assert lone.accepted == now["verified"] == now["prime_count"]
    Player(server).drain()
    assert progress(server)["complete"] and lone.accepted == now["tested"]


def test_a_lone_volunteer_who_is_then_trusted_completes_the_range(server):
    add_range(server, n="3..60")
    lone = Player(server)
    lone.drain()
    assert not progress(server)["complete"]
    server.call("PATCH", f"/api/v1/admin/workers/{lone.id}", {"trusted": True}, server.token)
    lone.drain()
    assert progress(server)["complete"] and not lone.caught


def test_credit_is_the_cost_of_accepted_work(server):
    add_range(server, n="3..60", verify="none")
    player = Player(server, team="Ours")
    player.drain()
    (tests,), = query(server, "SELECT sum(cost) FROM number")
    (sieving,), = query(server, "SELECT total(cost) FROM lease WHERE kind = 'sieve'")
    assert player.credit == pytest.approx(tests + sieving)
    assert query(server, "SELECT credit FROM team") == [(pytest.approx(player.credit),)]


def test_a_worker_gets_only_what_it_can_do(server):
    add_range(server, n="100..400")
    player = Player(server)
    assert player.lease(forms=["proth"]) == [] and player.idle
    assert player.lease(kinds=["test", "some-later-kind"]) == []
    assert Player(server, trusted=True).take(max_digits=250)
    assert max(len(str(value(number))) for number in numbers(player.take(max_digits=400))) <= 400


def test_batches_follow_the_measured_speed_and_shrink_at_the_end(server):
    add_range(server, n="3000..4500", verify="none")
    sizes = {}
    for seconds in [1, 0.01]:
        player = Player(server, trusted=True)
        unit = player.take(seconds=2)
        results = [{"id": each["id"], "verdict": "composite", "res64": "2" * 16}
                   for each in unit["candidates"]]
        player.report(unit, results=results, seconds=seconds * len(results))
        sizes[seconds] = len(numbers(player.take(seconds=10)))
    assert 5 <= sizes[1] <= 10 and sizes[0.01] > 50
    last = [player.take(seconds=10, threads=4) for _ in range(12)]
    assert len(numbers(last[-1])) < len(numbers(last[0])) / 2


def test_stretches_grow_once_a_worker_that_only_sieves_is_timed(server):
    add_range(server, n="200000..201000")
    player = Player(server)
    while (unit := player.take("sieve"))["seconds"] < 10:
        player.report(unit)
    assert unit["seconds"] == pytest.approx(20)
    player.report(unit, seconds=5)
    assert player.take("sieve")["seconds"] > 100


def test_asking_again_after_a_lost_reply_gives_the_same_lease(cluster):
    server = cluster.server(*SINGLES)
    add_range(server, n="3..30")
    player = Player(server)
    unit = player.take()
    assert player.lease(held=[]) == player.lease(held=[], want=0) == [unit]
    assert player.lease()[0]["lease"] != unit["lease"]


def test_a_bundle_has_long_leases_of_its_own(cluster):
    server = cluster.server(*SINGLES, "--longest-hold", "10d")
    add_range(server, n="3..30")
    player = Player(server)
    player.work(player.take())
    units = player.lease(want=3, bundle="b", hold=10**7)
    assert [unit["hold"] for unit in units] == [864000] * 3
    assert player.lease(want=3, bundle="b", hold=10**7, held=[]) == units
    assert player.lease(want=0, held=[]) == []


def test_reports_are_idempotent_and_one_refusal_blocks_nothing(server):
    add_range(server, n="3..30", verify="none")
    player = Player(server)
    unit = player.take()
    good = player.results(unit)
    reports = [{"lease": 999, "status": "done", "results": good[:1]},
               {"lease": unit["lease"], "status": "done", "a_later_field": [1],
                "results": [{**good[0], "res64": "xyz"}, {**good[0], "id": 10**6}, *good]}]
    for _ in range(2):
        receipts = player.post("reports", reports=reports).json["receipts"]
        assert receipts[0]["refused"] == 1 and receipts[1]["recorded"] >= len(good)
    wait_until_complete(server)
    assert query(server, "SELECT count(*) FROM result WHERE worker_id NOT NULL") == [(len(good),)]
    assert player.accepted == len(good)


def test_a_late_result_is_credited_and_the_second_worker_is_called_off(cluster):
    server = cluster.server("--lease-seconds", 2)
    add_range(server, n=24, d=4, verify="none")
    late, second = Player(server), Player(server)
    unit = late.take()
    again = second.take()
    assert numbers(again) == numbers(unit) and lease_state(server, unit) == "expired"
    assert late.work(unit)["recorded"] == 1 and late.accepted == 1
    assert second.heartbeat(again) == [again["lease"]]


def test_a_heartbeat_wins_back_what_nobody_has_taken(cluster):
    server = cluster.server("--lease-seconds", 2)
    add_range(server, **ONE_PRIME)
    player = Player(server)
    unit = player.take()
    wait_for(lambda: lease_state(server, unit) == "expired")
    assert player.heartbeat(unit) == []
    assert query(server, "SELECT deadline > hold + 1 FROM lease WHERE id = ?",
                 unit["lease"]) == [(1,)]


def test_a_worker_that_comes_back_is_not_given_what_it_still_has(cluster):
    server = cluster.server("--lease-seconds", 2)
    add_range(server, **ONE_PRIME)
    player = Player(server)
    unit = player.take()
    wait_for(lambda: lease_state(server, unit) == "expired")
    assert player.lease() == []


def test_neither_a_jump_of_the_date_nor_an_outage_ends_a_lease(cluster, tmp_path):
    clock = Clock(tmp_path)
    server = cluster.server(env=clock.env)
    add_range(server, **ONE_PRIME)
    player, other = Player(server), Player(server)
    unit = player.take()
    for jump in [10**8, -2 * 10**8]:
        clock.move(date=jump)
        assert other.lease(wait=0.6) == []
    server.kill()
    clock.move(date=3 * 10**8, suspended=10**6)
    server.start()
    assert other.lease(wait=0.6) == [] and lease_state(server, unit) == "open"


def test_a_unit_that_keeps_failing_is_set_aside_and_the_rest_goes_on(server):
    add_range(server, n="3..30", verify="none")
    player = Player(server)
    player.drain(lambda unit: player.report(unit, "failed", reason="out of memory")
                 if PRIME in numbers(unit) else player.work(unit))
    now = progress(server)
    assert (now["aside"], now["remaining"], now["complete"]) == (1, 1, False)
    assert events(server, "aside") == [f"{PRIME} keeps failing, and is set aside"]


def test_contradictory_tests_raise_an_alarm_and_decide_nothing(server):
    add_range(server, **ONE_PRIME, verify="none")
    player = Player(server, trusted=True)
    unit = player.take()
    result = {"id": unit["candidates"][0]["id"], "verdict": "inconclusive"}
    for _ in range(2):
        player.report(unit, results=[result])
    assert len(events(server, "inconclusive")) == 1 and numbers(player.take()) == [PRIME]


def test_a_waiting_request_is_answered_when_work_comes_or_a_newer_one_does(server):
    player = Player(server)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(player.lease, wait=25)
        wait_for(lambda: query(server, "SELECT 1 FROM worker WHERE threads = 1 AND version <> ''"))
        second = pool.submit(player.lease, wait=25)
        assert first.result(timeout=20) == []
        add_range(server, **ONE_PRIME)
        assert second.result(timeout=20)


def test_a_blocked_version_gets_nothing_and_its_results_are_tested_again(server):
    add_range(server, n="3..30", verify="none")
    old = Player(server, version="0.9")
    old.drain()
    change(server, "admin/versions", version="0.9", blocked=True, retest=True)
    assert old.ask().status == 403
    new = Player(server)
    new.drain()
    assert sorted(new.tested + primes(server)) == sorted(old.tested) and not old.caught
    assert progress(server)["complete"]


def test_a_revoked_workers_leases_go_to_others(server):
    add_range(server, **ONE_PRIME)
    player = Player(server)
    player.take()
    change(server, f"admin/workers/{player.id}", revoked=True)
    assert player.ask().status == 403 and numbers(Player(server).take()) == [PRIME]
