#!/usr/bin/python3
"""Times `curio sieve` in turns with gcwsieve, mfsieve and psieve, where those are on the PATH.

Each job starts from nothing, with every candidate alive. The peers' factors must all be among
Curio's. It then times the shapes that have no peer.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

from sieve import curio, in_turns, kernels, spread

BILLION = 10**9

# A title, Curio's range, the span of p, and the peers' commands.
RACES = [
    ("n*2^n+-1, n to 10^4, from the start", "--formula n*2^n+d --d 1,-1 --n 100..10000",
     3, 2 * 10**6, ["gcwsieve -b2 -n100 -N10000 -sb", "gcwsieve -b2 -n100 -N10000 -sb -a"]),
    ("n*10^n+1, n to 10^5", "--form cullen --base 10 --n 100..100000", BILLION, BILLION + 10**5,
     ["gcwsieve -b10 -n100 -N100000 -s+", "gcwsieve -b10 -n100 -N100000 -s+ -a"]),
    ("n!+-1, n to 10^5", "--form factorial --n 100..100000", BILLION, BILLION + 2 * 10**5,
     ["mfsieve -n100 -N100000"]),
    ("n!+-1, n from 9*10^5 to 10^6", "--form factorial --n 900000..1000000",
     BILLION, BILLION + 10**5, ["mfsieve -n900000 -N1000000"]),
    ("n#+-1, n to 10^6", "--form primorial --n 100..1000000", BILLION, BILLION + 2 * 10**5,
     ["psieve -n100 -N1000000"]),
]

ALONE = [
    ("n^128+1", "2..100000", 10**12, 10**9),
    ("n^4194304+1", "1000000..1100000", 10**14, 10**11),
    ("2^n+3^n", "1..10000", BILLION, 10**6),
    ("F(n)", "1..10000", BILLION, 10**6),
    ("n^n+1", "1..10000", BILLION, 2 * 10**5),
]


def factors(name, end):
    """Each candidate's least factor. The peers list algebraic ones too, and pass the end."""
    least = {}
    for line in Path(name).read_text().splitlines():
        p, number = line.split(" | ")
        if p.isdigit() and int(p) <= end:
            least[number] = min(int(p), least.get(number, end))
    return least


def compare_factors(end):
    """Curio spells n*b^n+1 with no factor b left in the multiplier, so only the primes compare."""
    mine, theirs = (set(factors(name, end).values()) for name in ("own.factors", "peer.factors"))
    Path("peer.factors").unlink()
    if theirs - mine:
        sys.exit(f"Curio missed the factors {sorted(theirs - mine)}")
    print(f"  The peer finds {len(theirs)} of Curio's {len(mine)} different factors")


def race(title, job, start, end, peers, rounds):
    commands = {name: curio(job.split(), start, end, "--kernel", name, "--factors", "own.factors")
                for name in kernels()}
    ours = list(commands)
    for peer in peers:
        if shutil.which(peer.split()[0]):
            commands[peer] = f"{peer} -p{start} -P{end} -opeer.out -Opeer.factors".split()
    timings = in_turns(commands, rounds)
    least = {name: min(run.cpu for run in runs) for name, runs in timings.items()}
    best = min((name for name in commands if name not in ours), key=least.get, default=None)

    print(f"\n{title}, p from {start:.0e} for {end - start:.0e}, one thread")
    for name, runs in timings.items():
        line = f"  {least[name]:7.3f} s  {name}"
        if best and name in ours:
            ratios = [other.cpu / run.cpu for other, run in zip(timings[best], runs)]
            line += f": {spread(ratios)} times the faster peer"
        print(line)
    if best:
        compare_factors(end)


def alone(formula, span, start, length, rounds):
    job = ["--formula", formula, "--n", span]
    timings = in_turns({name: curio(job, start, start + length, "--kernel", name)
                        for name in kernels()}, rounds)
    times = [f"{name} {min(run.cpu for run in runs):.2f} s" for name, runs in timings.items()]
    print(f"  {formula}, n in {span}, p from {start:.0e} for {length:.0e}: {', '.join(times)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="turns for each program")
    rounds = parser.parse_args().rounds
    print("Least processor time; ratios are the median (least to most) of the turns.")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for job in RACES:
            race(*job, rounds)
        print("\nWithout a peer, one thread")
        for job in ALONE:
            alone(*job, rounds)


if __name__ == "__main__":
    main()
