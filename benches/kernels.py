"""A case in; the times of its first point, and of points near it, through the C library out.

The benchmarks of time bounds and of large cycles share this.
"""

import json
import statistics
from dataclasses import dataclass
from pathlib import Path

from corpus import Case, Expected, Value
from report import number, table
from storm import Numeric
from tools import CC, CURRENT, FLAGS, ROOT, BenchmarkError, run

MOVE = 0.01
STEPS = 7


@dataclass(frozen=True)
class Timing:
    """In seconds."""

    cold: float
    """An evaluation at the first point, from no earlier solution."""
    near: float | None
    """The median step of a controller to a point near its last."""


def check(case: Case, expected: Expected, values: list[Value]) -> None:
    if not expected.matches(values):
        raise BenchmarkError(f"{case.name}: fpmc gives {values}, and the case expects {expected.values}")


def moved(point: list[float]) -> list[float]:
    """Parameters go down and up in turn, as scaling all the rates alike would leave a long-run value unchanged."""
    values = []
    for position, value in enumerate(point):
        raised = value * (1 + MOVE)
        # The parameter may be a probability.
        passes_one = value <= 1 < raised
        if position % 2 == 0 or passes_one:
            values.append(value * (1 - MOVE))
        else:
            values.append(raised)
    return values


def harness(scratch: Path) -> Path:
    """The program of kernel.c, which is built on first use."""
    program = scratch / "kernel"
    if not program.exists():
        run([CC, *FLAGS, "-I", CURRENT.include, ROOT / "benches" / "kernel.c", CURRENT.library, "-lm", "-o", program])
    return program


def measure(case: Case, positions: list[int], steps: int, scratch: Path) -> Timing:
    """Times the properties at `positions`, with `steps` further points, and checks their values at the first."""
    program = scratch / "kernel.fpmc"
    properties = [case.properties[it] for it in positions]
    summary = json.loads(run(case.compile_command(properties, program)))
    try:
        points = [[float(case.points[0][name]) for name in summary["parameters"]]]
    except KeyError as error:
        raise BenchmarkError(f"a point of {case.name} has no value for {error}") from None
    for _ in range(steps):
        points.append(moved(points[-1]))

    numbers = "\n".join(" ".join(map(repr, point)) for point in points)
    output = run([harness(scratch), program, str(len(points))], stdin=numbers)
    cold, outcomes, near = (line.split() for line in output.splitlines())

    expected = case.expected().only(positions)
    values: list[Value] = []
    for wanted, value, verdict in zip(expected.values, outcomes[::2], outcomes[1::2], strict=True):
        values.append(verdict == "1" if isinstance(wanted, bool) else float(value))
    check(case, expected, values)

    median = 1e-9 * statistics.median(map(float, near)) if near else None
    return Timing(1e-9 * float(cold[0]), median)


def milliseconds(seconds: float | None) -> str:
    return number(None if seconds is None else 1e3 * seconds)


def describe_storm(answers: list[tuple[Case, Numeric]]) -> str:
    """The parts of Storm's times, and the properties that were left out."""
    rows = []
    notes = ["The fastest setting is the fastest that is right to 1e-4."]
    if any(answer.is_default_wrong for _, answer in answers):
        notes.append("A default that is less accurate is marked *wrong*.")
    for case, answer in answers:
        default = milliseconds(answer.default_solve)
        if answer.is_default_wrong:
            default += ", wrong"
        times = [milliseconds(answer.build), default, milliseconds(answer.solve)]
        rows.append([case.name, number(answer.states), *times, answer.setting])
        for position, text in enumerate(case.properties):
            if position not in answer.positions:
                notes.append(f"Storm cannot read `{text}` of {case.name}, so both sides leave it out.")
    header = ["Storm, ms", "States", "Parse and build", "Default solve", "Fastest solve", "Fastest setting"]
    return f"{table(header, rows)}\n\n" + "\n".join(notes)
