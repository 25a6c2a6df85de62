"""Compares the fpmc command with Storm's exact arithmetic on random models, at interior points and at 0 and 1.

Storm builds the chain anew at each point, as its solution functions are wrong where a parameter is 0 or 1.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from random import Random
from statistics import fmean
from typing import Any

import stormpy  # type: ignore[import-not-found, unused-ignore]
from models import LABELS, PARAMETERS, Model
from queries import Query, random_query

Point = dict[str, float]

FOLDS: dict[str, Callable[[list[float]], float]] = {"min": min, "max": max, "avg": fmean, "sum": math.fsum}
QUERIES = 10
MOST_STATES = 80
TOLERANCES = {"f64": 1e-9, "f32": 1e-4}
UNDERFLOW = 1e-37


class Disagreement(Exception):
    pass


def random_point(rng: Random, at_an_end: float) -> Point:
    shares = {name: rng.randint(0, 1) if rng.random() < at_an_end else rng.randint(1, 15) / 16 for name in PARAMETERS}
    return {name: share * (6.0 if name == "c" else 1.0) for name, share in shares.items()}


class Storm:
    """Storm's chain at one point."""

    def __init__(self, path: Path, point: Point) -> None:
        self.program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
        values = ",".join(f"{name}={value}" for name, value in point.items())
        concrete, _ = stormpy.instantiate_constants(self.program, values, [])
        self.chain = stormpy.build_model[stormpy.Rational](concrete)

    def states(self, label: str) -> list[int]:
        return list(self.chain.labeling.get_states(label))

    def is_reliable(self, query: Query) -> bool:
        """Storm zeroes the state reward of a deadlock."""
        return '"all"' not in query.text or not self.states("deadlock")

    def values(self, query: Query, label: str) -> list[float]:
        result = stormpy.model_checking(self.chain, stormpy.parse_properties(query.for_storm, self.program)[0])
        return [number(result.get_value(state), query.is_complement) for state in self.states(label)]


def number(value: Any, is_complement: bool) -> float:
    if str(value) == "inf":
        return math.inf
    exact = Fraction(str(value))
    return float(1 - exact if is_complement else exact)


def evaluate(fpmc: str, folder: Path, points: list[Point], precision: str) -> list[list[float]]:
    rows = [",".join(PARAMETERS), *(",".join(str(point[name]) for name in PARAMETERS) for point in points)]
    (folder / "points.csv").write_text("\n".join(rows) + "\n")
    command = [fpmc, "eval", "m.pm", "m.pctl", "--points", "points.csv", "--json", *["--f32"] * (precision == "f32")]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise Disagreement(f"fpmc refuses in {precision}: {done.stderr}{done.stdout}")
    return [[float(value) for value in json.loads(line)["values"]] for line in done.stdout.splitlines()]


def compare(fpmc: str, folder: Path, seed: int, tally: Counter[str]) -> None:
    rng, path = Random(seed), folder / "storm.pm"
    points = [random_point(rng, at_an_end) for at_an_end in (0, 0.5, 0.75, 1)]
    while True:
        model = Model(rng)
        path.write_text(model.for_storm)
        interior = Storm(path, points[0])
        if 3 <= interior.chain.nr_states <= MOST_STATES:
            break
    labels = ["init", *(label for label in LABELS if interior.states(label))]
    filters = [
        (rng.choice(list(FOLDS)), random_query(rng, model.continuous), rng.choice(["init", rng.choice(labels)]))
        for _ in range(QUERIES)
    ]
    texts = [f'filter({fold}, {query.text}, "{label}")' for fold, query, label in filters]
    (folder / "m.pm").write_text(model.text)
    (folder / "m.pctl").write_text("\n".join(texts) + "\n")
    answers = {precision: evaluate(fpmc, folder, points, precision) for precision in TOLERANCES}
    for row, point in enumerate(points):
        storm = Storm(path, point)
        for column, (fold, query, label) in enumerate(filters):
            # A filter of fpmc ranges over the states that can be reached at interior points.
            if not storm.is_reliable(query) or len(storm.states(label)) != len(interior.states(label)):
                tally["skipped"] += 1
                continue
            expected = FOLDS[fold](storm.values(query, label))
            tally["compared"] += 1
            for precision, tolerance in TOLERANCES.items():
                value = answers[precision][row][column]
                if not math.isclose(value, expected, rel_tol=tolerance, abs_tol=UNDERFLOW):
                    raise Disagreement(
                        f"{texts[column]} is {value} in {precision}, and {expected} to Storm, at {point}"
                    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/storm/run", description=__doc__)
    parser.add_argument("--fpmc", required=True, type=Path, metavar="FILE", help="the command to test")
    parser.add_argument("--models", type=int, default=300, metavar="N", help="how many to try (default: 300)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="that of the first model (default: 0)")
    args = parser.parse_args()
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    sys.set_int_max_str_digits(0)
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(args.seed, args.seed + args.models):
            try:
                compare(str(args.fpmc.resolve()), Path(folder), seed, tally)
            except Disagreement as fault:
                tally["faults"] += 1
                print(f"seed {seed}: {fault}\n{Path(folder, 'm.pm').read_text()}", flush=True)
    print(
        f"{args.models} models, {tally['faults']} differ; {tally['compared']} values compared, {tally['skipped']} skipped"
    )
    return 1 if tally["faults"] or not tally["compared"] else 0


if __name__ == "__main__":
    sys.exit(main())
