"""deploy/slurm/curio.sbatch on a real Slurm with one node.

`./run tests slurm` runs this file in network and process namespaces of its own.
"""

import re
import socket
from types import SimpleNamespace

import pytest

from harness import CURIO, ROOT, Cluster, curio, run, wait_for
from workers import add_nines, listed_primes, paper_primes, ranges, status

SETTINGS = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MpiDefault=none
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""

MINUTES = 600  # a timeout for jobs that go through the queue more than once

# Its test takes some seconds on one core: long enough to be caught in the middle.
SLOW_PRIME = ("--form", "mersenne", "--n", "216091..216091")


@pytest.fixture(scope="module", autouse=True)
def slurm(tmp_path_factory):
    assert [name for _, name in socket.if_nameindex() if name.startswith(("en", "eth", "wl"))] == []
    # Slurm resolves no name on a machine whose only address is loopback's.
    run("sh", "-ec", "ip link set lo up; ip link add near type veth peer name far; "
        "ip address add 192.0.2.1/24 dev near; ip link set near up; ip link set far up")
    folder = tmp_path_factory.mktemp("slurm")
    (folder / "slurm.conf").write_text(
        SETTINGS.format(host=socket.gethostname().split(".")[0], folder=folder))
    run("mungekey", "--keyfile", folder / "munge.key")
    with Cluster(folder) as daemons, pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        daemons.spawn("munged", "--foreground", "--force", *(
            f"--{option}={folder}/munge.{option.removesuffix('-file')}"
            for option in ("socket", "key-file", "pid-file", "seed-file")))
        wait_for((folder / "munge.socket").exists, "munged")
        daemons.spawn("slurmctld", "-D")
        daemons.spawn("slurmd", "-D")
        wait_for(lambda: "idle" in run("sinfo", status=None).stdout, "the node")
        yield


@pytest.fixture(autouse=True)
def show_logs(tmp_path):
    yield
    for log in sorted(tmp_path.glob("curio-*.log")):
        print(f"--- {log.name}\n{log.read_text()}")


def submit(folder, options, *arguments, env=None):
    return run("sbatch", "--parsable", *options.split(), ROOT / "deploy/slurm/curio.sbatch",
               *arguments, cwd=folder, env={"CURIO": CURIO, **(env or {})}).stdout.strip()


def queued(job, field="%T"):
    return run("squeue", "--noheader", "--array", "--jobs", job, "--format", field).stdout.split()


def finish(job):
    """Waits until the job has left the queue, and returns how often its tasks were requeued."""
    wait_for(lambda: not queued(job), "the job to end", MINUTES)
    fields = [word.split("=") for word in run("scontrol", "show", "job", job).stdout.split()]
    assert {field[1] for field in fields if field[0] == "JobState"} == {"COMPLETED"}
    return sum(int(field[1]) for field in fields if field[0] == "Restarts")


def test_the_array_completes_a_range_with_a_task_requeued_in_mid_test(server, tmp_path):
    server.operator("range", "add", *SLOW_PRIME, "--verify", "none")
    job = submit(tmp_path, "--array=1-2 --cpus-per-task=1", server.url)
    tasks = {i: SimpleNamespace(folder=tmp_path / f"curio-state/{i}") for i in (1, 2)}
    busy = wait_for(lambda: [i for i, task in tasks.items() for unit in status(task)["jobs"]
                             if unit["kind"] == "test" and unit["fraction"] > 0.2], "a test")[0]
    add_nines(server, "3..2000")

    run("scontrol", "requeue", f"{job}_{busy}")
    wait_for(lambda: queued(f"{job}_{busy}") == ["PENDING"], "the task to be requeued")

    assert finish(job) == 1
    log = (tmp_path / f"curio-{job}_{busy}.log").read_text()
    assert float(re.findall(r"resuming the .* at ([\d.]+)%", log)[-1]) >= 20
    assert listed_primes(server) == sorted([*paper_primes(2000), "2^216091-1"])
    assert all(range_["remaining"] == 0 for range_ in ranges(server))
    assert len(server.get("/api/v1/admin/volunteers", server.token)["volunteers"]) == 1


def test_a_task_that_runs_out_of_time_queues_up_again(server, tmp_path):
    server.operator("range", "add", *SLOW_PRIME, "--verify", "none")
    job = submit(tmp_path, "--array=1 --time=1", server.url, env={"CURIO_MARGIN": 57})
    assert finish(job) >= 1
    assert listed_primes(server) == ["2^216091-1"]


def test_the_array_works_bundles(server, tmp_path):
    add_nines(server, "3..400")
    for _ in range(10):  # a trip for each stage: the sieve, then the tests
        curio("bundle", "take", tmp_path / "bundles/1", "--server", server.url)
        finish(submit(tmp_path, "--array=1", tmp_path / "bundles"))
        curio("bundle", "send", tmp_path / "bundles/1")
        if ranges(server)[0]["remaining"] == 0:
            break
    assert listed_primes(server) == paper_primes(400)
