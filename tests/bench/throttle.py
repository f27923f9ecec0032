#!/usr/bin/python3
"""What a busy program in another session loses to a worker, at each priority.

Both are kept to the same cores. Run it on an idle machine.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import Cluster, private_environment  # noqa: E402
from stand_ins import ScriptedCoordinator  # noqa: E402
from workers import ENDLESS, wait_for_progress  # noqa: E402

SETTLE_SECONDS, SECONDS = 2, 5


def cores_used(*processes):
    time.sleep(SETTLE_SECONDS)
    before = [process.seconds_used for process in processes]
    time.sleep(SECONDS)
    return [(process.seconds_used - was) / SECONDS for process, was in zip(processes, before)]


def measure(priority, threads):
    with tempfile.TemporaryDirectory() as folder, Cluster(folder) as cluster, \
            ScriptedCoordinator() as script:
        for _ in range(threads):
            script.add(ENDLESS, heartbeat=60)
        worker = cluster.worker(script, "--priority", priority, "--threads", threads,
                                "--threads-per-job", 1, "--log-level", "error",
                                env=private_environment(folder))
        wait_for_progress(worker)
        busy = cluster.spawn("sh", "-c", "while :; do :; done")
        busy_cores, worker_cores = cores_used(busy, worker)
        busy.kill()
        print(f"{threads:5} {priority:>8} {busy_cores:12.2f} {worker_cores:6.2f} "
              f"{cores_used(worker)[0]:12.2f}")


def main():
    cores = sorted(os.sched_getaffinity(0))
    print("cores priority busy program worker worker alone")
    for count in sorted({1, len(cores)}):
        os.sched_setaffinity(0, cores[:count])
        for priority in "normal", "lowest":
            measure(priority, count)


if __name__ == "__main__":
    main()
