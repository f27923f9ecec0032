"""curio-server as a program: its start and stop, who may do what, its limits, and its disk."""

import http.client
import itertools
import json
import secrets
import signal
import socket
import sqlite3
from contextlib import ExitStack, closing

import pytest

from faults import DiskFault
from harness import CURIO_SERVER, DATA, ROOT, TIMEOUT, refusal, run, wait_for
from players import ONE_PRIME, PRIME, Player, add_range, primes, progress, query
from workers import paper_primes


def refused_start(*arguments, status=1):
    return refusal("--log-level", "warning", "--listen", "127.0.0.1:0", *arguments, status=status,
                   program=CURIO_SERVER)


def connect(server):
    return socket.create_connection(("127.0.0.1", server.port), TIMEOUT)


def raw_status(server, head):
    with connect(server) as connection:
        connection.sendall(head.encode() + b"\r\nHost: x\r\n\r\n")
        return int(connection.recv(4096).split()[1])


def register(server, **fields):
    return server.request("POST", "/api/v1/workers", {
        "protocol": 1, "token": secrets.token_hex(32), "key": secrets.token_hex(32), **fields})


def test_secrets_are_private_hashed_and_unlogged(cluster):
    server = cluster.server("--log-level", "debug")
    add_range(server, **ONE_PRIME)
    player = Player(server)
    player.drain()
    assert server.stop() == 0
    assert server.token_file.stat().st_mode & 0o777 == server.db.stat().st_mode & 0o777 == 0o600
    for secret in [server.token, player.token, player.key]:
        assert secret not in server.whole_log
        assert not any(form in server.db.read_bytes()
                       for form in [secret.encode(), bytes.fromhex(secret)])


def test_a_lost_token_is_replaced(server):
    old = server.token
    server.stop(signal.SIGINT)
    run(CURIO_SERVER, "--db", server.db, "--new-token")
    server.start()
    assert [server.request("GET", "/api/v1/ranges", token=token).status
            for token in [old, server.token, None]] == [401, 200, 401]


def test_what_keeps_it_from_starting(server, tmp_path):
    assert "in use by another process" in refused_start("--db", server.db)
    assert "Address already in use" in refused_start(
        "--db", tmp_path / "b", "--listen", f"127.0.0.1:{server.port}")
    assert "No such file" in refused_start("--db", tmp_path / "missing/b")
    assert "HOST:PORT" in refused_start("--db", tmp_path / "b", "--listen", "8080", status=2)
    assert "not an address" in refused_start("--db", tmp_path / "b", "--trusted-proxy", "x",
                                             status=2)
    (tmp_path / "ini").write_text("[server]\ndb = b\nrate-limit = fast\n")
    assert "ini:3:" in refused_start("--config", tmp_path / "ini", status=2)


def test_it_ends_with_its_standard_input(tmp_path):
    command = [CURIO_SERVER, "--db", tmp_path / "db", "--listen", "127.0.0.1:0",
               "--exit-with-stdin"]
    assert run(*command, input="").stdout.startswith("listening on http://127.0.0.1:")


def test_it_stops_cleanly_in_the_middle_of_everything(server):
    waiting = http.client.HTTPConnection("127.0.0.1", server.port)
    waiting.request("POST", "/api/v1/leases",
                    json.dumps({"protocol": 1, "version": "1", "forms": [], "kinds": [], "want": 1,
                                "wait": 25}), {"Authorization": f"Bearer {Player(server).token}"})
    wait_for(lambda: query(server, "SELECT 1 FROM worker WHERE version = '1'"))
    server.call("POST", "/api/v1/ranges", {"form": "nines", "n": "100000..400000"}, server.token)
    with connect(server) as half:
        half.sendall(b"POST /api/v1/workers HTTP/1.1\r\nContent-Length: 9\r\n\r\n{")
        assert server.stop(timeout=20) == 0
    assert waiting.getresponse().status == 503


@pytest.mark.parametrize("script, cause", [
    ("PRAGMA application_id = 1131770473; PRAGMA user_version = 9999", "newer release"),
    ("CREATE TABLE recipes (name)", "another program"),
    (None, "not a database"),
])
def test_a_database_that_is_not_ours_is_left_alone(tmp_path, script, cause):
    db = tmp_path / "db"
    if script:
        with closing(sqlite3.connect(db)) as connection:
            connection.executescript(script)
    else:
        db.write_text("a letter\n" * 100)
    before = db.read_bytes()
    assert cause in refused_start("--db", db)
    assert db.read_bytes() == before and [path.name for path in tmp_path.iterdir()] == ["db"]


def test_the_first_schema_is_copied_upgraded_and_finished(cluster, tmp_path):
    db = tmp_path / "old.db"
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript((DATA / "v1/coordinator.sql").read_text())
    server = cluster.server(db=db)
    assert query(server, "PRAGMA user_version") == [(len(list(ROOT.glob("schema/*.sql"))),)]
    with closing(sqlite3.connect(f"{db}.v1.bak")) as copy:
        assert copy.execute("PRAGMA user_version").fetchall() == [(1,)]
        assert copy.execute("SELECT count(*) FROM prime").fetchall() == [(1,)]
    Player(server, trusted=True).drain()
    assert progress(server)["complete"] and primes(server) == [PRIME]


