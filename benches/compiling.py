"""Cases in; the time of a whole `fpmc compile` process for each property alone out."""

import json
import statistics
import time
from dataclasses import dataclass
from pathlib import Path

from corpus import Case
from report import table
from tools import run

SLOWEST_SHOWN = 5


@dataclass(frozen=True)
class Analysis:
    case: str
    number: int
    states: int
    operations: int
    milliseconds: float


def measure(cases: list[Case], runs: int, scratch: Path) -> list[Analysis]:
    best: dict[tuple[str, int], Analysis] = {}
    # An analysis's runs are a whole pass apart, so one busy moment cannot spoil them all.
    for _ in range(runs):
        for case in cases:
            for number, text in enumerate(case.properties, 1):
                command = case.compile_command([text], scratch / "analysis.fpmc")
                start = time.perf_counter()
                output = run(command)
                milliseconds = 1e3 * (time.perf_counter() - start)
                summary, key = json.loads(output), (case.name, number)
                if key not in best or milliseconds < best[key].milliseconds:
                    best[key] = Analysis(*key, summary["states"], summary["operations"], milliseconds)
    return list(best.values())


def describe(analyses: list[Analysis]) -> str:
    slowest = sorted(analyses, key=lambda it: -it.milliseconds)[:SLOWEST_SHOWN]
    mean = statistics.geometric_mean(it.milliseconds for it in analyses)
    rows = [
        [it.case, str(it.number), f"{it.states:,}", f"{it.operations:,}", f"{it.milliseconds:.1f}"] for it in slowest
    ]
    return (
        f"{len(analyses)} analyses: geometric mean {mean:.1f} ms, worst {slowest[0].milliseconds:.1f} ms. The slowest:\n\n"
        + table(["Case", "Property", "States", "Operations", "Compile, ms"], rows)
    )
