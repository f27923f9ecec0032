"""The operator's page in Chromium. What each action did is read back from the coordinator."""

import pytest

from harness import wait_for
from players import ONE_PRIME, Player, add_range, progress, query
from scenes import AWKWARD_NAME, DISPUTED, FAILING, HANDS_OFF, dispute, set_aside


@pytest.fixture
def server(cluster):
    return cluster.server(*HANDS_OFF)


def sign_in(browser, server, view):
    browser.open(f"{server.url}/operator?view={view}")
    browser.fill(token=server.token)
    browser.follow("Sign in")


def press(browser, label):
    browser.control(label).click()
    browser.wait_for_text(f"{label}: done.", ".notice")


def answer(browser, label, **values):
    """Opens a button's dialog, fills it in and confirms it."""
    browser.control(label).click()
    confirm = browser.find("dialog button:not([type])")
    browser.fill(**values)
    confirm.click()


def do(browser, label, **values):
    answer(browser, label, **values)
    browser.wait_for_text(f"{label}: done.", ".notice")


def secret(browser):
    text = browser.find("dialog code").text
    browser.control("Close").click()
    return text


def first(server, kind):
    return server.get(f"/api/v1/admin/{kind}", server.token)[kind][0]


def test_only_the_operators_token_signs_in(browser, server):
    browser.open(f"{server.url}/operator")
    browser.fill(token=Player(server).token)
    browser.control("Sign in").click()
    browser.wait_for_text("Only the operator's token", ".problem")
    assert len(browser.complaints()) == 1 and browser.barriers() == []
    browser.fill(token=f" {server.token} ")
    browser.follow("Sign in")
    assert server.token not in browser.driver.current_url and not browser.driver.get_cookies()
    browser.follow("Sign out")
    assert browser.script("return sessionStorage.length") == 0


def test_a_range_from_estimate_to_cancellation(browser, server):
    Player(server, name="desk", team="Lab")
    sign_in(browser, server, "ranges")
    answer(browser, "Add a range", n="9..3")
    browser.wait_for_text("above", "dialog .problem")
    assert len(browser.complaints()) == 1
    browser.fill(n="3..2000", d="1,2", verify="double", stop_at_prime=True)
    browser.control("Estimate first").click()
    browser.wait_for_text("3,996", "dialog dd")
    browser.assert_accessible()
    browser.control("Add").click()
    browser.wait_for_text("Add a range: done.", ".notice")
    assert progress(server).items() >= dict(candidates=3996, verify="double",
                                            stop_at_prime=True).items()
    browser.assert_accessible()

    for label, state in ("Pause", "paused"), ("Resume", "active"):
        press(browser, f"{label} range 1")
        assert progress(server)["state"] == state
    do(browser, "Change range 1", priority=7, stop_at_prime=False, private_primes=True)
    do(browser, "Extend range 1", n="3..3000")
    do(browser, "Assign range 1", workers="desk", teams="#1")
    do(browser, "Cancel range 1")
    assert progress(server).items() >= dict(priority=7, stop_at_prime=False, private_primes=True,
                                            candidates=5996, state="cancelled").items()
    assert query(server, "SELECT worker_id, team_id FROM assignment") == [(1, None), (None, 1)]


def test_workers_volunteers_and_teams(browser, server):
    add_range(server, **ONE_PRIME)
    player = Player(server, name=AWKWARD_NAME, team="Lab")
    player.drain()
    sign_in(browser, server, "workers")
    press(browser, "Trust worker 1")
    assert first(server, "workers")["trusted"]
    press(browser, "Revoke worker 1")
    assert player.ask().status == 403 and not browser.texts("img")
    browser.assert_accessible()

    browser.follow("teams")
    do(browser, "Rename team 1", name="Laboratory")
    press(browser, "Hide team 1")
    assert first(server, "teams").items() >= dict(name="Laboratory", hidden=True).items()

    browser.follow("volunteers")
    do(browser, "New key for volunteer 1")
    assert Player(server, key=secret(browser)).participant == 1
    do(browser, "Rename volunteer 1", name="Renamed")
    assert server.get("/api/v1/primes")["primes"][0]["finder"] == "Renamed"
    do(browser, "Erase volunteer 1")
    assert server.get("/api/v1/primes")["primes"][0]["finder"] != "Renamed"


def test_trouble_is_settled(browser, server):
    right = dispute(server)
    set_aside(server)
    sign_in(browser, server, "trouble")
    browser.assert_accessible()
    do(browser, "Accept result 2")
    press(browser, f"Retry {FAILING}")
    press(browser, f"Retry sieve unit {query(server, 'SELECT id FROM stretch WHERE aside')[0][0]}")
    browser.wait_for_text("nothing is set aside")
    assert right.accepted == 1
    do(browser, "Test again a candidate", number=DISPUTED)
    wait_for(lambda: server.get(f"/api/v1/candidate?number={DISPUTED}")["state"] == "waiting")
    browser.follow("events")
    browser.wait_for_text("Alarm: mismatch")


def test_access(browser, server):
    old = Player(server, version="0.9")
    old.lease()
    sign_in(browser, server, "access")
    do(browser, "Change registration", mode="invitation")
    do(browser, "Invite someone", note="a friend")
    assert Player(server, invitation=secret(browser)).id == 2
    do(browser, "Block version 0.9")
    assert old.ask().status == 403
    before = server.token
    do(browser, "Replace the token")
    assert secret(browser) == server.token != before
    press(browser, "Unblock version 0.9")
    browser.open(server.url)
    browser.wait_for_text("--invitation CODE")
