"""`curio test` on a machine that is stopped, runs out of disk, or miscomputes."""

import random
import re
import signal

import pytest

from faults import CURIO_FLIPPING, DiskFault
from harness import CURIO, curio, json_lines, refusal, run, wait_for
from workers import ENDLESS, MEDIUM, RES64, SLOWLY

# From Table 3 of Roettger and Williams, 2021, with the steps of their Fermat tests.
PRIME, STEPS = "10^705-7*10^352-1", 2342
LARGE_PRIME, LARGE_STEPS = "10^20105-4*10^10052-1", 66788


def start_test(cluster, folder, number, *options, env=None):
    test = cluster.spawn(CURIO, "test", "--method", "prp", "--json", "--dir", folder, *options,
                         number, env=env)
    wait_for(lambda: list(folder.glob("**/*.checkpoint.lock")), "the test to start")
    return test


def stop_once_under_way(cluster, folder, env=None):
    test = start_test(cluster, folder, MEDIUM, *SLOWLY, env=env)
    assert test.stop(signal.SIGTERM) == 1
    return test


def finish(folder):
    done = curio("test", "--method", "prp", "--json", "--dir", folder, MEDIUM)
    assert json_lines(done.stdout)[0]["res64"] == RES64[MEDIUM]
    assert list(folder.glob("**/*.checkpoint*")) == []
    return done.stderr


def test_a_stopped_test_resumes_on_another_kernel(cluster, tmp_path):
    stop_once_under_way(cluster, tmp_path / "state")
    assert "resuming the Fermat test" in finish(tmp_path / "state")


def test_a_damaged_checkpoint_is_passed_over(cluster, tmp_path):
    folder = tmp_path / "state"
    stop_once_under_way(cluster, folder)
    stop_once_under_way(cluster, folder)
    checkpoint, = folder.glob("**/*.checkpoint")
    checkpoint.write_bytes(checkpoint.read_bytes()[:-1])
    assert "using the one before it" in finish(folder)


def test_a_full_disk_keeps_the_last_checkpoint(cluster, tmp_path):
    folder = tmp_path / "state"
    stop_once_under_way(cluster, folder)
    fault = DiskFault(folder, tmp_path)
    fault.fill()
    assert "No space left" in stop_once_under_way(cluster, folder, fault.env).stderr
    assert "resuming the Fermat test" in finish(folder)


def test_the_same_test_twice_at_once_is_refused(cluster, tmp_path):
    folder = tmp_path / "state"
    first = start_test(cluster, folder, ENDLESS)
    assert "in use" in refusal("test", "--method", "prp", "--dir", folder, ENDLESS, status=1)
    curio("test", "--dir", folder, PRIME)
    assert first.running


def flip_each(number, positions, report="an arithmetic error was caught"):
    """How many of the flips were reported. Each must land, and every verdict must be "prime"."""
    runs = [run(CURIO_FLIPPING, "test", "--json", number, env={"CURIO_FLIP_AT": position})
            for position in positions]
    assert [re.findall(r"flipped a bit in operation (\d+)", done.stderr) for done in runs] == [
        [str(position)] for position in positions]
    assert {json_lines(done.stdout)[0]["verdict"] for done in runs} == {"prime"}
    return sum(report in done.stderr for done in runs)


def test_a_flipped_bit_does_not_hide_a_prime():
    positions = [*random.Random(1).sample(range(10, STEPS), 6), *range(STEPS + 30, STEPS + 50, 2)]
    assert flip_each(PRIME, positions) == len(positions)


def test_a_flipped_bit_in_the_proof_of_primality_does_not_hide_it_either():
    positions = random.Random(2).sample(range(STEPS + 200, 3 * STEPS), 8)
    assert flip_each(PRIME, positions, "a wrong answer and then the right one") == len(positions)


@pytest.mark.long
def test_flipped_bits_do_not_hide_a_large_prime():
    positions = [*random.Random(3).sample(range(10, LARGE_STEPS), 20),
                 *range(LARGE_STEPS + 200, LARGE_STEPS + 220)]
    assert flip_each(LARGE_PRIME, positions) == len(positions)
