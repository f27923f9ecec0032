#!/usr/bin/env python3
"""The peak memory of a worker's jobs, beside its --memory. CURIO_BUILD names another build."""

import random
import re
import sys
import tempfile
import time
from base64 import b64encode
from contextlib import redirect_stdout
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from harness import Cluster  # noqa: E402
from players import packed, word  # noqa: E402
from stand_ins import ScriptedCoordinator  # noqa: E402

SECONDS = 15
SHORT = 400  # steps, so that a certificate reaches its last check


def sieve(options, low, high):
    return {"kind": "sieve", "range": options, "from": str(low), "to": str(high)}


def test(number, **fields):
    return {"sieved_to": str(2**62), "candidates": [{"id": 1, "number": number, **fields}]}


def certificate(number, digits):
    bits = int(3.3 * digits)
    values = map(random.getrandbits, (bits, bits, SHORT))
    claim = b"CURIOCRT" + word(1) + word(SHORT) + b"".join(map(packed, values))
    return {**test(number, claim=b64encode(claim).decode()), "kind": "certificate"}


MANY_D = sieve("--form trinomial --base 10 --d 1..10000 --n 100..500", 10**8, 10**8 + 8000)

# What is run, the threads and so the copies of the unit, and --memory in MB.
CASES = [
    ("sieves of 10,000 d", MANY_D, 1, 8),
    ("sieves of 10,000 d", MANY_D, 4, 30),
    ("R(1000003)", test("R(1000003)"), 1, 80),
    ("R(300007)", test("R(300007)"), 4, 100),
    ("a proof at 100,000 digits", test("10^100001-4*10^50000-1", proof_depth=6), 1, 11),
    ("a certificate, four terms", certificate("10^1200001-10^700000-10^300000-1", 1200000), 1, 90),
]


def peak(unit, threads, memory):
    """In MB, once the units have ended or have had their time."""
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(None), \
            Cluster(Path(folder)) as cluster, ScriptedCoordinator() as script:
        for _ in range(threads):
            script.add(**unit)
        worker = cluster.worker(script, "--threads", threads, "--memory", f"{memory}M")
        deadline = time.monotonic() + SECONDS
        while (script.queue or script.leased) and time.monotonic() < deadline:
            time.sleep(0.1)
        assert all(report["status"] != "failed" for report in script.reports)
        status = Path(f"/proc/{worker.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024


def main():
    idle = peak(test("91"), 1, 8)
    print(f"the worker itself: {idle:.0f} MB")
    for name, unit, threads, memory in CASES:
        used = peak(unit, threads, memory) - idle
        print(f"{name}, --threads {threads} --memory {memory}M: {used:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
