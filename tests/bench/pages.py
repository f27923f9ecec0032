#!/usr/bin/python3
"""Times the data of each public page, with ten million candidates stored and 10,000 primes.

The real coordinator adds the range, and its rows are then filled in directly, with made-up states:
a search would take years to leave so many. It needs about 2 GB in the temporary folder.
"""

import argparse
import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from harness import Cluster, Server  # noqa: E402

D_COUNT = 6
PRIMES = 10_000
VOLUNTEERS = 10_000
TEAMS = 200
HOURS = 365 * 24

# What server/scheduler/ranges.c gives a range of this size.
TILE_COLUMNS = 256
# As in server/store/public_map.c.
MOST_READ = 100_000
# As in server/api/public_queue.c.
SMALLEST_SHARE = 0.05

PAGES = {
    "front": ["status?sort=state&lists=short&limit=12", "primes?sort=-digits",
              "primes?sort=-found&limit=8", "throughput"],
    "primes": ["status?limit=0", "primes?sort=-digits"],
    "primes, filtered": ["status?limit=0",
                         "primes?sort=digits&form=nines&finder=team+7&min_digits=1000"],
    "prime": ["primes/5000"],
    "range": ["ranges/1/progress?lists=short", "ranges/1/map?columns=200",
              "primes?range=1&sort=-digits&limit=8"],
    "range, closer": ["ranges/1/progress?lists=short",
                      "ranges/1/map?columns=200&from=1&to={widest}",
                      "primes?range=1&sort=-digits&limit=8"],
    "volunteers": ["throughput?period=year", "volunteers"],
    "look-up": ["candidate?number=10^2001-4*10^1000-1"],
    "metrics": ["/metrics"],
}

FILL = """
WITH RECURSIVE i (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM i LIMIT {teams})
INSERT INTO team (name, credit) SELECT 'team ' || i, i FROM i;

WITH RECURSIVE i (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM i LIMIT {volunteers})
INSERT INTO participant (name, team_id, credit, tests)
SELECT 'volunteer ' || i, i % {teams} + 1, i, i FROM i;
INSERT INTO worker (participant_id, name) SELECT id, name FROM participant;

WITH RECURSIVE i (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM i LIMIT {hours})
INSERT INTO activity SELECT unixepoch() / 3600 - i, 1, 1000, 1000, 1e6 FROM i;

WITH RECURSIVE i (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM i LIMIT {tile_columns} * {d_count})
INSERT INTO tile SELECT i + 1, 1, i / {d_count} * {width} + 1,
    min((i / {d_count} + 1) * {width}, {n_hi}), i % {d_count}, i % {d_count}
FROM i WHERE i / {d_count} * {width} < {n_hi};

WITH RECURSIVE i (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM i LIMIT {n_hi} * {d_count})
INSERT INTO number (id, key, digits, cost, state, need, expression)
SELECT i + 1, CAST(printf('%020d', i) AS BLOB), i / {d_count} * 2 + 3, 1,
    CASE WHEN i % {spacing} = 0 AND i / {spacing} < {primes} THEN 'prime'
         WHEN i % 7 < 4 THEN 'factored' WHEN i < {n_hi} * 3 THEN 'verified'
         WHEN i < {n_hi} * 4 THEN 'composite' ELSE 'waiting' END,
    NULL, printf('10^%d-10^%d-1', i / {d_count} * 2 + 3, i / {d_count} + 1) FROM i;

INSERT INTO candidate (range_id, n, d_index, number_id, tile_id, state, tested_by)
SELECT 1, (id - 1) / {d_count} + 1, (id - 1) % {d_count}, id,
    (id - 1) / {d_count} / {width} * {d_count} + (id - 1) % {d_count} + 1, state, 0 FROM number;

INSERT INTO tile_tally SELECT tile_id, state, count(*) FROM candidate GROUP BY 1, 2;
INSERT INTO tally SELECT 1, state, sum(count), sum(count) FROM tile_tally GROUP BY state;

INSERT INTO prime (number_id, digits, state, verdict, public, method, q, seconds, finder_id,
                   found_at, confirm_method, confirmed_at)
SELECT id, digits, 'confirmed', 'prime', 1, 'rw-cor1', 11, 1, id / {spacing} % {volunteers} + 1,
    unixepoch(), 'rw-cor4', unixepoch() FROM number WHERE state = 'prime';

UPDATE range SET state = 'active', laid_out = 1, cost_ahead = 0;
"""


