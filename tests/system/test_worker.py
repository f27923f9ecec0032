"""The worker against a scripted coordinator, which can be made to say anything."""

import os
import re
import signal
import ssl
import time

import pytest

from faults import CURIO_FLIPPING
from harness import CURIO, curio, refusal, run, wait_for
from stand_ins import Answer, Clock, ScriptedCoordinator, problem
from workers import (ENDLESS, MEDIUM, PRIME, RES64, SLOWLY, SMALL, closed_port, divides_nines,
                     spooled, status, wait_for_progress, wait_for_state)


@pytest.fixture
def script():
    with ScriptedCoordinator() as coordinator:
        yield coordinator


def control(worker, *words):
    return curio(*words, "--dir", worker.folder)


def fail_on(path, answer):
    return lambda request: answer if request.path.endswith(path) else None


def test_a_find_is_reported_announced_and_written_down(cluster, script):
    lease = script.add(SMALL, PRIME)
    worker = cluster.worker(script, "--until-idle", "--name", "Zoë 张")
    worker.wait()
    composite, prime = script.results(lease)
    assert (composite["verdict"], composite["res64"]) == ("composite", RES64[SMALL])
    assert prime["verdict"] == "prime"
    assert worker.stdout.startswith(f"{PRIME} is prime (53 digits, ")
    assert (worker.folder / "primes.txt").read_text() == worker.stdout
    assert spooled(worker.folder) == []
    stopped = status(worker)
    assert (stopped["state"], stopped["name"], stopped["credit"]) == ("stopped", "Zoë 张", 7200)
    secrets = script.heard("/workers")[0].body
    assert secrets["token"] not in worker.stderr and secrets["key"] not in worker.stderr


def test_a_prime_does_not_wait_for_the_rest_of_its_unit(cluster, script):
    lease = script.add(PRIME, ENDLESS)
    cluster.worker(script)
    assert wait_for(lambda: script.results(lease))[0]["verdict"] == "prime"


def test_a_proof_goes_before_its_result(cluster, script):
    lease = script.add(candidates=[{"id": 5, "number": SMALL, "proof_depth": 3}])
    cluster.worker(script, "--until-idle").wait()
    proof, report = [request for request in script.requests
                     if request.method == "PUT" or request.path.endswith("/reports")]
    assert proof.path == f"/api/v1/leases/{lease}/proofs/5" and len(proof.body) > 4 * 800
    assert report.body["reports"][0]["results"][0]["res64"] == RES64[SMALL]


def test_a_proof_too_large_for_a_proxy_does_not_hold_back_its_result(cluster, script):
    lease = script.add(candidates=[{"id": 5, "number": SMALL, "proof_depth": 3}])
    script.interfere = fail_on("/proofs/5", Answer(413, b"<html>", {"Content-Type": "text/html"}))
    cluster.worker(script, "--until-idle").wait()
    assert script.results(lease)[0]["res64"] == RES64[SMALL]


def test_a_machine_that_fails_its_self_test_takes_no_work(script):
    assert "self-test" in refusal("work", "--server", script.url, "--priority", "normal", status=1,
                                  program=CURIO_FLIPPING,
                                  env={"CURIO_FLIP_AT": 1, "CURIO_FLIP_EVERY": 100})
    assert script.requests == []


def test_many_factors_go_in_several_requests(cluster, script):
    lease = script.add(kind="sieve", range="--form nines --n 3..60000", **{"from": "4097"},
                       to="200000")
    cluster.worker(script, "--until-idle").wait()
    assert [report["status"] for report in script.reports][-2:] == ["partial", "done"]
    factors = [factor for report in script.reports for factor in report["factors"]]
    assert len({(factor["d_index"], factor["n"]) for factor in factors}) == len(factors) > 10000
    assert all(divides_nines(factor) for factor in factors[::50])
    assert script.last_report(lease)["status"] == "done"


def test_sigterm_checkpoints_and_the_next_start_goes_on_offline(cluster, script):
    lease = script.add(MEDIUM)
    worker = cluster.worker(script, *SLOWLY)
    wait_for_progress(worker)
    assert worker.stop() == 0
    assert status(worker)["jobs"][0]["fraction"] > 0

    script.interfere = lambda request: Answer(502, b"Bad Gateway")
    worker = cluster.worker(script, "--kernel", "auto", "--until-idle", folder=worker.folder)
    wait_for(lambda: status(worker)["unsent"] == 1)
    assert "resum" in worker.stderr and "502" in status(worker)["trouble"]
    script.interfere = lambda request: None
    worker.wait()
    assert script.results(lease)[0]["res64"] == RES64[MEDIUM]


