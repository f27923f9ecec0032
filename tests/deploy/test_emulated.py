"""Other processors, under qemu-user: 64-bit ARM, and an x86-64 that has no AVX."""

import math
import re
import shlex

import pytest

import debian_root
from harness import BUILD, DATA, json_lines, run, table
from workers import paper_primes

# Emulated floating point is some hundred times slower, so the sizes are smaller than elsewhere.
UNIT_TESTS = ["tests/unit/test_arith", "tests/unit/test_sieve", "tests/unit/test_sieve_lanes"]
SMALLER = {"CURIO_LONGEST": "4096"}
MOST_DIGITS = 1100

LIBRARIES = ("libc6 libstdc++-12 libgmp libuv1 libsqlite3 libjansson libcurl4-openssl "
             "libmicrohttpd libsodium libprimesieve libinih libcmocka").split()

CROSS_FILE = """
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
pkgconfig = 'aarch64-linux-gnu-pkg-config'
exe_wrapper = 'qemu-aarch64'

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
"""


def prepare_cross_tools(path):
    root = debian_root.bare().copy(path)
    root.sh("dpkg --add-architecture arm64")
    root.install("meson", "gcc", "libc6-dev", "gcc-aarch64-linux-gnu", "qemu-user", "pkgconf:arm64",
                 *(f"{name}-dev:arm64" for name in LIBRARIES))


def arm():
    root = debian_root.kept("arm64", prepare_cross_tools)
    root.clone_project("/curio")
    (root / "/arm64.ini").write_text(CROSS_FILE)
    root.sh("cd /curio; meson setup build --cross-file /arm64.ini --werror; "
            f"ninja -C build curio {shlex.join(UNIT_TESTS)}")
    return lambda program, *arguments: root.sh(
        shlex.join(["qemu-aarch64", "-cpu", "cortex-a72", f"/curio/build/{program}", *arguments]),
        env={**SMALLER, "CURIO_TEST_DATA": "/curio/tests/data"})


def without_avx():
    """The very programs that this machine runs, on a processor that stops at SSE3."""
    run("ninja", "-C", BUILD, *UNIT_TESTS, timeout=debian_root.HOURS)
    return lambda program, *arguments: run(
        "qemu-x86_64", "-cpu", "qemu64", BUILD / program, *arguments, timeout=debian_root.HOURS,
        env={**SMALLER, "CURIO_TEST_DATA": DATA})


@pytest.fixture(scope="module", params=[(arm, "neon"), (without_avx, "generic")],
                ids=["arm", "x86"])
def machine(request):
    """A function that runs a program of the build, and the kernel that it should choose."""
    prepare, kernel = request.param
    return prepare(), kernel


def test_it_chooses_its_kernel(machine):
    emulate, kernel = machine
    assert f"kernel {kernel}\n" in emulate("curio", "--version").stdout


@pytest.mark.parametrize("program", UNIT_TESTS)
def test_the_arithmetic_tests_pass(machine, program):
    emulate, _ = machine
    assert "[  PASSED  ]" in emulate(program).stderr


def digits(number):
    base, exponent = re.search(r"(\d+)\^(\d+)", number).groups()
    return int(exponent) * math.log10(int(base))


def test_the_residues_are_the_published_ones(machine):
    emulate, kernel = machine
    rows = [row for row in table("fermat-residues.tsv") if digits(row["number"]) < MOST_DIGITS]
    done = emulate("curio", "test", "--method", "prp", "--kernel", kernel, "--json",
                   *(row["number"] for row in rows))
    assert rows and [line["res64"] for line in json_lines(done.stdout)] == [
        row["res64"] for row in rows]


def test_the_papers_primes_are_proved(machine):
    emulate, _ = machine
    done = emulate("curio", "test", "--json", *paper_primes(700))
    assert [line["verdict"] for line in json_lines(done.stdout)] == ["prime"] * len(
        paper_primes(700))
