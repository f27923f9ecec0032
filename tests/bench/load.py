#!/usr/bin/python3
"""Loads a coordinator of its own, on loopback, with simulated workers.

Each worker has its own token and connection. It takes a unit, waits, reports it and asks again, at
times that are fixed in advance, and a request's latency counts from its appointed time. So a slow
coordinator cannot hide by slowing its clients down. The residues are made up: the range is
`--verify none`, and the coordinator does for each what it would do for a real one.
"""

import argparse
import asyncio
import gc
import json
import os
import resource
import secrets
import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import Cluster  # noqa: E402
from players import query  # noqa: E402

BUSY = b"HTTP/1.1 503"
ASK = {"protocol": 1, "version": "load", "forms": ["expression"], "kinds": ["test"], "want": 1}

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


class Client(asyncio.Protocol):
    """Just enough of HTTP/1.1, so that the load costs less to make than to serve."""

    def __init__(self, port, index):
        self.port, self.token = port, secrets.token_hex(32)
        self.address = f"127.1.{index // 250 % 250}.{index % 250 + 1}"
        self.transport = self.reply = None
        self.received = b""

    def data_received(self, data):
        self.received += data
        head, gap, body = self.received.partition(b"\r\n\r\n")
        if gap and len(body) >= int(head.partition(b"Content-Length: ")[2].split()[0]):
            self.received = b""
            self.answer(head, body)

    def eof_received(self):
        self.transport = None
        self.answer(BUSY, b"")

    def answer(self, head, body):
        if not self.reply.done():
            self.reply.set_result((head, body))

    async def exchange(self, method, path, message):
        loop = asyncio.get_running_loop()
        self.reply = loop.create_future()
        if not self.transport:
            self.transport, _ = await loop.create_connection(
                lambda: self, "127.0.0.1", self.port, local_addr=(self.address, 0))
        body = json.dumps(message).encode() if message else b""
        self.transport.write(
            f"{method} /api/v1/{path} HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n"
            f"Authorization: Bearer {self.token}\r\n\r\n".encode() + body)
        head, body = await self.reply
        if b"Connection: close" in head:
            self.close()
        return head, body

    async def call(self, method, path, message=None):
        """A refusal is tried again, and the wait counts in the latency."""
        head, body = await self.exchange(method, path, message)
        while head.startswith(BUSY):
            await asyncio.sleep(2)
            head, body = await self.exchange(method, path, message)
        assert head.startswith(b"HTTP/1.1 200"), head + body
        return json.loads(body)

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


async def one_at_a_time(client):
    """The median milliseconds of a lease and of the status, on an otherwise idle coordinator."""
    leases, statuses = [], []
    for _ in range(200):
        start = time.monotonic()
        unit = await client.lease()
        leases.append(time.monotonic() - start)
        await client.report(unit)
        start = time.monotonic()
        await client.call("GET", "status")
        statuses.append(time.monotonic() - start)
    client.close()
    return {"lease_ms": statistics.median(leases) * 1e3,
            "status_ms": statistics.median(statuses) * 1e3}


def processor_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def database_bytes(server):
    return query(server, "PRAGMA page_count")[0][0] * query(server, "PRAGMA page_size")[0][0]


async def under_load(server, clients, rate, seconds):
    latencies, period = [], len(clients) / rate
    size = database_bytes(server)
    used, start = processor_seconds(server.pid), time.monotonic() + 0.5
    await asyncio.gather(*(work(client, start + i / rate, period, start + seconds, latencies)
                           for i, client in enumerate(clients)))
    elapsed, used = time.monotonic() - start, processor_seconds(server.pid) - used
    status = Path(f"/proc/{server.pid}/status").read_text()
    quantiles = statistics.quantiles(latencies, n=100)
    for client in clients:
        client.close()
    return {"requests_per_second": len(latencies) / elapsed,
            "median_ms": quantiles[49] * 1e3, "p99_ms": quantiles[98] * 1e3,
            "cpu_us_per_request": used / len(latencies) * 1e6,
            "stored_bytes_per_unit": (database_bytes(server) - size) / len(latencies) * 2,
            "peak_mb": int(status.partition("VmHWM:")[2].split()[0]) / 1024}


async def measure(server, arguments):
    clients = [Client(server.port, i) for i in range(arguments.workers)]
    await register_all(clients)
    return {**await one_at_a_time(clients[0]),
            **await under_load(server, clients, arguments.rate, arguments.seconds)}


def run(count, arguments):
    with tempfile.TemporaryDirectory(dir=arguments.dir) as folder:
        cluster = Cluster(folder)
        server = cluster.server()
        try:
            server.stop()
            with closing(sqlite3.connect(server.db)) as db:
                db.executescript(FILL.format(count=count))
            os.sync()
            figures = {"candidates": count, "database_mb": database_bytes(server) / 2**20}
            return {**figures, **asyncio.run(measure(server.start(), arguments))}
        finally:
            server.kill()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=10000)
    parser.add_argument("--rate", type=float, default=2500, help="requests a second")
    parser.add_argument("--seconds", type=float, default=24)
    parser.add_argument("--dir", help="where the database goes: choose a real disk")
    parser.add_argument("candidates", type=float, nargs="*", default=[1e6, 1e7],
                        help="stored in the database; one run for each count")
    arguments = parser.parse_args()
    gc.disable()  # its pauses, with 10,000 tasks alive, would count as the coordinator's latency
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    for count in arguments.candidates:
        figures = run(int(count), arguments)
        print(json.dumps({name: round(figure, 2) for name, figure in figures.items()}), flush=True)


if __name__ == "__main__":
    main()