def test_pause_resume_and_stop_with_threads(cluster, script):
    script.add(ENDLESS)
    script.add(ENDLESS.replace("-4*", "-5*"))
    worker = cluster.worker(script, "--threads", 2, "--threads-per-job", 1)
    job = wait_for_progress(worker)
    assert re.search(r"test +running +\d+% +\d.* 10\^400001-4", control(worker, "status").stdout)

    control(worker, "pause")
    wait_for(lambda: [job["state"] for job in status(worker)["jobs"]] == ["waiting"] * 2)
    beats = len(script.heard("/heartbeats"))
    wait_for(lambda: len(script.heard("/heartbeats")) > beats, "a heartbeat while paused")
    assert status(worker)["state"] == "paused"

    control(worker, "resume")
    wait_for_progress(worker, job["fraction"])
    control(worker, "stop")
    assert status(worker)["state"] == "stopped"
    worker.wait()
    assert len(spooled(worker.folder)) == 2 and script.reports == []
    assert "no worker is running" in refusal("pause", "--dir", worker.folder, status=1)


def test_a_large_number_gets_the_cores_that_have_nothing_else_to_do(cluster, script):
    script.add("10^1200001-4*10^600000-1", seconds=1e5)
    worker = cluster.worker(script, "--threads", 2)
    wait_for(lambda: [job["threads"] for job in status(worker)["jobs"]] == [2])


@pytest.mark.parametrize("running", [True, False])
def test_hand_back_keeps_the_results_so_far(cluster, script, running):
    lease = script.add(SMALL, ENDLESS)
    worker = cluster.worker(script)
    wait_for_progress(worker, 0.5)
    if not running:
        worker.stop()
    control(worker, "stop", "--hand-back")
    worker.wait()
    assert script.last_report(lease)["status"] == "released"
    assert [result["res64"] for result in script.results(lease)] == [RES64[SMALL]]
    assert spooled(worker.folder) == []


def test_finish_ends_what_is_begun_and_hands_back_the_stock(cluster, script):
    begun, stocked = script.add(ENDLESS, seconds=1), script.add(SMALL, seconds=1)
    worker = cluster.worker(script, "--stock", "1h")
    wait_for(lambda: len(status(worker)["jobs"]) == 2)
    control(worker, "stop", "--finish")
    assert script.last_report(stocked)["status"] == "released"
    assert wait_for_state(worker, "finishing")["jobs"][0]["state"] == "running"
    script.cancelled.add(begun)
    worker.wait()


def test_the_stock_is_what_was_asked_for_and_is_worked_through_an_outage(cluster, script):
    blocker = script.add(ENDLESS, seconds=600)
    for _ in range(20):
        script.add(SMALL, seconds=600)
    worker = cluster.worker(script, "--stock", "1h")
    wait_for(lambda: len(spooled(worker.folder)) == 7, "six units of ten minutes in hand")
    assert script.heard("/leases")[-1].body["hold"] >= 3600

    script.interfere = lambda request: (
        None if request.path.endswith("/heartbeats") else problem(500, "out of order"))
    script.cancelled.add(blocker)
    wait_for(lambda: status(worker)["unsent"] == 6)
    assert len(script.queue) == 14
    script.interfere = lambda request: None
    assert script.last_report(21)["status"] == "done"


@pytest.mark.parametrize("hand_back", [[], ["--hand-back"]])
def test_the_time_limit(cluster, script, hand_back):
    lease = script.add(ENDLESS)
    worker = cluster.worker(script)
    wait_for_progress(worker)
    worker.stop()
    cluster.worker(script, "--time-limit", "0.2s", *hand_back, folder=worker.folder).wait()
    assert len(spooled(worker.folder)) == (0 if hand_back else 1)
    assert (lease in script.leased) != bool(hand_back)


def test_a_cancelled_unit_gives_way_to_the_next(cluster, script):
    unwanted, wanted = script.add(ENDLESS), script.add(SMALL)
    worker = cluster.worker(script, "--until-idle")
    wait_for_progress(worker)
    script.cancelled.add(unwanted)
    worker.wait()
    assert script.last_report(unwanted)["status"] == "released"
    assert script.last_report(wanted)["status"] == "done"


def test_it_rests_on_battery_and_outside_its_hours(cluster, script, tmp_path):
    battery = tmp_path / "root/sys/class/power_supply/BAT0/status"
    battery.parent.mkdir(parents=True)
    battery.write_text("Discharging\n")
    (battery.parent / "type").write_text("Battery\n")
    clock = Clock(tmp_path)
    clock.move(date=12 * 3600 - int(time.time()) % 86400)
    lease = script.add(SMALL)
    worker = cluster.worker(script, "--pause-on-battery", "--hours", "22:00-07:00", "--until-idle",
                            env={**clock.env, "TZ": "UTC", "CURIO_SYSROOT": tmp_path / "root"})
    wait_for_state(worker, "outside its hours")
    clock.move(date=11 * 3600)
    wait_for_state(worker, "on battery")
    assert script.heard("/leases") == []
    battery.write_text("Charging\n")
    worker.wait()
    assert script.last_report(lease)["status"] == "done"


