"""Where the built product is, and how to run a command that must succeed."""

import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
FPMC = TARGET / "release" / "fpmc"
LIBRARY = TARGET / "capi" / "libfpmc_runtime.a"
CC = os.environ.get("CC", "cc")
FLAGS = ["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror"]


@dataclass(frozen=True)
class Build:
    """A command, with the C library and the headers that go with it."""

    fpmc: Path
    library: Path
    include: Path


CURRENT = Build(FPMC, LIBRARY, ROOT / "include")


class BenchmarkError(Exception):
    """Why there is no measurement."""


def run(words: Sequence[str | Path], stdin: str = "") -> str:
    """The standard output of a command."""
    done = subprocess.run(words, input=stdin, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise BenchmarkError(f"{Path(words[0]).name} exited with {done.returncode}: {done.stderr.strip()}")
    return done.stdout
