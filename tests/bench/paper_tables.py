#!/usr/bin/python3
"""Searches Tables 3, 5, 7, 9 and 11 of Roettger and Williams 2021 with `curio search`.

It compares the primes and their q with the paper's, and prints the time. The exit status is 1 if
a printed prime is missing or has another q. A prime that the paper lacks is only listed.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# Table: m, first n, last n.
TABLES = {3: (1, 3, 11000), 5: (3, 28, 8000), 7: (5, 69, 7000), 9: (7, 67, 7000), 11: (9, 87, 7000)}

Primes = dict[tuple[int, int], list[int]]  # (n, d): q, and for Table 3 the q of rw-cor4 too


def printed_primes(table: int, last_n: int) -> Primes:
    with open(ROOT / f"tests/data/rw2021-table{table}.tsv") as file:
        return {(int(row["n"]), int(row["d"])): [int(row[q]) for q in ("q", "q1", "q2") if q in row]
                for row in csv.DictReader(file, delimiter="\t") if int(row["n"]) <= last_n}


def json_lines(*command: str) -> list[dict]:
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [json.loads(line) for line in output.splitlines()]


def n_and_d(number: str) -> tuple[int, int]:
    terms = re.fullmatch(r"10\^\d+-(?:(\d+)\*)?10\^(\d+)-1", number)
    assert terms, number
    return int(terms[2]), int(terms[1] or 1)


def search(curio: str, table: int, last_n: int, folder: str) -> tuple[Primes, float]:
    m, first_n, _ = TABLES[table]
    started = time.monotonic()
    lines = json_lines(curio, "search", "--json", "--form", "nines", "--m", str(m),
                       "--d" if m == 1 else "--f", "1,2,4,5,7,8", "--n", f"{first_n}..{last_n}",
                       "--dir", folder)
    seconds = time.monotonic() - started
    if table == 3 and lines:
        lines += json_lines(curio, "test", "--json", "--method", "rw-cor4", "--dir", folder,
                            *(line["number"] for line in lines))
    found: Primes = {}
    for line in lines:
        proved = line["verdict"] == "prime"
        found.setdefault(n_and_d(line["number"]), []).append(line.get("q", 0) if proved else 0)
    return found, seconds


def compare(found: Primes, printed: Primes) -> bool:
    for n, d in sorted(found.keys() | printed.keys()):
        ours, theirs = found.get((n, d)), printed.get((n, d))
        if ours != theirs:
            print(f"  n = {n}, d = {d}: " + (
                f"prime with q = {ours}, but not in the paper" if not theirs else
                "in the paper, but NOT FOUND" if not ours else f"q = {ours}, but printed {theirs}"))
    return all(found.get(key) == qs for key, qs in printed.items())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", type=int, help="some of 3 5 7 9 11 (default: all)")
    parser.add_argument("--curio", default=str(ROOT / "build/curio"), help="the program")
    parser.add_argument("--last-n", type=int, default=sys.maxsize, help="end each table early")
    parser.add_argument("--dir", help="keep the searches here, so that they can be resumed")
    args = parser.parse_args()
    if not set(args.tables) <= TABLES.keys():
        parser.error("the tables are 3, 5, 7, 9 and 11")

    agreed, total = True, 0.0
    with tempfile.TemporaryDirectory() as scratch:
        for table in args.tables or TABLES:
            m, first_n, last_n = TABLES[table]
            last_n = max(first_n, min(last_n, args.last_n))
            folder = f"{args.dir or scratch}/table{table}"
            found, seconds = search(args.curio, table, last_n, folder)
            printed = printed_primes(table, last_n)
            print(f"Table {table} (m = {m}, n = {first_n}..{last_n}): {len(found)} primes found, "
                  f"{len(printed)} printed, {seconds:.1f} s", flush=True)
            agreed &= compare(found, printed)
            total += seconds
    outcome = "Every printed prime and q agrees" if agreed else "DISAGREEMENT"
    print(f"{outcome}; {total:.1f} s in all")
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
