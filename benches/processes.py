"""A command in; its output, and the time and memory of its whole process, out."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tools import CC, FLAGS, ROOT, run


@dataclass(frozen=True)
class Usage:
    output: str
    seconds: float
    cpu_seconds: float
    peak_bytes: float


def meter(scratch: Path) -> Path:
    """The program of process.c, which is built on first use."""
    program = scratch / "process"
    if not program.exists():
        run([CC, *FLAGS, ROOT / "benches" / "process.c", "-o", program])
    return program


def usage(command: Sequence[str | Path], runs: int, scratch: Path) -> Usage:
    """The least times and the greatest memory of several runs."""
    outputs = [run([meter(scratch), *command]).splitlines() for _ in range(runs)]
    measurements = [map(float, lines[-1].split()) for lines in outputs]
    wall, cpu, peak = zip(*measurements, strict=True)
    return Usage("\n".join(outputs[0][:-1]), min(wall), min(cpu), max(peak))
