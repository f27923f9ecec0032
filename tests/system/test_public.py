"""The public routes, against Python's own arithmetic and the paper's table."""

import csv
import io
import random
import re
import sqlite3
import time
from collections import Counter
from contextlib import closing
from urllib.parse import quote, urlencode
from xml.etree import ElementTree

import pytest

import openapi
from harness import DATA, Cluster, run
from players import ONE_PRIME, PRIME, Player, add_range, res64, value, wait_until_complete
from scenes import AWKWARD_NAME, DISPUTED, HANDS_OFF, WIDE, add_wide_range, dispute
from workers import nines, paper_primes

D = [1, 2, 4, 5, 7, 8]
MERSENNE = [f"2^{p}-1" for p in (3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127)]
ATOM = {"": "http://www.w3.org/2005/Atom"}


def watched(cluster, *arguments):
    server = cluster.server(*arguments)
    openapi.watch(server)
    return server


@pytest.fixture
def server(cluster):
    return watched(cluster, *HANDS_OFF)


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """Range 1 is the nines to n = 120, and range 2 the Mersenne numbers to n = 130."""
    with Cluster(tmp_path_factory.mktemp("public")) as cluster:
        server = watched(cluster, "--rate-limit=10000", "--audit-share=0")
        add_range(server, n="3..120", verify="none")
        Player(server, name=AWKWARD_NAME, team="Nines & co").drain()
        add_range(server, form="mersenne", n="3..130", verify="none")
        Player(server, name="Second").drain()
        wait_until_complete(server, 1)
        wait_until_complete(server, 2)
        yield server


def ask(server, route, **parameters):
    return server.get(f"/api/v1/{route}?{urlencode(parameters)}")


def numbers(page):
    return [prime["number"] for prime in page["primes"]]


def pages(server, address):
    while address:
        page = server.get(address)
        yield page
        address = page["next"]


def state_of(number):
    """What a search whose sieve finds nothing ends with."""
    n = value(number)
    if any(n % p == 0 for p in range(2, min(n, 4097))):
        return "sieved"
    return "prime" if pow(3, n - 1, n) == 1 else "verified"


def cells(grid):
    """Each cell's d and n, with its counts."""
    for row in grid["rows"]:
        for i, span in enumerate(zip(grid["edges"], grid["edges"][1:])):
            counts = +Counter({state: each[i] for state, each in row["counts"].items()})
            yield range(row["first_row"], row["last_row"] + 1), range(*span), counts


def everything_public(server):
    routes = ["status", "primes", "primes?verdict=probable-prime", "primes.csv", "primes.json",
              "volunteers", "throughput", "ranges/1/progress", "ranges/1/map", "primes/1",
              "primes/1/digits", f"candidate?number={quote(PRIME)}", "candidate?range=1&n=26"]
    paths = ["/", "/feed.atom", "/metrics"] + [f"/api/v1/{route}" for route in routes]
    return "\n".join(server.request("GET", path).text for path in paths)


def test_the_status_counts_every_candidate(searched):
    status = searched.get("/api/v1/status")
    first = status["ranges"][0]
    assert +Counter(first["counts"]) == Counter(state_of(nines(n, d))
                                                for n in range(3, 121) for d in D)
    assert (first["state"], first["tested_to"], first["verified_to"]) == ("complete", 120, 120)
    assert (first["share_tested"], first["share_verified"]) == pytest.approx((1, 1))
    assert status["totals"]["primes"] == len(paper_primes(120)) + len(MERSENNE)
    assert (status["totals"]["candidates"], status["totals"]["remaining"]) == (118 * 6 + 128, 0)


def test_the_ranges_follow_on_in_pages(server):
    states = ["cancelled", "active", "paused", "active", "paused", "paused", "active"]
    for id, state in enumerate(states, 1):
        add_range(server, form="proth" if id == 3 else "riesel", d=3, n=f"1..{id}0", paused=True)
        server.call("PATCH", f"/api/v1/ranges/{id}", {"state": state}, server.token)
    for query, ids in [("limit=3", [[1, 2, 3], [4, 5, 6], [7]]), ("", [[1, 2, 3, 4, 5, 6, 7]]),
                       ("limit=2&sort=state", [[2, 4], [7, 3], [5, 6], [1]]), ("limit=0", [[]]),
                       ("limit=3&state=paused", [[3, 5, 6]]), ("after=5&limit=1", [[6], [7]]),
                       ("limit=2&state=active&sort=state", [[2, 4], [7]])]:
        found = list(pages(server, f"/api/v1/status?{query}"))
        assert [[each["id"] for each in page["ranges"]] for page in found] == ids, query
        for page in found:
            assert (page["totals"]["ranges"], page["totals"]["candidates"]) == (7, 280)
            assert page["ranges_by_state"] == Counter(states)
            assert page["ranges_by_form"] == {"riesel": 6, "proth": 1}


