"""The README's two commands, the archive and the packages, each on bare Debian systems."""

import re
import shlex
import shutil

import pytest

import debian_root
from harness import BUILD, run
from workers import paper_primes, printed_primes

SEARCH = "search --form nines --n 3..2000"


@pytest.fixture(params=debian_root.SUITES)
def suite(request):
    return request.param


@pytest.fixture
def root(suite, tmp_path):
    fresh = debian_root.bare(suite).copy(tmp_path / "root")
    yield fresh
    shutil.rmtree(fresh.path)


def test_clone_searches_and_passes_its_tests(root):
    root.clone_project("/curio")
    assert printed_primes(root.sh(f"cd /curio; ./run {SEARCH}").stdout) == paper_primes(2000)
    registry = run("npm", "config", "get", "registry").stdout.strip()
    done = root.sh("cd /curio; ./run tests", status=None, env={
        "npm_config_registry": registry, "npm_config_cafile": "/etc/ssl/certs/ca-certificates.crt"})
    print(done.stdout, done.stderr)
    assert done.returncode == 0


def test_archive_searches_for_a_user_with_sudo(root):
    run("meson", "dist", "-C", BUILD, "--no-tests", "--allow-dirty", timeout=debian_root.HOURS)
    root.install("sudo")
    root.sh("useradd -m someone; echo 'someone ALL=NOPASSWD: ALL' >/etc/sudoers.d/someone")
    newest = max((BUILD / "meson-dist").glob("*.tar.xz"), key=lambda path: path.stat().st_mtime)
    run("tar", "-C", root / "/home/someone", "-xf", newest)
    done = root.sh(f"chown -R someone ~someone; su - someone -c 'curio-*/run {SEARCH}'")
    assert printed_primes(done.stdout) == paper_primes(2000)


def as_service(root, name):
    """The unit's command, as its user and with its state folder, since no systemd runs here."""
    unit = (root / f"/lib/systemd/system/{name}.service").read_text()
    root.sh(f"install -d -o {name} -m 700 /var/lib/{name}")
    command = re.search(r"^ExecStart=(.*)", unit, re.M)[1]
    return f"setpriv --reuid {name} --regid {name} --init-groups {command}"


@pytest.fixture
def packages(suite, tmp_path):
    """Built on a system of their own, so that what they need is not there already."""
    builder = debian_root.bare(suite).copy(tmp_path / "builder")
    builder.clone_project("/curio")
    yield [builder / path for path in builder.sh("/curio/run packages").stdout.splitlines()]
    shutil.rmtree(builder.path)


def test_packages_install_search_and_keep_their_data(root, packages):
    for package in packages:
        shutil.copy(package, root / "/tmp")
    root.sh("echo curio curio/server string http://127.0.0.1:8080 | debconf-set-selections")
    root.install("/tmp/*.deb")
    assert printed_primes(root.sh(f"curio {SEARCH}").stdout) == paper_primes(2000)
    units = "curio.service curio.slice curio-server.service"
    assert not root.sh(f"systemd-analyze verify --man=no {units}").stderr

    root.install("iproute2")
    with_server = f"""
        ip link set lo up
        {as_service(root, "curio-server")} >/tmp/ready &
        timeout 60 sh -c 'until [ -s /tmp/ready ]; do sleep 0.1; done'
        operator='--server http://127.0.0.1:8080 --token-file /var/lib/curio-server/curio.db.token'
        %s
        kill $!; wait; rm /tmp/ready"""

    def serving(script):
        return root.sh(f"unshare --net sh -ec {shlex.quote(with_server % script)}").stdout

    serving(f"""curio range add --form nines --n 3..400 --verify none $operator
                {as_service(root, "curio")} --until-idle --priority normal""")
    ranges = serving("curio range list --json $operator")
    assert f'"prime_count":{len(paper_primes(400))}' in ranges

    settings = root / "/etc/curio/worker.ini"
    edited = settings.read_text().replace("127.0.0.1", "localhost") + "threads = 1\n"
    settings.write_text(edited)
    root.sh("dpkg -i /tmp/*.deb")  # runs the same scripts as an upgrade
    assert settings.read_text() == edited

    def stored():
        return {path: path.read_bytes() for folder in ("curio", "curio-server")
                for path in (root / f"/var/lib/{folder}").rglob("*") if path.is_file()}

    before = stored()
    root.sh("apt-get purge -y curio curio-server")
    assert before and stored() == before
    root.install("/tmp/*.deb")
    assert serving("curio range list --json $operator") == ranges
