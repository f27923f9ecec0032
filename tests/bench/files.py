#!/usr/bin/python3
"""Times the reading of long ABCD files, to show that time grows in step with size.

`curio sieve --input` is asked for a depth that the file has already, so it only reads the rows and
writes them out again. The times are processor seconds, the best of a few runs.
"""

import argparse
import random
import tempfile
from pathlib import Path

from sieve import CURIO, timed

ROWS_IN_A_BLOCK = 100_000


def write_abcd(path, rows):
    deltas = random.Random(1)
    with path.open("w") as file:
        for block in range(rows // ROWS_IN_A_BLOCK):
            file.write(f"ABCD {6 * block + 3}*2^$a-1 [1000] // Sieved to 1000000000\n")
            file.writelines(f"{deltas.randint(1, 40)}\n" for _ in range(ROWS_IN_A_BLOCK - 1))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    print("      rows  seconds  ns a row     MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.abcd"
        for rows in (1_000_000, 3_000_000, 10_000_000):
            write_abcd(path, rows)
            best = min(timed([CURIO, "sieve", "--input", path, "--to", "1e9", "--format", "abcd",
                              "--dir", folder]) for _ in range(rounds))
            each = best.cpu / rows * 1e9
            print(f"{rows:10}  {best.cpu:7.2f}  {each:8.0f}  {best.megabytes:5.0f}")


if __name__ == "__main__":
    main()
