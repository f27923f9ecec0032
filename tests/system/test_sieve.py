"""`curio sieve` as a user runs it. Python's own integers say what it should remove."""

import re
import signal
from math import isqrt

import pytest

from faults import DiskFault
from harness import CURIO, curio, refusal, table, wait_for
from oracles import gp

NINES = ["--form", "nines", "--n", "1..150"]
RIESEL = ["--form", "riesel", "--d", "3,5,27", "--n", "1..300"]
ENDLESS = ["sieve", "--form", "nines", "--n", "1..20000", "--to", "1e13", "--threads", "1"]


def value(expression):
    assert re.fullmatch(r"[-+*^()0-9]+", expression)
    return eval(expression.replace("^", "**"))


def least_factors(numbers, start, end):
    primes = [p for p in range(max(start, 2), end + 1)
              if all(p % q for q in range(2, isqrt(p) + 1))]
    return {n: next((p for p in primes if n % p == 0 and p < n), None) for n in numbers}


def abc_values(text):
    found = []
    for line in text.splitlines():
        if line.startswith("ABC "):
            template = line[4:].split("//")[0].strip()
            continue
        expression = template
        for letter, column in zip("abcd", line.split()):
            expression = expression.replace(f"${letter}", column)
        found.append(value(expression))
    return sorted(found)


def factor_values(path):
    pairs = [line.split(" | ") for line in path.read_text().splitlines()]
    return sorted((value(expression), int(p)) for p, expression in pairs)


def checkpoints(folder):
    return [path for path in folder.glob("sieve-*") if path.suffix != ".lock"]


@pytest.mark.parametrize("options, numbers", [
    ("nines --n 1..90",
     [10**(2 * n + 1) - d * 10**n - 1 for d in (1, 2, 4, 5, 7, 8) for n in range(1, 91)]),
    ("nines --f 2,5 --m 61 --n 50..150",
     [10**(2 * n + 61) - f * (10**60 + 1) * 10**n - 1 for f in (2, 5) for n in range(50, 151)]),
    ("zeros --d 3,666 --n 1..150",
     [10**(2 * n + m - 1) + d * 10**n + 1 for d, m in ((3, 1), (666, 3)) for n in range(1, 151)]),
    ("trinomial --base 6 --a 5 --c 1 --d 1,-1 --n 1..150",
     [5 * 36**n + d * 6**n + 1 for d in (1, -1) for n in range(1, 151)]),
    ("riesel --d 3,5 --n 1..200", [d * 2**n - 1 for d in (3, 5) for n in range(1, 201)]),
    ("proth --base 3 --d 2,4 --n 1..200", [d * 3**n + 1 for d in (2, 4) for n in range(1, 201)]),
    ("mersenne --n 2..400", [2**n - 1 for n in range(2, 401)]),
    ("fermat --base 6 --n 0..9", [6**2**n + 1 for n in range(10)]),
], ids=lambda item: item if isinstance(item, str) else "")
@pytest.mark.parametrize("start", [2, 100])
def test_equals_trial_division(tmp_path, options, numbers, start):
    factors = tmp_path / "factors"
    done = curio("sieve", "--form", *options.split(), "--from", start, "--to", "2e4",
                 "--factors", factors)
    least = least_factors(numbers, start, 20000)
    assert abc_values(done.stdout) == sorted(n for n in numbers if not least[n])
    assert factor_values(factors) == sorted((n, least[n]) for n in numbers if least[n])
    assert ("Sieved to 20000" in done.stdout) == (start == 2)


@pytest.mark.parametrize("options, formula, d_list, n_span", [
    ("--form wing --a 7", "7*(10^(2*n+1)-1)/9+(d-7)*10^n", [2, 4, 9], (1, 90)),
    ("--form wing --a 1", "(10^(2*n+1)-1)/9+(d-1)*10^n", [3, 8], (1, 90)),
    (None, "10^201-d*10^n-d*10^(200-n)-1", [1, 2, 5], (1, 99)),
    (None, "(4100^n+4099*d-1)/4099", [1, 2, 4099], (2, 60)),
    (None, "(d*10^n-7)/3", range(100, 400), (30, 32)),
    (None, "n*2^333+d", [-1, 1], (1001, 1400)),
    (None, "d*6^n+12297", [-1, 0, 1], (0, 200)),
])
def test_formulas_agree_with_pari(tmp_path, options, formula, d_list, n_span):
    factors = tmp_path / "factors"
    lo, hi = n_span
    job = options.split() if options else ["--formula", formula]
    curio("sieve", *job, "--d", ",".join(map(str, d_list)), "--n", f"{lo}..{hi}", "--from", 100,
          "--to", 30000, "--factors", factors)
    pairs = [line.split(" | ") for line in factors.read_text().splitlines()]
    expected, = gp([
        f"L = List(); foreach({list(d_list)}, d, for(n = {lo}, {hi}, N = {formula};"
        " if(type(N) == \"t_INT\", forprime(p = 100, min(30000, N - 1),"
        " if(N % p == 0, listput(L, [N, p]); break))))); Set(L)"])
    assert len(pairs) > 50
    assert gp(["Set([" + ",".join(f"[{text}, {p}]" for p, text in pairs) + "])"]) == [expected]


