"""schema/openapi.yaml describes every route, and the real answers are as it says."""

import re

import jsonschema
import pytest

import openapi
from harness import ROOT, Reply, wait_for
from players import ONE_PRIME, PRIME, Player, add_range, wait_until_complete
from scenes import HANDS_OFF, dispute, set_aside

ADMIN = "/api/v1/admin"


def routes_in_source():
    """Each method and path in a table of routes, with its access."""
    found = {}
    for source in (ROOT / "server").rglob("*.c"):
        text = source.read_text()
        for table in re.findall(r"const route_t \w+\[\] = {(.*?)\{0\},\n};", text, re.S):
            for name, prefix in re.findall(r'#define (\w+) "(.*)"', text):
                table = table.replace(f'{name} "', f'"{prefix}')
            table = re.sub(r'PUBLIC\((".*?"),', r'{"GET", \1, ACCESS_PUBLIC,', table)
            rows = re.findall(r'{"(\w+)",\s*"(.*?)",\s*ACCESS_(\w+)', table)
            assert len(rows) == table.count("ACCESS_"), f"cannot read a route of {source}"
            found.update({(method, path.replace("*", "{path}")): access.lower()
                          for method, path, access in rows if path != "/*"})
    return found


def access_of(operation):
    return "".join(operation["security"][0]) or "public"


def test_it_has_the_routes_of_the_source_and_no_others():
    assert {key: access_of(each) for key, each in openapi.OPERATIONS.items()} == routes_in_source()


def test_routes_that_need_a_token_refuse_those_without_it(server):
    openapi.watch(server)
    tokens = {"worker": server.token, "operator": Player(server).token}
    for (method, template), operation in openapi.OPERATIONS.items():
        if wrong := tokens.get(access_of(operation)):
            path = re.sub(r"{\w+}", "1", template)
            assert server.request(method, path).status == 401, path
            assert server.request(method, path, token=wrong).status == 403, path


def test_a_field_that_is_not_described_fails_the_check(server):
    real = server.request("GET", "/api/v1/primes")
    openapi.check("GET", "/api/v1/primes", None, real)
    for false in (real.body.replace(b"{", b'{"extra":1,'), real.body.replace(b'"total"', b'"x"')):
        with pytest.raises(jsonschema.ValidationError):
            openapi.check("GET", "/api/v1/primes", None, Reply(200, real.headers, false))


def search(server):
    """Sieve, test, certificate and confirm units, all but the last by strangers."""
    add_range(server, n="20..29")
    first, second = Player(server, name="first", team="team"), Player(server)
    first.heartbeat(first.take())
    first.held.clear()
    kinds = set()

    def work():
        for player in first, second, Player(server, trusted=True):
            for unit in player.lease(want=20):
                player.work(unit)
                kinds.add(unit["kind"])
        return server.get("/api/v1/ranges/1", server.token)["complete"]

    wait_for(work, "the search")
    assert {"test", "certificate", "confirm"} <= kinds


def read_as_the_public(server):
    for (method, template), operation in openapi.OPERATIONS.items():
        if method == "GET" and access_of(operation) == "public" and "{path}" not in template:
            query = f"?number={PRIME}" if template.endswith("candidate") else ""
            assert server.request("GET", template.replace("{id}", "1") + query).status == 200
    for asset in re.findall(r'"(/assets/.*?)"', server.request("GET", "/").text):
        assert server.request("GET", asset).status == 200


def operate(server):
    def call(method, path, body=None):
        return server.call(method, path, body, server.token)

    export = server.request("GET", "/api/v1/ranges/1/export", token=server.token).body
    call("POST", "/api/v1/ranges/1/import", export)
    call("POST", "/api/v1/ranges/import", export)
    call("POST", "/api/v1/ranges/estimate", ONE_PRIME)
    wait_until_complete(server)

    dispute(server)
    set_aside(server)
    troubles = call("GET", f"{ADMIN}/troubles")
    disputed, aside = troubles["numbers"]
    call("POST", f"{ADMIN}/results/{disputed['results'][0]['id']}/accept")
    call("POST", f"{ADMIN}/numbers/{aside['id']}/retry")
    call("POST", f"{ADMIN}/stretches/{troubles['stretches'][0]['id']}/retry")
    call("POST", f"{ADMIN}/retest", {"number": disputed["number"]})

    call("PATCH", "/api/v1/ranges/1", {"state": "paused", "n": "20..31", "priority": -1})
    call("PUT", "/api/v1/ranges/1/assignment", {"workers": [1], "teams": [1]})
    call("POST", f"{ADMIN}/invitations", {"note": "for a friend", "uses": 2})
    call("PUT", f"{ADMIN}/registration", {"mode": "invitation"})
    call("PATCH", f"{ADMIN}/versions", {"version": "0.9", "blocked": True})
    call("PATCH", f"{ADMIN}/workers/1", {"trusted": True})
    call("PATCH", f"{ADMIN}/volunteers/1", {"name": "renamed"})
    call("PATCH", f"{ADMIN}/teams/1", {"hidden": True})
    for path in "events", "workers/2/retest", "volunteers/2/retest", "volunteers/2/key":
        call("POST", f"{ADMIN}/{path}")
    for (method, template), operation in openapi.OPERATIONS.items():
        if method == "GET" and access_of(operation) == "operator":
            server.request("GET", template.replace("{id}", "1"), token=server.token)
    for path in "invitations/1", "volunteers/2", "teams/1":
        call("DELETE", f"{ADMIN}/{path}")
    call("POST", f"{ADMIN}/token")


def test_every_route_answers_as_described(cluster):
    server = cluster.server(*HANDS_OFF, "--proof-digits=1", "--claim-seconds=0")
    succeeded = openapi.watch(server)
    search(server)
    read_as_the_public(server)
    operate(server)
    assert succeeded == set(openapi.OPERATIONS)
