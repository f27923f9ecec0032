"""docs/database.md lists exactly the tables, views and triggers that a new database has."""

import re
import sqlite3
from contextlib import closing

import pytest

from harness import ROOT


def listed_under(heading):
    """The names that open the rows of the tables in one section of the page."""
    page = (ROOT / "docs/database.md").read_text()
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"^\| `(\w+)` \|", section, re.M)


@pytest.mark.parametrize("kind", ["table", "view", "trigger"])
def test_the_page_lists_each_once(server, kind):
    with closing(sqlite3.connect(server.db)) as db:
        names = [name for name, in db.execute(
            "SELECT name FROM sqlite_schema WHERE type = ? AND name NOT LIKE 'sqlite%'", [kind])]
    assert sorted(listed_under(f"{kind.title()}s")) == sorted(names)