def test_a_page_of_ranges_says_what_each_ranges_own_route_does(server):
    player = Player(server)
    for id in range(1, 14):
        add_range(server, n=f"{id}00..{id}99", d=1, verify="none", paused=id not in (2, 13))
    for id in 2, 13:
        unit = player.take(range=id)
        player.report(unit, "partial", results=player.results(
            {**unit, "candidates": unit["candidates"][:1]}))
    for listed in ask(server, "status", sort="state")["ranges"]:
        alone = ask(server, f"ranges/{listed['id']}/progress")
        assert bool(listed.pop("seconds_left")) == (listed["id"] in (2, 13))
        assert listed.items() <= alone.items()


@pytest.mark.parametrize("fields, formula, whole, short", [
    ({"form": "riesel", "d": WIDE}, "d*2^n-1", WIDE,
     "100001,100003,100005,100007,100009,100011,…,119999"),
    ({"form": "trinomial", "base": 3, "d": "-20..-18,1,3,5,7,9,11,13,15..19"},
     "3^(2*n)+d*3^n-1", "-20..-18,1,3,5,7,9,11,13,15..19", "-20..-18,1,3,5,7,9,…,15..19"),
    ({"form": "proth", "d": "1,3,5,7,9,11,13,15..9000"}, "d*2^n+1",
     *["1,3,5,7,9,11,13,15..9000"] * 2),
    ({"form": "nines", "m": 3, "f": "2..4"}, "10^(2*n+3)-f*10^(n+2)-f*10^n-1", "2..4", "2..4"),
    ({"form": "proth", "d": 3}, "3*2^n+1", None, None),
    ({"form": "mersenne"}, "2^n-1", None, None),
], ids=range(6))
def test_a_list_of_d_is_whole_unless_it_is_asked_for_short(server, fields, formula, whole, short):
    add_range(server, n="50..60", paused=True, **fields)
    for route, pick in ("status", lambda page: page["ranges"][0]), ("ranges/1/progress", dict):
        long, cut = pick(ask(server, route)), pick(ask(server, route, lists="short"))
        assert (long["formula"], long["d"]) == (formula, whole) and (whole or "") in long["range"]
        assert cut == {**long, "d": short, "range": long["range"] if short == whole else None}


def test_the_values_of_d_follow_on_in_pages(server):
    add_wide_range(server)
    add_range(server, form="mersenne", n="3..9", paused=True)
    found = list(pages(server, "/api/v1/ranges/1/d?limit=1000"))
    assert [d for page in found for d in page["values"]] == WIDE.split(",") and len(found) == 10
    assert found[0]["total"] == ask(server, "ranges/1/progress")["d_count"] == 10000
    assert ask(server, "ranges/2/d") == {"values": [], "next": None, "total": 0}


def test_the_volunteers_follow_on_in_pages(server):
    for i in range(5):
        Player(server, name=f"v{i}", team=f"t{i % 3}")
    found = list(pages(server, "/api/v1/volunteers?limit=2"))
    for kind, sizes in ("volunteers", [2, 2, 1]), ("teams", [2, 1, 0]):
        assert [len(page[kind]) for page in found] == sizes
        assert [each for page in found for each in page[kind]] == ask(server, "volunteers")[kind]


def test_any_view_of_the_map_is_exact(searched):
    states = {(i, n): state_of(nines(n, d)) for n in range(3, 121) for i, d in enumerate(D)}
    chance = random.Random(1)
    for _ in range(20):
        low, high = sorted(chance.choices(range(3, 121), k=2))
        first, last = sorted(chance.choices(range(6), k=2))
        grid = ask(searched, "ranges/1/map", **{"from": low}, to=high, first_row=first,
                   last_row=last, columns=chance.randint(1, 30))
        assert (grid["edges"][0], grid["edges"][-1]) == (low, high + 1)
        assert [row["d_from"] for row in grid["rows"]] == [str(d) for d in D[first:last + 1]]
        for rows, span, counts in cells(grid):
            assert counts == Counter(states[i, n] for i in rows for n in span)


