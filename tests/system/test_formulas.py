"""A search of any shape, from the formula to a complete range. PARI/GP says what is prime."""

import random
import re
from urllib.parse import quote

import pytest

from harness import curio, json_lines, table, wait_for
from oracles import gp, result
from players import (FORMS, Player, add_range, events, progress, query, res64, wait_until_complete)
from workers import ranges, status

TODAY = [*FORMS, "wing", "repunit", "cullen", "woodall", "factorial", "primorial", "formula"]
FUNCTIONS = "F = fibonacci; L = (n -> F(n+1) + F(n-1)); P = (n -> vecprod(primes([1, n]))); "

# Neither N+1 nor N-1 can be factored far enough to prove these.
PROBABLE = "(10^1031-1)/9"
SMALL_PROBABLE = "(10^195+18*10^97-1)/9"


def for_gp(text):
    return re.sub(r"(\w+)#", r"P(\1)", text).replace("Phi", "polcyclo")


def values_of(numbers):
    return gp([FUNCTIONS + for_gp(number) for number in numbers]) if numbers else []


def survey(formula, n, d="[0]", m="[0]"):
    """The primes in order of size, each once, and the count of places that are no candidates."""
    rule = "isprime(n)" if "n" not in formula.replace("n#", "") else "1"
    line, = gp([f"{FUNCTIONS}S = List(); c = 0; foreach({d}, d, foreach({m}, m, "
                f"for(n = {n.replace('..', ', ')}, N = {for_gp(formula)}; "
                f"if(type(N) != \"t_INT\" || N < 2 || !{rule}, c++, "
                "if(ispseudoprime(N), listput(S, N)))))); concat(c, Set(S))"])
    count, *primes = line.strip("[]").split(", ")
    return primes, int(count)


def by_size(numbers):
    return sorted(values_of(numbers), key=lambda digits: (len(digits), digits))


def search(*arguments):
    done = curio("search", *arguments, "--json", "--threads", 1)
    assert "failed" not in done.stderr and "coordinator:" not in done.stderr
    return json_lines(done.stdout)


def found_by(*arguments):
    return by_size([find["number"] for find in search(*arguments)])


def has_flint():
    return result(SMALL_PROBABLE)["verdict"] == "prime"


def add_list(server, *numbers, verify="none"):
    server.operator("range", "add", "--file", "-", "--verify", verify, input="\n".join(numbers))


def assert_sound(server):
    assert all(each["complete"] for each in ranges(server))
    assert json_lines(server.operator("admin", "check", "--json").stdout)[0]["ok"]
    assert query(server, "SELECT message FROM event WHERE alarm") == []


def work_off(cluster, server, *options):
    worker = cluster.worker(server, "--until-idle", *options)
    worker.wait()
    return worker


@pytest.mark.parametrize("row", table("sequences.tsv"), ids=lambda row: row["formula"])
def test_published_sequences(row):
    expected = [row["formula"].replace("n", f"({n})") for n in row["n_of_primes"].split(",")]
    assert found_by("--formula", row["formula"], "--n", f"{row['n_from']}..{row['n_to']}") == (
        by_size(expected))


@pytest.mark.parametrize("options, formula, n, lists", [
    ("wing --a 7", "7*(10^(2*n+1)-1)/9+(d-7)*10^n", "1..30", {"d": "[0..9]"}),
    ("repunit --base 3", "(3^n-1)/2", "1..200", {}),
    ("cullen", "n*2^n+1", "1..300", {}),
    ("woodall --base 3", "n*3^n-1", "1..200", {}),
    ("factorial", "n!+d", "0..120", {"d": "[-1,1]"}),
    ("primorial", "n#+d", "1..400", {"d": "[-1,1]"}),
    ("fermat --base 2..60", "d^(2^n)+1", "0..6", {"d": "[2..60]"}),
    ("nines --m 1,3,4 --d 1,2", "10^(2*n+m)-d*10^n-1", "1..40", {"d": "[1,2]", "m": "[1,3,4]"}),
], ids=lambda value: value.split()[0] if isinstance(value, str) else "")
def test_named_forms(options, formula, n, lists):
    assert found_by("--form", *options.split(), "--n", n) == survey(formula, n, **lists)[0]


@pytest.mark.parametrize("formula", ["n#+n+1", "(10*n#-3)/n"])
def test_a_composite_n_counts_unless_it_only_repeats_a_primorial(formula):
    assert found_by("--formula", formula, "--n", "1..40") == survey(formula, "1..40")[0]


def test_a_formula_may_have_raised_letters():
    assert found_by("--formula", "3·2²ⁿ⁺¹ − 1", "--n", "0..30") == (
        survey("3*2^(2*n+1)-1", "0..30")[0])


