"""Cases and specs in; today's times over those of the first release out, each with its own compiler."""

import json
import math
import statistics
from dataclasses import dataclass
from pathlib import Path

from corpus import Case
from evaluating import Timing, side_by_side
from planning import Spec
from report import table
from tools import CURRENT, ROOT, Build, run

# The two builds take turns this often, and the best time of each counts.
ROUNDS = 7


@dataclass(frozen=True)
class Job:
    name: str
    arguments: list[str | Path]
    """Of the command that compiles it."""
    points: list[dict[str, float]]
    main: str


def first_release() -> Build:
    tree = Path(run([ROOT / "tests" / "released" / "build", "--release"]).strip())
    return Build(tree / "target/release/fpmc", tree / "target/capi/libfpmc_runtime.a", tree / "include")


def ratios(job: Job, single: bool, released: Build, program: Path) -> tuple[float, float]:
    """Of the library, and of the exported C."""
    timings: dict[Build, list[Timing]] = {CURRENT: [], released: []}
    for build in [CURRENT, released] * ROUNDS:
        names = json.loads(run([build.fpmc, *job.arguments]))["parameters"]
        points = [[float(point.get(name, math.nan)) for name in names] for point in job.points]
        timings[build].append(side_by_side(program, points, single, job.main, build=build))
    library = [min(timing.library for timing in timings[build]) for build in (CURRENT, released)]
    exported = [min(timing.exported for timing in timings[build]) for build in (CURRENT, released)]
    return library[0] / library[1], exported[0] / exported[1]


def describe(cases: list[Case], specs: list[Spec], scratch: Path) -> str:
    released = first_release()
    program = scratch / "case.fpmc"
    rows: dict[str, list[float]] = {}
    for case in cases:
        arguments = case.compile_command(case.properties, program)[1:]
        for name, points, main in (("point", case.points, "harness.c"), ("batch", case.interior(), "batch.c")):
            job = Job(f"{case.name}: {name}", arguments, points, main)
            rows[job.name] = [*ratios(job, False, released, program), *ratios(job, True, released, program)]
    for spec in specs:
        job = Job(f"{spec.name}: plan", ["compile", spec.path, "-o", program, "--json"], [spec.point], "planning.c")
        rows[job.name] = [*ratios(job, False, released, program), *ratios(job, True, released, program)]
    rows["Geometric mean"] = [statistics.geometric_mean(column) for column in zip(*rows.values(), strict=True)]
    header = ["Time over the first release's", "Library f64", "C f64", "Library f32", "C f32"]
    return table(header, [[name, *(f"{ratio:.2f}" for ratio in row)] for name, row in rows.items()])
