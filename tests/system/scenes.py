"""Brings a coordinator into the states that the pages must show. Each scene adds its own range."""

from harness import wait_for
from players import Player, add_range, progress, query

# Leaves every judgement to the workers, and lets one address be many of them.
HANDS_OFF = ("--own-digits=0", "--audit-share=0", "--rate-limit=10000",
             "--registration-limit=100000")

# Text that would be markup, a formula or a change of direction if it were not kept as text.
AWKWARD_NAME = '=1+1<img src=x onerror="alert(1)">&amp;, \u202eé'

# Composites with no tiny factor.
DISPUTED, FAILING = "10^61-10^30-1", "10^71-10^35-1"

# As many values of d as a range may have, and no two in a row.
WIDE = ",".join(str(d) for d in range(100001, 120001, 2))


def add_wide_range(server, **fields):
    return add_range(server, form="riesel", d=WIDE, n="1000..2000", paused=True, **fields)


def dispute(server):
    """Two strangers disagree about DISPUTED. Returns the one who is right."""
    id = add_range(server, n=30, d=1, verify="double")
    wrong, right = Player(server, name="wrong"), Player(server, name="right")
    unit = wrong.take(range=id)
    wrong.report(unit, results=[{**wrong.results(unit)[0], "res64": "0123456789ABCDEF"}])
    right.work(right.take(range=id))
    return right


def fail_until(server, id, condition):
    def attempt():
        player = Player(server)
        for unit in player.lease(range=id, wait=1):
            player.report(unit, "failed", reason="out of memory")
        return condition()
    wait_for(attempt, "a unit to be set aside")


def set_aside(server):
    """FAILING is set aside, and so is a sieve unit."""
    small = add_range(server, n=35, d=1)
    fail_until(server, small, lambda: progress(server, small)["aside"])
    large = add_range(server, n="100000..100100", d=1)
    fail_until(server, large, lambda: query(server, "SELECT 1 FROM stretch WHERE aside"))
