"""A case in; the time of one point through the C library and in exported C out."""

import json
from dataclasses import dataclass
from pathlib import Path

from corpus import Case
from report import table
from tools import CC, FPMC, LIBRARY, ROOT, BenchmarkError, run

FLAGS = ["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror"]


@dataclass(frozen=True)
class Timing:
    """Nanoseconds for one point, or for one configuration."""

    library: float
    exported: float

    def cells(self) -> list[str]:
        return [f"{self.library:,.0f}", f"{self.exported:,.0f}", f"{self.library / self.exported:.1f}"]


@dataclass(frozen=True)
class Evaluation:
    case: str
    parameters: int
    operations: int
    f64: Timing
    f32: Timing


def measure(case: Case, scratch: Path) -> Evaluation:
    program = scratch / "case.fpmc"
    summary = json.loads(run(case.compile_command(case.properties, program)))
    try:
        points = [[float(point[name]) for name in summary["parameters"]] for point in case.points]
    except KeyError as error:
        raise BenchmarkError(f"a point of {case.name} has no value for {error}") from None
    f64, f32 = (side_by_side(program, points, single) for single in (False, True))
    return Evaluation(case.name, len(summary["parameters"]), summary["operations"], f64, f32)


def side_by_side(program: Path, points: list[list[float]], single: bool, main: str = "harness.c") -> Timing:
    source, harness = program.with_suffix(".c"), program.with_suffix(".harness")
    run([FPMC, "export", program, "--to", "c", "--name", "model", "-o", source, *(["--f32"] if single else [])])
    # Two translation units, so that the compiler cannot hoist the model out of the timing loop.
    inputs = [ROOT / "benches" / main, source, LIBRARY]
    run([CC, *FLAGS, *(["-DSINGLE"] if single else []), "-I", ROOT / "include", *inputs, "-lm", "-o", harness])
    numbers = "\n".join(" ".join(map(repr, point)) for point in points)
    return Timing(*map(float, run([harness, program, str(len(points))], stdin=numbers).split()))


def describe(evaluations: list[Evaluation]) -> str:
    header = ["Case", "Parameters", "Operations"]
    for precision in ("f64", "f32"):
        header += [f"Library {precision}, ns", f"C {precision}, ns", "Ratio"]
    rows = [[it.case, str(it.parameters), f"{it.operations:,}", *it.f64.cells(), *it.f32.cells()] for it in evaluations]
    return table(header, rows)
