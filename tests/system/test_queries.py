"""A query and its values agree before the program ever runs."""

import os
import re
import subprocess

import pytest

from harness import ROOT

TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[(){},]""")


def compiler(option, source):
    flags = subprocess.check_output(["pkg-config", "--cflags", "jansson", "sqlite3"], text=True)
    return subprocess.run([*os.environ.get("CC", "cc").split(), option, f"-I{ROOT}", *flags.split(),
                           "-xc", "-"], input=f'#include "server/store/sql.h"\n{source}\n',
                          capture_output=True, text=True)


def parameters_and_values(text):
    """Of the SQL(...) whose arguments begin the text."""
    depth, query, values = 0, "", 0
    for token in TOKEN.finditer(text):
        depth += (token[0] in "({") - (token[0] in ")}")
        if depth < 0:
            return max(map(int, re.findall(r"\?(\d+)", query)), default=0), values, query
        values += depth == 0 and token[0] == ","
        if not values and token[0][0] == '"':
            query += token[0][1:-1]


@pytest.mark.parametrize("last", ["1", "1.5", '"text"', "sql_id(1)"])
def test_a_fifteenth_value_does_not_compile(last):
    def compiled(before):
        return compiler("-fsyntax-only", f'void f(void) {{ SQL("", {"1, " * before}{last}); }}')

    assert compiled(13).returncode == 0
    for before in (14, 20):
        assert "too many values for SQL()" in compiled(before).stderr


def test_every_query_has_a_value_for_each_parameter():
    """With one too few, SQLite would use what was bound the last time."""
    uses = []
    for path in sorted(ROOT.glob("server/store/*.c")):
        expanded = compiler("-E", f'#undef SQL\n#include "{path}"')
        assert expanded.returncode == 0, expanded.stderr
        text = re.sub(r"^#.*", "", expanded.stdout, flags=re.M)
        uses += [parameters_and_values(text[use.end():]) for use in re.finditer(r"\bSQL\(", text)]
    assert len(uses) > 200
    # A query that is chosen at run time has no text here.
    assert [query for parameters, values, query in uses if query and parameters != values] == []
