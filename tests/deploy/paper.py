"""What a deployed Curio must find: the primes of Roettger and Williams 2021, Table 3."""

from harness import table


def nines(last):
    """The arguments for a search as far as n = last."""
    return ["--form", "nines", "--n", f"3..{last}"]


def primes(last):
    return sorted(f"10^{2 * int(row['n']) + 1}-{row['d']}*10^{row['n']}-1".replace("-1*", "-")
                  for row in table("rw2021-table3.tsv") if int(row["n"]) <= last)


def printed(output):
    """The numbers at the start of the lines that `curio search` printed."""
    return sorted(line.split()[0] for line in output.splitlines())


def listed(server):
    return sorted(prime["number"] for prime in server.get("/api/v1/primes")["primes"])
