"""Cheats are caught, the list of primes ends right, and nobody honest is blamed."""

import secrets

import pytest

from harness import wait_for
from players import (ONE_PRIME, PRIME, Player, add_range, events, make_proof, primes, progress,
                     query, res64, value, wait_until_complete)
from workers import listed_primes, paper_primes

PROOFS = ["--proof-digits", 1, "--proof-threads", 3]
CERTIFICATES = [*PROOFS, "--claim-seconds", 0]
NO_HELP = ["--own-digits", 0]  # as for numbers that are too large for the coordinator to test
NO_AUDITS = ["--audit-share", 0]

# 10^49-4*10^24-1, whose least factor has 22 digits (PARI/GP).
ONE_COMPOSITE = {"n": 24, "d": 4}


class Inventor(Player):
    """Calls everything composite, with a residue that it makes up."""

    def finding(self, n):
        return {"verdict": "composite", "res64": res64(n // 7)}

    def proof(self, unit, candidate, n):
        return make_proof(n, candidate["proof_depth"], unit["lease"], residue=n // 7)


class Disguiser(Player):
    """Passes a prime off as composite by a root of unity, with a proof that folds correctly."""

    def finding(self, n):
        return {"verdict": "composite", "res64": res64(n - 1)}

    def proof(self, unit, candidate, n):
        return make_proof(n, candidate["proof_depth"], unit["lease"], residue=n - 1)


class Thief(Player):
    """Sends proofs that were made for another number."""

    def proof(self, unit, candidate, n):
        return make_proof(n - 2, candidate["proof_depth"], unit["lease"])


class Boaster(Player):
    def finding(self, n):
        return {"verdict": "prime", "res64": res64(1), "method": "rw-cor1"}


class Slanderer(Player):
    def result(self, unit, candidate):
        if unit["kind"] == "certificate":
            return {"id": candidate["id"], "certificate": "0" * 64}
        return super().result(unit, candidate)


def finish_honestly(cluster, server, highest_n):
    """Two real workers do the rest. The outcome must be the paper's, with true residues."""
    liar = query(server, "SELECT max(id) FROM participant")[0][0]
    for _ in range(2):
        cluster.worker(server)
    wait_until_complete(server)
    assert listed_primes(server) == primes(server) == paper_primes(highest_n)
    for number, accepted in query(server, "SELECT expression, res64 FROM number "
                                          "WHERE state = 'verified'"):
        assert accepted == res64(pow(3, value(number) - 1, value(number)))
    assert query(server, "SELECT count(caught) FROM participant WHERE id > ?", liar) == [(0,)]


@pytest.mark.parametrize("cheat, verify, options", [
    (Inventor, "double", []),
    (Inventor, "proof", PROOFS),
    (Inventor, "proof", CERTIFICATES),
    (Thief, "proof", PROOFS),
    (Boaster, "none", []),
])
def test_a_cheat_is_caught_and_the_list_is_right(cluster, cheat, verify, options):
    server = cluster.server(*options)
    add_range(server, n="3..30", verify=verify)
    liar = cheat(server)
    unit = liar.take()
    assert PRIME in [candidate["number"] for candidate in unit["candidates"]]
    liar.work(unit)
    finish_honestly(cluster, server, 30)
    assert liar.caught and len(events(server, "caught")) == 1
    assert liar.ask().status == 403


@pytest.mark.parametrize("factor", ["7", "1", str(value(PRIME)), "-1", "0", "0x11"])
def test_a_false_factor_in_a_test_unit(server, factor):
    add_range(server, **ONE_PRIME, verify="none")
    liar = Player(server)
    unit = liar.take()
    result = {"id": unit["candidates"][0]["id"], "verdict": "composite", "factor": factor}
    assert liar.report(unit, results=[result])["reason"] == "a factor is false"
    assert liar.caught == "a false factor"
    Player(server).drain()
    assert primes(server) == [PRIME]


@pytest.mark.parametrize("factor", [
    {"d_index": 0, "n": 26, "p": "4099"},
    {"d_index": 0, "n": 26, "p": "1"},
    {"d_index": 0, "n": 26, "p": "0"},
    {"d_index": 6, "n": 26, "p": "4099"},
    {"d_index": 0, "n": 2**53, "p": "4099"},
])
def test_a_false_factor_in_a_sieve_unit(server, factor):
    add_range(server, n="3..400")
    liar = Player(server)
    unit = liar.take("sieve")
    assert liar.report(unit, factors=[factor])["refused"] == 1
    assert liar.caught == "a false factor"
    assert not query(server, "SELECT 1 FROM number WHERE factor NOT NULL")
    assert Player(server).take("sieve")["from"] == unit["from"]


def test_a_small_prime_is_not_its_own_factor(server):
    add_range(server, form="mersenne", n="13..3000")
    liar = Player(server)
    liar.report(liar.take("sieve"), factors=[{"d_index": 0, "n": 13, "p": "8191"}])
    assert liar.caught == "a false factor"


def test_a_sieve_that_finds_nothing_earns_nothing(server):
    add_range(server, n="3..2000")
    idler = Player(server)
    unit = idler.take("sieve")
    idler.report(unit)
    assert idler.credit == 0 and not idler.caught


def test_units_that_are_handed_back_cannot_be_cashed_later(server):
    add_range(server, **ONE_COMPOSITE, verify="none")
    farmer = Player(server)
    units = []
    for _ in range(3):
        units.append(farmer.take())
        farmer.report(units[-1], "released")
    for unit in units:
        farmer.work(unit)
    assert farmer.accepted == 1


def test_a_trusted_residue_does_not_strike_off_a_prime_unseen(cluster):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_PRIME)
    finder, faulty = Player(server), Inventor(server, trusted=True)
    unit = finder.take()
    finder.report(unit, "released")
    faulty.work(faulty.take())
    finder.work(unit)
    assert primes(server, "reported") == [PRIME]
    Player(server, trusted=True).drain()
    assert primes(server) == [PRIME] and not finder.caught and len(events(server, "wrong")) == 1


@pytest.mark.parametrize("options", [PROOFS, CERTIFICATES])
def test_a_prime_disguised_by_a_root_of_unity(cluster, options):
    server = cluster.server(*options)
    add_range(server, **ONE_PRIME)
    liar = Disguiser(server)
    liar.work(liar.take())
    wait_until_complete(server)
    assert primes(server) == [PRIME] and liar.caught == "a false residue"
    assert not events(server, "proof")  # the proof itself was flawless


@pytest.mark.parametrize("fields", [{"res64": res64(1)}, {}])
def test_composite_with_the_residue_of_a_prime_or_none_is_never_enough(server, fields):
    add_range(server, **ONE_PRIME, verify="none")
    liar = Player(server)
    unit = liar.take()
    result = {"id": unit["candidates"][0]["id"], "verdict": "composite", **fields}
    liar.report(unit, results=[result])
    wait_until_complete(server)
    assert primes(server) == [PRIME] and liar.caught


def test_a_false_prime_is_reported_and_then_struck_off(cluster):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_COMPOSITE, verify="none")
    liar = Boaster(server)
    liar.work(liar.take())
    assert len(primes(server, "reported")) == 1 and not progress(server)["complete"]
    assert Player(server).drain() == []  # no stranger's word confirms it
    assert [unit["kind"] for unit in Player(server, trusted=True).drain()] == ["confirm"]
    assert listed_primes(server) == [] and progress(server)["complete"]
    assert liar.caught == "a false prime" and len(events(server, "refuted")) == 1


def test_a_mismatch_goes_to_a_third_who_learns_no_residue(cluster):
    server = cluster.server(*NO_HELP, *NO_AUDITS)
    add_range(server, **ONE_COMPOSITE, verify="double")
    liar, second, third = Inventor(server), Player(server), Player(server)
    first_unit = liar.take()
    liar.work(first_unit)
    assert Player(server, key=liar.key).drain() == []
    assert second.drain()[0]["candidates"] == first_unit["candidates"]
    assert len(events(server, "mismatch")) == 1 and not progress(server)["complete"]
    assert query(server, "SELECT res64 FROM number") == [(None,)]
    assert third.drain()[0]["candidates"] == first_unit["candidates"]
    assert progress(server)["complete"] and (liar.accepted, second.accepted) == (0, 1)
    assert not liar.caught
    Player(server, trusted=True).drain()
    assert liar.caught and not second.caught and not third.caught


def test_two_accounts_cannot_frame_an_honest_worker(cluster):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_COMPOSITE, verify="double")
    honest, twins = Player(server), [Inventor(server), Inventor(server)]
    for player in [honest, *twins]:
        player.drain()
    assert not honest.caught
    Player(server, trusted=True).drain()
    assert [bool(player.caught) for player in [honest, *twins]] == [False, True, True]
    assert [player.accepted for player in [honest, *twins]] == [1, 0, 0]


