"""Crowds of visitors: answers are shared, tagged and bounded, and are never out of date."""

import http.client
import json
import os
import re
import select
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

import openapi
from harness import TIMEOUT, Cluster, wait_for
from players import ONE_PRIME, PRIME, Player, add_range, primes, wait_until_complete
from scenes import HANDS_OFF, WIDE, add_wide_range

TAGGED = [template.replace("{id}", "1") + ("?range=1&n=26" if "candidate" in template else "")
          for (_, template), operation in openapi.OPERATIONS.items()
          if "304" in operation["responses"]]
NAMING = ["/feed.atom"] + [f"/api/v1/{route}" for route in
                           ["primes", "primes/1", "primes.csv", "primes.json", "volunteers"]]


def with_a_prime(cluster):
    server = cluster.server(*HANDS_OFF)
    add_range(server, **ONE_PRIME)
    Player(server, trusted=True, name="Shy One").drain()
    Player(server, trusted=True).drain()
    wait_until_complete(server)
    return server


@pytest.fixture
def server(cluster):
    return with_a_prime(cluster)


@pytest.fixture(scope="module")
def resting(tmp_path_factory):
    """Nothing is written to it. Its whole status has a few megabytes."""
    with Cluster(tmp_path_factory.mktemp("resting")) as cluster:
        server = with_a_prime(cluster)
        for base in range(2, 22):
            add_wide_range(server, base=base)
        yield server


def builds(server):
    """Those of the metrics aside."""
    text = server.request("GET", "/metrics").text
    server.scrapes = getattr(server, "scrapes", 0) + 1
    return int(re.search(r"^curio_public_builds_total (\d+)", text, re.M)[1]) - server.scrapes


def scratch_files(server):
    """The different files with no name that the coordinator has open."""
    found = set()
    for link in Path(f"/proc/{server.pid}/fd").iterdir():
        with suppress(FileNotFoundError):
            found.add(os.readlink(link))
    return {name for name in found if ".scratch-" in name}


def send(stack, server, path, fields="", address="127.0.0.1"):
    """A connection that has asked, and takes in next to nothing until it is read."""
    connection = stack.enter_context(socket.socket())
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    connection.settimeout(TIMEOUT)
    connection.bind((address, 0))
    connection.connect(("127.0.0.1", server.port))
    connection.sendall(f"GET {path} HTTP/1.1\r\nHost: x\r\n{fields}\r\n".encode())
    return connection


def response(connection):
    answer = http.client.HTTPResponse(connection)
    answer.begin()
    return answer


@contextmanager
def all_at_once(server):
    server.popen.send_signal(signal.SIGSTOP)
    yield
    server.popen.send_signal(signal.SIGCONT)


def test_a_crowd_shares_one_build(resting):
    before = builds(resting)
    with ExitStack() as stack:
        with all_at_once(resting):
            crowd = [send(stack, resting, f"/api/v1/primes?limit=77&nonce={i}") for i in range(100)]
        bodies = {response(each).read() for each in crowd}
    bodies.add(resting.request("GET", "/api/v1/primes?limit=77", token=resting.token).body)
    assert [json.loads(body)["primes"][0]["number"] for body in bodies] == [PRIME]
    assert builds(resting) == before + 1


def test_slow_readers_share_one_copy_and_outlast_it(server):
    for base in range(2, 42):
        add_wide_range(server, base=base)
    with ExitStack() as stack:
        with all_at_once(server):
            crowd = [send(stack, server, "/api/v1/status") for _ in range(30)]
        slow = [response(each) for each in crowd]
        assert len(scratch_files(server)) == 1
        add_wide_range(server, base=42)
        assert len(server.get("/api/v1/status")["ranges"]) == 42
        body, = {each.read() for each in slow}
    assert [each["d"] for each in json.loads(body)["ranges"][1:]] == [WIDE] * 40
    add_wide_range(server, base=43)
    server.get("/api/v1/status?limit=0")
    wait_for(lambda: not scratch_files(server), "the outdated answers to be dropped")


def test_few_answers_are_kept_however_many_are_asked_for(resting):
    for after in range(1, 13):
        assert len(resting.get(f"/api/v1/status?limit=2&after={after}")["ranges"]) == 2
    wait_for(lambda: 0 < len(scratch_files(resting)) <= 8, "long answers to make way")
    for limit in range(1, 200):
        resting.get(f"/api/v1/volunteers?limit={limit}")
    before = builds(resting)
    resting.get("/api/v1/volunteers?limit=199")
    assert builds(resting) == before
    resting.get("/api/v1/volunteers?limit=1")
    assert builds(resting) == before + 1


def test_digits_are_built_once_through_any_writes(server):
    before = builds(server)
    for priority in 1, 2:
        server.call("PATCH", "/api/v1/ranges/1", {"priority": priority}, server.token)
        assert server.request("GET", "/api/v1/primes/1/digits").text == f"{'9' * 26}8{'9' * 26}\n"
    assert builds(server) == before + 1


