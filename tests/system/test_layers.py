"""The layout that docs/tour.md describes: who may call whom, and where the system is used."""

import fnmatch
import graphlib
import re
import subprocess
from collections import defaultdict

from harness import BUILD, ROOT

# The tour draws the folders in three columns, each folder above those that it may use.
COLUMNS = {top: re.findall(rf"{top}/\w+", (ROOT / "docs/tour.md").read_text().split("```")[1])
           for top in ("client", "server", "common")}

# What every system has: ISO C, the compiler's own headers, and the libraries that all may use.
PORTABLE = """assert complex ctype errno float inttypes limits math signal stdalign stdarg stdatomic
    stdbool stddef stdint stdio stdlib string time gmp jansson sodium uv""".split()

# Any other header belongs to common/os, unless it has a place here.
PLACES = {
    "sqlite3": ("server/store/", "server/main.c"),
    "microhttpd": ("server/http/", "server/main.c"),
    "curl/curl": ("client/net/", "client/main.c", "server/notify/", "server/main.c"),
    "primesieve": ("common/number/primes.c",),
    "flint/aprcl": ("common/primality/aprcl.c",),
    "flint/fmpz": ("common/primality/aprcl.c",),
    "ini": ("common/base/settings.c",),
    "immintrin": ("common/arith/kernel/", "client/sieve/kernel/"),
    "arm_neon": ("common/arith/kernel/",),
}

# What we ask of any C library beyond ISO C. common/os/text.h promises the last three.
EXTENSIONS = """fdopen fileno fseeko ftello gmtime_r localtime_r strcasecmp strdup strncasecmp
    strnlen strtok_r tzset vasprintf stpcpy strcasestr strsep""".split()
LIBRARIES = """uv_ json_ jansson_ gmp crypto_ sodium_ randombytes_ sqlite3_ MHD_ curl_ ini_
    primesieve_ flint_ fmpz_ aprcl_ _aprcl_"""

# Every command has its own arguments, and each kernel its own version of the same types.
SHARED_TYPE_NAMES = {"args_t", "modulus_t"}

SOURCES = {str(path.relative_to(ROOT)): path.read_text()
           for top in ("client", "common", "server")
           for path in sorted((ROOT / top).rglob("*.[ch]"))}


def find_all(pattern):
    found = [(source, match) for source, text in SOURCES.items()
             for match in re.findall(pattern, text, re.M)]
    assert found
    return found


def includes():
    return find_all(r'^#\s*include "(.+/.+)"')


def folder_of(path):
    return "/".join(path.split("/")[:-1][:2])


def reachable(folder):
    top = folder.split("/")[0]
    order = [top, *COLUMNS[top]] + ([] if top == "common" else ["common", *COLUMNS["common"]])
    return order[order.index(folder):]


def symbols(option):
    """Each compiled source, with the names that it defines or needs, as the linker sees them."""
    objects = {BUILD / top / f"lib{top}.a.p" / (name.replace("/", "_") + ".o"): source
               for source in SOURCES for top, name in [source.split("/", 1)]}
    objects |= {BUILD / "curio.p/client_main.c.o": "client/main.c",
                BUILD / "curio-server.p/server_main.c.o": "server/main.c"}
    listing = subprocess.run(["nm", "-PAg", option, *(path for path in objects if path.exists())],
                             check=True, capture_output=True, text=True).stdout
    found = [(objects[BUILD / path], name)
             for path, name in re.findall(r"^(.+): (\S+)", listing, re.M)]
    assert found
    return found


def circle(edges):
    graph = defaultdict(set)
    for user, used in edges:
        graph[user] |= {used} - {user}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return None


def calls():
    homes = {name: source for source, name in symbols("--defined-only")}
    return [(source, homes[name]) for source, name in symbols("--undefined-only") if name in homes]


def test_folders_use_only_those_below_them():
    assert [(user, used) for user, used in includes() + calls()
            if folder_of(used) not in reachable(folder_of(user))] == []


def uses():
    """Between files, less their endings. A header that declares what a file defines is its own."""
    defined = defaultdict(set)
    for source, name in symbols("--defined-only"):
        defined[source].add(name)

    def is_own(source, header):
        code = re.sub(r"/\*.*?\*/", "", SOURCES[header], flags=re.S)
        return defined[source] & set(re.findall(r"\w+", code))

    return [(user[:-2], used[:-2])
            for user, used in calls() + [pair for pair in includes() if not is_own(*pair)]]


def test_no_files_use_each_other_in_a_circle():
    assert circle(uses()) is None


def test_arithmetic_is_behind_one_header():
    assert {header for source, header in includes() if header.startswith("common/arith/")
            and not source.startswith("common/arith/")} == {"common/arith/mod.h"}


def test_libraries_and_the_system_stay_in_their_places():
    assert [(source, header) for source, header in find_all(r"^#\s*include <(.+)\.h>")
            if header not in PORTABLE
            and not source.startswith(PLACES.get(header, ("common/os/posix/", "common/os/linux/")))
            ] == []


def names_of_iso_c():
    headers = "complex ctype errno inttypes math signal stdio stdlib string time".split()
    text = subprocess.run(["cc", "-std=c11", "-E", "-P", "-"], check=True, capture_output=True,
                          text=True, input="".join(f"#include <{name}.h>\n" for name in headers))
    return set(re.findall(r"(\w+) *[(;]", text.stdout))


def as_written(symbol):
    """glibc has variants of its functions, such as open64, __read_chk and __isoc99_sscanf."""
    return re.sub(r"^__(isoc\d\d_)?|(64)?(_chk|_2)?$", "", symbol).replace("getdelim", "getline")


def test_the_system_is_not_called_through_other_headers():
    """uv.h and glibc's ISO headers declare much of POSIX. The compiler's own calls do not count."""
    ours = subprocess.run(["nm", "-P", "--defined-only", BUILD / "curio", BUILD / "curio-server"],
                          check=True, capture_output=True, text=True).stdout
    allowed = {*names_of_iso_c(), *EXTENSIONS, *ours.split()}
    used = [(source, as_written(symbol)) for source, symbol in symbols("--undefined-only")]
    assert [(source, name) for source, name in used
            if not source.startswith(("common/os/posix/", "common/os/linux/"))
            and name not in allowed and not name.startswith(tuple(LIBRARIES.split()))
            and re.search(rf"\b{re.escape(name)}\b", SOURCES[source])] == []


def test_nothing_asks_which_system_it_is_on():
    assert [(source, line) for source, line in find_all(r"^#\s*(?:if|elif).*")
            if re.search("linux|unix|posix|gnu|win32|apple|bsd", line, re.I)] == []


def test_a_type_name_has_one_meaning():
    homes = defaultdict(set)
    for source, name in find_all(r"^(?:\}|typedef .*) (\w+_t);"):
        homes[name].add(source)
    assert {name: sorted(sources) for name, sources in homes.items()
            if len(sources) > 1 and name not in SHARED_TYPE_NAMES} == {}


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


def test_the_tour_names_every_source_and_no_other():
    page = (ROOT / "docs/tour.md").read_text()
    patterns = [f"{folder}/{name}"
                for folder, text in re.findall(r"^### `(.+?)`(.*?)(?=^#|\Z)", page, re.M | re.S)
                for name in re.findall(r"`([\w/*]+\.[ch]|\w+/\*)`", text)]
    assert [pattern for pattern in patterns if not fnmatch.filter(SOURCES, pattern)] == []
    named = {source for pattern in patterns for source in fnmatch.filter(SOURCES, pattern)}
    assert [source for source in fnmatch.filter(SOURCES, "*/*/*.c") if source not in named] == []
