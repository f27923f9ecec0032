"""A ruling follows from the results that stand, whatever came and went before."""

import json
import sqlite3
from contextlib import closing

import pytest

from harness import json_lines, wait_for
from players import (ONE_PRIME, PRIME, Player, add_range, events, primes, progress, query, res64,
                     value, wait_until_complete)
from test_liars import (CERTIFICATES, NO_AUDITS, NO_HELP, ONE_COMPOSITE, PROOFS, Inventor,
                        Slanderer)
from workers import paper_primes

SINGLES = ["--unit-seconds", 0]
COMPOSITE = "10^49-4*10^24-1"
TRUE_RESIDUE = res64(pow(3, value(COMPOSITE) - 1, value(COMPOSITE)))


def admin(server, *arguments):
    server.operator("admin", *arguments)
    wait_for(lambda: not query(server, "SELECT 1 FROM recall"), "the recall")


def state(server):
    return query(server, "SELECT state FROM number")[0][0]


def answer(player, unit, **fields):
    return player.report(unit, results=[{"id": unit["candidates"][0]["id"], **fields}])


def lapse(server, unit):
    wait_for(lambda: query(server, "SELECT state FROM lease WHERE id = ?", unit["lease"])
             == [("expired",)], "the lease to lapse")


def import_lines(server, *lines):
    done = server.operator("range", "import", 1, "-", "--primes", "--json",
                           input="".join(f"{line}\n" for line in lines))
    return json.loads(done.stdout)["imported"], done.stderr


@pytest.mark.parametrize("withdrawal", [("worker", "retest", 2), ("retest", PRIME)])
def test_a_prime_that_a_faulty_machine_struck_off_comes_back(cluster, withdrawal):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_PRIME, verify="none")
    finder, faulty = Player(server), Inventor(server, trusted=True)
    finder.drain()
    faulty.drain()
    assert finder.caught and primes(server, "reported") == []
    admin(server, *withdrawal)
    assert primes(server, "reported") == [PRIME]
    Player(server, trusted=True).drain()
    assert primes(server) == [PRIME] and not finder.caught and finder.accepted == 1
    assert query(server, "SELECT finder_id FROM prime") == [(finder.participant,)]


def test_whoever_was_blamed_by_a_withdrawn_result_gets_everything_back(cluster):
    server = cluster.server(*NO_HELP, "--audit-share", 1)
    add_range(server, n="3..25", d="2,4,5", verify="none")
    honest, faulty = Player(server), Inventor(server, trusted=True)
    honest.drain()
    credit, tested = honest.credit, list(honest.tested)
    unit = faulty.take(kinds=["test"])
    faulty.report(unit, "released", results=faulty.results(unit)[:1])
    wait_for(lambda: honest.caught and not honest.accepted, "the recall")
    admin(server, "worker", "retest", faulty.id)
    assert not honest.caught and honest.credit == pytest.approx(credit)
    assert not query(server, "SELECT 1 FROM result WHERE state = 'wrong'")
    honest.drain()
    assert honest.tested == tested and len(events(server, "cleared")) == 1


def test_withdrawing_two_trusted_results_leaves_neither(cluster):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_PRIME)
    first, second = Inventor(server, trusted=True), Inventor(server, trusted=True)
    unit = first.take()
    first.report(unit, "released")
    again = second.take()
    first.work(unit)
    second.work(again)
    for player in first, second:
        admin(server, "worker", "retest", player.id)
    assert state(server) == "waiting"


def test_withdrawing_a_liars_results_does_not_let_it_off(server):
    add_range(server, **ONE_COMPOSITE, verify="double")
    liar = Inventor(server)
    liar.drain()
    Player(server, trusted=True).drain()
    admin(server, "volunteer", "retest", liar.participant)
    admin(server, "retest", COMPOSITE)
    assert liar.caught and state(server) == "waiting"


def test_a_pardon_forgives_old_results_and_does_not_restore_them(cluster):
    server = cluster.server(*NO_HELP, "--audit-share", 1)
    add_range(server, n="3..30", verify="none")
    faulty, auditor = Inventor(server), Player(server, trusted=True)
    faulty.drain()
    unit = auditor.take()
    auditor.report(unit, "released", results=auditor.results(unit)[:1])
    assert faulty.caught
    admin(server, "volunteer", "pardon", faulty.participant)
    assert faulty.accepted == 0
    auditor.drain()
    assert primes(server) == paper_primes(30) and not faulty.caught


