#!/usr/bin/env python3
"""embed.py OUTPUT SYMBOL FOLDER FILE...: writes the files as an embedded_folder_t of embed.h."""

import hashlib
import os
import sys
from pathlib import Path


def c_array(name: str, data: bytes) -> str:
    return f"static const unsigned char {name}[] = {{{','.join(map(str, data + bytes(1)))}}};"


def main(output: str, symbol: str, folder: str, *paths: str) -> None:
    files = sorted((os.path.relpath(path, folder), Path(path).read_bytes()) for path in paths)
    digest = hashlib.sha256(repr(files).encode()).hexdigest()[:16]
    lines = [
        '#include "common/base/embed.h"',
        *(c_array(f"file_{i}", data) for i, (_, data) in enumerate(files)),
        "static const embedded_file_t files[] = {",
        *(f'    {{"{name}", (const char *)file_{i}, {len(data)}}},'
          for i, (name, data) in enumerate(files)),
        "    {0},",
        "};",
        f'const embedded_folder_t {symbol} = {{"{digest}", files}};',
    ]
    Path(output).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