def test_a_range_that_is_too_large_only_in_its_middle_is_refused():
    done = curio("search", "--formula", "2^(n*(100000-n))+1", "--n", "0..100000", status=2)
    assert "n = 50000 is too large" in done.stderr


@pytest.mark.parametrize("formula", [
    "7/9*(10^n-1)+2", "(7/9)*10^n+11/9", "n/2*(n+1)+1", "1/2*n#+2", "-(n/2-1)^2*(-4)+n!/3+2/3*n",
    "F(n)/(2/3)+2^(n/2*2)"])
def test_fractions_on_the_way_lose_no_prime(formula, tmp_path):
    primes = survey(formula, "1..40")[0]
    assert primes and found_by("--formula", formula, "--n", "1..40") == primes
    left = curio("sieve", "--formula", formula, "--n", "1..40", "--to", 100, "--dir", tmp_path)
    tested = json_lines(curio("test", "--file", "-", "--json", input=left.stdout).stdout)
    numbers = {each["number"] for each in tested if each["verdict"] == "prime"}
    assert set(values_of(numbers)) == set(primes)


def test_only_rows_that_the_user_chose_get_a_warning():
    dry_run = "range add --form wing --a 1 --n 1..50 --dry-run".split()
    assert "warning" not in curio(*dry_run).stderr
    assert "no primes past n = 1" in curio(*dry_run, "--d", 0).stderr


def random_ranges(seed):
    """A formula of each shape, with its n."""
    pick = random.Random(seed).randint
    b, c, top = pick(2, 12), pick(-30, 30) | 1, pick(40, 70)
    far = pick(10**9, 10**15 - 2000)
    return [
        (f"({pick(1, 9)}*{b}^(2*n){pick(-40, 40):+}*{b}^n{c:+})/{pick(1, 4)}", "0..50"),
        (f"({pick(1, 99)}*{b}^n{c:+})/{max(b - 1, 1)}", "0..100"),
        (f"{b}^{top}-d*{b}^n-d*{b}^({top - 1}-n)-1", f"1..{top - 2}"),
        (f"n*2^{top}{c:+}", f"{far}..{far + 300}"),
        (f"(n^{2 ** pick(1, 2)}+1)/{pick(1, 2)}", f"{far}..{far + 300}"),
        (f"(n{pick(-5, 5):+})*{b}^n{c:+}", "0..80"),
        (f"{pick(1, 20)}*n!{pick(0, 1) * 2 - 1:+}", "0..70"),
        (f"{pick(1, 20)}*n#{pick(0, 1) * 2 - 1:+}", "0..250"),
        (f"{b}^n+{b + 1}^(80-n)-n^3+F(n)", "0..80"),
    ]


def check_with_workers(cluster, seed):
    server = cluster.server()
    expected, passed_over = set(), []
    for formula, n in random_ranges(seed):
        rows = ["--d", "1..3"] if "d" in formula else []
        added = server.operator("range", "add", "--formula", formula, "--n", n, *rows, status=None)
        primes, count = survey(formula, n, "[1..3]" if rows else "[0]")
        if added.returncode:
            assert "whole" in added.stderr and not primes
            continue
        expected.update(primes)
        passed_over.append((count, len(primes)))
    work_off(cluster, server, "--token-file", server.token_file)
    assert_sound(server)
    listed = [row[0] for row in query(server, "SELECT expression FROM prime JOIN number n "
                                              "ON n.id = number_id")]
    assert sorted(values_of(listed)) == sorted(expected)
    assert [(each["gaps"], each["prime_count"]) for each in ranges(server)] == passed_over


def test_random_formulas_of_each_shape(cluster):
    check_with_workers(cluster, 0)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(1, 40))
def test_many_random_formulas(cluster, seed):
    check_with_workers(cluster, seed)


def test_a_number_in_two_places_and_two_spellings_is_tested_once(cluster, server):
    add_range(server, form=None, formula="10^61-10^n-10^(60-n)-1", n="1..59", verify="none")
    add_range(server, form=None, formula="Phi(n,2)", n="2..130", verify="none")
    add_range(server, form="mersenne", n="2..130", verify="none")
    work_off(cluster, server)
    assert_sound(server)
    assert query(server, "SELECT max(tests) FROM (SELECT count(*) AS tests FROM result "
                         "WHERE participant_id GROUP BY number_id)") == [(1,)]
    assert query(server, "SELECT max(places) FROM (SELECT count(*) AS places FROM candidate "
                         "WHERE range_id = 1 GROUP BY number_id)") == [(2,)]
    names = [prime["number"] for prime in progress(server, 3)["primes"]]
    assert by_size(names) == survey("2^n-1", "2..130")[0]