@pytest.mark.parametrize("other_is_trusted", [False, True])
def test_composite_with_no_residue_earns_nothing(server, other_is_trusted):
    add_range(server, **ONE_COMPOSITE, verify="none")
    idler = Player(server)
    answer(idler, idler.take(), verdict="composite")
    Player(server, trusted=other_is_trusted).drain()
    wait_until_complete(server)
    assert idler.accepted == 0 and query(server, "SELECT res64 FROM number") == [(TRUE_RESIDUE,)]


def test_not_even_a_trusted_worker_settles_a_number_with_no_residue(cluster):
    server = cluster.server(*NO_HELP)
    add_range(server, **ONE_PRIME)
    broken = Player(server, trusted=True)
    broken.drain(lambda unit: answer(broken, unit, verdict="composite") if unit["kind"] == "test"
                 else broken.work(unit))
    assert state(server) == "aside" and broken.accepted == 0


def test_a_factor_does_not_pay_for_an_unchecked_residue(server):
    add_range(server, n=16, d=4, verify="double")
    liar = Inventor(server)
    liar.drain()
    server.operator("range", "import", 1, "-", input="6113 | 10^33-4*10^16-1\n")
    assert state(server) == "factored" and liar.accepted == 0


def test_results_that_come_with_the_lie_are_doubted_too(cluster):
    server = cluster.server(*SINGLES, *NO_AUDITS)
    add_range(server, n="20..30", verify="none")
    liar = Inventor(server)
    first, *others = [liar.take() for _ in range(12)]
    assert PRIME in [unit["candidates"][0]["number"] for unit in others]
    false_factor = {"id": first["candidates"][0]["id"], "verdict": "composite", "factor": "7"}
    liar.post("reports", reports=[
        {"lease": first["lease"], "status": "done", "results": [false_factor]},
        *({"lease": unit["lease"], "status": "done", "results": liar.results(unit)}
          for unit in others)])
    assert liar.caught
    Player(server).drain()
    assert PRIME in primes(server) and liar.accepted == 0


@pytest.mark.parametrize("copied_after_withdrawal", [False, True])
def test_a_public_residue_cannot_be_copied(cluster, copied_after_withdrawal):
    server = cluster.server("--lease-seconds", 2, *NO_HELP)
    add_range(server, **ONE_COMPOSITE, verify="double")
    copier, first, second = Player(server), Player(server), Player(server)
    unit = copier.take()
    lapse(server, unit)
    first.drain()
    second.drain()
    public = server.get(f"/api/v1/candidate?number={COMPOSITE}")["res64"]
    if copied_after_withdrawal:
        admin(server, "worker", "retest", second.id)
    answer(copier, unit, verdict="composite", res64=public)
    assert copier.accepted == 0
    admin(server, "worker", "retest", second.id)
    assert state(server) == "composite" and not copier.caught


def test_a_reported_prime_cannot_be_copied(server):
    add_range(server, **ONE_PRIME)
    copier, finder = Player(server), Player(server)
    unit = copier.take()
    copier.report(unit, "released")
    finder.drain()
    copier.work(unit)
    wait_until_complete(server)
    assert (finder.accepted, copier.accepted) == (1, 0)


@pytest.mark.parametrize("options", [PROOFS, CERTIFICATES])
def test_a_late_result_is_credited_if_its_proof_shows_the_work(cluster, options):
    server = cluster.server(*options)
    add_range(server, **ONE_COMPOSITE)
    late = Player(server)
    unit = late.take()
    late.report(unit, "released")
    Player(server, trusted=True).drain()
    late.work(unit)
    wait_for(lambda: late.accepted == 1, "the credit")
    assert progress(server)["complete"] and not query(server, "SELECT 1 FROM proof")


def test_only_a_habit_of_false_certificates_is_caught(cluster):
    server = cluster.server(*CERTIFICATES, *SINGLES)
    add_range(server, n="20..30")
    prover, faulty = Player(server), Slanderer(server)
    prover.drain()
    for count in 1, 2, 3:
        assert not faulty.caught
        faulty.work(faulty.take("certificate"))
        wait_for(lambda: len(events(server, "certificate")) == count, "the coordinator's answer")
    assert faulty.caught == "false certificates" and not prover.caught


def test_an_imported_probable_prime_takes_two_different_proofs(server):
    add_range(server, **ONE_PRIME)
    import_lines(server, PRIME)
    wait_for(lambda: primes(server) == [PRIME], "the proofs")
    (first, second), = query(server, "SELECT method, confirm_method FROM prime")
    assert first != second and "prp" not in (first, second)
    assert len(events(server, "confirmed")) == 1


