"""A case in; the time of a point, alone and in a batch, through the C library, in exported C and in Storm out."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from corpus import Case
from report import number, table
from storm import Storm, agrees
from targets import Figure, mean
from tools import CC, CURRENT, FLAGS, ROOT, BenchmarkError, Build, run

NATIVE_FLAGS = ["-O3", "-march=native", "-fno-trapping-math", "-fno-math-errno"]
# Storm iterates until its values move by less than 1e-6, which leaves a greater error than that.
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Timing:
    """Nanoseconds for one point, or for one configuration."""

    library: float
    exported: float


@dataclass(frozen=True)
class Evaluation:
    case: str
    operations: int
    f64: Timing
    f32: Timing
    batch: Timing
    native: float
    storm: float | None


def measure(case: Case, storm: Storm, scratch: Path) -> Evaluation:
    program = scratch / "case.fpmc"
    summary = json.loads(run(case.compile_command(case.properties, program)))
    try:
        points, interior = (
            [[float(point[name]) for name in summary["parameters"]] for point in chosen]
            for chosen in (case.points, case.interior())
        )
    except KeyError as error:
        raise BenchmarkError(f"a point of {case.name} has no value for {error}") from None
    answer = storm.instantiation(case)
    again = 1e9 * answer.seconds if answer and answer.seconds and agrees(answer, case, program, TOLERANCE) else None
    f64, f32 = (side_by_side(program, points, single) for single in (False, True))
    batch, native = (side_by_side(program, interior, True, "batch.c", native) for native in (False, True))
    return Evaluation(case.name, summary["operations"], f64, f32, batch, native.exported, again)


def side_by_side(
    program: Path,
    points: list[list[float]],
    single: bool,
    main: str = "harness.c",
    native: bool = False,
    build: Build = CURRENT,
) -> Timing:
    source, harness = program.with_suffix(".c"), program.with_suffix(".harness")
    run([build.fpmc, "export", program, "--to", "c", "--name", "model", "-o", source, *(["--f32"] if single else [])])
    # Otherwise two translation units, so that the compiler cannot hoist the model out of the timing loop.
    model: list[str | Path] = [*NATIVE_FLAGS, f'-DINLINED="{source}"'] if native else [source]
    inputs = [ROOT / "benches" / main, *model, build.library]
    run([CC, *FLAGS, *(["-DSINGLE"] if single else []), "-I", build.include, *inputs, "-lm", "-o", harness])
    numbers = "\n".join(" ".join(map(repr, point)) for point in points)
    return Timing(*map(float, run([harness, program, str(len(points))], stdin=numbers).split()))


def figures(evaluations: list[Evaluation]) -> Iterator[Figure]:
    if over_storm := {it.case: it.storm / it.f64.library for it in evaluations if it.storm}:
        yield mean("One point: speed-up over Storm", over_storm, True)
    yield mean(
        "One point in f64: time over C's", {it.case: it.f64.library / it.f64.exported for it in evaluations}, False
    )
    yield mean(
        "One point in f32: time over C's", {it.case: it.f32.library / it.f32.exported for it in evaluations}, False
    )
    yield mean(
        "Batch: speed-up over C at -O2", {it.case: it.batch.exported / it.batch.library for it in evaluations}, True
    )


def describe(evaluations: list[Evaluation]) -> str:
    header = ["One point, ns", "Operations", "Storm", "Library f64", "C f64", "Library f32", "C f32"]
    alone, batches = [], []
    for it in evaluations:
        times = it.storm, it.f64.library, it.f64.exported, it.f32.library, it.f32.exported
        alone.append([it.case, *map(number, (it.operations, *times))])
        batches.append([it.case, *map(number, (it.batch.library, it.batch.exported, it.native))])
    batch_header = ["Batch in f32, ns a point", "Library", "C, -O2", "C, -O3 -march=native"]
    return f"{table(header, alone)}\n\n{table(batch_header, batches)}"
