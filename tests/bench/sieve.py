#!/usr/bin/python3
"""Times `curio sieve` in turns with cksieve and srsieve2, where those are on the PATH.

It prints ratios with their spread, the gain from threads, and the memory of a wide band. The peers'
factors must all be among Curio's. With --families it only times other palindromes against `nines`.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import namedtuple
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CURIO = Path(os.environ.get("CURIO_BUILD", ROOT / "build")).resolve() / "curio"

CAROL = "--form trinomial --base 10 --d 2,-2 --n 1..100000".split()
NINES = "--form nines --n 1..10000000".split()

# Nine million candidates each, of up to three million digits.
FAMILIES = {name: [*options.split(), "--n", "1..1499999"] for name, options in {
    "nines": "--form nines --d 1,2,4,5,7,8",
    "wings of 1": "--form wing --a 1 --d 3,4,5,6,8,9",
    "wings of 3": "--form wing --a 3 --d 1,2,4,5,7,8",
    "wings of 7": "--form wing --a 7 --d 2,3,4,5,6,8",
    "the record's": "--formula 10^3000001-d*10^n-d*10^(3000000-n)-1 --d 1,2,4,5,7,8",
}.items()}

Timing = namedtuple("Timing", "cpu wall megabytes")


def timed(command, may_refuse=False):
    started = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True) as process:
        complaint = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode == 2 and may_refuse:
        return None
    if process.returncode != 0:
        sys.exit(f"{command[0]} failed: {complaint}")
    return Timing(usage.ru_utime + usage.ru_stime, time.perf_counter() - started,
                  usage.ru_maxrss / 1024)


def curio(job, start, end, *more, threads=1):
    return [CURIO, "sieve", *job, "--from", start, "--to", end, "--threads", threads,
            "--dir", "state", *more]


def in_turns(commands, rounds):
    timings = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            timings[name].append(timed(command))
    return timings


def spread(values):
    return f"{statistics.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def kernels():
    return [name for name in ("avx512", "avx2", "generic")
            if timed(curio(CAROL, 2, 2, "--kernel", name), may_refuse=True)]


def factors(name, end):
    """The peers run on a little past the end of the stretch."""
    found = {int(line.split()[0]) for line in Path(name).read_text().splitlines()}
    return {p for p in found if p <= end}


def race(title, job, start, end, peer, rounds):
    """`peer` is a command that takes mtsieve's options for the stretch and the files."""
    commands = {name: curio(job, start, end, "--kernel", name, "--factors", f"{name}.factors")
                for name in kernels()}
    ours = list(commands)
    if shutil.which(peer[0]):
        commands[peer[0]] = [*peer, f"-p{start}", f"-P{end}", "-opeer.out", "-Opeer.factors"]
    timings = in_turns(commands, rounds)

    print(f"\n{title}, p from {start:.0e} for {end - start:.0e}, one thread")
    for name, runs in timings.items():
        line = f"  {name:9} {min(run.cpu for run in runs):7.3f} s"
        if name in ours and peer[0] in timings:
            ratios = [other.cpu / run.cpu for other, run in zip(timings[peer[0]], runs)]
            line += f"   {spread(ratios)} times {peer[0]}"
            mine, theirs = factors(f"{name}.factors", end), factors("peer.factors", end)
            if theirs - mine:
                sys.exit(f"{name} missed the factors {theirs - mine}")
            line += f", which finds {len(theirs)} of these {len(mine)} factors"
        print(line)
    for path in Path().glob("*.factors"):
        path.unlink()


def race_riesel(title, d_list, rounds):
    start, end = 10**10, 10**10 + 2 * 10**7
    timed(curio(["--form", "riesel", "--d", d_list, "--n", "100000..1000000"], 2, 10**6,
                "--format", "abcd", "--output", "start.abcd"))
    race(title, ["--input", "start.abcd"], start, end, ["srsieve2", "-istart.abcd"], rounds)


def scaling(rounds):
    cpus = len(os.sched_getaffinity(0))
    counts = sorted({min(2**power, cpus) for power in range(cpus.bit_length() + 1)})
    timings = in_turns({count: curio(CAROL, 10**10, 10**10 + 3 * 10**8, threads=count)
                        for count in counts}, rounds)
    print("\nThreads, by the wall clock")
    for count in counts[1:]:
        ratios = [one.wall / many.wall for one, many in zip(timings[1], timings[count])]
        print(f"  {count:3}   {spread(ratios)} times one thread")


def memory():
    run = timed(curio(NINES, 2, 10**6, threads=len(os.sched_getaffinity(0))))
    print(f"\nnines, six d, n to 10^7, p to 10^6: {run.megabytes:.0f} MB, {run.cpu:.1f} s")


def families(rounds):
    timings = in_turns({name: curio(job, 2, 10**7) for name, job in FAMILIES.items()}, rounds)
    print("\nSix d, n to 1.5 * 10^6, p to 10^7, one thread, with the output")
    for name, runs in timings.items():
        ratios = [run.cpu / nines.cpu for run, nines in zip(runs, timings["nines"])]
        print(f"  {name:12} {min(run.cpu for run in runs):7.3f} s   {spread(ratios)} times the time"
              f" of nines   {max(run.megabytes for run in runs):.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="turns for each program")
    parser.add_argument("--families", action="store_true", help="leave out the rest")
    args = parser.parse_args()
    rounds = args.rounds
    print("Least processor time; ratios are the median (least to most) of the turns.")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        families(rounds)
        if args.families:
            return
        cksieve = ["cksieve", "-b10", "-n1", "-N100000"]
        for start in 10**10, 4 * 10**18:
            race("(10^n+-1)^2-2, n to 10^5", CAROL, start, start + 10**7, cksieve, rounds)
        race_riesel("2293*2^n-1, n from 10^5 to 10^6", "2293", rounds)
        race_riesel("k*2^n-1 for six k, n from 10^5 to 10^6", "2293,9221,23669,31859,38473,46663",
                    rounds)
        scaling(rounds)
        memory()


if __name__ == "__main__":
    main()