def test_a_request_that_was_meant_for_another_database_is_refused(server):
    token = Player(server).token
    (ours,), = query(server, "SELECT name FROM coordinator")
    assert [server.request("POST", "/api/v1/heartbeats", {"protocol": 1, "leases": []}, token,
                           {"Curio-Coordinator": name}).status
            for name in [ours, "0" * 32]] == [200, 401]


def test_registration(cluster):
    server = cluster.server()
    first = Player(server, name="Zoë 数", team="Ours")
    server.stop()
    server.command += ["--registration", "closed"]
    server.start()
    assert register(server).json["detail"] == "registration is closed"
    assert register(server, join=True).json["detail"] == "no participant has this key"
    assert register(server, token="short").status == 400
    second = register(server, key=first.key, join=True, name="laptop").json
    assert (second["participant"], second["name"], second["team"]) == (1, "Zoë 数", "Ours")
    again = register(server, token=first.token, name="Zed", protocol=7).json
    assert (again["worker"], again["name"], again["protocol"]) == (first.id, "Zed", 1)
    assert "trusted" not in again


@pytest.mark.parametrize("body, cause", [
    (b"[]", "expected a JSON object"),
    (b'{"protocol":1', "expected a JSON object"),
    (b'{"a":"\xff"}', "expected a JSON object"),
    (b'{"a":' + b"[" * 100000, "nested more than 16 deep"),
    (b'{"protocol":1e999}', "expected a JSON object"),
    (b'{"protocol":0,"leases":[]}', "protocol must be at least 1"),
    (b'{"protocol":1}', "leases is missing"),
    (b'{"protocol":1,"leases":[-1]}', "leases: item 1: expected a whole number"),
    (b'{"protocol":1,"leases":[' + b"1," * 9000 + b"1]}", "a list of at most 8192"),
], ids=range(9))
def test_a_malformed_message_is_told_why(server, body, cause):
    reply = server.request("POST", "/api/v1/heartbeats", body, Player(server).token)
    assert (reply.status, reply.headers["Content-Type"]) == (400, "application/problem+json")
    assert cause in reply.json["detail"]


def test_ranges_past_the_limits_are_refused(server):
    for fields in [{"n": "9..3"}, {"n": "1..99999999"}, {"form": "hexagonal"}, {"n": [3]},
                   {"form": "riesel", "d": "1..10001"}, {"verify": "maybe"}, {"priority": 10**7}]:
        reply = server.request("POST", "/api/v1/ranges", {"form": "nines", "n": 3, **fields},
                               server.token)
        assert reply.status == 400 and reply.json["detail"], fields
    assert server.get("/api/v1/ranges", server.token) == {"ranges": []}


def test_bodies_are_refused_before_they_are_sent(server):
    worker = f"Authorization: Bearer {Player(server).token}"
    for head, status in [
        ("POST /api/v1/workers HTTP/1.1\r\nContent-Length: 8193", 413),
        (f"POST /api/v1/reports HTTP/1.1\r\n{worker}\r\nContent-Length: {2**20 + 1}", 413),
        (f"PUT /api/v1/leases/1/proofs/1 HTTP/1.1\r\n{worker}\r\nContent-Length: {2**26 + 1}", 413),
        ("POST /api/v1/reports HTTP/1.1\r\nContent-Length: 10", 401),
        ("DELETE /api/v1/leases HTTP/1.1", 405),
        ("POST /api/v1/nothing HTTP/1.1", 404),
        (f"GET /api/v1/ranges/{'9' * 30} HTTP/1.1", 404),
        (f"GET /healthz HTTP/1.1\r\nCookie: {'x' * 20000}", 431),
        ("HEAD /healthz HTTP/1.1", 200),
    ]:
        assert raw_status(server, head) == status, head[:40]


def test_a_body_of_no_stated_length_has_the_same_limit(server):
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    connection.request("POST", "/api/v1/workers", iter([b" " * 5000] * 2))
    assert connection.getresponse().status == 413


@pytest.mark.parametrize("start", [
    b"GET /healthz HTTP/1.1\r\nX: ",
    b"POST /api/v1/workers HTTP/1.1\r\nContent-Length: 8000\r\n\r\n",
], ids=["headers", "body"])
def test_a_trickle_does_not_keep_a_connection(cluster, start):
    with connect(cluster.server("--idle-timeout", 1)) as connection:
        connection.sendall(start)
        connection.settimeout(0.2)

        def is_closed():
            try:
                connection.sendall(b" ")
                return connection.recv(1) == b""
            except TimeoutError:
                return False
            except ConnectionError:
                return True
        wait_for(is_closed, "the cut", timeout=30)


