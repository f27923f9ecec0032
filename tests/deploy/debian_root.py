"""Bare Debian systems in folders, for tests that must start from nothing. They need root."""

import os
import re
import shutil
from pathlib import Path

from harness import BUILD, ROOT, run

KEPT = BUILD / "roots"
SUITES = ["bookworm", "trixie"]  # Debian 12 and 13
HOURS = 3 * 3600  # a timeout for steps that download and compile

# Mounts and processes are private to the command, so none outlives it.
ENTER = ["unshare", "--mount", "--pid", "--fork", "--kill-child", "sh", "-ec", """
    mount --rbind "$0" "$0"
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    mount --rbind /sys "$0/sys"
    exec chroot "$0" "$@"
"""]


def debian_sources(suite):
    """The suite and its updates, each with the mirror that the host has for its own."""
    targets = run("apt-get", "indextargets", "--format", "$(CODENAME) $(REPO_URI)",
                  "Origin: Debian", "Identifier: Packages").stdout
    mirrors = dict(re.findall(r"^[a-z]+(|-updates|-security) (\S+)$", targets, re.M))
    return {suite + part: mirror
            for part, mirror in {"": "http://deb.debian.org/debian", **mirrors}.items()}


class Root:
    def __init__(self, path):
        self.path = Path(path)

    def __truediv__(self, inside):
        return self.path / inside.lstrip("/")

    def sh(self, script, env=None, **keywords):
        """Runs a script inside, with none of the host's environment but its proxies."""
        variables = {name: value for name, value in os.environ.items()
                     if name.lower().endswith("_proxy")}
        variables.update(HOME="/root", PATH="/usr/sbin:/usr/bin:/sbin:/bin", LANG="C.UTF-8",
                         DEBIAN_FRONTEND="noninteractive", **(env or {}))
        return run(*ENTER, self.path, "env", "-i", *map("=".join, variables.items()),
                   "sh", "-ec", script, timeout=HOURS, **keywords)

    def install(self, *packages):
        self.sh(f"apt-get update; apt-get install -y --no-install-recommends {' '.join(packages)}")

    def copy(self, path):
        run("cp", "-a", self.path, path)
        return Root(path)

    def clone_project(self, inside):
        """The last commit, by the host's git, since a bare system has none."""
        shutil.rmtree(self / inside, ignore_errors=True)
        run("git", "clone", ROOT.as_uri(), self / inside)


def kept(name, make):
    """A root that `make(path)` prepares once, and that later runs find in the build folder."""
    path, draft = KEPT / name, KEPT / f"{name}.draft"
    if not path.exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        shutil.rmtree(draft, ignore_errors=True)
        make(draft)
        draft.rename(path)
    return Root(path)


def packaged(folder, names):
    """Those that are not the host's own settings. Another release's package would balk at them."""
    return [name for name in names
            if run("dpkg", "--search", f"{folder}/{name}", status=None).returncode == 0]


def bootstrap(suite, path):
    sources = debian_sources(suite)
    run("debootstrap", "--variant=minbase", suite, path, sources[suite], timeout=HOURS)
    root = Root(path)
    (root / "/etc/apt/sources.list").write_text(
        "".join(f"deb {mirror} {name} main\n" for name, mirror in sources.items()))
    for folder in "/etc/apt/apt.conf.d", "/usr/local/share/ca-certificates":
        if Path(folder).is_dir():
            shutil.copytree(folder, root / folder, ignore=packaged, dirs_exist_ok=True)
    shutil.copy("/etc/hosts", root / "/etc/hosts")
    # There is no init in here to start a package's service.
    (root / "/usr/sbin/policy-rc.d").write_text("#!/bin/sh\nexit 101\n")
    (root / "/usr/sbin/policy-rc.d").chmod(0o755)


def bare(suite=SUITES[0]):
    """Debian's minimal base system with the host's apt settings. Work on a copy."""
    return kept(suite, lambda path: bootstrap(suite, path))
