"""Honest, faulty and lying workers meet an operator who does things at random.

Liars act alone, trusted workers are sound, and no range has `--verify none`. The moves are seeded.
The coordinator's own threads are not, so a failure prints the moves that led to it.
"""

import random

import pytest

from harness import json_lines, wait_for
from players import Player, make_proof, primes, query, res64, value
from workers import paper_primes

LEAST_N, MOST_N = 3, 70


class Actor(Player):
    """Holds units for a while, and may hand one back and answer it all the same."""

    is_sound = True

    def __init__(self, server, rng, **keywords):
        super().__init__(server, **keywords)
        self.rng, self.units = rng, []

    def fetch(self, **fields):
        reply = self.ask(**fields)
        assert reply.status in (200, 403), reply.text
        units = reply.json.get("units", [])
        assert reply.status == 403 or units or reply.json["reason"]
        self.held.update(unit["lease"] for unit in units)
        self.units += units
        return units or not reply.json.get("idle", True)

    def send(self, unit, status="done", **fields):
        reply = self.post("reports", reports=[{"lease": unit["lease"], "status": status, **fields}])
        assert reply.status in (200, 403), reply.text
        if reply.status == 200:
            self.held.discard(unit["lease"])

    def finish(self):
        unit = self.units.pop(self.rng.randrange(len(self.units)))
        self.send(unit, results=self.results(unit))

    def move(self):
        choice = self.rng.random()
        if not self.units or choice < 0.3:
            self.fetch(max_digits=self.rng.choice([0, 0, 0, 60]))
        elif choice < 0.4:
            self.send(self.units[0], "released")
        elif choice < 0.43:
            self.send(self.units.pop(), "failed", reason="out of memory")
        else:
            self.finish()


class Faulty(Actor):
    """Now and then a bit flips, in a residue, a proof or a certificate."""

    is_sound = False

    def finding(self, n):
        if self.rng.random() < 0.1:
            return {"verdict": "composite", "res64": res64(self.rng.getrandbits(64))}
        return super().finding(n)

    def proof(self, *arguments):
        proof = super().proof(*arguments)
        return proof[:-1] + bytes([proof[-1] ^ 1]) if self.rng.random() < 0.1 else proof

    def result(self, unit, candidate):
        result = super().result(unit, candidate)
        if "certificate" in result and self.rng.random() < 0.2:
            result["certificate"] = "0" * 64
        return result


