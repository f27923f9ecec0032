"""`curio range add --file`, `import` and `export`, with real coordinators."""

import csv
import json
import math
import sqlite3

import pytest

from harness import DATA, curio, json_lines, refusal, wait_for
from workers import PRIME, listed_primes, nines, paper_primes, ranges

NINES = ("--form", "nines", "--n", "3..400")
STATE = ("range", "candidates", "removed", "remaining", "tested", "verified", "prime_count",
         "sieved_to", "verify", "state")


def res64(n, d, base=3):
    number = 10 ** (2 * n + 1) - d * 10 ** n - 1
    return f"{pow(base, number - 1, number) % 2 ** 64:016X}"


@pytest.fixture(scope="module")
def survivors():
    """The (n, d) of NINES that have no factor up to 100,000 and are not prime."""
    rows = curio("sieve", *NINES, "--to", 100000).stdout.splitlines()[1:]
    pairs = [tuple(map(int, row.split())) for row in rows]
    return [pair for pair in pairs if pair[0] > 20 and nines(*pair) not in paper_primes(400)]


@pytest.fixture(scope="module")
def factors(tmp_path_factory):
    path = tmp_path_factory.mktemp("sieve") / "factors"
    curio("sieve", *NINES, "--to", 100000, "--factors", path)
    return path.read_text().splitlines()


def imported(server, *arguments, **keywords):
    done = server.operator("range", "import", "--json", *arguments, **keywords)
    return json.loads(done.stdout)["imported"]


def import_lines(server, lines, *options):
    return imported(server, 1, "-", *options, input="".join(f"{line}\n" for line in lines))


def exported(server, *arguments):
    return server.operator("range", "export", 1, *arguments).stdout


def state(server):
    return [{key: each[key] for key in STATE} for each in ranges(server)]


def refused(server, *arguments, **keywords):
    return refusal("range", *arguments, "--server", server.url, "--token-file", server.token_file,
                   **keywords)


def test_a_sieve_file_is_searched_from_its_depth(cluster, server, tmp_path):
    path = tmp_path / "sieve.abc"
    curio("sieve", *NINES, "--to", 100000, "--output", path)
    path.write_text(path.read_text().replace("\n26 1\n", "\n"))
    add = ("range", "add", "--file", path, "--verify", "none")
    assert "added range 1" in server.operator(*add).stdout
    assert "already have range 1" in server.operator(*add).stdout
    assert ranges(server)[0]["sieved_to"] == 100000
    assert exported(server, "candidates") == path.read_text()

    cluster.worker(server, "--until-idle").wait()
    wait_for(lambda: ranges(server)[0]["complete"])
    assert listed_primes(server) == [prime for prime in paper_primes(400) if prime != PRIME]
    assert "added range 2" in server.operator("range", "add", *ranges(server)[0]["range"].split()
                                              ).stdout


def test_a_mixed_file_gives_a_range_for_each_form(server):
    content = "ABCD 10^(2*$a+1)-10^$a-1 [20] // Sieved to 3000\n6\nABCD 3*2^$a-1 [103]\n3\n"
    server.operator("range", "add", "--file", "-", "--paused", input=content)
    assert [(each["range"], each["state"]) for each in ranges(server)] == [
        ("--form riesel --n 103..106 --d 3 --base 2", "paused"),
        ("--form nines --n 20..26 --m 1 --d 1", "paused")]
    assert "input:3: too few" in refused(server, "add", "--file", "-", input="ABC $a+$b\n1 2\n3\n")
    assert len(ranges(server)) == 2


def test_a_stop_rule_gives_ranges_that_stop(server):
    content = "ABC $a*2^$b$c // {number_primes,$a,1} Sieved to 9\n3 103 -1\n5 104 -1\n3 106 -1\n"
    server.operator("range", "add", "--file", "-", "--paused", input=content)
    assert [each["stop_at_prime"] for each in ranges(server)] == [True, True]
    assert exported(server, "candidates", "--format", "list") == "3*2^103-1\n3*2^106-1\n"


def test_numbers_of_no_form_are_a_list(cluster, server, tmp_path):
    content = "ABC $a // Sieved to 70\nR(23)\nR(29)\nR(31)\nR(37)\n"
    server.operator("range", "add", "--file", "-", "--verify", "none", "--paused", input=content)
    counts = import_lines(server, ["3191 | R(29)", "2791 | (10^31-1)/9", "83 | R(41)"])
    assert (counts["factors"], counts["outside"]) == (2, 1)
    assert exported(server, "candidates") == "ABC $a // Sieved to 70\nR(23)\nR(37)\n"

    other = cluster.server()
    imported(other, "-", input=exported(server))
    assert exported(other) == exported(server)
    other.operator("range", "resume", 1)
    cluster.worker(other, "--until-idle").wait()
    assert exported(other, "primes", "--format", "list") == "R(23)\n"


