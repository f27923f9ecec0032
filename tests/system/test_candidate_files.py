"""`curio test --file` and `curio sieve --input`, against Python's own arithmetic."""

import re
import signal

import pytest

from harness import CURIO, curio, json_lines, refusal
from workers import ENDLESS, PRIME

PRIMES_TO_3000 = [p for p in range(2, 3001) if all(p % q for q in range(2, int(p ** 0.5) + 1))]


def value(expression):
    assert re.fullmatch(r"[-+*^()\d]+", expression)
    return eval(expression.replace("^", "**"))


def saved(tmp_path, content, name="file"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def numbers_of(done):
    return [line["number"] for line in json_lines(done.stdout)]


def numbers_in(path, **keywords):
    return numbers_of(curio("test", "--json", "--file", path, **keywords))


SAMPLES = {
    "list": "3*2^103-1\n3*2^106-1\n",
    "abc": "ABC 3*2^$a-1 // Sieved to 3000\n103\n106\n",
    "abcd": "ABCD 3*2^$a-1 [103] // Sieved to 3000\n3\n",
    "abc2": "ABC2 3*2^$a-1\na: from 103 to 106 step 3\n",
    "newpgen": "3000:M:1:2:258\n3 103\n3 106\n",
    "srsieve": "pmin=3000\n3*2^n-1\n103\n106\n",
}

SAVINGS = [
    lambda text: text,
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: ("// é\n" + text.replace("*", "×")).encode("cp1252"),
    lambda text: text.swapcase().replace(" ", "\t").replace("\n", " \n\n# note\n"),
]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, name):
    for save in SAVINGS:
        done = curio("test", "--json", "--file", saved(tmp_path, save(SAMPLES[name])))
        assert numbers_of(done) == ["3*2^103-1", "3*2^106-1"]
        assert all("read as Windows-1252" in line for line in done.stderr.splitlines())

    done = curio("test", "--json", "--file", "-", input="Sieve of May\n" + SAMPLES[name].rstrip())
    assert numbers_of(done) == ["3*2^103-1", "3*2^106-1"]
    title, cut = done.stderr.splitlines()
    assert "standard input:1: skipped a title" in title and "no newline" in cut


def test_a_guess_at_the_code_page_gets_one_notice(tmp_path):
    done = curio("test", "--file", saved(tmp_path, "3×2^5-1\n3×2^6-1\n".encode("cp1252")))
    notice, = done.stderr.splitlines()
    assert notice.endswith("file:1: this is not UTF-8, so it is read as Windows-1252")


@pytest.mark.parametrize("content, cause", [
    ("ABC $a*2^$b-1\n3 103\n3\n", "file:3: too few columns"),
    ("2^127-1\ngcd(3,10)\n", "file:2: bad expression 'gcd(3,10)': the function gcd"),
    ("ABC 2^$a-1\n127\n999999999\n", "file:3: bad expression '2^999999999-1': too large"),
    ("ABCD 2^$a-1 [127]\n9223372036854775807\n", "file:2: the delta"),
    ("> ABCD 3*2^$a-1 [103]\n3\n", "file:1: bad expression"),
    ("1000:T:0:2:3\n3 2\n", "file:1: NewPGen mode T is for twins"),
    ("ABC2 $a+$b\na: from 1 to 1000000000\nb: from 1 to 1000000000\n", "file:3: too many"),
])
def test_a_bad_line_is_refused_before_any_work(tmp_path, content, cause):
    assert cause in refusal("test", "--file", saved(tmp_path, content))


def test_joined_templates_and_stop_rules(tmp_path):
    twins = saved(tmp_path, "ABC 3*2^$a-1 & 3*2^$a+1 | 5*2^$a+1\n5\n6\n")
    assert numbers_in(twins) == ["3*2^5-1", "5*2^5+1", "3*2^6-1", "3*2^6+1", "5*2^6+1"]

    # 3*2^n-1 is prime at n = 6 and 7, and 5*2^n-1 at n = 8.
    rows = "".join(f"{k} {n}\n" for n in range(5, 10) for k in (3, 5))
    primes = saved(tmp_path, "ABC $a*2^$b-1 // {number_primes,$a,1}\n" + rows)
    assert numbers_in(primes) == ["3*2^5-1", "5*2^5-1", "3*2^6-1", "5*2^6-1", "5*2^7-1", "5*2^8-1"]
    composites = saved(tmp_path, "ABC 3*2^$b-$a // {number_comps,$a,2}\n1 5\n1 6\n1 8\n1 9\n")
    assert numbers_in(composites) == ["3*2^5-1", "3*2^6-1", "3*2^8-1"]


