#!/usr/bin/python3
"""Times Curio in turns with GMP and with the peers that are on the PATH, and prints the ratios.

The peers are pfgw64, prst, cksieve, and gwsquare: any program that takes EXPR and COUNT and prints
gwnum's microseconds for one bare squaring mod EXPR. The machine should be idle.
"""

import argparse
import itertools
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import plot
import sieve
from sieve import CURIO, in_turns, spread, timed


def nines(n, m=1):
    return f"10^{2 * n + m}-{4 * (10**(m - 1) + 1) if m > 1 else 4}*10^{n}-1"


TABLE = [nines(1000), nines(10052), nines(50000), "10^314727-8*10^157363-1", nines(500000),
         nines(10000, 3), nines(10000, 5), nines(10000, 9), "10^20001-5*10^12000-5*10^8000-1",
         "2^83047-1", "3*2^83047-1", "2*5^35767+1"]


def output(*command):
    return subprocess.run([str(word) for word in command], check=True, capture_output=True,
                          text=True).stdout


def bench(number, *options, seconds=1):
    return json.loads(output(CURIO, "bench", "--json", "--seconds", seconds, *options, number))


def bare(number, *options, seconds=1):
    return bench(number, "--no-gmp", *options, seconds=seconds)


def gwnum(number, ours, seconds=1):
    """The best of a few turns as long as those of `curio bench`, so noise hits both alike."""
    if not shutil.which("gwsquare"):
        return None
    turn = ours["test_seconds"] if ours["whole_test"] else seconds / 5
    count = max(20, int(turn * 1e6 / ours["microseconds"] / 2))
    return min(float(output("gwsquare", number, count)) for _ in range(4))


def ratios(theirs, ours):
    return spread([a / b for a, b in zip(theirs, ours)]) if all(theirs) else "-"


def table(args):
    print("| Number | Words | us | Times gwnum | Times GMP | AVX2 against the best kernel |")
    has_avx2 = "avx2" in sieve.kernels()
    for number in TABLE:
        ours, peer, avx2 = [], [], []
        for _ in range(args.rounds):
            ours.append(bench(number))
            peer.append(gwnum(number, ours[-1]))
            avx2.append(has_avx2 and bare(number, "--kernel", "avx2")["microseconds"])
        times = [run["microseconds"] for run in ours]
        print(f"| {number} | {ours[0]['length']} | {min(times):.3g} | {ratios(peer, times)} |",
              ratios([run["gmp_microseconds"] for run in ours], times), "|",
              ratios(times, avx2) if has_avx2 else "-", "|", flush=True)


def wing(outer, middle, divisor, least):
    """The first with no small factor, as after a sieve: gwnum can be far slower on the others."""
    for n in itertools.count(least):
        if all((outer * (pow(10, 2 * n + 1, m) - 1) + middle * pow(10, n, m)) % m
               for m in range(2 * divisor, 10000 * divisor, divisor)):
            return f"({outer}*10^{2 * n + 1}{middle:+}*10^{n}-{outer})/{divisor}"


def quotients(args):
    """The wings are 1..191..1, 3..383..3 and 7..717..7: the slowest of each kind."""
    wings = [wing(*terms, n) for n in (10000, 50000, 150000)
             for terms in ((1, 72, 9), (1, 15, 3), (7, -54, 9))]
    print("| Number | Words | us | Times gwnum | Against its numerator |")
    for number in *wings, "(10^20011-1)/9", "(2^83339+1)/3", "(64*10^20001+53)/9":
        ours, peer, numerator = [], [], []
        for _ in range(args.rounds):
            ours.append(bare(number, seconds=0.25))
            peer.append(gwnum(number, ours[-1], 0.25))
            numerator.append(bare(number.rpartition("/")[0], seconds=0.25)["microseconds"])
        times = [run["microseconds"] for run in ours]
        print(f"| {ours[0]['number']} | {ours[0]['length']} | {min(times):.3g} |",
              f"{ratios(peer, times)} | {ratios(numerator, times)} |", flush=True)


def race(title, ours, peers, rounds):
    commands = {name: command for name, command in peers.items() if shutil.which(command[0])}
    timings = in_turns({"curio": [CURIO, "test", "--threads", 1, "--dir", "state", *ours],
                        **commands}, rounds)
    times = {name: [run.cpu for run in runs] for name, runs in timings.items()}
    print(f"{title}: {min(times['curio']):.3f} s", *(
        f"{ratios(times[name], times['curio'])} times {name}" for name in commands), sep="; ")