def test_factors_are_checked_and_all_or_nothing(server, factors):
    server.operator("range", "add", *NINES, "--paused")
    before = exported(server)
    bad = "".join(f"{line}\n" for line in [*factors, f"4099 | {PRIME}"])
    assert f"input:{len(factors) + 1}: 4099 is not a proper factor" in refused(
        server, "import", 1, "-", input=bad)
    reply = server.request("POST", "/api/v1/ranges/1/import", bad.encode(), server.token)
    assert reply.status == 400 and "not a proper factor" in reply.json["detail"]
    assert "none of these" in refused(server, "import", 1, "-", input="23 | 2^11-1\n")
    assert exported(server) == before

    large = [line for line in factors if int(line.split()[0]) > 4096]
    assert import_lines(server, factors)["factors"] == len(large)
    assert sorted(exported(server, "factors").splitlines()) == sorted(large)
    after = exported(server)
    again = import_lines(server, factors)
    assert (again["factors"], again["known"]) == (0, len(factors))
    assert exported(server) == after


def test_only_residues_like_ours_count_and_only_as_first_tests(server, survivors):
    server.operator("range", "add", *NINES, "--paused", "--verify", "double")
    pfgw, llr, prst, other, base5 = survivors[:5]
    counts = import_lines(server, [
        f"Primality testing {nines(*pfgw)} [N+1, Brillhart-Lehmer-Selfridge]",
        f"{nines(*pfgw)} is composite: RES64: [{res64(*pfgw)}] (0.0001s+0.0002s)",
        f"{nines(*llr)} is not prime.  RES64: {res64(*llr)}.  OLD64: {'1' * 16}  Time : 1 ms.",
        f"{nines(*prst)} is not prime. RES64: {res64(*prst).lower()}, time: 0 s.",
        f"{nines(*other)} is not prime.  LLR Res64: {res64(*other)}  Time : 1.250 sec.",
        f"{nines(*other)} certificate RES64: {'2' * 16}, time: 0 s."])
    assert (counts["residues"], counts["unusable"]) == (3, 1)
    rows = json_lines(exported(server, "residues", "--format", "jsonl"))
    assert [(row["n"], row["d"], row["res64"], row["verified"]) for row in rows] == [
        (*pair, res64(*pair), False) for pair in (pfgw, llr, prst)]

    line = f"{nines(*base5)} is composite: RES64: [{res64(*base5, base=5)}] (0.1s+0.1s)"
    assert import_lines(server, [line])["unusable"] == 1
    line = f"{nines(*base5)} is composite: RES64: [{res64(*base5)}] (0.1s+0.1s)"
    assert import_lines(server, [f"{PRIME} is 5-PRP! (0.1s+0.1s)", line])["unusable"] == 1
    assert import_lines(server, [line], "--residues", "skip")["unusable"] == 1
    assert import_lines(server, [line], "--residues", "trust")["residues"] == 1


def test_an_imported_prime_is_proved_again(server, survivors):
    server.operator("range", "add", *NINES, "--paused")
    assert "needs --primes" in refused(server, "import", 1, "-", input=f"{PRIME}\n")
    log = [PRIME, "- Twin -", nines(*survivors[0])]
    assert import_lines(server, log, "--primes")["primes"] == 2

    def primes():
        rows = json_lines(exported(server, "primes", "--format", "jsonl"))
        return [(row["number"], row["verdict"], row["verified"]) for row in rows]

    wait_for(lambda: primes() == [(PRIME, "prime", True)], "the proofs")


def test_an_export_moves_a_search_to_a_new_coordinator(cluster, server, factors, survivors,
                                                       tmp_path):
    server.operator("range", "add", *NINES, "--verify", "double")
    import_lines(server, factors)
    cluster.worker(server, "--until-idle").wait()
    server.operator("range", "extend", 1, "--n", "3..420")
    wait_for(lambda: ranges(server)[0]["removed"] + len(exported(server, "candidates").splitlines())
             - 1 + ranges(server)[0]["tested"] == ranges(server)[0]["candidates"], "the layout")
    n, d = survivors[0]
    assert import_lines(server, [f"{nines(n, d)} is composite: RES64: [{res64(n, d)}]"])["known"]
    wait_for(lambda: ranges(server)[0]["verified"] == len(paper_primes(400)), "the proofs")
    path = tmp_path / "all.jsonl"
    exported(server, "--output", path)

    other = cluster.server()
    cut = "".join(path.read_text().splitlines(keepends=True)[:-1])
    assert "cut short" in refused(other, "import", "-", input=cut)
    assert ranges(other) == []
    imported(other, path)
    wait_for(lambda: state(other) == state(server), "the proofs")
    assert exported(other) == path.read_text()
    assert listed_primes(other) == paper_primes(400)
    assert imported(other, path)["known"] == len(path.read_text().splitlines()) - 4
    assert len(ranges(other)) == 1

    table = tmp_path / "all.csv"
    exported(server, "--output", table)
    rows = list(csv.DictReader(table.open(newline="")))
    assert sorted(row["number"] for row in rows if row["type"] == "prime") == paper_primes(400)
    assert imported(other, 1, table)["known"] == len(rows)