def test_result_lines_are_pfgws(tmp_path):
    path = saved(tmp_path, f"{PRIME}\n10^59-10^29-1\n10^55-10^27-1\n")

    def lines(*options):
        output = curio("test", "--pfgw", "--file", path, *options).stdout
        return re.sub(r" \(\d+\.\d{4}s\+\d+\.\d{4}s\)$", " (T)", output, flags=re.M).splitlines()

    assert lines("--method", "prp")[:2] == [
        f"{PRIME} is 3-PRP! (T)", "10^59-10^29-1 is composite: RES64: [23DF344C68CECCDD] (T)"]
    assert lines()[::2] == [f"{PRIME} is prime! (T)", "10^55-10^27-1 has factors: 31"]


@pytest.mark.parametrize("signum", [signal.SIGINT, signal.SIGKILL])
def test_a_long_file_resumes_with_its_counts(cluster, tmp_path, signum):
    head = "ABC $b // {number_primes,$a,1}\n1 2^127-1\n2 2^67-1\n"
    path = saved(tmp_path, f"{head}3 {ENDLESS}\n")
    options = ("test", "--json", "--method", "prp", "--dir", tmp_path / "dir", "--file", path)
    first = cluster.spawn(CURIO, *options)
    first.wait_for_output(r"(?s)2\^67-1.*\n")
    assert "in use" in refusal(*options, status=1)
    first.stop(signum)

    path.write_text(f"{head}1 2^89-1\n2 2^107-1\n")
    assert numbers_of(curio(*options)) == ["2^107-1"]
    assert numbers_of(curio(*options)) == ["2^127-1", "2^67-1", "2^107-1"]


def test_a_version_1_bookmark_is_followed_and_a_newer_one_is_left_alone(tmp_path):
    path = saved(tmp_path, "2^5-1\n7/2\n")
    options = ("test", "--json", "--dir", tmp_path, "--file", path)
    assert "file:2: " in curio(*options, status=2).stderr
    bookmark, = tmp_path.glob("*.bookmark")
    path.write_text("2^127-1\n2^89-1\n")

    bookmark.write_bytes(b"curiobm2")
    assert "newer version" in refusal(*options, status=1)
    assert bookmark.read_bytes() == b"curiobm2"
    bookmark.write_bytes(b"curiobm1" + bytes.fromhex("9559cc5cbf244c3c"))
    assert numbers_of(curio(*options)) == ["2^89-1"]


@pytest.mark.parametrize("options, formula, format", [
    ("--form nines --d 1,4", "10^(2*{n}+1)-{d}*10^{n}-1", "abc"),
    ("--form nines --m 30 --f 1,4", "10^(2*{n}+30)-{d}*(10^29+1)*10^{n}-1", "abcd"),
    ("--form proth --base 6 --d 1,4", "{d}*6^{n}+1", "newpgen"),
    ("--form riesel --base 5 --d 1,4", "{d}*5^{n}-1", "list"),
])
def test_sieving_a_file_deeper_is_trial_division(tmp_path, options, formula, format):
    path, factors = tmp_path / "left", tmp_path / "factors"
    files = ("--output", path, "--factors", factors)
    curio("sieve", *options.split(), "--n", "20..90", "--to", 50, "--format", format, *files)
    curio("sieve", "--input", path, "--to", 3000, "--format", "list", *files)

    numbers = {value(formula.format(n=n, d=d)) for n in range(20, 91) for d in (1, 4)}
    left = {number for number in numbers if all(number % p for p in PRIMES_TO_3000)}
    assert {value(line) for line in path.read_text().splitlines()} == left
    lines = [line.split(" | ") for line in factors.read_text().splitlines()]
    assert all(value(number) % int(p) == 0 for p, number in lines)
    assert {value(number) for _, number in lines} == numbers - left