class Liar(Actor):
    """Hides every prime, and cheats on some composites, in whichever way comes to mind."""

    is_sound = False

    def result(self, unit, candidate):
        n = value(candidate["number"])
        if unit["kind"] != "test" or (pow(3, n - 1, n) != 1 and self.rng.random() < 0.7):
            return super().result(unit, candidate)
        residue = self.rng.choice([n // (7 + self.id), n - 1 if self.id % 2 else n // 5])
        if depth := candidate.get("proof_depth"):
            self.put_proof(unit, candidate, make_proof(n, depth, unit["lease"], residue))
        public = self.server.get(f"/api/v1/candidate?number={candidate['number']}")["res64"]
        lies = [{"res64": res64(residue)}] * 4 + [{}, {"res64": res64(1)}, {"factor": "11" * 9}]
        lies += [{"res64": public}] * 9 if public else []
        lies += [{"verdict": "prime", "method": "rw-cor1"}] * (pow(3, n - 1, n) != 1)
        return {"id": candidate["id"], "verdict": "composite", **self.rng.choice(lies)}


class Simulation:
    def __init__(self, cluster, seed):
        self.rng = rng = random.Random(seed)
        self.server = cluster.server(
            "--rate-limit", 0, "--unit-seconds", rng.choice(["0", "0.0001s"]), "--audit-share", 0.2,
            "--proof-digits", rng.choice([50, 100]), "--claim-seconds", rng.choice([0, 2]),
            "--own-digits", rng.choice([0, 80, 1000]))
        self.actors = [kind(self.server, rng, team=rng.choice(["Red", "Blue"]))
                       for kind in [Actor, Actor, Actor, Faulty, Liar, Liar]]
        self.actors.append(Actor(self.server, rng, key=self.actors[0].key))
        self.actors.append(Actor(self.server, rng, trusted=True))
        self.sound = [actor for actor in self.actors if actor.is_sound]
        self.add_range()

    def call(self, method, path, **body):
        """The operator may well ask for something that cannot be done."""
        reply = self.server.request(method, f"/api/v1/{path}", body, self.server.token)
        print(method, path, body, reply.status)
        assert reply.status < 500, reply.text

    def ranges(self):
        return self.server.get("/api/v1/ranges", self.server.token)["ranges"]

    def any_range(self):
        return f"ranges/{self.rng.choice(self.ranges())['id']}"

    def any_row(self, sql):
        return self.rng.choice(query(self.server, sql) or [(0, "0")])

    def add_range(self):
        low = self.rng.randint(LEAST_N, MOST_N - 20)
        self.call("POST", "ranges", form="nines", n=f"{low}..{low + self.rng.randint(5, 20)}",
                  verify=self.rng.choice(["double", "proof"]))

    def change_range(self):
        rng = self.rng
        self.call("PATCH", self.any_range(), **rng.choice([
            {"state": "paused"}, {"state": "cancelled"}, {"state": "active"}, {"state": "active"},
            {"verify": rng.choice(["double", "proof"])}, {"priority": rng.randint(-1, 1)},
            {"stop_at_prime": rng.random() < 0.5}, {"private_primes": rng.random() < 0.5},
            {"n": f"{rng.randint(LEAST_N, 30)}..{rng.randint(40, MOST_N)}"}]))

    def assign(self):
        workers = [actor.id for actor in self.rng.sample(self.actors, self.rng.randint(0, 2))]
        self.call("PUT", f"{self.any_range()}/assignment", workers=workers,
                  teams=self.rng.choice([[], [], [1], [2]]))

    def change_people(self):
        rng, actor = self.rng, self.rng.choice(self.actors)
        worker, volunteer = f"admin/workers/{actor.id}", f"admin/volunteers/{actor.participant}"
        method, path, body = rng.choice([
            ("PATCH", worker, {"revoked": rng.random() < 0.3}),
            ("PATCH", worker, {"trusted": actor.is_sound and rng.random() < 0.5}),
            ("POST", f"{worker}/retest", {}), ("POST", f"{volunteer}/retest", {}),
            ("DELETE", "admin/teams/1", {})])
        self.call(method, path, **body)

    def pardon(self):
        id, _ = self.any_row("SELECT id, 0 FROM participant WHERE caught NOT NULL")
        self.call("PATCH", f"admin/volunteers/{id}", caught=False)

    def retest(self):
        _, number = self.any_row("SELECT id, expression FROM number WHERE state <> 'waiting'")
        self.call("POST", "admin/retest", number=number)

    def vouch(self):
        for id, number, residue in query(self.server, "SELECT r.id, expression, r.res64 FROM "
                                         "result r JOIN number n ON n.id = number_id WHERE "
                                         "disputed AND verdict = 'composite'"):
            if residue == res64(pow(3, value(number) - 1, value(number))) != res64(1):
                return self.call("POST", f"admin/results/{id}/accept")

    def crash(self):
        self.server.kill()
        self.server.start()

    def check(self):
        """What must be true at every moment."""
        for number, state, residue in query(self.server, "SELECT expression, state, res64 FROM "
                                            "number WHERE state IN ('verified', 'prime')"):
            truth = pow(3, value(number) - 1, value(number))
            assert (truth == 1) == (state == "prime"), number
            assert state == "prime" or residue == res64(truth), number
        assert not any(actor.caught for actor in self.sound)
        assert all(bool(each["waiting"]) != each["complete"] for each in self.ranges())

    def play(self, moves):
        operations = [self.add_range, *[self.change_range] * 4, self.assign, *[self.pardon] * 3,
                      *[self.change_people] * 2, self.retest, self.vouch, self.vouch]
        for count in range(moves):
            if self.rng.random() < 0.06:
                self.rng.choice(operations)()
            else:
                self.rng.choice(self.actors).move()
            if count % 100 == 0:
                self.check()
            if count == moves // 2:
                self.crash()

    def quieten(self):
        """The unsound workers are shut out, and the others do all that they can."""
        for actor in self.actors:
            if not actor.is_sound:
                self.call("PATCH", f"admin/workers/{actor.id}", revoked=True)

        def round_is_idle():
            busy = False
            for actor in self.sound:
                busy |= bool(actor.fetch(want=8))
                while actor.units:
                    actor.finish()
            return not busy and not query(self.server, "SELECT 1 FROM lease WHERE state = 'open'")
        wait_for(lambda: round_is_idle() and round_is_idle(), "the work to run out")
        self.check()
        assert json_lines(self.server.operator("admin", "check", "--json").stdout)[0]["ok"]

    def remedy(self, id, cause):
        if cause in ("paused", "cancelled", "stopped"):
            self.call("PATCH", f"ranges/{id}", state="active", stop_at_prime=False)
        elif cause in ("assignees", "assignees_gone"):
            self.call("PUT", f"ranges/{id}/assignment")
        elif cause == "aside":
            for number, in query(self.server, "SELECT id FROM number WHERE state = 'aside'"):
                self.call("POST", f"admin/numbers/{number}/retry")
        elif cause in ("worker", "second_volunteer", "trusted_worker"):
            self.sound.append(Actor(self.server, self.rng, trusted=True))
        else:
            assert cause == "overlap", f"range {id} waits for {cause}, yet every worker is idle"

    def finish(self):
        """Doing what each range asks for is enough to complete them all."""
        for _ in range(8):
            self.quieten()
            waiting = [(each["id"], cause["cause"]) for each in self.ranges()
                       for cause in each["waiting"]]
            if not waiting:
                return
            for id, cause in waiting:
                self.remedy(id, cause)
        raise AssertionError(f"still waiting: {waiting}")


@pytest.mark.parametrize("seed", [1, 2, 3, *(pytest.param(seed, marks=pytest.mark.long)
                                             for seed in range(4, 41))])
def test_the_search_ends_right(cluster, seed):
    simulation = Simulation(cluster, seed)
    simulation.play(1500)
    simulation.finish()
    server = simulation.server
    spans = query(server, "SELECT n_lo, n_hi FROM range")
    assert primes(server) == sorted({prime for low, high in spans for prime in paper_primes(high)
                                     if prime not in paper_primes(low - 1)})
    assert primes(server, "reported") == []
    assert query(server, "SELECT count(*) > 0 FROM event WHERE kind = 'caught'") == [(1,)]
    assert not query(server, "SELECT 1 FROM participant p WHERE tests <> (SELECT count(*) "
                             "FROM result WHERE participant_id = p.id AND state = 'accepted')")
    for number, residue in query(server, "SELECT expression, r.res64 FROM result r JOIN number n "
                                         "ON n.id = number_id WHERE r.state = 'accepted' "
                                         "AND verdict = 'composite'"):
        assert residue == res64(pow(3, value(number) - 1, value(number)))
