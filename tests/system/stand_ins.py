"""What the worker's tests put in a coordinator's place, or in front of it. All on loopback."""

import http.client
import json
import os
import random
import socket
import threading
import time
from collections import namedtuple
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from harness import BUILD, wait_for

Request = namedtuple("Request", "time method path token database body")
Answer = namedtuple("Answer", "status body headers", defaults=[{}])


def problem(status, detail, **headers):
    return Answer(status, {"status": status, "detail": detail},
                  {"Content-Type": "application/problem+json",
                   **{name.replace("_", "-"): value for name, value in headers.items()}})


class Listener(ThreadingHTTPServer):
    """Calls `serve(handler, body)` for each request, from threads, inside a `with` block."""

    def __init__(self, tls=None):
        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"
            disable_nagle_algorithm = True

            def do_GET(self):
                length = int(self.headers.get("Content-Length", 0))
                body = self.rfile.read(length)
                if len(body) == length:
                    self.server.serve(self, body)

            do_POST = do_PUT = do_GET

            def log_message(self, *arguments):
                pass

        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.server_port}"

    def handle_error(self, request, address):
        pass  # workers are killed in mid-request on purpose

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()


def wire(answer):
    body = answer.body if isinstance(answer.body, bytes) else json.dumps(answer.body).encode()
    headers = {"Content-Type": "application/json", "Content-Length": len(body), **answer.headers}
    fields = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    return f"HTTP/1.1 {answer.status} X\r\n{fields}\r\n".encode() + body


def hang_up(handler):
    handler.close_connection = True
    handler.connection.shutdown(socket.SHUT_RDWR)


class ScriptedCoordinator(Listener):
    """Hands out exactly the units that a test adds, and remembers what it hears.

    `interfere(request)` may return an Answer to give in place of the usual one.
    """

    def __init__(self, tls=None):
        super().__init__(tls)
        self.lock = threading.RLock()
        self.database = "first"
        self.tokens = set()
        self.queue, self.leased, self.cancelled = [], {}, set()
        self.requests, self.reports = [], []
        self.interfere = lambda request: None
        self.last_lease = 0

    def add(self, *numbers, **fields):
        """Queues a unit, by default a test of these numbers, and returns its lease."""
        with self.lock:
            self.last_lease += 1
            candidates = [{"id": 1000 * self.last_lease + i, "number": number}
                          for i, number in enumerate(numbers)]
            self.queue.append({"lease": self.last_lease, "kind": "test", "seconds": 60,
                               "heartbeat": 0.1, "sieved_to": "1000000", "candidates": candidates,
                               **fields})
            return self.last_lease

    def heard(self, path):
        return [request for request in self.requests if request.path.endswith(path)]

    def last_report(self, lease):
        """Waits for the report that ends the lease."""
        return wait_for(lambda: [report for report in self.reports if report["lease"] == lease
                                 and report["status"] != "partial"], f"a report on {lease}")[0]

    def results(self, lease):
        found = {result["id"]: result for report in self.reports if report["lease"] == lease
                 for result in report.get("results", [])}
        return [found[id] for id in sorted(found)]

    def serve(self, handler, body):
        is_json = handler.headers.get("Content-Type") == "application/json"
        request = Request(time.monotonic(), handler.command, handler.path,
                          handler.headers.get("Authorization", "").removeprefix("Bearer "),
                          handler.headers.get("Curio-Coordinator"),
                          json.loads(body) if is_json else body)
        with self.lock:
            self.requests.append(request)
            answer = self.interfere(request) or self.answer(request)
        handler.wfile.write(wire(answer))

    def answer(self, request):
        route = request.path.rsplit("/", 1)[1]
        if route != "workers" and (request.token not in self.tokens
                                   or request.database != self.database):
            return problem(401, "the token is unknown")
        if request.method == "PUT":
            return Answer(200, {})
        return Answer(200, {"protocol": 1, "later": {"field": []},
                            **getattr(self, f"on_{route}")(request.body)})

    def on_workers(self, body):
        self.tokens.add(body["token"])
        return {"coordinator": self.database, "worker": 1, "participant": 1,
                "name": body.get("name")}

    def on_leases(self, body):
        units = [unit for lease, unit in self.leased.items() if lease not in body.get("held", [])]
        while self.queue and len(units) < body.get("want", 0):
            units.append(self.queue.pop(0))
            self.leased[units[-1]["lease"]] = units[-1]
        return {"units": units, "idle": not self.queue and not self.leased}

    def on_heartbeats(self, body):
        return {"cancelled": sorted(self.cancelled), "credit": 7200}

    def on_reports(self, body):
        self.reports += body["reports"]
        for report in body["reports"]:
            if report["status"] != "partial":
                self.leased.pop(report["lease"], None)
        return {"credit": 7200, "receipts": [{"lease": report["lease"], "recorded": 1, "refused": 0}
                                             for report in body["reports"]]}


class Relay(Listener):
    """Passes requests on to a real coordinator, and remembers the reports that it acknowledged.

    A `share` of the exchanges meet one of FAULTS, chosen by the seed.
    """

    FAULTS = ["drop request", "cut request", "repeat request", "delay", "drop reply", "cut reply"]

    def __init__(self, server, share=0, seed=1):
        super().__init__()
        self.target = urlsplit(server.url).netloc
        self.share = share
        self.random = random.Random(seed)
        self.faults, self.acknowledged, self.leased = [], [], {}

    def forward(self, handler, body, cut=False):
        connection = http.client.HTTPConnection(self.target)
        try:
            connection.request(handler.command, urlsplit(handler.path).path,
                               body[:len(body) // 2] if cut else body, dict(handler.headers))
            if cut:
                return None
            response = connection.getresponse()
            answer = Answer(response.status, response.read(), dict(response.headers))
        except (OSError, http.client.HTTPException):
            return None
        finally:
            connection.close()
        if answer.status == 200 and handler.path.endswith("/reports"):
            self.acknowledged += json.loads(body)["reports"]
        if answer.status == 200 and handler.path.endswith("/leases"):
            self.leased.update((unit["lease"], unit) for unit in json.loads(answer.body)["units"])
        return answer

    def serve(self, handler, body):
        fault = self.random.choice(self.FAULTS) if self.random.random() < self.share else None
        self.faults.append(fault)
        if fault == "delay":
            time.sleep(self.random.uniform(0, 0.3))
        if fault == "repeat request":
            threading.Timer(self.random.uniform(0, 0.2), self.forward,
                            [Copy(handler.command, handler.path, handler.headers), body]).start()
        answer = fault != "drop request" and self.forward(handler, body, fault == "cut request")
        if answer and fault != "drop reply":
            reply = wire(answer)
            handler.wfile.write(reply[:self.random.randrange(len(reply))]
                                if fault == "cut reply" else reply)
        if not answer or fault in ("drop reply", "cut reply"):
            hang_up(handler)


Copy = namedtuple("Copy", "command path headers")


class Clock:
    """Give `.env` to a program, and its clocks can be moved."""

    def __init__(self, folder):
        Path(folder).mkdir(exist_ok=True)
        self.path = Path(folder) / "clock"
        self.date = self.suspended = 0
        self.env = {"LD_PRELOAD": BUILD / "tests/faults/libclock-faults.so",
                    "CURIO_CLOCK_FILE": self.path}

    def move(self, date=0, suspended=0):
        self.date += date
        self.suspended += suspended
        self.path.with_suffix(".new").write_text(f"{self.date} {self.suspended}")
        os.replace(self.path.with_suffix(".new"), self.path)
