"""`curio test` as a command: its output, its refusals, and stopping and resuming."""

import re
import signal

import pytest

from harness import CURIO, curio, json_lines, refusal
from oracles import result

# Each takes GMP many seconds, so it is still running when the test stops it.
COMPOSITE = "10^16384+1"
RESIDUE = "C5FF6A4A68324D5A"  # from tests/data/fermat-residues.tsv
PRIME = "10^20105-4*10^10052-1"


def test_the_json_line():
    line = curio("test", "--json", "--method", "prp", "10^(2*1000+1) - 4*10^1000 - 1").stdout
    assert re.fullmatch(
        r'\{"number":"10\^2001-4\*10\^1000-1","digits":2001,"verdict":"composite","method":"prp",'
        r'"res64":"2531CB6071927C64","seconds":\d+\.\d{1,3}\}\n', line)


def test_the_lines_for_people():
    lines = curio("test", "10^53-10^26-1", "10^55-10^27-1", "10^59-10^29-1", "1").stdout
    assert [re.sub(r", [^,]*\)$", ")", line) for line in lines.splitlines()] == [
        "10^53-10^26-1 is prime (53 digits, rw-cor1, q = 11)",
        "10^55-10^27-1 is composite (55 digits, trial, factor 31)",
        "10^59-10^29-1 is composite (59 digits, prp, RES64 23DF344C68CECCDD)",
        "1 was not tested: needs N >= 2 (1 digit, auto)",
    ]


def test_explain_follows_the_paper():
    text = curio("test", "--explain", "--method", "rw-cor3", "10^17-10^8-1").stdout
    for part in ["Roettger and Williams 2021, Corollary 3", "hypothesis holds: bound (60)",
                 "q = 11", "P(1,5,q) = -89, P(2,5,q) = 1199", "gamma_n = 110443",
                 "starting value W_0", "F1 = 54772796234951538", "F2 = 74762958364267480"]:
        assert part in text
    assert "hypothesis FAILS: n > m" in result("10^9-101*10^3-1", "rw-cor4",
                                               "--explain")["explanation"]


def test_the_fermat_test_takes_another_base_and_does_not_misjudge_it():
    assert result("91", "prp")["verdict"] == "probable-prime"
    assert result("91", "prp", a=2)["res64"] == f"{pow(2, 90, 91):016X}"
    assert result("3", "prp")["verdict"] == "probable-prime"


def test_a_root_may_be_given_as_an_expression():
    assert result("10^26+10^13-1", "williams-t4", R="10^13")["verdict"] == "prime"
    assert result("10^26+10^13-1", "williams-t4", R="-10^13-1")["verdict"] == "prime"
    assert "root of G_s" in result("10^26+10^13-1", "williams-t4", R=5)["reason"]


def test_theorem_4_with_the_least_n_and_with_a_large_r():
    assert result("10^2+10-1", "williams-t4")["verdict"] == "prime"
    assert result("1013^4+1013^2-1", "williams-t4")["verdict"] == "prime"


@pytest.mark.parametrize("arguments, cause", [
    ([], "give a number"),
    (["7", "10^^3"], "10^^3"),
    (["10^(10^9)+1"], "digits"),
    (["--method", "fast", "7"], "unknown method 'fast'"),
    (["--kernel", "sse", "7"], "sse"),
    (["--threads", "0", "7"], "--threads"),
    (["--param", "q=11", "7"], "auto has no parameter 'q'"),
    (["--method", "rw-cor1", "--param", "Q=11", "7"], "it takes q"),
    (["--method", "rw-cor1", "--param", "q", "7"], "NAME=VALUE"),
    (["--method", "rw-cor1", "--param", "q=x", "7"], "parameter q"),
    (["--method", "rw-t1", "--param", "P=10^30", "7"], "limit"),
    (["--method", "prp", "--param", "a=1", "7"], "base"),
    (["--json", "--pfgw", "7"], "--pfgw"),
])
def test_bad_input_gets_one_line_and_no_results(arguments, cause):
    assert cause in refusal("test", *arguments)


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    assert "file" in refusal("test", "--dir", tmp_path / "file/dir", "7", status=1)
    done = curio("test", "7", env={"XDG_STATE_HOME": tmp_path / "file"})
    assert "is prime" in done.stdout and "without checkpoints" in done.stderr


def test_a_file_on_standard_input_with_pfgws_lines():
    lines = curio("test", "--pfgw", "--file", "-",
                  input="ABC 10^(2*$a+1)-10^$a-1\n26\n27\n29\n").stdout.splitlines()
    assert [line.split(" (")[0] for line in lines] == [
        "10^53-10^26-1 is prime!",
        "10^55-10^27-1 has factors: 31",
        "10^59-10^29-1 is composite: RES64: [23DF344C68CECCDD]",
    ]


def start_slowly(cluster, *arguments):
    process = cluster.spawn(CURIO, "test", "--kernel", "gmp", "--json", *arguments)
    process.wait_for_output(r"\d%, .* left")
    return process


def checkpoints(folder):
    return list(folder.rglob("*.checkpoint*"))


def test_a_stopped_proof_resumes_and_the_same_job_is_not_run_twice(cluster, tmp_path):
    job = ["--dir", tmp_path / "dir", "--method", "rw-cor1", PRIME]
    process = start_slowly(cluster, *job)
    assert "in use" in refusal("test", *job, status=1)
    process.stop(signal.SIGINT)
    assert process.stdout == "" and "goes on from here" in process.stderr
    curio("test", "--dir", tmp_path / "dir", "--method", "pepin", PRIME)  # another job
    assert checkpoints(tmp_path / "dir")

    done = curio("test", "--json", *job)
    assert "resuming" in done.stderr
    assert json_lines(done.stdout)[0]["verdict"] == "prime"
    assert not checkpoints(tmp_path / "dir")


def test_a_stopped_file_resumes_inside_the_number_that_was_under_way(cluster, tmp_path):
    (tmp_path / "list").write_text(f"2^89-1\n{COMPOSITE}\n2^107-1\n")
    job = ["--dir", tmp_path / "dir", "--method", "prp", "--file", tmp_path / "list"]
    process = start_slowly(cluster, *job)
    process.stop(signal.SIGTERM)
    assert [got["number"] for got in json_lines(process.stdout)] == ["2^89-1"]

    done = curio("test", "--json", *job)
    assert "resuming the Fermat test" in done.stderr
    assert [(got["number"], got["res64"]) for got in json_lines(done.stdout)] == [
        (COMPOSITE, RESIDUE), ("2^107-1", f"{1:016X}")]