def test_no_answer_is_older_than_a_write_while_threads_build(server):
    done = threading.Event()

    def keep_asking(path):
        while not done.is_set():
            assert server.request("GET", path, token=server.token).status == 200

    def showing(name):
        return [path for path in NAMING if name in server.request("GET", path).text]

    def change(method, body=None):
        server.call(method, "/api/v1/admin/volunteers/1", body, server.token)

    with ThreadPoolExecutor(len(NAMING)) as pool:
        askers = [pool.submit(keep_asking, path) for path in NAMING]
        try:
            for i in range(15):
                change("PATCH", {"hidden": True})
                assert showing("Shy") == []
                change("PATCH", {"hidden": False, "name": f"Shy {i}"})
                assert showing(f"Shy {i}") == NAMING
            change("DELETE")
            assert showing("Shy") == []
        finally:
            done.set()
        for asker in askers:
            asker.result()


def test_a_flood_of_dear_questions_holds_up_only_itself_and_no_threads(cluster):
    server = cluster.server(*HANDS_OFF, "--max-connections=80")
    for base in range(2, 12):
        add_wide_range(server, base=base)
    with ExitStack() as stack:
        with all_at_once(server):
            # Each of these small numbers is tried against every d.
            flood = [send(stack, server, f"/api/v1/candidate?number={1000 + i}") for i in range(60)]
            other = send(stack, server, "/api/v1/candidate?number=999", address="127.0.0.2")
        assert response(other).status == 404
        assert len(select.select(flood, [], [], 0)[0]) < len(flood)
        add_range(server, **ONE_PRIME)
        Player(server).drain()
        assert primes(server, "reported") == [PRIME] and server.get("/api/v1/primes")["total"] == 1
        assert server.stop() == 0
        answers = [response(each) for each in flood]
        details = [json.load(each)["detail"] for each in answers]
    assert details.count("too many visitors are waiting") > 10
    assert all(each.status == 404 or each.headers["Retry-After"] for each in answers)


@pytest.mark.parametrize("path", [path for path in TAGGED if path != "/metrics"])
def test_every_answer_has_a_tag_that_spares_its_body(resting, path):
    whole = resting.request("GET", path)
    tag = whole.headers["ETag"]
    assert re.fullmatch(r'W/"\w+"', tag) and whole.headers["Cache-Control"] == "no-cache"
    for method, fields, status in [("GET", {"If-None-Match": tag}, 304), ("HEAD", {}, 200),
                                   ("HEAD", {"If-None-Match": tag}, 304)]:
        reply = resting.request(method, path, headers=fields)
        assert reply.status == status
        for name in "ETag", "Cache-Control", "Content-Length":
            assert reply.headers[name] == whole.headers[name]


@pytest.mark.parametrize("field, status", [
    ('"TAG"', 304), ('"a", W/"b,c" ,\t"TAG"', 304), ('"",W/"TAG","z"', 304), ("*", 304),
    ('"a"\r\nIf-None-Match: W/"TAG"', 304), ('"a", "*"', 200), ("TAG", 200), ('"TAG', 200),
    ('"TAG0"', 200), ('"a"TAG"', 200), ('"', 200), ("W/", 200), ("", 200),
])
def test_if_none_match_is_read_as_a_list(resting, field, status):
    tag = resting.request("GET", "/api/v1/primes").headers["ETag"].split('"')[1]
    fields = f"If-None-Match: {field.replace('TAG', tag)}\r\nConnection: close\r\n"
    with ExitStack() as stack:
        sent = send(stack, resting, "/api/v1/primes", fields).makefile("rb").read()
    head, _, body = sent.partition(b"\r\n\r\n")
    assert (int(head.split()[1]), bool(body)) == (status, status == 200)


def test_refusals_and_the_operators_answers_have_no_tag(resting):
    for path, status in ("/api/v1/primes/9", 404), ("/api/v1/ranges", 200), ("/healthz", 200):
        reply = resting.request("GET", path, token=resting.token, headers={"If-None-Match": "*"})
        assert (reply.status, reply.headers["ETag"]) == (status, None)
        assert reply.headers["Cache-Control"] == "no-store"


def test_the_tag_of_the_status_changes_with_the_search_and_not_the_time(server):
    def after(change):
        server.call("PATCH", "/api/v1/ranges/1", change, server.token)
        return server.request("GET", "/api/v1/status")

    first, priorities = after({}), iter(range(1, 10**6))
    later = wait_for(lambda: (reply := after({"priority": next(priorities)})).json["time"]
                     > first.json["time"] and reply, "the next second")
    assert later.headers["ETag"] == first.headers["ETag"]
    assert after({"n": "26..27", "state": "paused"}).headers["ETag"] != first.headers["ETag"]
