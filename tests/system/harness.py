"""Runs the real programs for the tests.

$CURIO_BUILD names the folder that holds them, by default `build`. Where a function takes
`build`, that names another such folder.
"""

import csv
import http.client
import json
import os
import re
import signal
import subprocess
import time
from collections import namedtuple
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests/data"
BUILD = Path(os.environ.get("CURIO_BUILD", ROOT / "build")).resolve()
CURIO = BUILD / "curio"
CURIO_SERVER = BUILD / "curio-server"

# Seconds. Only a failing test waits this long, so it can be generous to a loaded machine.
TIMEOUT = 120

SANITIZER_REPORT = re.compile(r"(ERROR|WARNING): \w+Sanitizer|: runtime error: ")


def private_environment(home):
    return {
        "XDG_CONFIG_HOME": f"{home}/config",
        "XDG_STATE_HOME": f"{home}/state",
        "no_proxy": "127.0.0.1,localhost,::1",
    }


def environment(extra):
    return {**os.environ, **{name: str(value) for name, value in (extra or {}).items()}}


def run(*command, status=0, env=None, timeout=TIMEOUT, **keywords):
    """Runs a program to its end, and checks its exit status unless `status` is None."""
    if "input" not in keywords:
        keywords.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run([str(word) for word in command], env=environment(env), timeout=timeout,
                          capture_output=True, encoding="utf-8", errors="replace", **keywords)
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    assert status in (None, done.returncode), (
        f"{done.args} gave status {done.returncode}:\n{done.stdout[-2000:]}{done.stderr[-4000:]}")
    return done


def curio(*arguments, build=BUILD, **keywords):
    return run(build / CURIO.name, *arguments, **keywords)


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def refusal(*arguments, status=2, program=CURIO, **keywords):
    """Checks that the program fails with one line and no results, and returns that line."""
    done = run(program, *arguments, status=status, **keywords)
    assert done.stdout == ""
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr.strip()


def table(name):
    """The rows of a file in tests/data, as dictionaries of strings."""
    lines = (DATA / name).read_text().splitlines()
    return list(csv.DictReader((line for line in lines if not line.startswith("#")),
                               delimiter="\t"))


def wait_for(condition, what="the condition", timeout=TIMEOUT):
    """Polls until `condition()` gives something true, and returns that."""
    deadline = time.monotonic() + timeout
    pause = 0.005
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what}"
        time.sleep(pause)
        pause = min(pause * 1.5, 0.1)
    return value


class Process:
    """A program in the background, in a process group of its own, with its output in files."""

    def __init__(self, command, stem, env=None):
        self.command = [str(word) for word in command]
        self.env = env
        self._stdout = Path(f"{stem}.out")
        self._stderr = Path(f"{stem}.err")
        self._starts = {}
        self.popen = None

    def start(self):
        """Starts the program, or starts it again after it has ended."""
        with self._stdout.open("ab") as stdout, self._stderr.open("ab") as stderr:
            self._starts = {self._stdout: stdout.tell(), self._stderr: stderr.tell()}
            self.popen = subprocess.Popen(self.command, env=environment(self.env), stdout=stdout,
                                          stderr=stderr, stdin=subprocess.DEVNULL,
                                          start_new_session=True)
        return self

    def _since_start(self, path):
        return path.read_bytes()[self._starts[path]:].decode(errors="replace")

    @property
    def stdout(self):
        return self._since_start(self._stdout)

    @property
    def stderr(self):
        return self._since_start(self._stderr)

    @property
    def whole_log(self):
        """Standard error over every start."""
        return self._stderr.read_text(errors="replace")

    @property
    def pid(self):
        return self.popen.pid

    @property
    def running(self):
        return self.popen.poll() is None

    @property
    def seconds_used(self):
        """Of the processors, by all its threads."""
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(") ")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def wait_for_output(self, pattern, timeout=TIMEOUT):
        """Waits for a match in either stream since the latest start, and returns it."""
        def search():
            was_running = self.running
            match = re.search(pattern, self.stdout + self.stderr)
            assert match or was_running, f"ended without printing {pattern!r}:\n{self.stderr}"
            return match
        return wait_for(search, repr(pattern), timeout)

    def wait(self, status=0, timeout=TIMEOUT):
        """Waits for the end, and checks the exit status unless `status` is None."""
        actual = self.popen.wait(timeout)
        assert status in (None, actual), f"{self.command} gave status {actual}:\n{self.stderr}"
        return actual

    def stop(self, signum=signal.SIGTERM, timeout=TIMEOUT):
        """Signals the program alone, and returns its exit status."""
        self.popen.send_signal(signum)
        return self.wait(None, timeout)

    def kill(self):
        """SIGKILL, for the program and for whatever it started."""
        try:
            os.killpg(self.pid, signal.SIGKILL)
        except ProcessLookupError:
            pass
        self.popen.wait()