def test_a_large_map_agrees_with_its_parts(server):
    add_range(server, form="riesel", d="1001..1100", n="1..1000000")
    grid = ask(server, "ranges/1/map", to=20000, columns=40)
    assert len(grid["rows"]) == 15 and grid["edges"][-1] > 20000
    laid = [cell for cell in cells(grid) if cell[2]["sieved"]]
    for rows, span, counts in laid[0], laid[-1]:
        part = ask(server, "ranges/1/map", **{"from": span[0]}, to=span[-1], first_row=rows[0],
                   last_row=rows[-1], columns=1)
        assert sum((each for _, _, each in cells(part)), Counter()) == counts
    whole = ask(server, "ranges/1/map", columns=10)
    assert sum(counts.total() for _, _, counts in cells(whole)) == 100 * 1000000


def test_progress_stops_at_the_first_unsettled_candidate(server):
    add_range(server, n="20..200", d=1, verify="double")
    player = Player(server)
    unit = player.take()
    player.report(unit, "partial", results=player.results(unit)[:3])
    untested = int(re.findall(r"\^(\d+)", unit["candidates"][3]["number"])[1])
    now = ask(server, "ranges/1/progress")
    assert now["tested_to"] == untested - 1 and now["verified_to"] is None
    assert now["counts"]["under_way"] == len(unit["candidates"]) - 3
    assert 0 == now["share_verified"] < now["share_tested"] < 1 and now["seconds_left"] > 0
    assert 0 < now["expected"]["so_far"] < now["expected"]["in_all"]


@pytest.mark.parametrize("sort", ["found", "-found", "digits", "-digits"])
def test_pages_follow_on_in_order(searched, sort):
    found = list(pages(searched, f"/api/v1/primes?sort={sort}&limit=4&finder=nines+%26+CO"))
    primes = [prime for page in found for prime in page["primes"]]
    assert sorted(prime["number"] for prime in primes) == paper_primes(120)
    assert found[-1]["total"] == len(primes)
    keys = [(prime["digits"] * ("digits" in sort), prime["id"]) for prime in primes]
    assert keys == sorted(keys, reverse=sort.startswith("-"))


def test_filters(searched):
    for filters in {"range": 2}, {"form": "Mersenne"}, {"finder": "second", "state": ""}:
        assert numbers(ask(searched, "primes", sort="digits", **filters)) == MERSENNE
    assert numbers(ask(searched, "primes", min_digits=53, max_digits=53)) == [PRIME]
    for filters in {"state": "reported"}, {"finder": "' OR 1 --"}, {"range": 1, "form": "proth"}:
        assert ask(searched, "primes", **filters) == {"primes": [], "next": None, "total": 0}


def test_downloads_hold_the_list_and_keep_names_as_text(searched):
    listed = ask(searched, "primes", range=1)["primes"]
    assert ask(searched, "primes.json", range=1)["primes"] == listed
    text = searched.request("GET", "/api/v1/primes.csv?range=1").text
    rows = list(csv.DictReader(io.StringIO(text, newline="")))
    assert [row["number"] for row in rows] == [prime["number"] for prime in listed]
    assert {row["finder"] for row in rows} == {f"'{listed[0]['finder']}"}
    assert listed[0]["finder"].startswith("=1+1<img")


def test_downloads_go_on_past_one_batch(server):
    add_range(server, form="riesel", d="1..1500", n="11..24", verify="none")
    Player(server, trusted=True).drain()
    total = ask(server, "primes")["total"]
    everything = numbers(ask(server, "primes.json", sort="-digits"))
    assert len(set(everything)) == len(everything) == total > 1000


def test_a_primes_page_and_its_digits(searched):
    id = ask(searched, "candidate", number=PRIME)["prime"]["id"]
    prime = ask(searched, f"primes/{id}")
    assert (prime["number"], prime["digits"], prime["confirmed_by"]) == (PRIME, 53, "coordinator")
    assert prime["method_source"] == "Roettger and Williams 2021, Corollary 1"
    assert searched.request("GET", f"/api/v1/primes/{id}/digits").text == f"{value(PRIME)}\n"


def test_the_feed_has_the_latest_first(searched):
    feed = ElementTree.fromstring(searched.request("GET", "/feed.atom").body)
    latest = ask(searched, "primes", sort="-found")["primes"]
    entries = feed.findall("entry", ATOM)
    assert [(each.findtext("title", "", ATOM), each.findtext("author/name", "", ATOM),
             each.find("link", ATOM).get("href")) for each in entries] == [
        (f"{prime['number']} is prime", prime["finder"], f"/primes/{prime['id']}")
        for prime in latest]
    assert len({each.findtext("id", "", ATOM) for each in entries}) == len(entries)