def test_the_sieve_keeps_a_stop_rule_or_says_so():
    content = "ABC $a*2^$b$c // {number_primes,$a,1} Sieved to 2\n3 5 -1\n3 6 -1\n5 8 -1\n"
    assert curio("sieve", "--input", "-", "--to", 7, input=content).stdout == (
        "ABC $a*2^$b$c // {number_primes,$a,1} Sieved to 7\n3 6 -1\n5 8 -1\n")
    assert "left out" in curio("sieve", "--input", "-", "--to", 7, "--format", "abcd",
                               input=content).stderr
    assert "dropped" in curio("sieve", "--input", "-", "--to", 7,
                              input=content.replace("primes", "comps")).stderr


def test_an_abc_file_is_never_given_a_second_header():
    """PFGW would take it for a row, and test the rows after it under the first."""
    def sieved(content):
        return curio("sieve", "--input", "-", "--to", 3, input=content).stdout

    assert sieved("3*2^103-1\n5*2^7+1\n") == "ABC $a*2^$b$c // Sieved to 3\n3 103 -1\n5 7 +1\n"
    assert sieved("3*2^103-1\n4*5^2+1\n") == (
        "ABCD 3*2^$a-1 [103] // Sieved to 3\nABCD 4*5^$a+1 [2] // Sieved to 3\n")


def test_a_quotient_is_tested_and_sieved(tmp_path):
    path = saved(tmp_path, "ABC (9^$a-7)/2 // Sieved to 1000\n101\n")
    number = (9 ** 101 - 7) // 2
    result, = json_lines(curio("test", "--json", "--method", "prp", "--file", path).stdout)
    assert int(result["res64"], 16) == pow(3, number - 1, number) % 2 ** 64
    path.write_text("ABC2 (9^$a-7)/2\na: from 20 to 90\n")
    left = curio("sieve", "--input", path, "--to", 3000).stdout.splitlines()
    assert left[0] == "ABC (9^$a-7)/2 // Sieved to 3000 for --formula (9^n-7)/2 --n 20..90"
    assert left[1:] == [str(n) for n in range(20, 91)
                        if all((9 ** n - 7) // 2 % p for p in PRIMES_TO_3000)]


def test_rows_of_no_one_formula_are_not_sieved(tmp_path):
    path = saved(tmp_path, "R(19)\n100!+1\n")
    assert "file:2: 100!+1 cannot be sieved" in refusal("sieve", "--input", path, "--to", 2000)


@pytest.mark.parametrize("options, format, start", [
    ("--form cullen --n 20..30", "abc",
     "ABC $a*2^$a$b // Sieved to 2 for --form cullen --n 20..30 --base 2\n20 +1\n"),
    ("--form primorial --n 20..30", "abc",
     "ABC $a#$b // Sieved to 2 for --form primorial --n 20..30 --d -1,1\n23 -1\n23 +1\n29 -1\n"),
    ("--form factorial --n 20..30", "abcd",
     "ABCD $a!+($b-1) [20 0] // Sieved to 2 for --form factorial --n 20..30 --d -1,1\n0 2\n1 -2\n"),
    ("--formula n*2^90-1 --n 20..30", "newpgen", "2:M:1:2:258\n20 90\n21 90\n"),
    ("--formula (10^n+1)/11 --n 0..9", "list", "(10^3+1)/11\n(10^5+1)/11\n"),
])
def test_new_shapes_are_spelled_for_other_programs(options, format, start):
    """mtsieve knows one spelling of each form, and PFGW has no negative values in ABCD."""
    assert curio("sieve", *options.split(), "--to", 2, "--format", format).stdout.startswith(start)


def test_newpgen_refuses_other_shapes():
    for options in "--form repunit", "--formula n*2^90+3":
        assert "NewPGen files hold only" in refusal("sieve", *options.split(), "--n", "5..9",
                                                    "--to", 9, "--format", "newpgen")


@pytest.mark.parametrize("formula", ["n^16+1", "(10^(2*n+1)+18*10^n-1)/9", "n*3^n-1"])
def test_a_list_of_a_formula_reads_back(formula):
    options = "--formula", formula, "--n", "1..200"
    listed = curio("sieve", *options, "--to", 2, "--format", "list").stdout
    assert (curio("sieve", "--input", "-", "--to", 300, input=listed).stdout.splitlines()[1:]
            == curio("sieve", *options, "--to", 300).stdout.splitlines()[1:])
