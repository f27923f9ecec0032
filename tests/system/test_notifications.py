"""The webhook and the notification command."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from harness import CURIO_SERVER, json_lines, refusal, wait_for
from players import ONE_PRIME, PRIME, Player, add_range, wait_until_complete


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        event = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        accepted = self.server.accepts(event)
        (self.server.received if accepted else self.server.refused).append(event)
        self.send_response(204 if accepted else 500)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hook():
    with ThreadingHTTPServer(("127.0.0.1", 0), Hook) as receiver:
        receiver.received, receiver.refused, receiver.accepts = [], [], lambda event: True
        receiver.url = f"http://127.0.0.1:{receiver.server_port}/secret-path"
        threading.Thread(target=receiver.serve_forever, args=(0.02,), daemon=True).start()
        yield receiver
        receiver.shutdown()


def find_a_prime(server, **names):
    add_range(server, **ONE_PRIME, verify="none")
    Player(server, **names).drain()
    wait_until_complete(server)


def undelivered(server):
    return server.get("/api/v1/admin/events", server.token)["undelivered"]


def test_a_webhook_is_retried_through_a_crash_until_it_takes_everything(cluster, hook):
    hook.accepts = lambda event: False
    server = cluster.server("--webhook", hook.url)
    find_a_prime(server, name="Ada")
    server.wait_for_output("status 500")
    server.kill()
    hook.accepts = lambda event: True
    server.start()
    wait_for(lambda: len(hook.received) >= 3 and undelivered(server) == 0)
    events = sorted(hook.received, key=lambda event: event["id"])
    assert [event["kind"] for event in events] == ["prime", "confirmed", "complete"]
    assert (events[0]["number"], events[0]["volunteer"]) == (PRIME, "Ada")
    assert events[0]["text"] == f"{PRIME} is reported prime"
    assert "secret-path" not in server.whole_log


def test_an_event_that_is_always_refused_holds_up_no_other(cluster, hook):
    hook.accepts = lambda event: event["kind"] != "test"
    server = cluster.server("--webhook", hook.url)
    server.operator("admin", "notify")
    find_a_prime(server)
    wait_for(lambda: len(hook.received) == 3 and undelivered(server) == 1)


def test_a_command_is_retried_and_names_stay_text(cluster, tmp_path):
    command = (f"cd '{tmp_path}'; test -e tried || {{ touch tried; exit 3; }}; "
               'cat >> events; echo "$CURIO_EVENT $CURIO_NUMBER" >> lines')
    server = cluster.server("--notify-command", command)
    name = "$(touch harm)'; touch harm; '"
    find_a_prime(server, name=name)
    lines = tmp_path / "lines"
    wait_for(lambda: lines.exists() and len(lines.read_text().splitlines()) == 3)
    assert f"prime {PRIME}\n" in lines.read_text() and "status 3" in server.stderr
    assert name in [event["volunteer"] for event in json_lines((tmp_path / "events").read_text())]
    assert not (tmp_path / "harm").exists()


def test_an_alarm_is_delivered(cluster, hook):
    server = cluster.server("--webhook", hook.url)
    add_range(server, **ONE_PRIME)
    liar = Player(server)
    unit = liar.take()
    liar.report(unit, results=[{"id": unit["candidates"][0]["id"], "verdict": "composite",
                                "factor": "7"}])
    assert [(event["kind"], event["alarm"]) for event in wait_for(lambda: hook.received)] \
        == [("caught", True)]


def test_a_command_that_hangs_holds_up_neither_the_work_nor_the_exit(cluster):
    server = cluster.server("--notify-command", "echo hanging; sleep 600")
    server.operator("admin", "notify")
    server.wait_for_output("hanging")
    find_a_prime(server)
    assert server.stop(timeout=30) == 0


def test_a_webhook_must_be_http(tmp_path):
    assert "https://" in refusal("--db", tmp_path / "db", "--webhook", "example.org/hook",
                                 program=CURIO_SERVER)
