#!/usr/bin/python3
"""Loads a coordinator of its own, on loopback, with simulated workers.

Each worker has its own token and connection. It takes a unit, waits, reports it and asks again, at
times that are fixed in advance, and a request's latency counts from its appointed time. So a slow
coordinator cannot hide by slowing its clients down. The residues are made up: the range is
`--verify none`, and the coordinator does for each what it would do for a real one.

With --visits, another process asks for the public routes meanwhile, in the same way.
"""

import argparse
import asyncio
import gc
import json
import multiprocessing
import os
import random
import resource
import secrets
import sqlite3
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import Cluster  # noqa: E402
from players import query  # noqa: E402

# The status is timed for so long, with rests that keep it within its share of a core.
STATUS_SECONDS, STATUS_SHARE = 0.4, 0.1

BUSY = b"HTTP/1.1 503"
ASK = {"protocol": 1, "version": "load", "forms": ["expression", "nines"], "kinds": ["test"],
       "want": 1}

# Every candidate has a row, which is the worst case: in a real range most have a tiny factor.
# The first half are tested already.
FILL = """
PRAGMA synchronous = OFF;
PRAGMA cache_size = -200000;
BEGIN;
INSERT INTO range (id, title, form, n_lo, n_hi, d_count, verify, laid_out)
VALUES (1, 'load', 'expression', 1, {count}, 1, 'none', 1);
INSERT INTO tile SELECT 1, 1, 1, {count}, 0, 0;
WITH RECURSIVE place(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM place WHERE i < {count})
INSERT INTO number (id, key, digits, cost, state, need, res64, expression)
SELECT i, CAST(format('%020d', i) AS BLOB), 2 * i + 200001, 600,
       iif(i <= {count} / 2, 'verified', 'waiting'), iif(i <= {count} / 2, NULL, 'test'),
       iif(i <= {count} / 2, hex(randomblob(8)), NULL),
       format('10^%d-4*10^%d-1', 2 * i + 200001, i + 100000) FROM place;
INSERT INTO candidate (range_id, n, d_index, number_id, tile_id, state, queue, tested_by, size)
SELECT 1, id, 0, id, 1, state, need, 0, iif(need IS NULL, NULL, digits) FROM number;
INSERT INTO result (number_id, origin, trusted, version, verdict, res64, method, state)
SELECT id, 'test', 1, 'load', 'composite', res64, 'prp', 'accepted'
FROM number WHERE res64 NOT NULL;
COMMIT;
"""

# The other ranges are sieved, and being tested: 1,000 values of n each, by six of d. The sieve has
# left every fiftieth n. A quarter of those are tested, and each range has had a prime and, in each
# of the last 24 hours, some work.
FILL_RANGES = """
BEGIN;
CREATE TEMP TABLE counter AS
WITH RECURSIVE i (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM i LIMIT max({ranges}, 120))
SELECT i FROM i;
CREATE TEMP TABLE span AS
SELECT i + 1 AS id, i * 1000 + 99000 AS lo, i * 1000 + 99999 AS hi FROM counter
WHERE i BETWEEN 1 AND {ranges} - 1;
INSERT INTO range (id, title, form, spec, n_lo, n_hi, d_count, verify, laid_out, created_at)
SELECT id, format('nines, n = %d..%d, m = 1, d = 1,2,4,5,7,8', lo, hi), 'nines',
       format('--form nines --n %d..%d --m 1 --d 1,2,4,5,7,8', lo, hi), lo, hi, 6, 'none', 1,
       unixepoch() - 86400 FROM span;
INSERT INTO band (range_id, n_lo, n_hi, laid_to, state, alive, issued_to, sieved_to)
SELECT id, lo, hi, 6000, 'testing', 90, 1e12, 1e12 FROM span;
INSERT INTO tile SELECT id, id, lo, hi, 0, 5 FROM span;
INSERT INTO tally SELECT id, 'presieved', 5880, 0 FROM span;
CREATE TEMP TABLE survivor AS
SELECT {count} + id * 120 + i AS id, id AS range_id, lo + i / 6 * 50 AS n, i % 6 AS d_index,
       iif(i = 0, 'prime', iif(i < 30, 'verified', 'waiting')) AS state
FROM span, counter WHERE i < 120;
INSERT INTO number (id, key, digits, cost, state, need, expression)
SELECT id, CAST(format('%020d', id) AS BLOB), 2 * n + 1, 600, state,
       iif(state = 'waiting', 'test', NULL),
       format('10^%d-%s*10^%d-1', 2 * n + 1, substr('124578', d_index + 1, 1), n) FROM survivor;
INSERT INTO candidate (range_id, n, d_index, number_id, tile_id, state, queue, tested_by, size)
SELECT range_id, n, d_index, id, range_id, survivor.state, need, 0, iif(need IS NULL, NULL, digits)
FROM survivor JOIN number USING (id);
INSERT INTO prime (number_id, digits, state, verdict, public, method, seconds, found_at)
SELECT id, 2 * n + 1, 'confirmed', 'prime', 1, 'rw-cor1', 600, unixepoch()
FROM survivor WHERE state = 'prime';
INSERT INTO activity SELECT unixepoch() / 3600 - i, id, 1, 0, 600 FROM span, counter
WHERE i < 24;
COMMIT;
"""

