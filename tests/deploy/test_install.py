"""What `meson install` gives, tried with the programs that use it."""

import re
import shlex

import pytest

from harness import BUILD, ROOT, curio, run
from workers import paper_primes, printed_primes


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    stage = tmp_path_factory.mktemp("stage")
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", stage)
    return next(stage.rglob("bin/curio")).parents[1]


def test_the_installed_programs_search(prefix, tmp_path):
    done = run(prefix / "bin/curio", "search", "--form", "nines", "--n", "3..200", cwd=tmp_path)
    assert printed_primes(done.stdout) == paper_primes(200)


@pytest.mark.parametrize("program, library", [("curio", "libcurl"), ("curio-server", "SQLite")])
def test_version_names_the_release_the_libraries_and_the_kernel(prefix, program, library):
    text = run(prefix / "bin" / program, "--version").stdout
    for line in rf"{program} \d+\.\d+\.\d+", r"GMP \d.*", rf"{library} \d.*", r"kernel \w+":
        assert re.search(f"^{line}$", text, re.M), text


def every_help(*command):
    text = run(*command, "--help").stdout
    yield text
    for child in re.findall(r"^  (\S+)", text.partition("\nCommands:\n")[2], re.M):
        yield from every_help(*command, child)


@pytest.mark.parametrize("program", ["curio", "curio-server"])
def test_the_manual_page_has_every_word_of_the_help(prefix, program):
    page = run("man", "--warnings", "-l", prefix / f"share/man/man1/{program}.1",
               env={"MANWIDTH": 100, "LC_ALL": "C.UTF-8"})
    assert page.stderr == ""
    flowing = " ".join(page.stdout.split())
    for text in every_help(prefix / "bin" / program):
        for line in text.removeprefix("Usage: ").splitlines():
            if line != "Commands:" and not line.endswith("describes a command."):
                assert " ".join(line.split()) in flowing


def bash_offers(prefix, line):
    words = line.split(" ")
    script = f"""
        source {prefix}/share/bash-completion/completions/{words[0]}.bash
        COMP_WORDS=({shlex.join(words)}) COMP_CWORD={len(words) - 1}
        _{words[0]} {shlex.join([words[0], words[-1], words[-2]])}
        echo "${{COMPREPLY[@]}}" """
    return run("bash", "-c", script, cwd=prefix).stdout.strip()


def zsh_offers(prefix, line):
    """Types the line and a tab into a real zsh, and prints what the line became."""
    script = f"""
        zmodload zsh/zpty
        zpty shell zsh -f -i
        zpty -w shell 'fpath+=({prefix}/share/zsh/site-functions); autoload compinit; compinit -uD'
        zpty -w shell 'show() {{ print -r "<<$BUFFER>>" }}; zle -N show; bindkey ^G show'
        zpty -w shell $'{line}\\t\\a'
        zpty -r shell text '*<<curio*>>*'
        print -r -- $text"""
    screen = run("zsh", "-fc", script, cwd=prefix).stdout
    return re.search(r"<<(curio.*?)>>", screen)[1].split()[-1]


@pytest.mark.parametrize("offers", [bash_offers, zsh_offers])
@pytest.mark.parametrize("line, word", [
    ("curio sea", "search"),
    ("curio range ad", "add"),
    ("curio range add --verify do", "double"),
    ("curio test --js", "--json"),
    ("curio work --dir sh", "share"),
    ("curio-server --log-level wa", "warning"),
])
def test_completion(prefix, offers, line, word):
    assert offers(prefix, line).rstrip("/") == word


@pytest.mark.parametrize("name", ["curio", "curio-server"])
def test_the_service_verifies_and_is_confined(prefix, tmp_path, name):
    text = (prefix / f"lib/systemd/system/{name}.service").read_text()
    unit = tmp_path / f"{name}.service"
    unit.write_text(re.sub(r"ExecStart=\S*/bin/", f"ExecStart={prefix}/bin/", text))
    done = run("systemd-analyze", "verify", unit, env={"MANPATH": prefix / "share/man"})
    assert name not in done.stderr
    assert f"User={name}\n" in text
    assert f"u {name} " in (prefix / f"lib/sysusers.d/{name}.conf").read_text()


def test_the_worker_has_a_slice_beside_those_of_the_users_and_the_services(prefix):
    units = prefix / "lib/systemd/system"
    name = re.search(r"^Slice=(.*)", (units / "curio.service").read_text(), re.M)[1]
    assert "-" not in name, "a dash would put it inside another"
    assert "\nCPUWeight=1\n" in (units / name).read_text()
    done = run("systemd-analyze", "verify", units / name, env={"MANPATH": prefix / "share/man"})
    assert name not in done.stderr


def with_every_example_set(name, folder, address):
    text = re.sub(r"https://\S+", address, (ROOT / "deploy/settings" / name).read_text())
    (folder / name).write_text(re.sub(r"^#(?=\w)", "", text, flags=re.M))
    return folder / name


def test_the_example_settings_are_accepted(cluster, tmp_path):
    hooked = cluster.server()
    cluster.server("--config", with_every_example_set("server.ini", tmp_path, hooked.url))
    settings = with_every_example_set("worker.ini", tmp_path, hooked.url)
    curio("work", "--config", settings, "--dir", tmp_path / "worker", "--time-limit", "1s")