@pytest.mark.parametrize("formula", ["n!+1", "n#-1", "(3^n-1)/2", "F(n)", "10^90-10^n-1"])
def test_a_range_is_extended_and_moved_to_another_coordinator(cluster, formula):
    first, second = cluster.server(), cluster.server()
    add_range(first, form=None, formula=formula, n="30..60", verify="none")
    first.call("PATCH", "/api/v1/ranges/1", {"n": "1..89"}, first.token)
    work_off(cluster, first)
    exported = first.operator("range", "export", 1).stdout
    second.operator("range", "import", "-", input=exported)
    before, after = wait_until_complete(first), wait_until_complete(second)
    assert_sound(second)
    primes, count = survey(formula, "1..89")
    assert by_size([prime["number"] for prime in after["primes"]]) == primes
    assert before["gaps"] == after["gaps"] == count
    assert before["verified"] == after["verified"]
    assert (f"passes over {count} place" in first.operator("range", "list").stdout) == (count > 0)


def test_the_keys_of_large_products_are_those_of_their_values(server):
    add_range(server, form="primorial", n="20000..21000")
    add_range(server, form="factorial", n="3000..3040")
    add_range(server, form=None, formula="d*n#-m", d="1,7", m="1,11", n="4100..4200")
    add_range(server, form=None, formula="d*n!-1", d="2,3", n="1500..1510")
    stored = query(server, "SELECT expression, digits, hex(key) FROM number")
    assert len(stored) > 100
    assert gp([f"{FUNCTIONS}N = {for_gp(number)}; [logint(N, 10) + 1, N % 4611686018427377339]"
               for number, _, _ in stored]) == [
                   f"[{digits}, {int(key[8:24], 16)}]" for _, digits, key in stored]


def test_a_band_of_large_cyclotomic_numbers_is_narrow(server):
    server.operator("range", "add", "--formula", "Phi(n,10)", "--n", "3000017..3100000")
    (width,), = wait_for(lambda: query(server, "SELECT n_hi - n_lo FROM band"))
    assert width < 10


@pytest.mark.parametrize("factor, is_true", [("1000003", True), ("1000033", False)])
def test_a_factor_of_a_factorial_is_checked(server, factor, is_true):
    """By Wilson's theorem, p divides (p-1)!+1."""
    add_range(server, form="factorial", n=1000002, d=1)
    player = Player(server)
    unit = player.take("sieve", forms=TODAY)
    player.report(unit, factors=[{"d_index": 0, "n": 1000002, "p": factor}] * 5000)
    assert (player.caught is None) == is_true
    assert query(server, "SELECT factor FROM number") == [(factor if is_true else None,)]


def test_an_assigned_range_reserves_its_factorials(server):
    owner, other = Player(server), Player(server)
    add_range(server, form="factorial", n="100..200", paused=True)
    server.call("PUT", "/api/v1/ranges/1/assignment", {"workers": [owner.id]}, server.token)
    add_list(server, "154!+1", "427!+1")
    assert [each["number"] for each in other.take(forms=TODAY)["candidates"]] == ["427!+1"]
    assert other.lease(forms=TODAY) == []


@pytest.mark.long
@pytest.mark.parametrize("number", ["R(2000003)", "100004!+1"])
def test_a_large_quotient_or_dense_number_gets_the_spare_core(cluster, server, number):
    add_list(server, number)
    worker = cluster.worker(server, "--threads", 2)
    wait_for(lambda: [job for job in status(worker)["jobs"] if job["threads"] == 2])


def test_a_probable_prime_is_a_find(cluster):
    server = cluster.server()
    add_range(server, form="repunit", n="1000..1100", verify="none", stop_at_prime=True)
    worker = work_off(cluster, server)
    line = f"{PROBABLE} is a probable prime (1031 digits"
    assert line in worker.stdout and line in next(worker.folder.glob("**/primes.txt")).read_text()
    wait_for(lambda: events(server, "confirmed"))
    news = [each for each in json_lines(server.operator("admin", "events", "--json").stdout)
            if each["number"]]
    assert sorted((each["message"], each["verdict"]) for each in news) == [
        (f"{PROBABLE} is {stage} as a probable prime", "probable-prime")
        for stage in ("confirmed", "reported")]
    assert query(server, "SELECT confirm_method, credit > 0 FROM prime JOIN participant p "
                         "ON p.id = finder_id") == [("strong-lucas", 1)]
    assert query(server, "SELECT state FROM range") == [("stopped",)]
    assert "has also found 1 probable prime" in server.operator("range", "list").stdout
    assert curio("search", "--form", "repunit", "--n", 1031).stdout == (
        f"{PROBABLE} (probable prime)\n")


