"""Makes a program's manual page and its shell completions from its --help.

Usage: generate.py PROGRAM ENDING.man PAGE BASH ZSH

ENDING.man holds the page's NAME line and the sections that --help does not give.
"""

import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator


@dataclass
class Option:
    name: str
    value: str  # empty for a flag
    text: str
    group: str

    @property
    def choices(self) -> list[str]:
        match = re.search(r"\(one of: (.*?)\)", self.text)
        return match[1].split(", ") if match else []


@dataclass
class Command:
    words: list[str]  # the program's name first
    summary: str
    usage: str = ""
    about: list[str] = field(default_factory=list)
    options: list[Option] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # a heading, then lines to print as they are
    children: list["Command"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return " ".join(self.words)

    def walk(self) -> Iterator["Command"]:
        yield self
        for child in self.children:
            yield from child.walk()


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def read_options(heading: str, body: str) -> Iterator[Option]:
    for entry in re.split(r"^  --", body, flags=re.M)[1:]:
        label, _, text = entry.replace("\n", "  ").partition("  ")
        name, _, value = label.partition(" ")
        yield Option(f"--{name}", value, " ".join(text.split()), heading)


def read_command(program: str, words: list[str], summary: str) -> Command:
    """Reads the layout of common/base/options_parse.c and common/base/command.c."""
    usage, *blocks = output(program, *words[1:], "--help").strip().split("\n\n")
    command = Command(words, summary)
    command.usage = usage.removeprefix(f"Usage: {command.name} ")
    for block in blocks:
        heading, _, body = block.partition(":\n")
        if heading == "Commands":
            command.children = [read_command(program, [*words, name], text)
                                for name, text in re.findall(r"^  (\S+) +(.*)", body, re.M)]
        elif re.match(r"  --\S+( \S+)?(  |\n)", body):
            command.options += read_options(heading, body)
        elif body.startswith("  ") or command.options:
            command.notes.append(block)
        elif not command.children:
            command.about.append(" ".join(block.split()))
    return command


def roff(text: str) -> str:
    """Commands and formulas must survive being copied, so nothing turns typographic."""
    escapes = {"\\": r"\e", "-": r"\-", "^": r"\(ha", "~": r"\(ti", "'": r"\(aq", "`": r"\(ga"}
    return re.sub(r"^\.", r"\\&.", "".join(escapes.get(c, c) for c in text), flags=re.M)


def describe(command: Command) -> Iterator[str]:
    for paragraph in command.about:
        yield f".PP\n{roff(paragraph)}"
    group = None
    for option in command.options:
        if option.group != group:
            group = option.group
            yield f".PP\n{roff(group)}:"
        yield f".TP\n\\fB{roff(option.name)}\\fR \\fI{roff(option.value)}\\fR\n{roff(option.text)}"
    for note in command.notes:
        yield f".PP\n.EX\n{roff(note)}\n.EE"
    for child in command.children:
        yield f".TP\n.B {roff(child.words[-1])}\n{roff(child.summary)}"


def manual_page(program: Command, release: str, ending: str) -> Iterator[str]:
    name_line, _, ending = ending.partition("\n")
    yield ".nr HY 0"  # no hyphenation
    yield f'.TH {roff(program.name.upper())} 1 "" "{release}" "User Commands"\n.nh\n.ad l'
    yield f".SH NAME\n{name_line}"
    for command in program.walk():
        synopsis = f".B {roff(command.name)}\n{roff(command.usage)}"
        if command is program:
            yield f".SH SYNOPSIS\n{synopsis}\n.SH DESCRIPTION"
        else:
            yield f'.SH "{roff(command.name.upper())}"\n{synopsis}'
        yield from describe(command)
    yield ending.rstrip()


def bash_values(option: Option) -> str:
    paths = {"FILE": "-f", "DIR": "-d"}
    return paths.get(option.value, f"-W '{' '.join(option.choices)}'")


def bash_completion(program: Command) -> Iterator[str]:
    yield f"""_{program.name}() {{
    local command={program.name} current=$2 previous=$3 word offer=(-W '')
    for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
        case "$command $word" in
        '{"' | '".join(command.name for command in program.walk())}') command+=" $word" ;;
        esac
    done
    [[ $previous == = ]] && previous=${{COMP_WORDS[COMP_CWORD-2]}}
    case "$command:$previous" in"""
    for command in program.walk():
        for option in command.options:
            if option.value:
                yield f"    '{command.name}:{option.name}') offer=({bash_values(option)}) ;;"
        words = [child.words[-1] for child in command.children]
        words += [option.name for option in command.options] + ["--help"]
        files = " -f" if re.search(r"(^|\] |\[)(FILE|DIR|BUNDLE)\b", command.usage) else ""
        yield f"    '{command.name}:'*) offer=(-W '{' '.join(words)}'{files}) ;;"
    yield f"""    esac
    mapfile -t COMPREPLY < <(compgen "${{offer[@]}}" -- "$current")
}}
complete -o filenames -F _{program.name} {program.name}"""


def zsh_quote(text: str) -> str:
    return "'" + text.replace("'", "'\\''") + "'"


def zsh_escape(text: str) -> str:
    return re.sub(r"([][:\\])", r"\\\1", text)


def zsh_option(option: Option) -> str:
    text = zsh_escape(re.split(r"\. |; | \(", option.text)[0])
    if not option.value:
        return zsh_quote(f"{option.name}[{text}]")
    paths = {"FILE": "_files", "DIR": "_files -/"}
    values = paths.get(option.value, f"({' '.join(option.choices)})" if option.choices else " ")
    return zsh_quote(f"*{option.name}=[{text}]:{zsh_escape(option.value)}:{values}")


def zsh_completion(program: Command) -> Iterator[str]:
    yield f"#compdef {program.name}"
    for command in program.walk():
        function = "__" + "_".join(command.words)
        yield f"{function}() {{"
        if command.children:
            rows = " ".join(zsh_quote(f"{child.words[-1]}:{child.summary}")
                            for child in command.children)
            yield f"""    local -a commands=({rows})
    (( CURRENT == 2 )) && {{ _describe command commands; return }}
    shift words
    (( CURRENT-- ))
    (( $+functions[{function}_$words[1]] )) && {function}_$words[1]"""
        else:
            yield "    _arguments '--help[Describe the command]' '*: :_files' \\"
            yield " \\\n".join(f"        {zsh_option(option)}" for option in command.options)
        yield "}"
    yield f'__{program.name} "$@"'


def main(path: str, ending: str, page: str, bash: str, zsh: str) -> None:
    program = read_command(str(Path(path).resolve()), [Path(path).name], "")
    release = output(str(Path(path).resolve()), "--version").splitlines()[0]
    for target, lines in ((page, manual_page(program, release, Path(ending).read_text())),
                          (bash, bash_completion(program)), (zsh, zsh_completion(program))):
        Path(target).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
