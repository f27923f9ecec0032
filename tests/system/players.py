"""Workers in plain Python, written from the protocol, for tests that must choose every move.

They share no code with `curio work`, so their residues, factors and proofs are an outside check.
"""

import base64
import hashlib
import re
import secrets
import sqlite3
import time
from contextlib import closing
from math import prod

from harness import TIMEOUT, wait_for

FORMS = ["nines", "zeros", "trinomial", "riesel", "proth", "mersenne", "fermat", "expression"]
KINDS = ["sieve", "test", "certificate", "confirm"]

# From Table 3 of Roettger and Williams, 2021.
PRIME = "10^53-10^26-1"
ONE_PRIME = {"form": "nines", "n": 26, "d": 1}


def value(expression):
    assert re.fullmatch(r"[-+*^0-9]+", expression)
    return eval(expression.replace("^", "**"))


def res64(residue):
    return f"{residue % 2**64:016X}"


def query(server, sql, *values):
    with closing(sqlite3.connect(f"file:{server.db}?mode=ro", uri=True)) as db:
        return db.execute(sql, values).fetchall()


def events(server, kind):
    return [row[0] for row in query(server, "SELECT message FROM event WHERE kind = ?", kind)]


def primes(server, state="confirmed"):
    return sorted(row[0] for row in query(
        server, "SELECT expression FROM prime JOIN number n ON n.id = number_id "
                "WHERE prime.state = ?", state))


def add_range(server, **fields):
    """Returns its id once its first band is laid out."""
    id = server.call("POST", "/api/v1/ranges", {"form": "nines", **fields}, server.token)["id"]
    wait_for(lambda: fields.get("paused") or query(
        server, "SELECT 1 FROM band WHERE range_id = ? AND state <> 'laying'", id), "a band")
    return id


def progress(server, id=1):
    return server.get(f"/api/v1/ranges/{id}", server.token)


def wait_until_complete(server, id=1):
    return wait_for(lambda: (now := progress(server, id))["complete"] and now, "a complete range")


def word(number):
    return number.to_bytes(8, "little")


def packed(number):
    size = (number.bit_length() + 7) // 8
    return word(size) + number.to_bytes(size, "little")


def digest(data):
    return hashlib.blake2b(data, digest_size=32).digest()


def make_proof(n, depth, salt, residue=None):
    """Pietrzak's proof for 3^(n-1) mod n. `residue` is claimed in place of the true one."""
    length = -(-(n - 1).bit_length() >> depth)
    points = [1]
    for i in reversed(range(1 << depth)):
        block = (n - 1) >> (length * i) & ((1 << length) - 1)
        points.append(pow(points[-1], 1 << length, n) * pow(3, block, n) % n)
    values, weights = [points[-1] if residue is None else residue], [1]
    state = digest(b"curio proof 1: 3^(N-1) mod N\0" + packed(n) + word(salt) + word(depth)
                   + packed(values[0]))
    for level in range(depth):
        span = 1 << (depth - level)
        values.append(prod(pow(points[i * span + span // 2], weight, n)
                           for i, weight in enumerate(weights)) % n)
        if residue == n - 1 and level == depth - 1:
            values[-1] = n - values[-1]  # the signs cancel, and the proof folds correctly
        state = digest(state + packed(values[-1]))
        challenge = int.from_bytes(state[:8], "big") | 1 << 63 | 1
        weights = [each for weight in weights for each in (weight * challenge, weight)]
    return b"CURIOPRF" + word(1) + word(depth) + b"".join(map(packed, values))


def answer_claim(n, claim):
    data = base64.b64decode(claim)
    length, data, values = int.from_bytes(data[16:24], "little"), data[24:], []
    while data:
        size = int.from_bytes(data[:8], "little")
        values.append(int.from_bytes(data[8:8 + size], "little"))
        data = data[8 + size:]
    start, base, exponent = values
    return digest(packed(pow(start, 1 << length, n) * pow(base, exponent, n) % n)).hex()


class Player:
    """An honest worker for small numbers. Its sieve finds nothing, which is allowed."""

    def __init__(self, server, trusted=False, key=None, version="1.0.0", **registration):
        self.server, self.version = server, version
        self.token, self.key = secrets.token_hex(32), key or secrets.token_hex(32)
        self.held = set()
        self.tested = []
        welcome = server.call("POST", "/api/v1/workers",
                              {"protocol": 1, "token": self.token, "key": self.key,
                               "join": bool(key), **registration},
                              server.token if trusted else None)
        self.id, self.participant = welcome["worker"], welcome["participant"]

    def post(self, route, **fields):
        return self.server.request("POST", f"/api/v1/{route}", {"protocol": 1, **fields},
                                   self.token)

    def ask(self, **fields):
        return self.post("leases", **{"version": self.version, "forms": FORMS, "kinds": KINDS,
                                      "want": 1, "held": sorted(self.held), **fields})

    def lease(self, **fields):
        reply = self.ask(**fields)
        assert reply.status == 200, reply.text
        self.held.update(unit["lease"] for unit in reply.json["units"])
        self.idle = reply.json["idle"]
        return reply.json["units"]

    def take(self, kind="test", **fields):
        """Does any sieving, and returns the first unit of this kind."""
        def attempt():
            for unit in self.lease(wait=1, **fields):
                if unit["kind"] == kind:
                    return unit
                self.work(unit)
        return wait_for(attempt, f"a {kind} unit")

    def report(self, unit, status="done", **fields):
        reply = self.post("reports", reports=[{"lease": unit["lease"], "status": status, **fields}])
        assert reply.status == 200, reply.text
        if status != "partial":
            self.held.discard(unit["lease"])
        return reply.json["receipts"][0]

    def heartbeat(self, *units):
        return self.post("heartbeats", leases=[unit["lease"] for unit in units]).json["cancelled"]

    def put_proof(self, unit, candidate, proof):
        path = f"/api/v1/leases/{unit['lease']}/proofs/{candidate['id']}"
        return self.server.request("PUT", path, proof, self.token)

    def proof(self, unit, candidate, n):
        return make_proof(n, candidate["proof_depth"], unit["lease"])

    def finding(self, n):
        residue = pow(3, n - 1, n)
        return {"verdict": "prime" if residue == 1 else "composite", "res64": res64(residue),
                "method": "rw-cor1" if residue == 1 else "prp"}

    def result(self, unit, candidate):
        n = value(candidate["number"])
        if unit["kind"] == "certificate":
            return {"id": candidate["id"], "certificate": answer_claim(n, candidate["claim"])}
        self.tested += [candidate["number"]] * (unit["kind"] == "test")
        if candidate.get("proof_depth") and (proof := self.proof(unit, candidate, n)):
            assert self.put_proof(unit, candidate, proof).status in (200, 403)
        return {"id": candidate["id"], **self.finding(n)}

    def results(self, unit):
        return [self.result(unit, candidate) for candidate in unit.get("candidates", [])]

    def work(self, unit):
        return self.report(unit, results=self.results(unit))

    def drain(self, work=None):
        """Works until nothing is left for it. Returns the units that it did."""
        done = []
        deadline = time.monotonic() + TIMEOUT
        while (units := self.lease(wait=10, until_idle=True)) or not self.idle:
            assert time.monotonic() < deadline, "the coordinator never said that it was idle"
            for unit in units:
                (work or self.work)(unit)
            done += units
        return done

    def _column(self, name):
        return query(self.server, f"SELECT {name} FROM participant WHERE id = ?",
                     self.participant)[0][0]

    caught = property(lambda self: self._column("caught"))
    credit = property(lambda self: self._column("credit"))
    accepted = property(lambda self: self._column("tests"))
