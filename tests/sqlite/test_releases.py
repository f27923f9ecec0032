"""Every query, and the source, against the oldest SQLite, this system's and the newest.

No statistics are ever gathered, so a query's plan depends on the release and the schema alone.
"""

import ctypes
import json
import re
import shlex

import pytest

from harness import BUILD, CURIO_SERVER, ROOT, run

OLDEST, NEWEST = BUILD / "sqlite/3.37", BUILD / "sqlite/newest"
ROW, UTF8 = 100, 1

# Tables that stay small.
SMALL = {"coordinator", "channel", "blocked_version", "import", "recall", "pulse"}

# The coordinator's queries are constants, so its file holds them all.
QUERIES = sorted(text.decode() for text in set(re.findall(
    rb"(?<=\0)(?:SELECT|INSERT|UPDATE|DELETE|REPLACE|WITH) [ -~\n]+(?=\0)",
    CURIO_SERVER.read_bytes())))


class Release:
    """One copy of the library, with the coordinator's schema in an empty database."""

    def __init__(self, path):
        self.library, self.db = ctypes.CDLL(str(path)), ctypes.c_void_p()
        for name in "sqlite3_libversion", "sqlite3_errmsg", "sqlite3_column_text":
            getattr(self.library, name).restype = ctypes.c_char_p
        self.version = self.library.sqlite3_libversion().decode()
        self.library.sqlite3_open(b":memory:", ctypes.byref(self.db))
        if self.version.startswith("3.37."):
            self.clock = ctypes.CFUNCTYPE(None)(lambda: None)
            self.library.sqlite3_create_function(self.db, b"unixepoch", 0, UTF8, None, self.clock,
                                                 None, None)
        for migration in sorted(ROOT.glob("schema/*.sql")):
            self.check(self.library.sqlite3_exec(self.db, migration.read_bytes(), None, None, None),
                       migration)
        self.tables = set(self.column("SELECT name FROM sqlite_schema WHERE type = 'table'"))
        self.partial_indexes = set(self.column(
            "SELECT name FROM sqlite_schema WHERE type = 'index' AND sql LIKE '%WHERE%'"))

    def check(self, status, what):
        assert status == 0, f"{self.version}: {self.library.sqlite3_errmsg(self.db)} in {what}"

    def column(self, sql, place=0):
        statement, values = ctypes.c_void_p(), []
        self.check(self.library.sqlite3_prepare_v2(self.db, sql.encode(), -1,
                                                   ctypes.byref(statement), None), sql)
        while self.library.sqlite3_step(statement) == ROW:
            values.append(self.library.sqlite3_column_text(statement, place).decode())
        self.library.sqlite3_finalize(statement)
        return values

    def table_called(self, name, sql):
        before = re.findall(rf"(\w+) (?:AS )?{re.escape(name)}\b", sql)
        return next((each for each in [*before, name] if each in self.tables), None)

    def scans(self, sql):
        """The growing tables that the query walks from end to end, or indexes afresh."""
        found = set()
        for step in self.column(f"EXPLAIN QUERY PLAN {sql}", 3):
            words = step.split()
            is_whole = words[0] == "SCAN" or words[0] == "SEARCH" and "AUTOMATIC" in words
            if is_whole and not self.partial_indexes.intersection(words):
                found.add(self.table_called(words[1], sql))
        return found - SMALL - {None}


@pytest.fixture(scope="module")
def releases():
    # The system's comes first: by its name alone, a copy that is loaded would be found.
    loaded = [Release(folder + "libsqlite3.so.0")
              for folder in ("", f"{OLDEST}/lib/", f"{NEWEST}/lib/")]
    assert loaded[1].version.startswith("3.37.") and int(loaded[2].version.split(".")[1]) >= 46
    return loaded


def disagreement(releases, sql):
    scans = {release.version: release.scans(sql) for release in releases}
    return scans if len(set(map(frozenset, scans.values()))) > 1 else None


def test_a_plan_that_differs_is_noticed(releases):
    assert disagreement(releases, "SELECT id FROM (SELECT min(import_id) AS id FROM import_fact f) "
                                  "WHERE id NOT IN (SELECT id FROM import)")


def test_no_query_scans_a_growing_table_in_one_release_and_not_in_another(releases):
    assert len(QUERIES) > 200
    differing = {sql: scans for sql in QUERIES if (scans := disagreement(releases, sql))}
    # The check of the totals reads every candidate in any case.
    assert {sql: scans for sql, scans in differing.items() if "is off by" not in sql} == {}


@pytest.mark.parametrize("release", [OLDEST, NEWEST], ids=["oldest", "newest"])
def test_the_source_compiles_with_the_header(release, tmp_path):
    (tmp_path / "sqlite3.h").symlink_to(release / "include/sqlite3.h")
    users = [entry for entry in json.loads((BUILD / "compile_commands.json").read_text())
             if re.search(r"server/(store/|main\.c)", entry["file"])]
    assert users
    for entry in users:
        flags = [word for word in shlex.split(entry["command"]) if re.match("-[ID]|-std", word)]
        run("cc", f"-I{tmp_path}", *flags, "-Werror=implicit-function-declaration",
            "-fsyntax-only", entry["file"], cwd=entry["directory"])