def test_a_sealed_import_survives_a_crash_and_an_unsealed_one_vanishes(server, factors):
    """The two states in which a crash can leave an import are written into the database."""
    server.operator("range", "add", *NINES, "--paused")
    lines = [line for line in factors if int(line.split()[0]) > 4096][:2]
    import_lines(server, lines)
    server.kill()
    with sqlite3.connect(server.db) as db:
        db.executescript("""
            INSERT INTO import (id, range_id, touched) VALUES (11, 1, 0), (12, NULL, 0);
            INSERT INTO import_fact (import_id, kind, key, expression, digits, n, d_index, factor,
                                     verified, proved, q)
            SELECT 10 + id, 'factor', key, expression, digits, n, d_index, factor, 0, 0, 0
            FROM number JOIN early_candidate ON id = number_id;
            DELETE FROM early_candidate;
            DELETE FROM number;""")
    db.close()
    server.start()
    assert wait_for(lambda: exported(server, "factors").splitlines()) == lines[:1]


def test_a_version_1_export_opens_and_a_newer_one_is_refused(server):
    sample = (DATA / "export-v1.jsonl").read_text()
    newer = sample.replace('"version":1', '"version":3')
    assert "newer version" in refused(server, "import", "-", input=newer)
    misspelt = sample.replace('"type":"prime"', '"type":"prme"')
    assert "'prme' is unknown" in refused(server, "import", "-", input=misspelt)
    imported(server, "-", input=sample.replace('"digits"', '"later":[],"digits"'))
    wait_for(lambda: exported(server) == sample, "the proof")


def test_a_template_is_one_range_and_moves_as_version_2(cluster, server):
    content = curio("sieve", "--form", "wing", "--a", 1, "--n", "20..60", "--to", 5000).stdout
    server.operator("range", "add", "--file", "-", "--paused", input=content)
    assert [each["range"] for each in ranges(server)] == [content.split("\n")[0].split(" for ")[1]]
    assert exported(server, "candidates").split("\n")[0] == content.split("\n")[0]
    assert set(exported(server, "candidates").split("\n")) <= set(content.split("\n"))
    assert json_lines(exported(server))[0]["version"] == 2

    other = cluster.server()
    imported(other, "-", input=exported(server))
    assert exported(other) == exported(server)


def test_rows_with_several_m_keep_their_places(server):
    options = "--form", "nines", "--m", "1,3", "--d", 1, "--n", "30..60"
    server.operator("range", "add", *options, "--paused")

    def remaining():
        rows = csv.DictReader(exported(server, "candidates", "--format", "csv").splitlines())
        return {(int(row["n"]), int(row["m"])): row["number"] for row in rows}

    before = remaining()
    n, m = place = min(place for place in before if place[1] == 3)
    assert before[place] == f"10^{2 * n + m}-10^{n}-1"
    number = 10 ** (2 * n + m) - 10 ** n - 1
    residue = f"{pow(3, number - 1, number) % 2 ** 64:016X}"
    import_lines(server, [f"{before[place]} is composite: RES64: [{residue}] (0.1s+0.1s)"])
    assert set(before) - set(remaining()) == {place}
    record, = json_lines(exported(server, "residues", "--format", "jsonl"))
    assert (record["n"], record["m"]) == place


def test_results_import_in_the_new_spellings(server):
    server.operator("range", "add", "--form", "factorial", "--n", "25..45", "--paused")
    number = math.factorial(38) + 1
    counts = import_lines(server, [
        "20431 | 26!1-1",
        f"38!+1 is composite: RES64: [{pow(3, number - 1, number) % 2 ** 64:016X}] (0.1s+0.1s)",
        "41!+1 is 3-PRP! (0.1s+0.1s)"])
    assert [counts[key] for key in ("factors", "residues", "primes", "outside")] == [1, 1, 1, 0]
    assert exported(server, "primes", "--format", "list") == "41!+1\n"


def test_a_prime_that_cannot_be_proved_here_is_exported_as_probable(server):
    server.operator("range", "add", "--form", "repunit", "--n", "1020..1040", "--paused")
    import_lines(server, ["R(1031) is prime! (0.1s+0.1s)"])
    wait_for(lambda: " is 3-PRP!" in exported(server, "primes"), "the coordinator's own test")
    assert ",probable-prime," in exported(server, "primes", "--format", "csv")


def test_a_list_in_new_spellings_is_version_2(server):
    server.operator("range", "add", "--file", "-", "--paused", input="R(23)\n100!+1\n")
    assert json_lines(exported(server))[0]["version"] == 2


def test_a_residue_keeps_its_base_in_csv(cluster, server):
    """Every (3^n-1)/2 with a prime n passes the test to base 3."""
    other = cluster.server()
    for each in server, other:
        each.operator("range", "add", "--form", "repunit", "--base", 3, "--n", "90..99", "--paused")
    imported(server, 1, "-", input=curio("test", "--json", "(3^97-1)/2").stdout)
    table = exported(server, "residues", "--format", "csv")
    row, = csv.DictReader(table.splitlines())
    number = (3 ** 97 - 1) // 2
    assert (row["base"], int(row["res64"], 16)) == ("5", pow(5, number - 1, number) % 2 ** 64)
    assert imported(other, 1, "-", input=table)["residues"] == 1