def test_an_imported_prime_that_is_known_to_be_composite_is_named(server):
    add_range(server, form="riesel", d=3, n="90..110")
    tiny = "3*2^101-1"
    assert value(tiny) % 5 == 0
    counts, log = import_lines(server, tiny)
    assert (counts["known"], counts["not_prime"]) == (0, 1) and tiny in log

    factored, factor = "3*2^99-1", 511057
    server.operator("range", "import", 1, "-", input=f"{factor} | {factored}\n")
    counts, log = import_lines(server, factored)
    assert (counts["primes"], counts["not_prime"]) == (0, 1) and factored in log


@pytest.mark.parametrize("how", ["set", "overlap"])
def test_a_stricter_rule_checks_again_what_a_laxer_one_accepted(server, how):
    add_range(server, n="3..30", verify="none")
    liar = Inventor(server)
    liar.drain()
    wait_until_complete(server)
    if how == "set":
        server.operator("range", "set", 1, "--verify", "double")
    else:
        add_range(server, n="3..31", verify="double")
    wait_for(lambda: progress(server)["verified"] == 0, "the new rule")
    Player(server).drain()
    Player(server).drain()
    wait_until_complete(server)
    assert primes(server) == paper_primes(30) and liar.caught
    assert json_lines(server.operator("admin", "check", "--json").stdout)[0]["ok"]


def test_a_cancelled_range_does_not_hold_others_to_its_rule(server):
    add_range(server, n="3..30", verify="double")
    add_range(server, n="3..29", verify="none")
    Player(server).drain()
    assert not progress(server, 2)["complete"]
    server.operator("range", "cancel", 1)
    wait_until_complete(server, 2)


def change(server, *steps):
    for command, id in steps:
        server.operator("range", command, id)
    wait_for(lambda: not query(server, "SELECT 1 FROM recall"), "the recall")


def test_a_range_that_is_resumed_holds_its_numbers_to_its_rule_again(server):
    add_range(server, n="3..30", verify="none")
    add_range(server, n="3..29", verify="double")
    change(server, ("cancel", 2))
    Inventor(server).drain()
    change(server, ("cancel", 1), ("resume", 2))
    assert progress(server, 2)["verified"] == 0


def test_a_lax_range_that_is_resumed_alone_has_its_own_rule(server):
    add_range(server, n="3..29", verify="none")
    add_range(server, n="3..30", verify="double")
    Player(server).drain()
    change(server, ("cancel", 1), ("cancel", 2), ("resume", 1))
    wait_until_complete(server)


def test_the_check_finds_a_residue_that_falls_short_of_the_rule(server):
    add_range(server, **ONE_COMPOSITE, verify="none")
    Player(server).drain()
    wait_until_complete(server)
    server.stop()
    with closing(sqlite3.connect(server.db)) as db, db:
        db.execute("UPDATE range SET verify = 'double'")
    assert "meets the rule" in server.start().operator("admin", "check", status=1).stdout


def test_a_lone_volunteer_is_asked_for_the_proofs_that_a_stricter_rule_lacks(cluster):
    server = cluster.server(*PROOFS)
    add_range(server, n="20..30", verify="none")
    lone = Player(server)
    lone.drain()
    credit = lone.credit
    server.operator("range", "set", 1, "--verify", "proof")
    assert lone.drain()
    wait_until_complete(server)
    assert lone.credit == pytest.approx(credit)


@pytest.mark.parametrize("first", [("volunteer", "pardon", 1), ("volunteer", "retest", 1),
                                   ("retest", COMPOSITE)])
def test_withdrawing_the_faulty_machine_clears_its_victim_in_any_order(cluster, first):
    server = cluster.server(*NO_HELP, "--audit-share", 1)
    add_range(server, n="20..25", d=4, verify="none")
    honest, faulty = Player(server), Inventor(server, trusted=True)
    honest.drain()
    accepted = honest.accepted
    unit = faulty.take(kinds=["test"])
    faulty.report(unit, "released", results=[faulty.result(unit, each) for each
                                             in unit["candidates"] if each["number"] == COMPOSITE])
    assert f"{COMPOSITE} shows that participant 1 sent a false residue, according to worker 2" \
        in events(server, "caught")[0]
    admin(server, *first)
    admin(server, "worker", "retest", faulty.id)
    assert not honest.caught and ("retest" in first or honest.accepted == accepted > 1)


def test_an_accusation_that_strangers_contradict_is_shown_as_a_dispute(cluster):
    server = cluster.server(*NO_HELP, "--audit-share", 1)
    add_range(server, **ONE_COMPOSITE, verify="none")
    honest = Player(server)
    honest.drain()
    Inventor(server, trusted=True).drain()
    admin(server, "retest", COMPOSITE)
    Player(server).drain()
    assert honest.caught and "disputed" in server.operator("admin", "trouble", "list").stdout
    Player(server, trusted=True).drain()
    assert not honest.caught
