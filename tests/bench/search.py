#!/usr/bin/python3
"""Measures `curio search` as a whole. Run it on an idle machine.

    tests/bench/search.py [--build DIR] [--n LO..HI] [--threads T]

It prints the time of a tiny search; for the given range, by default the whole of Table 3, the wall
time, how busy the cores were, and the coordinator's share of the processor time; and the worker's
peak memory at 20,000 digits.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections import namedtuple
from pathlib import Path

SAMPLE_SECONDS = 0.1

# `samples` holds (wall seconds, the worker's processor seconds) from start to end.
Run = namedtuple("Run", "primes wall worker coordinator worker_megabytes samples")


def processor_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(pid):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return max((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM:")),
               default=0)


def has_exited(pid):
    """Leaves the process unreaped, so that its own processor time can still be read."""
    return os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None


def search(curio, n, threads, interval=SAMPLE_SECONDS):
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        start = time.monotonic()
        process = subprocess.Popen([curio, "search", "--form", "nines", "--n", n, "--dir", folder,
                                    "--threads", str(threads)],
                                   stdout=output, stderr=subprocess.PIPE, text=True)
        samples, megabytes = [(0, 0)], 0
        while not has_exited(process.pid):
            megabytes = max(megabytes, peak_megabytes(process.pid))
            time.sleep(interval)
            samples.append((time.monotonic() - start, processor_seconds(process.pid)))
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(process.stderr.read())
        wall, worker = samples[-1]
        output.seek(0)
        return Run(len(output.readlines()), wall, worker,
                   usage.ru_utime + usage.ru_stime - worker, megabytes, samples)


def busy(samples, threads):
    return (samples[-1][1] - samples[0][1]) / (samples[-1][0] - samples[0][0]) / threads


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[2] / "build")
    parser.add_argument("--n", default="3..11000")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    options = parser.parse_args()
    curio, threads = options.build / "curio", options.threads

    tiny = min(search(curio, "3..100", threads, interval=0.002).wall for _ in range(5))
    print(f"n = 3..100: {tiny:.2f} s from start to end, best of 5")

    run = search(curio, options.n, threads)
    tail = run.samples[-max(2, len(run.samples) // 10):]
    print(f"n = {options.n} on {threads} threads: {run.primes} primes in {run.wall:.1f} s")
    print(f"  cores busy: {busy(run.samples, threads):.1%}, "
          f"and {busy(tail, threads):.1%} in the last tenth")
    print(f"  coordinator: {run.coordinator / (run.worker + run.coordinator):.2%} "
          f"of {run.worker + run.coordinator:.1f} processor seconds")

    large = search(curio, "10040..10060", threads, interval=0.01)
    print(f"worker at 20,000 digits on {threads} threads: {large.worker_megabytes:.1f} MB at most")


if __name__ == "__main__":
    main()
