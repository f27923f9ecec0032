"""Known answers and small helpers for the tests of the worker and of `curio search`."""

import socket

from harness import curio, json_lines, table, wait_for

PRIME = "10^53-10^26-1"

# With PFGW's residues. The second takes a few tenths of a second, and several seconds on SLOWLY.
SMALL, MEDIUM = "10^2001-4*10^1000-1", "10^16384+1"
RES64 = {row["number"]: row["res64"] for row in table("fermat-residues.tsv")}
SLOWLY = ("--kernel", "gmp")

# No test waits for this one to end.
ENDLESS = "10^400001-4*10^200000-1"


def nines(n, d):
    return f"10^{2 * n + 1}-{'' if d == 1 else f'{d}*'}10^{n}-1"


def divides_nines(factor):
    d, n, p = [1, 2, 4, 5, 7, 8][factor["d_index"]], factor["n"], int(factor["p"])
    return (pow(10, 2 * n + 1, p) - d * pow(10, n, p) - 1) % p == 0


def paper_primes(highest_n):
    """Table 3 of Roettger and Williams, 2021: `--form nines --n 3..highest_n`, sorted."""
    return sorted(nines(int(row["n"]), int(row["d"])) for row in table("rw2021-table3.tsv")
                  if 3 <= int(row["n"]) <= highest_n)


def listed_primes(server):
    return sorted(prime["number"] for prime in server.get("/api/v1/primes")["primes"])


def printed_primes(output):
    """The numbers that start the lines of `curio search`, sorted."""
    return sorted(line.split()[0] for line in output.splitlines())


def ranges(server):
    return json_lines(server.operator("range", "list", "--json").stdout)


def add_nines(server, n, verify="none"):
    server.operator("range", "add", "--form", "nines", "--n", n, "--verify", verify)


def status(worker):
    done = curio("status", "--json", "--dir", worker.folder, status=None)
    return json_lines(done.stdout)[0] if done.stdout else {"state": None, "jobs": []}


def wait_for_state(worker, state):
    return wait_for(lambda: (now := status(worker))["state"] == state and now, state)


def wait_for_progress(worker, beyond=0):
    """The first running job, once it is past this fraction."""
    return wait_for(lambda: [job for job in status(worker)["jobs"]
                             if job["state"] == "running" and job["fraction"] > beyond],
                    "progress")[0]


def spooled(folder):
    return sorted(folder.glob("**/lease-*"))


def closed_port():
    """A socket that refuses connections for as long as it is kept, and its address."""
    kept = socket.socket()
    kept.bind(("127.0.0.1", 0))
    return kept, f"http://127.0.0.1:{kept.getsockname()[1]}"