# What visitors ask for, with its share of their requests in percent. Most is what the pages ask.
VISITS = {
    # The front page.
    "status?sort=state&lists=short&limit=12": 15,
    "primes?sort=-digits": 15,
    "primes?sort=-found&limit=8": 15,
    "throughput": 15,
    # A range's page.
    "ranges/{id}/progress?lists=short": 4,
    "ranges/{id}/map?columns=200": 4,
    "primes?range={id}&sort=-digits&limit=8": 4,
    # The other pages.
    "status?limit=0": 5,
    "status?sort=state&lists=short&limit=50": 3,
    "volunteers": 5,
    "primes/{id}": 4,
    "candidate?range={id}&n={n}": 2,
    "candidate?number=10^{digits}-10^{n}-1": 0.5,
    # Programs.
    "status": 5,
    "/feed.atom": 3,
    "primes.csv": 0.3,
    "/metrics": 0.2,
}
VISITORS = 2000


class Client(asyncio.Protocol):
    """Just enough of HTTP/1.1, so that the load costs less to make than to serve."""

    def __init__(self, port, index):
        self.port, self.token = port, secrets.token_hex(32)
        self.address = f"127.1.{index // 250 % 250}.{index % 250 + 1}"
        self.transport = self.reply = None
        self.head, self.pieces, self.missing = b"", [], None

    def data_received(self, data):
        if self.missing is None:
            self.head, gap, data = (self.head + data).partition(b"\r\n\r\n")
            if not gap:
                return
            self.missing = int(self.head.partition(b"Content-Length: ")[2].split()[0])
        self.keep(data)
        self.missing -= len(data)
        if self.missing == 0:
            self.answer(self.head, b"".join(self.pieces))

    def keep(self, data):
        self.pieces.append(data)

    def eof_received(self):
        self.transport = None
        self.answer(BUSY, b"")

    def connection_lost(self, error):
        if error:
            self.eof_received()

    def answer(self, head, body):
        self.head, self.pieces, self.missing = b"", [], None
        if not self.reply.done():
            self.reply.set_result((head, body))

    async def exchange(self, method, path, message):
        loop = asyncio.get_running_loop()
        self.reply = loop.create_future()
        if not self.transport:
            self.transport, _ = await loop.create_connection(
                lambda: self, "127.0.0.1", self.port, local_addr=(self.address, 0))
        body = json.dumps(message).encode() if message else b""
        target = path if path.startswith("/") else f"/api/v1/{path}"
        bearer = f"Authorization: Bearer {self.token}\r\n" if self.token else ""
        self.transport.write(f"{method} {target} HTTP/1.1\r\nHost: x\r\n{bearer}"
                             f"Content-Length: {len(body)}\r\n\r\n".encode() + body)
        head, body = await self.reply
        if b"Connection: close" in head or head == BUSY:
            self.close()
        return head, body

    async def call(self, method, path, message=None):
        """A refusal is tried again, and the wait counts in the latency."""
        head, body = await self.exchange(method, path, message)
        while head.startswith(BUSY):
            await asyncio.sleep(2)
            head, body = await self.exchange(method, path, message)
        assert head.startswith(b"HTTP/1.1 200"), head + body
        return json.loads(body) if body else None

    def close(self):
        if self.transport:
            self.transport.close()
        self.transport = None

    async def register(self):
        await self.call("POST", "workers",
                        {"protocol": 1, "token": self.token, "key": secrets.token_hex(32)})

    async def lease(self):
        unit, = (await self.call("POST", "leases", ASK))["units"]
        return unit

    async def report(self, unit):
        results = [{"id": each["id"], "verdict": "composite", "method": "prp",
                    "res64": secrets.token_hex(8)} for each in unit["candidates"]]
        report = {"lease": unit["lease"], "status": "done", "seconds": 600, "results": results}
        reply = await self.call("POST", "reports", {"protocol": 1, "reports": [report]})
        assert reply["receipts"][0]["recorded"] == len(results)


class Visitor(Client):
    """It has no token, and reads each answer to its end without keeping it."""

    def __init__(self, port, index):
        super().__init__(port, index)
        self.token, self.address = None, self.address.replace("127.1.", "127.2.")

    def keep(self, data):
        pass


async def register_all(clients):
    async def in_turn(some):
        for client in some:
            await client.register()
            client.close()
    await asyncio.gather(*(in_turn(clients[i::100]) for i in range(100)))


async def work(client, first, period, end, latencies):
    due, unit = first, None
    while due < end:
        await asyncio.sleep(due - time.monotonic())
        unit = await (client.report(unit) if unit else client.lease())
        latencies.append(time.monotonic() - due)
        due += period


def random_visit(chance, ranges):
    id = chance.randrange(2, ranges)
    n = id * 1000 + 98000 + chance.randrange(1000)
    route, = chance.choices(list(VISITS), list(VISITS.values()))
    return route.format(id=id, n=n, digits=2 * n + 1)