def test_keeps_the_papers_primes():
    left = curio("sieve", "--form", "nines", "--n", "3..11000", "--to", "1e6", "--format", "list")
    for row in table("rw2021-table3.tsv"):
        n, d = int(row["n"]), int(row["d"])
        assert f"10^{2 * n + 1}-{f'{d}*' if d > 1 else ''}10^{n}-1" in left.stdout.split()


def test_ends_once_p_is_past_every_candidate():
    done = curio("sieve", "--form", "riesel", "--d", "3", "--n", "1..20", "--to", "2^62")
    assert abc_values(done.stdout) == [3 * 2**n - 1 for n in (1, 2, 3, 4, 6, 7, 11, 18)]


def test_threads_change_nothing(tmp_path):
    results = set()
    for threads in 1, 5:
        factors = tmp_path / "factors"
        done = curio("sieve", "--form", "nines", "--n", "1..3000", "--to", "1e6",
                     "--threads", threads, "--factors", factors)
        results.add((done.stdout, factors.read_text()))
    assert len(results) == 1


@pytest.mark.parametrize("job, form", [(NINES, "abc"), (NINES, "abcd"), (NINES, "list"),
                                       (RIESEL, "abc"), (RIESEL, "abcd"), (RIESEL, "newpgen")])
def test_sieving_deeper_equals_sieving_at_once(tmp_path, job, form):
    left, factors, expected = tmp_path / "left", tmp_path / "factors", tmp_path / "expected"
    at_once = curio("sieve", *job, "--to", "1e5", "--factors", expected)
    curio("sieve", *job, "--to", "50", "--format", form, "--output", left, "--factors", factors)
    curio("sieve", "--input", left, "--to", "9000", "--format", form, "--output", left,
          "--factors", factors)
    deeper = curio("sieve", "--input", "-", "--to", "1e5", "--factors", factors,
                   input=left.read_text())
    assert abc_values(deeper.stdout) == abc_values(at_once.stdout)
    assert "Sieved to 100000" in deeper.stdout
    assert factor_values(factors) == factor_values(expected)


def test_a_gap_does_not_add_to_the_depth():
    start = curio("sieve", *RIESEL, "--to", "1000").stdout
    for stretch in ["--from", "5000", "--to", "6000"], ["--to", "500"]:
        assert "Sieved to 1000\n" in curio("sieve", "--input", "-", *stretch, input=start).stdout


def test_a_file_of_several_forms():
    texts = ["2^67-1", "2^29-1", "3*2^103-1", "5*3^9+1", "10^53-10^26-1", "10^55-10^27-1", "2^32+1"]
    least = least_factors(map(value, texts), 2, 10000)
    done = curio("sieve", "--input", "-", "--to", "1e4", "--format", "list",
                 input="\n".join(texts) + "\n")
    assert sorted(map(value, done.stdout.split())) == sorted(n for n in least if not least[n])


@pytest.mark.parametrize("arguments, cause", [
    (NINES, "--to"),
    (["--to", "100"], "range"),
    ([*NINES, "--to", "5e18"], "2^62"),
    ([*NINES, "--to", "many"], "many"),
    ([*NINES, "--from", "101", "--to", "100"], "above"),
    ([*NINES, "--to", "100", "--input", "x"], "not both"),
    ([*NINES, "--to", "1e15", "--format", "newpgen"], "NewPGen"),
    ([*NINES, "--to", "100", "--kernel", "abacus"], "abacus"),
    ([*NINES, "--to", "100", "--output", "x", "--factors", "x"], "--factors"),
    (["--form", "riesel", "--d", "1..9999", "--n", "1..9999999", "--to", "100"], "split"),
])
def test_bad_usage(arguments, cause):
    assert cause in refusal("sieve", *arguments)


@pytest.mark.parametrize("option", ["--output", "--factors", "--dir"])
def test_an_unwritable_path_is_refused_before_the_work(tmp_path, option):
    (tmp_path / "file").touch()
    assert str(tmp_path / "file") in refusal(*ENDLESS, option, tmp_path / "file/x", status=1)


