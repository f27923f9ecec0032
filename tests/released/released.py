"""The programs of the first release, which `./run tests released` builds from the history."""

from pathlib import Path

from harness import BUILD, json_lines, wait_for
from oracles import are_prime
from workers import listed_primes, ranges

TREE = BUILD / "released"
OLD, NEW = TREE / "build", BUILD

# Every composite gets a proof. With CERTIFYING, its claim goes to another volunteer too.
PROVING = ("--proof-digits=1", "--audit-share=0", "--unit-seconds=0.01s")
CERTIFYING = (*PROVING, "--claim-seconds=0")


def upgrade(process):
    """Starts today's program with the command line of an old one that has ended."""
    process.command[0] = str(NEW / Path(process.command[0]).name)
    return process.start()


def ask(server, *command, build=NEW):
    return json_lines(server.operator(*command, "--json", build=build).stdout)


def add_proth(server, n, *options):
    """Adds 3*2^n+1 and 5*2^n+1, where N-1 is nearly a power of 2. Returns their primes."""
    server.operator("range", "add", "--form", "proth", "--d", "3,5", "--n", f"{n[0]}..{n[-1]}",
                    *options, build=OLD)
    numbers = [f"{d}*2^{exponent}+1" for d in (3, 5) for exponent in n]
    return [number for number, is_prime in zip(numbers, are_prime(numbers)) if is_prime]


def work_until_complete(server, *workers):
    """Starts each again when it ends for want of work, since the others' results make more."""
    def is_complete():
        for worker in workers:
            worker.wait()
        if all(each["complete"] for each in ranges(server)):
            return True
        for worker in workers:
            worker.start()
    wait_for(is_complete, "complete ranges")


def assert_finished(server, primes):
    """The search is whole and right, and nobody has been suspected of anything."""
    assert all(each["complete"] for each in ranges(server))
    assert listed_primes(server) == sorted(primes)
    assert ask(server, "admin", "check")[0]["ok"]
    assert [each for each in ask(server, "admin", "volunteer", "list") if each["caught"]] == []
    assert [each for each in ask(server, "admin", "events", "--last", 1000) if each["alarm"]] == []