def test_a_suspend_and_a_new_date_change_no_estimate(cluster, script, tmp_path):
    clock = Clock(tmp_path)
    lease = script.add(SMALL, ENDLESS, heartbeat=3000, seconds=1e9)
    worker = cluster.worker(script, env=clock.env)
    before = wait_for(lambda: (job := wait_for_progress(worker, 0.5))["seconds_left"] < 1e6 and job)
    beats = len(script.heard("/heartbeats"))

    clock.move(date=-10**8, suspended=7 * 86400)
    wait_for(lambda: len(script.heard("/heartbeats")) > beats, "a heartbeat on waking")
    after = wait_for_progress(worker, before["fraction"])
    assert after["seconds_left"] < 20 * before["seconds_left"]
    control(worker, "stop", "--hand-back")
    assert script.last_report(lease)["seconds"] < 3600


def test_it_runs_at_the_lowest_priority_and_remembers_its_settings(cluster, script, private_home):
    curio("work", "--server", script.url, "--name", "Ada", "--threads", 3, "--priority", "normal",
          "--until-idle")
    settings = private_home / "config/curio/worker.ini"
    assert "name = Ada" in settings.read_text() and "idle" not in settings.read_text()
    settings.write_text(settings.read_text().replace("priority = normal", ""))

    worker = cluster.spawn(CURIO, "work")
    worker.wait_for_output("no work now")
    first, second = script.heard("/workers")
    assert first.body == second.body and script.heard("/leases")[-1].body["threads"] == 3
    assert os.getpriority(os.PRIO_PROCESS, worker.pid) == 19
    assert "in use by another process" in refusal("work", status=1)
    assert worker.stop(signal.SIGINT) == 0


def test_retry_after_is_honoured_and_other_waits_grow(cluster, script):
    answers = [problem(429, "slow down", Retry_After=1), *[Answer(500, b"")] * 2]
    script.interfere = lambda request: answers.pop(0) if answers else None
    cluster.worker(script, "--until-idle").wait()
    times = [request.time for request in script.heard("/workers")]
    waits = [later - earlier for earlier, later in zip(times, times[1:])]
    assert len(waits) == 3 and waits[0] >= 1 and waits[1] >= 0.25 and waits[2] >= 0.5


@pytest.mark.parametrize("answer", [problem(422, "never"), problem(500, "not now")])
def test_one_refused_report_blocks_no_other(cluster, script, answer):
    refused, accepted = script.add(SMALL), script.add(SMALL)
    script.interfere = lambda request: (
        answer if request.path.endswith("/reports")
        and request.body["reports"][0]["lease"] == refused else None)
    script.on_leases = lambda body: {"units": [script.queue.pop(0)] if script.queue else [],
                                     "idle": False}
    worker = cluster.worker(script)
    assert script.last_report(accepted)["status"] == "done"
    kept = "refused" if answer.status == 422 else "lease"
    assert list(worker.folder.glob(f"*/*/{kept}-{refused}/job"))


def test_the_results_for_one_database_never_go_to_another(cluster, script):
    lease = script.add(SMALL)
    script.interfere = fail_on("/reports", problem(503, "busy"))
    worker = cluster.worker(script)
    wait_for(lambda: script.heard("/reports"))

    def change_database(name):
        with script.lock:
            script.database, script.leased, script.interfere = name, {}, lambda request: None

    change_database("second")
    assert script.last_report(script.add(PRIME))["status"] == "done"
    assert script.results(lease) == []
    change_database("first")
    assert script.last_report(lease)["results"][0]["res64"] == RES64[SMALL]
    assert "another database" in worker.stderr


def test_each_coordinator_has_its_own_worker_in_a_shared_folder(cluster, script):
    first = cluster.worker(script)
    wait_for_state(first, "waiting for work")
    with ScriptedCoordinator() as other:
        cluster.worker(other, "--until-idle", folder=first.folder).wait()
        assert other.tokens.isdisjoint(script.tokens)
    assert control(first, "status").stdout.count("Coordinator") == 2


def test_the_token_follows_a_coordinator_to_another_host_only_when_told(cluster, script, tmp_path):
    def token_for(url, *options):
        cluster.worker(url, "--until-idle", "--proxy", script.url, *options,
                       folder=tmp_path / "state").wait()
        return script.heard("/workers")[-1].body["token"]

    # These names are never looked up: the scripted coordinator is also the proxy.
    token = token_for("http://old.invalid")
    assert "travels in the clear" in cluster.processes[-1].stderr
    assert token_for("http://old.invalid:8080") == token
    assert token_for("http://other.invalid") != token
    assert token_for("http://new.invalid", "--moved-from", "http://old.invalid:8080") == token