def fill(path: Path, n_hi: int) -> None:
    """The trigger that keeps the tallies is lifted meanwhile, which saves most of the time."""
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        trigger, = db.execute(
            "SELECT sql FROM sqlite_schema WHERE name = 'candidate_added'").fetchone()
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; "
                         "DROP TRIGGER candidate_added")
        db.executescript(FILL.format(
            teams=TEAMS, volunteers=VOLUNTEERS, hours=HOURS, primes=PRIMES, d_count=D_COUNT,
            tile_columns=TILE_COLUMNS, n_hi=n_hi, width=(n_hi - 1) // TILE_COLUMNS + 1,
            spacing=n_hi * D_COUNT // PRIMES - 1))
        db.executescript(f"{trigger}; PRAGMA journal_mode = WAL")


def milliseconds(server: Server, route: str) -> tuple[float, float]:
    """By the clock, and on the coordinator's threads, which other programs do not disturb."""
    def clocks() -> tuple[float, float]:
        busy = sum(int(thread.read_text().split()[0])
                   for thread in Path(f"/proc/{server.pid}/task").glob("*/schedstat"))
        return time.perf_counter() * 1e3, busy / 1e6

    before = clocks()
    reply = server.request("GET", route if route.startswith("/") else f"/api/v1/{route}")
    after = clocks()
    assert reply.status == 200, reply.text
    return after[0] - before[0], after[1] - before[1]


def afresh(server: Server, routes: list[str], run: int) -> list[tuple[float, float]]:
    """After a write, so that no answer is ready. The pause after it keeps the next from waiting."""
    server.call("PATCH", "/api/v1/ranges/1", {"priority": run % 2 + 1}, server.token)
    times = [milliseconds(server, route) for route in routes]
    time.sleep(sum(wall for wall, _ in times) / 1e3 / SMALLEST_SHARE)
    return times


def report(server: Server, n_hi: int, runs: int) -> None:
    totals = server.get("/api/v1/status")["totals"]
    print(f"{totals['candidates']:,} candidates, {totals['primes']:,} primes, "
          f"{totals['volunteers']:,} volunteers: milliseconds for a page's requests, in turn")
    print(f"{'page':<18}{'best':>8}{'median':>8}   processor time of each request")
    for page, routes in PAGES.items():
        # The widest view that is counted candidate by candidate, which is the dearest.
        asked = [route.format(widest=min(n_hi, MOST_READ // D_COUNT)) for route in routes]
        times = [afresh(server, asked, run) for run in range(runs)]
        walls = [sum(wall for wall, _ in run) for run in times]
        busy = [statistics.mean(cpu for _, cpu in request) for request in zip(*times)]
        print(f"{page:<18}{min(walls):8.1f}{statistics.median(walls):8.1f}   "
              + " + ".join(f"{each:.1f}" for each in busy))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--candidates", type=int, default=10_000_000)
    parser.add_argument("--runs", type=int, default=15)
    parser.add_argument("--db", type=Path, help="keep the database here, and use it again")
    options = parser.parse_args()
    n_hi = -(-options.candidates // D_COUNT)
    with tempfile.TemporaryDirectory() as folder, Cluster(folder) as cluster:
        is_new = not (options.db and options.db.exists())
        server = cluster.server("--rate-limit=10000", "--log-level=warning", db=options.db)
        if is_new:
            server.call("POST", "/api/v1/ranges",
                        {"form": "nines", "n": f"1..{n_hi}", "paused": True}, server.token)
            server.stop()
            fill(server.db, n_hi)
            server.start()
        report(server, n_hi, options.runs)


if __name__ == "__main__":
    main()