def test_links_and_devices_are_written_through(tmp_path):
    link, target = tmp_path / "link", tmp_path / "target"
    target.touch()
    link.symlink_to(target)
    done = curio("sieve", *NINES, "--to", "100", "--output", link, "--factors", "/dev/stdout")
    assert link.is_symlink() and target.read_text().startswith("ABC") and " | " in done.stdout


@pytest.mark.parametrize("signum", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_keeps_the_checkpoint_and_the_old_output(cluster, tmp_path, signum):
    state, left = tmp_path / "state", tmp_path / "left"
    left.write_text("old\n")
    process = cluster.spawn(CURIO, *ENDLESS, "--dir", state, "--output", left)
    wait_for(lambda: checkpoints(state))
    assert "in use" in refusal(*ENDLESS, "--dir", state, status=1)
    assert "in use" in refusal("sieve", *NINES, "--to", "9", "--output", left, status=1)
    curio("sieve", *NINES, "--to", "1e4", "--dir", state)
    assert process.stop(signum) == 1
    assert "same command" in process.stderr
    assert checkpoints(state) and left.read_text() == "old\n"
    assert [path.name for path in tmp_path.glob("left*")] == ["left"]


@pytest.mark.parametrize("mode", ["once", "full", "kill"])
def test_every_failing_write(tmp_path, mode):
    """The job finds enough factors to save a checkpoint however fast it runs."""
    job = ["sieve", "--form", "nines", "--n", "1..40000", "--from", "4097", "--to", "3e5"]
    expected = curio(*job).stdout
    for at in range(1, 100):
        folder = tmp_path / str(at)
        command = [*job, "--dir", folder, "--output", folder / "left"]
        folder.mkdir()
        fault = DiskFault(folder, tmp_path, at, mode)
        if curio(*command, env=fault.env, status=None).returncode != 0:
            assert not (folder / "left").exists() or (folder / "left").read_text() == expected
            curio(*command)
        assert (folder / "left").read_text() == expected
        if not fault.struck:
            break
    assert 5 < at < 99


def sieved_rows(tmp_path, text):
    (tmp_path / "in").write_text(text)
    done = curio("sieve", "--input", tmp_path / "in", "--to", "2", "--dir", tmp_path)
    return done.stdout.splitlines()[1:], done.stderr


def test_no_row_of_primorials_is_dropped_in_silence(tmp_path):
    """By PARI/GP, 1#+2 = 3, 0#+1 = 2, 4#+1 = 3#+1 = 7, 7#+1 = 211 and 5#-40 = -10."""
    rows, _ = sieved_rows(tmp_path, "ABC $a#+$b\n1 2\n")
    assert len(rows) == 1
    rows, _ = sieved_rows(tmp_path, "ABC $a#+1\n0\n4\n7\n")
    assert rows == ["0", "4", "7"]
    rows, said = sieved_rows(tmp_path, "ABC $a#$b\n4 +1\n5 -40\n7 +1\n")
    assert rows == ["3 +1", "7 +1"] and "left out 1 " in said


@pytest.mark.parametrize("tail", ["", "+n^3-n^3+F(n)-F(n)"], ids=["shaped", "general"])
def test_a_negative_exponent_is_passed_over_in_every_shape(tmp_path, tail):
    done = curio("sieve", "--formula", "10^9-d*10^(3-n)-3" + tail, "--d", "20,100", "--n", "3..5",
                 "--to", "2", "--dir", tmp_path)
    assert done.stdout.splitlines()[1:] == ["3 20", "3 100"]
    assert "left out 4 " in done.stderr and "negative exponent" in done.stderr


def test_a_formula_is_refused_as_never_whole_only_for_what_was_tried(tmp_path):
    """By PARI/GP, 10007 divides n^3+2 at n = 7521 and 17528, and 7 never does."""
    def sieve(formula, n):
        return ["sieve", "--formula", formula, "--n", n, "--to", "2", "--dir", tmp_path]
    assert curio(*sieve("(n^3+2)/10007", "1..10000")).stdout.splitlines()[1:] == ["7521"]
    assert curio(*sieve("n^3+2^(n-40000)", "1..40000")).stdout.splitlines()[1:] == ["40000"]
    assert "any n of the range" in refusal(*sieve("(n^3+2)/7", "1..2000"))
    assert "the n that were tried" in refusal(*sieve("(n^3+2)/7", "1..1e6"))


def test_a_name_has_no_product_with_zero(tmp_path):
    """By PARI/GP, 19!+1 = 71 * 1713311273363831."""
    curio("sieve", "--formula", "n!+d*n!!+1", "--d", "0", "--n", "19", "--to", "100",
          "--factors", tmp_path / "factors", "--dir", tmp_path)
    assert (tmp_path / "factors").read_text() == "71 | 19!+1\n"