def test_an_audit_undoes_everything_that_two_accounts_agreed_on(cluster):
    server = cluster.server("--audit-share", 1)
    add_range(server, n="3..30", verify="double")
    twins = [Inventor(server), Inventor(server)]
    for twin in twins:
        twin.drain()
    assert progress(server)["complete"] and primes(server) == []

    auditor = Player(server, trusted=True)
    unit = auditor.take()
    auditor.report(unit, "released", results=auditor.results(unit)[:1])
    assert all(twin.caught for twin in twins)
    wait_for(lambda: not any(twin.accepted for twin in twins), "the recall")
    assert not progress(server)["complete"]
    auditor.drain()
    assert progress(server)["complete"] and primes(server) == paper_primes(30)


@pytest.mark.parametrize("second_certifier", [Player, Slanderer])
def test_false_certificates_do_not_blame_the_prover(cluster, second_certifier):
    server = cluster.server(*CERTIFICATES, *NO_HELP)
    add_range(server, **ONE_COMPOSITE)
    prover, first, second = Player(server), Slanderer(server), second_certifier(server)
    second.lease(want=0)
    assert [unit["kind"] for unit in prover.drain()][-1] == "test"
    first.work(first.take("certificate"))
    assert first.drain() == [] and not first.caught and not progress(server)["complete"]
    second.work(second.take("certificate"))
    wait_until_complete(server)
    assert prover.accepted == 1 and not any(player.caught for player in [prover, first, second])
    assert len(events(server, "certificate")) == 1 + (second_certifier is Slanderer)
    assert query(server, "SELECT count(*) FROM proof_data") == [(0,)]


