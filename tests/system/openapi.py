"""Holds real requests and answers against schema/openapi.yaml."""

import re
from urllib.parse import parse_qs, urlsplit

import jsonschema
import yaml

from harness import ROOT

SPEC = yaml.load((ROOT / "schema/openapi.yaml").read_text(),
                 getattr(yaml, "CSafeLoader", yaml.SafeLoader))

OPERATIONS = {(method.upper(), path): {"security": SPEC["security"], **operation,
                                       "parameters": item.get("parameters", [])
                                       + operation.get("parameters", [])}
              for path, item in SPEC["paths"].items()
              for method, operation in item.items() if method != "parameters"}


def expanded(node):
    """With references followed, and objects closed, so that an undescribed field is an error."""
    if isinstance(node, list):
        return [expanded(each) for each in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        _, components, kind, name = node["$ref"].split("/")
        return expanded(SPEC[components][kind][name])
    closed = {"additionalProperties": False} if "properties" in node else {}
    return {**closed, **{key: expanded(each) for key, each in node.items()}}


def operation_of(method, path):
    for verb, template in OPERATIONS:
        pattern = re.sub(r"{\w+}", r"\\d+", template.replace("{path}", ".+"))
        if verb == method and re.fullmatch(pattern, path):
            return verb, template
    raise AssertionError(f"{method} {path} is not described")


def check_content(described, media_type, read):
    assert media_type in described["content"]
    if schema := described["content"][media_type].get("schema"):
        jsonschema.Draft202012Validator(schema).validate(read())


def check(method, target, body, reply):
    """Returns the operation's method and path. A request that was refused need not conform."""
    address = urlsplit(target)
    key = operation_of(method, address.path)
    operation = expanded(OPERATIONS[key])
    responses = operation["responses"]
    response = responses.get(str(reply.status)) or responses.get(f"{reply.status // 100}XX")
    assert response or reply.status >= 400, f"{key} has no answer {reply.status}"
    if reply.status == 200:
        assert ("ETag" in reply.headers) == ("304" in responses), key
    if reply.status != 304:
        check_content(response or responses["default"], reply.headers.get_content_type(),
                      lambda: reply.json)
    if response:
        assert set(parse_qs(address.query)) <= {each["name"] for each in operation["parameters"]}
    if response and body and not isinstance(body, bytes):
        check_content(operation["requestBody"], "application/json", lambda: body)
    return key


def watch(server):
    """Checks all that a test asks of this server. Returns the set of operations that succeed."""
    succeeded, unchecked = set(), server.request

    def request(method, path, body=None, token=None, headers=None):
        reply = unchecked(method, path, body, token, headers)
        key = check(method, path, body, reply)
        if reply.status < 300:
            succeeded.add(key)
        return reply

    server.request = request
    return succeeded