def test_a_look_up_gives_a_true_factor_or_residue(searched):
    for n in range(20, 45):
        number = nines(n, 1)
        found = ask(searched, "candidate", number=f"(10^{n + 1} - 1) × 10**{n} − 1")
        assert found == ask(searched, "candidate", range=1, n=n, d=1)
        assert (found["number"], found["state"]) == (number, state_of(number))
        if found["state"] == "sieved":
            assert value(number) % value(found["factor"]) == 0
        if found["state"] == "verified":
            assert found["res64"] == res64(pow(3, value(number) - 1, value(number)))
    algebraic = ask(searched, "candidate", number="2^121-1")
    assert (2**121 - 1) % value(algebraic["factor"]) == 0


def test_a_look_up_where_nothing_is_stored(server, tmp_path):
    add_range(server, form="mersenne", n="1..100000", paused=True)
    (tmp_path / "sieved.abc").write_text("ABC 10^(2*$a+1)-10^$a-1\n30\n36\n")
    server.operator("range", "add", "--file", tmp_path / "sieved.abc")
    for number, state, factor in [("2^1-1", "sieved", None), ("2^11-1", "sieved", "23"),
                                  ("2^86243-1", "waiting", None), (nines(35, 1), "sieved", None),
                                  (nines(36, 1), "waiting", None)]:
        found = ask(server, "candidate", number=number)
        assert (found["state"], found["factor"]) == (state, factor), number


def test_a_list_of_numbers_has_a_map_and_look_ups(server, tmp_path):
    (tmp_path / "list.txt").write_text("(9^101-7)/2\n2^521-1\n")
    server.operator("range", "add", "--file", tmp_path / "list.txt")
    found = ask(server, "candidate", number="(3^202 - 7) / 2")
    assert found == ask(server, "candidate", range=1, n=1) and found["number"] == "(9^101-7)/2"
    assert [counts for _, _, counts in cells(ask(server, "ranges/1/map"))] == [{"waiting": 1}] * 2
    assert ask(server, "ranges/1/progress")["expected"] is None


def test_a_residue_is_hidden_until_it_is_accepted(server):
    dispute(server)
    found = ask(server, "candidate", number=DISPUTED)
    assert (found["state"], found["res64"]) == ("composite", None)
    Player(server, trusted=True).drain()
    n = value(DISPUTED)
    assert ask(server, "candidate", number=DISPUTED)["res64"] == res64(pow(3, n - 1, n))


def test_a_private_prime_looks_untested_until_it_is_confirmed(server):
    add_range(server, **ONE_PRIME, private_primes=True)
    Player(server, name="finder", team="finders").drain()
    progress, standings = ask(server, "ranges/1/progress"), ask(server, "volunteers")
    assert +Counter(progress["counts"]) == {"under_way": 1} and progress["tested_to"] is None
    assert [counts for _, _, counts in cells(ask(server, "ranges/1/map"))] == [{"under_way": 1}]
    assert ask(server, "candidate", number=PRIME)["state"] == "under_way"
    assert standings["volunteers"][0]["primes"] == standings["teams"][0]["primes"] == 0
    assert ask(server, "status")["totals"]["primes"] == 0
    # The two look-ups repeat the number that they were asked for.
    assert everything_public(server).count(PRIME) == 2 and "9" * 26 not in everything_public(server)
    Player(server, trusted=True, name="checker").drain()
    assert [(each["number"], each["confirmer"]) for each in ask(server, "primes")["primes"]] == [
        (PRIME, "checker")]


def test_a_probable_prime_is_never_counted_as_a_prime(server):
    add_range(server, **ONE_PRIME)
    player = Player(server)
    unit = player.take()
    player.report(unit, results=[{**player.results(unit)[0], "verdict": "probable-prime"}])
    status = ask(server, "status")
    assert (status["totals"]["primes"], status["totals"]["probable_primes"]) == (0, 1)
    assert numbers(ask(server, "primes")) == []
    assert PRIME not in server.request("GET", "/feed.atom").text
    assert numbers(ask(server, "primes", verdict="probable-prime")) == [PRIME]
    assert ask(server, "candidate", number=PRIME)["state"] == "probable_prime"