def programs(args):
    """Whole processes, on primes, for which PFGW exits with 0. PRST reads no trinomials."""
    number, riesel = nines(10052), "3*2^85687-1"
    race(f"Fermat test of {number}", ["--method", "prp", number],
         {"PFGW": ["pfgw64", "-f0", f"-q{number}"]}, args.rounds)
    race(f"Proof of {number}", ["--method", "rw-cor1", number],
         {"PFGW -tp": ["pfgw64", "-f0", "-tp", f"-q{number}"]}, args.rounds)
    race(f"Fermat test of {riesel}", ["--method", "prp", riesel],
         {"PFGW": ["pfgw64", "-f0", f"-q{riesel}"], "PRST": ["prst", riesel, "-fermat"]},
         args.rounds)


def threads(args):
    count = min(len(os.sched_getaffinity(0)), 16)
    for number in nines(500000), nines(1359140), "10^2718281-5*10^1631138-5*10^1087142-1":
        turns = [[bare(number, "--threads", each)["microseconds"] for each in (1, count)]
                 for _ in range(args.rounds)]
        print(f"{count} threads on {number}: {ratios(*zip(*turns))} times one")


def memory(_):
    """The first half minute of each test, which takes in a checkpoint."""
    for number in nines(1359140), "10^2718281-5*10^1631138-5*10^1087142-1":
        run = timed(["sh", "-c", 'timeout -s INT 30 "$@"; [ $? = 124 ]', "sh", CURIO, "test",
                     "--method", "prp", "--threads", 1, "--dir", "state", number])
        print(f"{number}: {run.megabytes:.0f} MB")


def sweep(args):
    """n from 1,000 to 50,000 in steps of 4%, which meet every length, then on to 500,000."""
    rows = []
    fine = [1000 * 50**(step / 100) for step in range(101)]
    for step, n in enumerate(fine + [50000 * 10**(step / 12) for step in range(1, 13)]):
        number = nines(round(n))
        turns = [bare(number, seconds=0.06) for _ in range(2)]
        ours = min(turns, key=lambda run: run["microseconds"])
        gmp = bench(number, seconds=0.3)["gmp_microseconds"] if step % 8 == 0 else None
        rows.append({**ours, "gwnum": gwnum(number, ours, 0.06), "gmp": gmp})
    jumps = [(b["length"] / a["length"], a, b) for a, b in zip(rows, rows[1:len(fine)])]
    for _, a, b in sorted(jumps, key=lambda jump: -jump[0])[:3]:
        print(f"From {a['length']} to {b['length']} words: {b['length'] / a['length'] - 1:.0%}",
              f"longer, {b['microseconds'] / a['microseconds'] - 1:.0%} slower")
    for low, high in [(2000, 20000), (20000, 10**7)] if rows[0]["gwnum"] else []:
        gains = [row["gwnum"] / row["microseconds"] for row in rows if low <= row["digits"] < high]
        print(f"From {low} digits: {spread(gains)} times gwnum")
    if args.plot:
        series = {name: [(row["digits"], row[key]) for row in rows if row[key]] for name, key in
                  (("GMP", "gmp"), ("gwnum", "gwnum"), ("Curio", "microseconds"))}
        args.plot.write_text(plot.log_log(series, "decimal digits", "microseconds for a squaring"))


def sieving(args):
    sieve.race("(10^n+-1)^2-2, n to 10^5", sieve.CAROL, 10**10, 10**10 + 10**7,
               ["cksieve", "-b10", "-n1", "-N100000"], args.rounds)


PARTS = {part.__name__: part
         for part in (table, quotients, programs, threads, memory, sweep, sieving)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="of " + ", ".join(PARTS))
    parser.add_argument("--rounds", type=int, default=5, help="turns for each program")
    parser.add_argument("--plot", type=lambda name: Path(name).resolve(), metavar="SVG",
                        help="where the sweep draws its plot")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    print("Ratios are the median (least to most) of the turns.")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in args.parts or PARTS:
            print(f"\n== {name}", flush=True)
            PARTS[name](args)


if __name__ == "__main__":
    main()
