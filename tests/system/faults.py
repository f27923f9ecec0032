"""Failing disks and flipped bits for the real programs."""

import os
from pathlib import Path

from harness import BUILD

# `curio`, but $CURIO_FLIP_AT names an operation whose result gets a bit flipped, and
# $CURIO_FLIP_EVERY a period at which that happens again.
CURIO_FLIPPING = BUILD / "tests/faults/curio-flipping"

MODES = ["once", "full", "kill"]


class DiskFault:
    """Give `.env` to a program, and its writes, syncs and renames under `prefix` can fail.

    Call number `at` fails with EIO ("once"), or fills the disk for good ("full"), or is where the
    process dies ("kill"). Apart from that, the disk is full between fill() and free().
    `scratch` is a folder for two marker files.
    """

    def __init__(self, prefix, scratch, at=0, mode="once"):
        self._struck = Path(scratch) / "fault-struck"
        self._full = Path(scratch) / "disk-full"
        self._struck.unlink(missing_ok=True)
        self.env = {
            "LD_PRELOAD": BUILD / "tests/faults/libdisk-faults.so",
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
            "CURIO_FAULT_PREFIX": Path(prefix).resolve(),
            "CURIO_FAULT_AT": at,
            "CURIO_FAULT_MODE": MODES.index(mode),
            "CURIO_FAULT_STRUCK": self._struck,
            "CURIO_FAULT_FULL": self._full,
        }

    @property
    def struck(self):
        """Whether a call has failed. Raise `at` until a whole run leaves this false."""
        return self._struck.exists()

    def fill(self):
        self._full.touch()

    def free(self):
        self._full.unlink()
