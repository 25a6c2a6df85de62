"""How the time and memory of compiling grow with a cyclic model: ring.sm at two sizes, with a long-run property."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import processes
from compiling import MIB
from processes import Usage
from report import number, table
from targets import Figure
from tools import FPMC, ROOT

NAME = "ring"
PROPERTY = 'R{"waiting"}=? [ S ]'
# These give about 1e5 and 1e6 transitions.
FEW_JOBS = 52
MANY_JOBS = 114


@dataclass(frozen=True)
class Size:
    jobs: int
    transitions: int
    usage: Usage


@dataclass(frozen=True)
class Growth:
    small: Size
    large: Size


def compile_ring(jobs: int, runs: int, scratch: Path) -> Size:
    model = ROOT / "benches" / "ring.sm"
    program = scratch / "ring.fpmc"
    command: list[str | Path] = [FPMC, "compile", model, "-p", PROPERTY, f"--const=N={jobs}", "-o", program, "--json"]
    usage = processes.usage(command, runs, scratch)
    return Size(jobs, json.loads(usage.output)["transitions"], usage)


def measure(runs: int, scratch: Path) -> Growth:
    return Growth(compile_ring(FEW_JOBS, runs, scratch), compile_ring(MANY_JOBS, runs, scratch))


def figures(growth: Growth) -> Iterator[Figure]:
    """Each ratio is scaled to exactly ten times the transitions."""
    scale = 10 * growth.small.transitions / growth.large.transitions
    small = growth.small.usage
    large = growth.large.usage
    yield Figure("Ten times the transitions: compile CPU time", scale * large.cpu_seconds / small.cpu_seconds, NAME)
    yield Figure("Ten times the transitions: peak memory", scale * large.peak_bytes / small.peak_bytes, NAME)


def describe(growth: Growth) -> str:
    rows = []
    for size in (growth.small, growth.large):
        numbers = [size.transitions, 1e3 * size.usage.cpu_seconds, size.usage.peak_bytes / MIB]
        rows.append([f"{NAME}-{size.jobs}", *map(number, numbers)])
    return table(["Compiling", "Transitions", "CPU time, ms", "Peak, MiB"], rows)