def test_secrets_addresses_and_hidden_names_are_not_public(server):
    add_range(server, **ONE_PRIME)
    player = Player(server, trusted=True, name="Shy One", team="Shy Team")
    player.drain()
    assert all(name in everything_public(server) for name in ("Shy One", "Shy Team"))
    for kind in "volunteers", "teams":
        server.call("PATCH", f"/api/v1/admin/{kind}/1", {"hidden": True}, server.token)
    public = everything_public(server)
    for secret in "Shy", player.token, player.key, server.token, "127.0.0.1":
        assert secret not in public
    assert ask(server, "primes", finder="Shy One")["total"] == 0


def test_standings_and_throughput_add_up(searched):
    tested = ask(searched, "status")["totals"]["tested"]
    standings = ask(searched, "volunteers")
    first, second = standings["volunteers"]
    assert first["credit"] > second["credit"] > 0 and first["tests"] + second["tests"] == tested
    assert (first["primes"], second["primes"]) == (len(paper_primes(120)), len(MERSENNE))
    assert standings["teams"] == [dict(name="Nines & co", members=1, tests=first["tests"],
                                       primes=first["primes"], probable_primes=0,
                                       credit=pytest.approx(first["credit"]))]
    for period in "hour", "day", "week", "month", "year":
        points = ask(searched, "throughput", period=period)["points"]
        assert sum(point["tests"] for point in points) == tested
    assert ask(searched, "throughput")["period"] == "hour"


def test_throughput_keeps_the_work_of_an_older_database(cluster, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as db:
        db.executescript((DATA / "v1/coordinator.sql").read_text() + f"""
            DELETE FROM activity;
            INSERT INTO activity VALUES ({time.time() // 3600 - 2}, 1, 5, 7, 1.5)""")
    points = ask(cluster.server(db=tmp_path / "old.db"), "throughput", period="day")["points"]
    assert [(each["tests"], each["factors"], each["cost"]) for each in points if each["cost"]] == [
        (5, 7, 1.5)]


def test_metrics_pass_promtool(searched, server):
    for each in server, searched:
        text = each.request("GET", "/metrics").text
        checked = run("promtool", "check", "metrics", input=text)
        assert checked.stdout + checked.stderr == ""
    assert 'curio_range_candidates{range="2",state="prime"} 11\n' in text


@pytest.mark.parametrize("route, status, cause", [
    ("status?limit=1001", 400, "limit"),
    ("status?state=loading", 400, "state"),
    ("status?sort=state&after=1", 400, "after_state"),
    ("status?lists=none", 400, "lists"),
    ("volunteers?offset=-1", 400, "offset"),
    ("ranges/9/d", 404, "no such range"),
    ("primes?sort=size", 400, "sort"),
    ("primes?limit=1001", 400, "limit"),
    ("primes.csv?min_digits=many", 400, "min_digits"),
    ("primes/999", 404, "no such prime"),
    ("primes/999/digits", 404, "no such prime"),
    ("ranges/9/map", 404, "no such range"),
    ("ranges/1/map?from=50&to=49", 400, "to must be"),
    ("ranges/1/map?last_row=6", 400, "last_row"),
    ("throughput?period=%FF", 400, "period"),
    ("candidate", 400, "give a number"),
    ("candidate?number=10^^2", 400, "10^^2"),
    ("candidate?number=9^(9^(9^9))", 400, "9^(9^(9^9))"),
    ("candidate?number=" + "(" * 500, 400, "brackets"),
    ("candidate?number=10^99999999-1", 404, "no range"),
    ("candidate?number=(9^99999999-7)/2", 404, "no range"),
    ("candidate?number=(9^9999999-7^9999999)/(9^3333333-7^3333333)", 400, "not a sum"),
    ("candidate?number=1-1", 404, "no range"),
    ("candidate?range=1&n=5&d=3", 404, "no range"),
])
def test_a_bad_question_is_told_why(searched, route, status, cause):
    reply = searched.request("GET", f"/api/v1/{route}")
    assert reply.status == status and cause in reply.json["detail"]


def test_an_unknown_address_is_a_page_only_for_browsers(cluster):
    server = cluster.server()
    for path, accept, kind in [("/nowhere", "text/html,*/*", "text/html"),
                               ("/nowhere", "*/*", "application/problem+json"),
                               ("/api/v1/nowhere", "text/html", "application/problem+json"),
                               ("/assets/main.js", "*/*", "application/problem+json")]:
        reply = server.request("GET", path, headers={"Accept": accept})
        assert (reply.status, reply.headers.get_content_type()) == (404, kind)