@pytest.mark.parametrize("unit, cause", [
    ({"kind": "shell", "command": "true"}, "kind of unit"),
    ({"candidates": [{"id": 1, "number": "$(touch x)"}]}, "touch"),
    ({"candidates": [{"id": 1, "number": "10^99999999-1"}]}, "memory"),
    ({"candidates": [{"id": 1, "number": "(10^(10^10))"}]}, "digits"),
    ({"candidates": [{"id": 1, "number": "1"}]}, "below 2"),
    ({"kind": "certificate", "candidates": [{"id": 1, "number": PRIME, "claim": "AAAA"}]},
     "certificate"),
    ({"kind": "sieve", "range": "--form nines --n 3..40000000", "from": "5000", "to": "6000"},
     "bitmap"),
])
def test_a_bad_unit_is_failed_and_not_obeyed(cluster, script, unit, cause):
    lease = script.add(**unit)
    worker = cluster.worker(script, "--memory", "100M")
    report = script.last_report(lease)
    assert report["status"] == "failed" and cause in report["reason"] and worker.running


@pytest.mark.parametrize("answer", [
    Answer(200, b"[" * 100000), Answer(200, b" " * (2 << 20)),
    Answer(200, {"protocol": 1, "receipts": [], "credit": 0}),
    Answer(307, b"", {"Location": "/elsewhere"}),
], ids=["deep", "huge", "no receipt", "redirect"])
def test_a_senseless_reply_acknowledges_nothing(cluster, script, answer):
    lease = script.add(SMALL)
    script.interfere = fail_on("/reports", answer)
    worker = cluster.worker(script, "--until-idle")
    worker.wait_for_output("will keep trying")
    script.interfere = lambda request: None
    worker.wait()
    assert script.results(lease)[0]["res64"] == RES64[SMALL] and script.heard("/elsewhere") == []


def test_a_revoked_worker_stops_and_keeps_its_work(cluster, script):
    script.add(ENDLESS)
    worker = cluster.worker(script)
    wait_for_progress(worker)
    script.interfere = lambda request: problem(403, "revoked\n\x1b[2J")
    worker.wait(1)
    assert "revoked" in worker.stderr.splitlines()[-1] and "\x1b" not in worker.stderr
    assert len(spooled(worker.folder)) == 1


def make_certificate(folder, name, subject):
    key, certificate = folder / f"{name}.key", folder / f"{name}.pem"
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
        "-subj", f"/CN={name}", "-addext", f"subjectAltName={subject}", "-keyout", key,
        "-out", certificate)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    return certificate, context


def test_certificates_are_verified(cluster, tmp_path):
    ours, tls = make_certificate(tmp_path, "ours", "IP:127.0.0.1")
    misnamed, misnamed_tls = make_certificate(tmp_path, "misnamed", "DNS:other.invalid")
    for context, *options in [[tls], [tls, "--ca", misnamed], [misnamed_tls, "--ca", misnamed]]:
        with ScriptedCoordinator(context) as script:
            worker = cluster.worker(script, *options)
            worker.wait(1)
            assert "refusing the certificate" in worker.stderr and script.requests == []
    with ScriptedCoordinator(tls) as script:
        lease = script.add(PRIME)
        cluster.worker(script, "--ca", ours, "--until-idle").wait()
        assert script.results(lease)[0]["verdict"] == "prime"


def test_it_waits_for_a_coordinator_that_is_down(cluster):
    kept, url = closed_port()
    with kept:
        worker = cluster.worker(url)
        worker.wait_for_output("Connection refused; will keep trying")
        assert "cannot reach" in status(worker)["trouble"]
        assert worker.stop() == 0


@pytest.mark.parametrize("options, cause", [
    (["--server", "ftp://127.0.0.1"], "not an address"),
    (["--server", "http://user:secret@127.0.0.1"], "password"),
    (["--threads", "0"], "--threads"),
    (["--hours", "25-3"], "span of the day"),
    (["--key", "abc"], "64 hex digits"),
    (["--name", "x" * 201], "longer than 200 bytes"),
    (["--ca", "missing.pem"], "missing.pem"),
    (["--config", "missing.ini"], "missing.ini"),
])
def test_bad_options(script, options, cause):
    assert cause in refusal("work", "--server", script.url, *options)
    assert script.requests == []


def test_other_mistakes(script, tmp_path):
    assert "--server is required" in refusal("work")
    assert "no worker has run" in refusal("status", status=1)
    (tmp_path / "file").touch()
    assert "Not a directory" in refusal("work", "--server", script.url, "--dir", tmp_path / "file",
                                        status=1)
    script.interfere = lambda request: Answer(200, b"<html>", {"Content-Type": "text/html"})
    assert "as a coordinator does" in refusal("work", "--server", script.url, "--priority",
                                              "normal", status=1)