class Reply(namedtuple("Reply", "status headers body")):
    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.body)


class Server(Process):
    """A coordinator on a free loopback port, which it keeps when it is started again."""

    def __init__(self, db, arguments, stem, env, build=BUILD):
        super().__init__([build / CURIO_SERVER.name, "--db", db, "--listen", "127.0.0.1:0",
                          *arguments], stem, env)
        self.db = Path(db)
        self.token_file = Path(f"{db}.token")
        self.url = self.port = None

    def start(self):
        super().start()
        self.url = self.wait_for_output(r"listening on (http://\S+)\n")[1]
        self.port = urlsplit(self.url).port
        self.command[self.command.index("--listen") + 1] = urlsplit(self.url).netloc
        return self

    @property
    def token(self):
        return self.token_file.read_text().strip()

    def request(self, method, path, body=None, token=None, headers=None):
        """Sends bytes as they are and any other body as JSON. Any status is a Reply."""
        fields = {"Authorization": f"Bearer {token}"} if token else {}
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
            fields["Content-Type"] = "application/json"
        connection = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=TIMEOUT)
        try:
            connection.request(method, path, body, {**fields, **(headers or {})})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def call(self, method, path, body=None, token=None):
        """The JSON answer to a request that must succeed."""
        reply = self.request(method, path, body, token)
        assert 200 <= reply.status < 300, f"{method} {path}: {reply.status} {reply.text}"
        return reply.json if reply.body else None

    def get(self, path, token=None):
        return self.call("GET", path, token=token)

    def operator(self, *arguments, **keywords):
        """Runs a command of curio with this server's address and the operator's token."""
        return curio(*arguments, "--server", self.url, "--token-file", self.token_file, **keywords)


class Cluster:
    """Owns a test's processes. Leaving the `with` block ends them and prints their logs."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.processes = []

    def _stem(self, name):
        return self.folder / f"{len(self.processes)}-{name}"

    def _start(self, process):
        self.processes.append(process)
        return process.start()

    def spawn(self, *command, env=None):
        return self._start(Process(command, self._stem(Path(command[0]).name), env))

    def server(self, *arguments, db=None, env=None, build=BUILD):
        stem = self._stem("server")
        return self._start(Server(db or f"{stem}.db", arguments, stem, env, build))

    def worker(self, server, *arguments, folder=None, env=None, build=BUILD):
        """`curio work` on one thread, for a Server or a URL. `.folder` is its --dir."""
        folder = folder or self._stem("worker")
        worker = self.spawn(build / CURIO.name, "work", "--server", getattr(server, "url", server),
                            "--dir", folder, "--threads", 1, "--priority", "normal", *arguments,
                            env=env)
        worker.folder = Path(folder)
        return worker

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        started = [process for process in self.processes if process.popen]
        for process in reversed(started):
            process.kill()
            if process.whole_log:
                print(f"--- {' '.join(process.command)}\n{process.whole_log[-4000:]}")
        for process in started:
            assert not SANITIZER_REPORT.search(process.whole_log), process.whole_log
