"""Includes go one way between folders."""

import re

from harness import ROOT

# Each folder, with those that it may include besides what they may.
BELOW = {
    "common/base": [],
    "common/number": ["common/base"],
    "common/range": ["common/number"],
    "common/files": ["common/range"],
    "common/arith": ["common/number"],
    "common/primality": ["common/arith"],
    "common/proof": ["common/primality"],
    "common/protocol": ["common/proof", "common/range"],
    "common": ["common/protocol", "common/files"],
    "client/sieve": ["common"],
    "client/net": ["common"],
    "client/worker": ["client/sieve", "client/net"],
    "client/cli": ["client/worker"],
    "client": ["client/cli"],
    "server/trust": ["common"],
    "server/store": ["server/trust"],
    "server/core": ["server/store"],
    "server/notify": ["server/core"],
    "server/scheduler": ["server/core"],
    "server/api": ["server/scheduler"],
    "server/http": ["server/api"],
    "server": ["server/http", "server/notify"],
}

# Libraries and system headers that belong to one place.
CONFINED = {
    r"sqlite3\.h": ("server/store/", "server/main.c"),
    r"microhttpd\.h": ("server/http/", "server/main.c"),
    r"primesieve\.h": ("common/number/primes.c",),
    r"linux/.*|sys/(prctl|syscall|sysinfo|epoll|inotify|eventfd|timerfd|signalfd)\.h":
        ("common/base/system",),
}


def folder_of(path):
    return "/".join(path.split("/")[:-1][:2])


def reachable(folder):
    return {folder}.union(*map(reachable, BELOW[folder]))


def includes(opening):
    found = [(str(path.relative_to(ROOT)), header)
             for top in ("client", "common", "server")
             for path in sorted((ROOT / top).rglob("*.[ch]"))
             for header in re.findall(rf'^#\s*include {opening}(.+?)[">]', path.read_text(), re.M)]
    assert found
    return found


def test_folders_include_only_those_below_them():
    assert [(source, header) for source, header in includes('"')
            if "/" in header and folder_of(header) not in reachable(folder_of(source))] == []


def test_arithmetic_is_behind_one_header():
    assert {header for source, header in includes('"') if header.startswith("common/arith/")
            and not source.startswith("common/arith/")} == {"common/arith/mod.h"}


def test_libraries_stay_in_their_places():
    assert [(source, header) for source, header in includes("<")
            for pattern, places in CONFINED.items()
            if re.fullmatch(pattern, header) and not source.startswith(places)] == []


def test_the_build_lists_every_source():
    """A test or a migration that is left out of its list would be skipped in silence."""
    def is_listed(path):
        spellings = {re.sub(r"^(test|fuzz)_", "", path.stem), path.stem}
        lists = [(folder, (folder / "meson.build").read_text()) for folder in path.parents
                 if (folder / "meson.build").exists()]
        return any(f"'{name}'" in text for folder, text in lists
                   for name in (path.relative_to(folder), *spellings))

    patterns = ("client/**/*.c common/**/*.c server/**/*.c server/web/**/*.js schema/*.sql "
                "tests/*/*.c")
    assert [path for pattern in patterns.split() for path in ROOT.glob(pattern)
            if not is_listed(path)] == []
