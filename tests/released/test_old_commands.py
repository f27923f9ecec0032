"""Every released command, option, route and JSON field is still there.

The released programs say what is expected: today's may add to their answers, but not take away.
"""

import re

import pytest
import yaml

from harness import Cluster, curio, json_lines, private_environment, run
from players import PRIME, Player, add_range, progress
from released import NEW, OLD, TREE
from scenes import DISPUTED, HANDS_OFF, dispute, set_aside


def helps(program, *command):
    """The help of each command that has no others below it."""
    text = run(program, *command, "--help").stdout
    children = re.findall(r"^  (\S+)", text.partition("\nCommands:\n")[2], re.M)
    found = {} if children else {command: text}
    for child in children:
        found.update(helps(program, *command, child))
    return found


@pytest.mark.parametrize("program", ["curio", "curio-server"])
def test_every_option_is_still_offered(program):
    def options(text):
        return set(re.findall(r"^ +(--[-\w\[\]]+)", text, re.M))

    today = helps(NEW / program)
    for command, text in helps(OLD / program).items():
        assert options(text) and options(text) <= options(today[command]), command


def fields(value, path=""):
    """The path of every field, alone and with its type."""
    found = {path}
    if isinstance(value, dict):
        return found.union(*(fields(each, f"{path}.{name}") for name, each in value.items()))
    if isinstance(value, list):
        return found.union(*(fields(each, f"{path}[]") for each in value))
    kind = {bool: "boolean", int: "number", float: "number", str: "string"}.get(type(value))
    return found | {f"{path}: {kind}"} if kind else found


def lost(expected, actual):
    return {name: missing for name in expected if (missing := expected[name] - actual[name])}


def set_the_scene(server):
    """Range 1 is complete, with a prime. The other three are in trouble."""
    add_range(server, n="20..29", verify="none")
    Player(server, name="Ada", team="Engines").drain()
    Player(server, name="attic", trusted=True).drain()
    assert progress(server)["complete"]
    dispute(server)
    set_aside(server)


def read_routes(server):
    """The fields that each released GET route gives, or for other content its type."""
    found = {}
    for path, item in yaml.safe_load((TREE / "schema/openapi.yaml").read_text())["paths"].items():
        if "get" in item and "{path}" not in path:
            target = path.replace("{id}", "1") + f"?number={PRIME}" * path.endswith("candidate")
            reply = server.request("GET", target, token=server.token)
            assert reply.status == 200, path
            kind = reply.headers.get_content_type()
            found[path] = fields(reply.json) if kind == "application/json" else {kind}
    found["metrics"] = set(re.findall("# TYPE (.*)", server.request("GET", "/metrics").text))
    found["columns"] = set(enumerate(
        server.request("GET", "/api/v1/primes.csv").text.splitlines()[0].split(",")))
    return found


def operator_commands(server, folder):
    """Each command of `curio range` and `curio admin`, in an order in which all succeed."""
    troubles = server.get("/api/v1/admin/troubles", server.token)
    disputed, aside = troubles["numbers"]
    right = next(each for each in disputed["results"] if each["res64"] != "0123456789ABCDEF")
    (folder / "list").write_text("10^91-10^45-1\n")
    (folder / "factors").write_text("31 | 10^55-10^27-1\n")
    return f"""
        range list
        range add --form zeros --d 666 --n 1..50 --dry-run
        range add --form zeros --d 666 --n 1..50 --verify double --priority 1 --paused
        range add --form nines --n 20..29
        range add --file {folder}/list --stop-at-prime --private-primes --worker attic
        range export 1 --output {folder}/export.jsonl
        range import {folder}/export.jsonl
        range import 1 {folder}/factors
        range pause 4
        range resume 4
        range cancel 4
        range extend 1 --n 20..31
        range set 1 --priority 2 --no-private-primes
        range assign 1 --worker attic --team Engines
        range unassign 1
        admin trouble list
        admin trouble accept {right["id"]}
        admin trouble retry {aside["id"]}
        admin trouble resieve {troubles["stretches"][0]["id"]}
        admin retest {DISPUTED}
        admin worker list --search a
        admin worker trust Ada
        admin worker distrust Ada
        admin worker revoke Ada
        admin worker reinstate Ada
        admin worker retest Ada
        admin volunteer list
        admin volunteer pardon wrong
        admin volunteer retest wrong
        admin volunteer rename wrong mistaken
        admin volunteer unlock mistaken
        admin volunteer hide mistaken
        admin volunteer show mistaken
        admin volunteer new-key mistaken
        admin volunteer erase mistaken --yes
        admin team list
        admin team rename Engines Looms
        admin team hide Looms
        admin team show Looms
        admin team erase Looms --yes
        admin notify
        admin events --last 100
        admin registration invitation
        admin invitation add --note lab --uses 2
        admin invitation list
        admin invitation remove 1
        admin version block 0.9.0 --retest
        admin version list
        admin version unblock 0.9.0
        admin backup {folder}/backup
        admin check
        admin new-token
    """.strip().splitlines()


def operate(folder, client, coordinator):
    """The fields of each route's answer, and those of each command's output."""
    with Cluster(folder) as cluster:
        server = cluster.server(*HANDS_OFF, "--notify-command=true", build=coordinator)
        set_the_scene(server)
        routes, commands = read_routes(server), {}
        for line in operator_commands(server, folder):
            json_option = [] if "export " in line else ["--json"]
            done = server.operator(*line.split(), *json_option, build=client)
            commands[line.strip().replace(str(folder), "")] = fields(json_lines(done.stdout))
        commands["the export"] = fields(json_lines((folder / "export.jsonl").read_text()))
        return routes, commands


@pytest.fixture(scope="module")
def as_released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("as-released")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in private_environment(folder).items():
            patch.setenv(name, value)
        return operate(folder, OLD, OLD)


def test_every_command_of_the_operator_is_tried(as_released):
    for command in helps(OLD / "curio"):
        if command[0] in ("range", "admin"):
            assert any(line.startswith(" ".join(command)) for line in as_released[1]), command


@pytest.mark.parametrize("client", [OLD, NEW], ids=["old", "new"])
def test_the_operators_commands_and_the_routes_keep_their_fields(as_released, tmp_path, client):
    routes, commands = operate(tmp_path, client, NEW)
    assert lost(as_released[0], routes) == {}
    assert lost(as_released[1], commands) == {}


@pytest.mark.parametrize("command", [
    ["test", PRIME, DISPUTED, "2^89-1", "3*2^101-1", "10^55-10^27-1"],
    ["test", "--method", "prp", PRIME, DISPUTED],
    ["search", "--form", "nines", "--n", "20..29"],
], ids=["test", "prp", "search"])
def test_results_keep_their_fields(tmp_path, command):
    old, new = (json_lines(curio(*command, "--json", "--dir", tmp_path / name, build=build).stdout)
                for name, build in [("old", OLD), ("new", NEW)])
    assert old and len(old) == len(new)
    for before, after in zip(old, new):
        assert fields(before) <= fields(after)
        for name in "number", "digits", "verdict":
            assert before[name] == after[name]
