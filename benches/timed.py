"""Cases with time bounds in; the time of a point from a loaded program, beside Storm's build and solve, out."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import kernels
from corpus import Case
from kernels import milliseconds
from report import number, table
from storm import Numeric, Storm
from targets import Figure, least, mean


@dataclass(frozen=True)
class Comparison:
    case: Case
    seconds: float
    storm: Numeric

    @property
    def speed_up(self) -> float:
        return self.storm.total / self.seconds


def measure(case: Case, storm: Storm, scratch: Path) -> Comparison:
    """Both sides compute only the properties that Storm reads."""
    answer = storm.numeric(case)
    timing = kernels.measure(case, answer.positions, 0, scratch)
    return Comparison(case, timing.cold, answer)


def figures(comparisons: list[Comparison]) -> Iterator[Figure]:
    ratios = {it.case.name: it.speed_up for it in comparisons}
    yield mean("One point: speed-up over Storm's build and solve, geometric mean", ratios, True)
    yield least("One point: speed-up over Storm's build and solve, least", ratios)


def describe(comparisons: list[Comparison]) -> str:
    rows = []
    for it in comparisons:
        rows.append([it.case.name, milliseconds(it.seconds), milliseconds(it.storm.total), number(it.speed_up)])
    ours = table(["One point, ms", "Library f64", "Storm's build and solve", "Speed-up"], rows)
    return f"{ours}\n\n" + kernels.describe_storm([(it.case, it.storm) for it in comparisons])
