"""Cases with large cycles in; the times of a whole `fpmc eval` and of a further point, beside Storm's, out."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import kernels
import processes
from corpus import Case, read_value
from kernels import Timing, milliseconds
from report import number, table
from storm import Numeric, Storm
from targets import Figure, least
from tools import FPMC


@dataclass(frozen=True)
class Comparison:
    case: Case
    eval_seconds: float
    library: Timing | None
    """None for a case with no parameters."""
    storm: Numeric

    @property
    def eval_speed_up(self) -> float:
        return self.storm.total / self.eval_seconds

    @property
    def near_speed_up(self) -> float | None:
        if self.library is None or self.library.near is None:
            return None
        return self.storm.solve / self.library.near


def time_eval(case: Case, positions: list[int], runs: int, scratch: Path) -> float:
    """The wall time of a process that compiles, loads and solves. Its values are checked."""
    properties = [case.properties[it] for it in positions]
    command = [FPMC, "eval", *case.inputs(properties, scratch / "cyclic.pctl"), "--json"]
    command += [f"--at={name}={value!r}" for name, value in case.points[0].items()]
    usage = processes.usage(command, runs, scratch)
    values = [read_value(it) for it in json.loads(usage.output)["values"]]
    kernels.check(case, case.expected().only(positions), values)
    return usage.seconds


def measure(case: Case, runs: int, storm: Storm, scratch: Path) -> Comparison:
    """Both sides compute only the properties that Storm reads."""
    answer = storm.numeric(case)
    eval_seconds = time_eval(case, answer.positions, runs, scratch)
    library = None
    if case.points[0]:
        library = kernels.measure(case, answer.positions, kernels.STEPS, scratch)
    return Comparison(case, eval_seconds, library, answer)


def figures(comparisons: list[Comparison]) -> Iterator[Figure]:
    whole = {it.case.name: it.eval_speed_up for it in comparisons}
    yield least("A whole eval: speed-up over Storm's build and solve, least", whole)
    if near := {it.case.name: it.near_speed_up for it in comparisons if it.near_speed_up}:
        yield least("A further point: speed-up over Storm's solve, least", near)


def describe(comparisons: list[Comparison]) -> str:
    first_rows = []
    further_rows = []
    for it in comparisons:
        first_times = map(milliseconds, [it.eval_seconds, it.storm.total])
        first_rows.append([it.case.name, *first_times, number(it.eval_speed_up)])
        if it.library:
            further_times = map(milliseconds, [it.library.cold, it.library.near, it.storm.solve])
            further_rows.append([it.case.name, *further_times, number(it.near_speed_up)])

    parts = [table(["The first point, ms", "A whole eval", "Storm's build and solve", "Speed-up"], first_rows)]
    if further_rows:
        header = ["A further point, ms", "Cold evaluation", "Controller's step", "Storm's solve", "Step's speed-up"]
        parts.append(table(header, further_rows))
    parts.append(kernels.describe_storm([(it.case, it.storm) for it in comparisons]))
    return "\n\n".join(parts)