def test_a_probable_prime_in_two_ranges_is_counted_once(cluster, server):
    add_range(server, form="repunit", n=317, verify="none")
    add_range(server, form="wing", a=1, d=1, n=158, verify="none")
    work_off(cluster, server)
    totals = server.get("/api/v1/status")["totals"]
    assert (totals["primes"], totals["probable_primes"]) == (0, 1)


def test_a_listed_number_that_is_slow_to_evaluate_is_looked_up(server):
    numbers = ["100004!+1", "F(1000003)", "392113#+1", "3^1000000-2^1000000+2"]
    add_list(server, *numbers)
    for number in numbers:
        assert server.get(f"/api/v1/candidate?number={quote(number)}")["number"] == number
    assert server.request("GET", f"/api/v1/candidate?number={quote('100004!+7')}").status == 404


def test_a_band_with_nothing_to_sieve_waits_for_no_worker(cluster):
    server = cluster.server("--own-digits", 0)
    add_list(server, PROBABLE)
    finder = Player(server)
    say_probable(finder, finder.take())
    add_range(server, form="repunit", n=1031)
    wait_for(lambda: query(server, "SELECT 1 FROM band WHERE state <> 'laying'"))
    assert [each["cause"] for each in progress(server, 2)["waiting"]] == ["trusted_worker"]


def say_probable(player, unit, method="prp"):
    player.report(unit, results=[{"id": unit["candidates"][0]["id"], "verdict": "probable-prime",
                                  "method": method, "res64": res64(1)}])


def test_only_the_lucas_test_confirms_a_probable_prime(cluster):
    server = cluster.server("--own-digits", 0)
    add_list(server, PROBABLE)
    finder, referee = Player(server), Player(server, trusted=True)
    say_probable(finder, finder.take())
    assert referee.lease() == []
    assert [each["cause"] for each in progress(server)["waiting"]] == ["upgrade"]
    say_probable(referee, referee.take("confirm", forms=TODAY))
    assert not events(server, "confirmed")
    say_probable(referee, referee.take("confirm", forms=TODAY), "strong-lucas")
    assert wait_until_complete(server)["probable_count"] == 1


def test_a_trusted_finder_leaves_its_probable_prime_to_another(cluster):
    server = cluster.server("--own-digits", 0)
    finder, other = Player(server, trusted=True), Player(server, trusted=True)
    assert other.lease(forms=TODAY) == []
    add_list(server, PROBABLE)
    say_probable(finder, finder.take(forms=TODAY))
    assert finder.lease(forms=TODAY) == []
    say_probable(other, other.take("confirm", forms=TODAY), "strong-lucas")
    assert wait_until_complete(server)["probable_count"] == 1


def test_the_coordinator_proves_a_small_probable_prime(server):
    if not has_flint():
        pytest.skip("this build has no FLINT")
    add_list(server, SMALL_PROBABLE)
    player = Player(server, trusted=True)
    say_probable(player, player.take(forms=TODAY))
    assert player.drain() == [] and player.lease(forms=TODAY) == []
    done = wait_until_complete(server)
    assert (done["primes"][0]["verdict"], done["probable_count"]) == ("prime", 0)


def test_a_repunit_in_base_3_has_residues_to_base_5(cluster):
    server = cluster.server("--proof-digits", 1, "--audit-share", 0)
    add_range(server, form="repunit", base=3, n="90..400", verify="proof")
    player = Player(server)
    unit = player.take(forms=TODAY)
    candidate = unit["candidates"][0]
    assert candidate["base"] == 5 and "proof_depth" not in candidate
    receipt = player.report(unit, "released", results=[
        {"id": candidate["id"], "verdict": "composite", "res64": res64(2)}])
    assert "another base" in receipt["reason"]
    wait_for(lambda: work_off(cluster, server) and progress(server)["complete"])
    assert_sound(server)
    exported = server.operator("range", "export", 1).stdout
    residues = [each for each in json_lines(exported) if each["type"] == "residue"]
    assert residues and {each["base"] for each in residues} == {5}
    for each, n in zip(residues, map(int, values_of([each["number"] for each in residues]))):
        assert each["res64"] == res64(pow(5, n - 1, n))
    other = cluster.server()
    imported = other.request("POST", "/api/v1/ranges/import", exported.replace(
        '"base":5', '"base":3').replace('"base": 5', '"base": 3').encode(), other.token)
    assert imported.json["imported"]["other_base"] == len(residues)