def summary(latencies, start, prefix=""):
    quantiles = statistics.quantiles(latencies, n=100)
    return {f"{prefix}requests_per_second": len(latencies) / (time.monotonic() - start),
            f"{prefix}median_ms": quantiles[49] * 1e3, f"{prefix}p99_ms": quantiles[98] * 1e3}


def visit_all(port, start, arguments):
    chance, latencies = random.Random(1), []

    async def visit(visitor, due):
        while due < start + arguments.seconds:
            await asyncio.sleep(due - time.monotonic())
            await visitor.call("GET", random_visit(chance, arguments.ranges))
            latencies.append(time.monotonic() - due)
            due += VISITORS / arguments.visits
        visitor.close()

    async def crowd():
        await asyncio.gather(*(visit(Visitor(port, i), start + i / arguments.visits)
                               for i in range(VISITORS)))

    asyncio.run(crowd())
    return summary(latencies, start, "public_")


async def one_at_a_time(client):
    """The median milliseconds of a lease and of a new status, on an otherwise idle coordinator."""
    leases, statuses = [], []
    for _ in range(200):
        start = time.monotonic()
        unit = await client.lease()
        leases.append(time.monotonic() - start)
        await client.report(unit)
        if sum(statuses) < STATUS_SECONDS:
            start = time.monotonic()
            await client.exchange("GET", "status", None)
            statuses.append(time.monotonic() - start)
            await asyncio.sleep(statuses[-1] / STATUS_SHARE)
    client.close()
    return {"lease_ms": statistics.median(leases) * 1e3,
            "status_ms": statistics.median(statuses) * 1e3}


def processor_seconds(pid):
    """Of the whole program, and of its event loop alone."""
    def of(folder):
        fields = Path(f"{folder}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return of(f"/proc/{pid}"), of(f"/proc/{pid}/task/{pid}")


def database_bytes(server):
    return query(server, "PRAGMA page_count")[0][0] * query(server, "PRAGMA page_size")[0][0]


async def under_load(server, clients, arguments, elsewhere):
    latencies, rate = [], arguments.rate
    size = database_bytes(server)
    before, start = processor_seconds(server.pid), time.monotonic() + 0.5
    visits = arguments.visits and elsewhere.submit(visit_all, server.port, start, arguments)
    await asyncio.gather(*(work(client, start + i / rate, len(clients) / rate,
                                start + arguments.seconds, latencies)
                           for i, client in enumerate(clients)))
    figures = {**summary(latencies, start), **(visits.result() if visits else {})}
    used, on_loop = (now - then for now, then in zip(processor_seconds(server.pid), before))
    status = Path(f"/proc/{server.pid}/status").read_text()
    for client in clients:
        client.close()
    return {**figures, "cpu_us_per_request": on_loop / len(latencies) * 1e6,
            "cores_off_the_loop": max(used - on_loop, 0) / (time.monotonic() - start),
            "stored_bytes_per_unit": (database_bytes(server) - size) / len(latencies) * 2,
            "log_mb": os.path.getsize(f"{server.db}-wal") / 2**20,
            "peak_mb": int(status.partition("VmHWM:")[2].split()[0]) / 1024}


async def measure(server, arguments):
    clients = [Client(server.port, i) for i in range(arguments.workers)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), gc.disable) as elsewhere:
        await asyncio.wrap_future(elsewhere.submit(os.getpid))  # so that it has started
        await register_all(clients)
        return {**await one_at_a_time(clients[0]),
                **await under_load(server, clients, arguments, elsewhere)}


def run(count, arguments):
    with tempfile.TemporaryDirectory(dir=arguments.dir) as folder:
        cluster = Cluster(folder)
        server = cluster.server()
        try:
            server.stop()
            with closing(sqlite3.connect(server.db)) as db:
                db.create_function("unixepoch", 0, lambda: int(time.time()))  # before SQLite 3.38
                db.executescript((FILL + FILL_RANGES).format(count=count, ranges=arguments.ranges))
            os.sync()
            figures = {"candidates": count, "ranges": arguments.ranges,
                       "database_mb": database_bytes(server) / 2**20}
            return {**figures, **asyncio.run(measure(server.start(), arguments))}
        finally:
            server.kill()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=10000)
    parser.add_argument("--rate", type=float, default=2500, help="requests a second")
    parser.add_argument("--seconds", type=float, default=24)
    parser.add_argument("--ranges", type=int, default=1)
    parser.add_argument("--visits", type=float, default=0, help="public requests a second")
    parser.add_argument("--dir", help="where the database goes: choose a real disk")
    parser.add_argument("candidates", type=float, nargs="*", default=[1e6, 1e7],
                        help="stored in the database; one run for each count")
    arguments = parser.parse_args()
    if arguments.visits and arguments.ranges < 3:
        parser.error("--visits needs --ranges 3 or more")
    gc.disable()  # its pauses, with 10,000 tasks alive, would count as the coordinator's latency
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    for count in arguments.candidates:
        figures = run(int(count), arguments)
        print(json.dumps({name: round(figure, 2) for name, figure in figures.items()}), flush=True)


if __name__ == "__main__":
    main()
