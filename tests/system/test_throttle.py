"""At the lowest priority the worker gives way to programs of other sessions.

Each process here has a session of its own, within which alone the kernel weighs priorities. Only
shares of one core are compared, so other load on the machine does not matter.
"""

import os

import pytest

from harness import wait_for
from stand_ins import ScriptedCoordinator
from workers import ENDLESS, wait_for_progress


@pytest.fixture
def on_one_core():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    yield
    os.sched_setaffinity(0, allowed)


def share_beside(busy, worker):
    """The worker's time over that of the busy process, while that gets a second."""
    before = worker.seconds_used, busy.seconds_used
    wait_for(lambda: busy.seconds_used > before[1] + 1, "the busy process to run")
    return (worker.seconds_used - before[0]) / (busy.seconds_used - before[1])


@pytest.mark.skipif(os.nice(0) > 0, reason="under nice, the busy program would be niced too")
def test_it_gives_way_and_still_goes_on_and_stops(cluster, on_one_core):
    with ScriptedCoordinator() as script:
        script.add(ENDLESS, heartbeat=60)
        worker = cluster.worker(script, "--priority", "lowest")
        wait_for_progress(worker)
        busy = cluster.spawn("sh", "-c", "while :; do :; done")
        wait_for(lambda: busy.seconds_used > 1, "the worker to have noticed")
        assert share_beside(busy, worker) < 0.3
        wait_for_progress(worker, wait_for_progress(worker)["fraction"])
        assert worker.stop() == 0
