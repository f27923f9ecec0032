"""An upgrade mends the rulings that the release got wrong, and keeps those that it got right."""

from harness import CURIO_SERVER, run, wait_for
from players import (ONE_PRIME, PRIME, Player, add_range, primes, progress, query,
                     wait_until_complete)
from released import OLD, upgrade
from test_liars import NO_HELP, ONE_COMPOSITE, Inventor


def settle(server):
    wait_for(lambda: not query(server, "SELECT 1 FROM recall"), "the recall")


def upgraded(server):
    settle(server)
    server.kill()
    settle(upgrade(server))
    return server


def test_a_prime_that_was_lost_with_a_withdrawn_result_comes_back(cluster):
    server = cluster.server(*NO_HELP, build=OLD)
    add_range(server, **ONE_PRIME)
    finder, faulty = Player(server), Inventor(server, trusted=True)
    finder.drain()
    faulty.drain()
    server.operator("admin", "worker", "retest", faulty.id, build=OLD)
    settle(server)
    assert finder.caught and primes(server, "reported") == []
    assert primes(upgraded(server), "reported") == [PRIME] and not finder.caught


def test_catches_and_pardons_stand(cluster):
    server = cluster.server(*NO_HELP, "--audit-share", 1, build=OLD)
    add_range(server, **ONE_COMPOSITE, verify="double")
    caught, pardoned = Inventor(server), Inventor(server)
    for player in caught, pardoned, Player(server, trusted=True):
        player.drain()
    server.operator("admin", "volunteer", "pardon", pardoned.participant, build=OLD)
    upgraded(server).operator("admin", "retest", "10^49-4*10^24-1")
    Player(server, trusted=True).drain()
    assert (caught.caught, pardoned.caught) == ("a false residue", None)


def test_a_composite_with_no_residue_loses_its_credit(cluster):
    server = cluster.server(build=OLD)
    add_range(server, **ONE_COMPOSITE, verify="none")
    idler = Player(server)
    unit = idler.take()
    idler.report(unit, results=[{"id": unit["candidates"][0]["id"], "verdict": "composite"}])
    wait_until_complete(server)
    assert idler.accepted == 1
    wait_until_complete(upgraded(server))
    assert idler.accepted == 0


def test_an_imported_prime_that_confirmed_itself_gets_its_second_proof(cluster):
    server = cluster.server(build=OLD)
    add_range(server, **ONE_PRIME)
    server.operator("range", "import", 1, "-", "--primes", input=f"{PRIME}\n", build=OLD)
    wait_until_complete(server)
    methods = "SELECT method = confirm_method FROM prime"
    assert query(server, methods) == [(1,)]
    wait_until_complete(upgraded(server))
    assert query(server, methods) == [(0,)]


def test_a_stricter_range_that_came_later_gets_its_checks_when_the_operator_asks(cluster):
    server = cluster.server(build=OLD)
    add_range(server, n="3..30", verify="none")
    Inventor(server).drain()
    add_range(server, n="3..29", verify="double")
    wait_until_complete(server, 2)
    assert "is sound" in run(CURIO_SERVER, "--db", server.db, "--check").stdout
    assert "is sound" in upgraded(server).operator("admin", "check").stdout
    assert progress(server, 2)["complete"]
    server.operator("range", "set", 2, "--verify", "double")
    settle(server)
    assert progress(server, 2)["verified"] == 0
