"""`curio search`: the real coordinator and worker on one machine."""

import os
import pty
import re
import signal
import socket
import subprocess
import urllib.request
from pathlib import Path

import pytest

from harness import CURIO, curio, json_lines, refusal, run, table, wait_for
from workers import SLOWLY, nines, paper_primes


def search(n, *options):
    return ["search", "--form", "nines", "--n", n, *options]


def children(pid):
    return [int(word) for word in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_it_prints_the_papers_primes_with_threads():
    done = curio(*search("3..400", "--threads", 4))
    assert sorted(done.stdout.splitlines()) == paper_primes(400)
    assert "status page: http://127.0.0.1:" in done.stderr and "warning" not in done.stderr


def test_json_has_the_papers_q_and_a_second_run_prints_the_same():
    done = curio(*search("100..400", "--json"))
    expected = {nines(int(row["n"]), int(row["d"])): (2 * int(row["n"]) + 1, int(row["q1"]))
                for row in table("rw2021-table3.tsv") if 100 <= int(row["n"]) <= 400}
    primes = json_lines(done.stdout)
    assert {prime["number"]: (prime["digits"], prime["q"]) for prime in primes} == expected
    assert {(prime["verdict"], prime["method"]) for prime in primes} == {("prime", "rw-cor1")}
    assert curio(*search("100..400", "--json")).stdout == done.stdout


def test_a_range_with_nothing_to_test():
    assert curio("search", "--form", "mersenne", "--n", "24..28").stdout == ""


@pytest.mark.parametrize("signum", [signal.SIGINT, signal.SIGKILL])
def test_it_goes_on_after_a_signal_and_leaves_no_process(cluster, signum):
    first = cluster.spawn(CURIO, *search("3..900", "--threads", 1, *SLOWLY))
    first.wait_for_output(r"10\^\d+-")
    coordinator, = children(first.pid)
    os.killpg(first.pid, signum)
    if signum == signal.SIGINT:
        first.wait(1)
        assert "the same command goes on" in first.stderr and has_ended(coordinator)
    wait_for(lambda: has_ended(coordinator))
    assert sorted(curio(*search("3..900")).stdout.splitlines()) == paper_primes(900)


def test_searches_share_a_folder_but_not_with_themselves(cluster, tmp_path):
    options = ["--dir", tmp_path / "shared", "--threads", 1]
    running = cluster.spawn(CURIO, *search("200000..200100", *options))
    address = running.wait_for_output(r"status page: (\S+)")[1]
    assert "in use" in refusal(*search("200000..200100", "--d", "8,7,5,4,2,1", *options), status=1)
    assert sorted(curio(*search("3..60", *options)).stdout.splitlines()) == paper_primes(60)
    assert urllib.request.urlopen(f"{address}healthz").status == 200

    os.kill(children(running.pid)[0], signal.SIGKILL)
    running.wait(1)
    assert "coordinator has ended" in running.stderr.splitlines()[-1]


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    with subprocess.Popen([CURIO, *search("3..300")], stdout=subprocess.PIPE, stderr=theirs,
                          env={**os.environ, "TERM": "xterm"}, text=True) as process:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal, pytest.raises(OSError):
            while True:
                shown += terminal.read(4096)
        assert sorted(process.stdout.read().splitlines()) == paper_primes(300)
    assert re.search(rb"\[[#-]{24}\] +\d+%", shown)


@pytest.mark.parametrize("arguments, cause", [
    (["--form", "tens", "--n", "1..2"], "tens"),
    (["--form", "nines", "--n", "9..3"], "above HI"),
    (["--form", "nines", "--n", "3..99999999"], "digits"),
    (["--form", "nines"], "--n"),
    (["--form", "nines", "--n", "3..9", "--listen", "127.0.0.1:port"], "port"),
])
def test_bad_input(arguments, cause):
    assert cause in refusal("search", *arguments)


def test_a_folder_or_a_port_that_cannot_be_used(tmp_path):
    (tmp_path / "file").touch()
    assert "file" in refusal(*search("3..9", "--dir", tmp_path / "file/below"), status=1)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        assert "in use" in refusal(*search("3..9", "--listen", address), status=1)


def test_a_closed_standard_output_is_an_error_and_not_a_crash(tmp_path):
    done = run("sh", "-c", '"$0" search --form nines --n 3..30 --dir "$1" <&- >&-', CURIO, tmp_path,
               status=1)
    assert "cannot print the primes" in done.stderr
    assert "10^53-10^26-1" in curio("search", "--form=nines", "--n=3..30", "--dir", tmp_path).stdout