@pytest.mark.parametrize("damage", [lambda proof: proof[:-1] + bytes([proof[-1] ^ 1]),
                                    lambda proof: proof[:40]])
def test_one_damaged_proof_of_a_true_residue_is_forgiven(cluster, damage):
    class Unlucky(Player):
        def proof(self, *arguments):
            return damage(super().proof(*arguments))

    server = cluster.server(*PROOFS)
    add_range(server, **ONE_COMPOSITE)
    unlucky = Unlucky(server)
    unlucky.drain()
    assert query(server, "SELECT proved FROM result WHERE worker_id = ?", unlucky.id) == [(0,)]
    Player(server).drain()
    wait_until_complete(server)
    assert unlucky.accepted == 1 and not unlucky.caught


def test_leaving_the_proof_out_does_not_turn_proof_into_double(cluster):
    class Shirker(Inventor):
        def proof(self, *arguments):
            return None

    server = cluster.server(*PROOFS)
    add_range(server, **ONE_PRIME)
    for _ in range(2):
        Shirker(server).drain()
    assert progress(server)["verified"] == 0
    Player(server).drain()
    assert primes(server) == [PRIME]


def test_a_pseudoprime_raises_no_alarm(cluster, server):
    add_range(server, form="trinomial", base=3, d=1, c=1, n=27, verify="double")
    cluster.worker(server, "--until-idle").wait()
    wait_until_complete(server)
    assert listed_primes(server) == [] and not query(server, "SELECT 1 FROM event WHERE alarm")


def test_a_hoarder_holds_little_and_not_for_long(cluster):
    server = cluster.server("--lease-seconds", 1, "--newcomer-leases", 2, "--unit-seconds", 0)
    add_range(server, n="3..30", verify="none")
    hoarder = Player(server)
    units = [hoarder.take(), *hoarder.lease(want=200)]
    assert len(units) == 2
    assert Player(server, key=hoarder.key).lease(want=200) == []

    # Heartbeats keep its first leases only so long. It takes more whenever it may.
    def hoard():
        hoarder.heartbeat(*units)
        hoarder.lease(want=200, wait=0.2)
        return events(server, "hoarding")
    wait_for(hoard, "the alarm")
    assert len(hoarder.lease(want=200, wait=5)) == 1
    Player(server).drain()
    assert progress(server)["complete"] and primes(server) == paper_primes(30)
    assert not events(server, "aside")


def test_a_token_acts_only_on_its_own_leases(cluster):
    server = cluster.server(*PROOFS)
    add_range(server, **ONE_PRIME)
    owner = Player(server)
    unit = owner.take()
    for other in [Inventor(server), Inventor(server, key=owner.key)]:
        result = {"id": unit["candidates"][0]["id"], **other.finding(7)}
        assert other.report(unit, results=[result])["refused"] == 1
        assert other.heartbeat(unit) == [unit["lease"]]
        assert other.put_proof(unit, unit["candidates"][0], b"x").status == 404
    assert owner.heartbeat(unit) == [] and not query(server, "SELECT 1 FROM result")
    assert server.request("POST", "/api/v1/ranges", ONE_PRIME, owner.token).status == 403
    assert server.request("POST", "/api/v1/ranges", ONE_PRIME, secrets.token_hex(32)).status == 401