def test_connections_past_the_limit_are_told_to_come_back(cluster):
    server = cluster.server("--max-connections", 4)
    with ExitStack() as stack:
        for _ in range(4):
            stack.enter_context(connect(server))
        reply = server.request("GET", "/healthz")
        assert (reply.status, reply.headers["Retry-After"]) == (503, "2")
    wait_for(lambda: server.request("GET", "/healthz").status == 200)


def statuses(server, count, **keywords):
    return [server.request("GET", "/healthz", **keywords).status for _ in range(count)]


def test_rates_are_limited_for_each_address_and_each_worker(cluster):
    server = cluster.server("--rate-limit", 0.01, "--registration-limit", 1)
    player = Player(server)
    assert statuses(server, 2, token=player.token) == [200, 429]
    reply = server.request("GET", "/healthz", headers={"X-Forwarded-For": "192.0.2.1"})
    assert reply.status == 429 and 0 < int(reply.headers["Retry-After"]) <= 100
    assert int(register(server).headers["Retry-After"]) > 1000
    assert statuses(server, 3, token=server.token) == [200] * 3


def test_a_large_body_counts_as_many_requests(cluster):
    player = Player(cluster.server("--rate-limit", 1))
    assert player.post("heartbeats", leases=[], padding="x" * 900000).status == 200
    assert player.post("heartbeats", leases=[]).status == 429


def test_only_a_named_proxys_word_on_the_client_is_taken(cluster):
    server = cluster.server("--rate-limit", 0.01, "--trusted-proxy", "127.0.0.1",
                            "--trusted-proxy", "10.0.0.0/8")
    for forwarded, status in [("192.0.2.1", 200), ("192.0.2.1", 429), ("192.0.2.2", 200),
                              ("198.51.100.9, 192.0.2.1", 429), ("192.0.2.2, 10.1.2.3", 429),
                              ("2001:db8::1", 200), ("2001:db8::2", 429), ("2001:db8:1::1", 200)]:
        assert statuses(server, 1, headers={"X-Forwarded-For": forwarded}) == [status], forwarded


def test_a_full_disk_refuses_writes_and_loses_nothing(cluster, tmp_path):
    fault = DiskFault(tmp_path / "full.db", tmp_path)
    server = cluster.server(db=tmp_path / "full.db", env=fault.env)
    add_range(server, **ONE_PRIME)
    player = Player(server)
    unit = player.take()
    report = {"lease": unit["lease"], "status": "done", "results": player.results(unit)}
    fault.fill()
    reply = player.post("reports", reports=[report])
    assert reply.status == 503 and "full" in reply.json["detail"] and reply.headers["Retry-After"]
    assert server.get("/api/v1/primes")["primes"] == []
    fault.free()
    player.work(unit)
    player.drain()
    assert primes(server) == [PRIME] and player.accepted == 1


class Stubborn:
    """A server whose requests are repeated until they succeed, with a restart if it has died."""

    def __init__(self, cluster, db, env):
        try:
            self.server = cluster.server(db=db, env=env)
        except AssertionError:
            self.server = cluster.processes[-1]
            self.restart()
        self.db = db

    token = property(lambda self: self.server.token)

    def restart(self):
        self.server.kill()
        self.server.env = None
        self.server.start()

    def request(self, *arguments):
        for attempt in itertools.count(1):
            try:
                reply = self.server.request(*arguments)
                if reply.status != 503:
                    return reply
            except (OSError, http.client.HTTPException):
                attempt = 0
            if attempt % 3 == 0:
                self.restart()

    def call(self, *arguments):
        reply = self.request(*arguments)
        assert reply.status < 300, reply.text
        return reply.json


@pytest.mark.parametrize("mode", ["once", "full", "kill"])
@pytest.mark.parametrize("stride", [101, pytest.param(1, marks=pytest.mark.long)])
def test_every_write_may_fail(cluster, tmp_path, mode, stride):
    for at in itertools.count(1, stride):
        db = tmp_path / f"{at}.db"
        fault = DiskFault(db, tmp_path, at, mode)
        server = Stubborn(cluster, db, fault.env)
        server.call("POST", "/api/v1/ranges", {"form": "nines", "n": "3..30", "verify": "none"},
                    server.token)
        player = Player(server)

        def advance():
            for unit in player.lease(wait=0.05):
                player.work(unit)
            if mode == "full" and fault.struck and server.server.env:
                server.restart()
            return query(server, "SELECT completed_at FROM range") != [(None,)]
        wait_for(advance, "a complete range")
        server.restart()

        # Each number was handed out once, so each result was kept when it was acknowledged.
        assert len(player.tested) == len(set(player.tested)) == player.accepted, at
        assert primes(server) == paper_primes(30), at
        assert query(server, "PRAGMA integrity_check") == [("ok",)], at
        server.server.kill()
        if not fault.struck:
            break
    assert at > 100
