"""Cases in; for each property alone, the cost of a whole `fpmc compile` process and Storm's answer out."""

import itertools
import json
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from corpus import Case
from processes import meter
from report import number, table
from storm import Answer, Storm, agrees
from targets import Figure
from tools import run

ALL_SHOWN_UP_TO = 10
SLOW_SECONDS = 5
TOLERANCE = 1e-9
MIB = 1 << 20


@dataclass(frozen=True)
class Analysis:
    case: Case
    index: int
    transitions: int
    operations: int
    seconds: float
    cpu_seconds: float
    peak_bytes: float
    storm: Answer | None
    is_compared: bool

    @property
    def name(self) -> str:
        return f"{self.case.name} #{self.index + 1}" if len(self.case.properties) > 1 else self.case.name

    def speed_up(self, limit: float) -> Figure | None:
        """Over Storm, which is given its time limit where it passed that."""
        if not self.storm or (self.storm.seconds is None and self.storm.failure):
            return None
        ratio = (self.storm.seconds or limit) / self.seconds
        return Figure(self.name, ratio, is_lower_bound=self.storm.seconds is None)


def measure(cases: list[Case], runs: int, storm: Storm, scratch: Path) -> list[Analysis]:
    chosen = [(case, index) for case in cases for index in range(len(case.properties))]
    answers = [storm.function(case, case.properties[index]) for case, index in chosen]
    process = meter(scratch)
    programs = [scratch / f"analysis-{it}.fpmc" for it in range(len(chosen))]
    commands = [case.compile_command([case.properties[i]], it) for (case, i), it in zip(chosen, programs, strict=True)]
    # An analysis's runs are a whole pass apart, so one busy moment cannot spoil them all.
    passes = [[run([process, *command]).splitlines() for command in commands] for _ in range(runs)]
    analyses = []
    for (case, index), answer, program, *outputs in zip(chosen, answers, programs, *passes, strict=True):
        summary = json.loads(outputs[0][0])
        wall, cpu, peak = zip(*(map(float, output[-1].split()) for output in outputs), strict=True)
        is_compared = answer is not None and agrees(answer, case, program, TOLERANCE)
        sizes = summary["transitions"], summary["operations"]
        analyses.append(Analysis(case, index, *sizes, min(wall), min(cpu), max(peak), answer, is_compared))
    return analyses


def figures(analyses: list[Analysis], limit: float) -> Iterator[Figure]:
    ratios = [(it, ratio) for it in analyses if (ratio := it.speed_up(limit))]
    if finished := [ratio for _, ratio in ratios if not ratio.is_lower_bound]:
        least = min(finished, key=lambda it: it.value)
        mean = statistics.geometric_mean(it.value for it in finished)
        yield Figure("Compiling: speed-up over Storm, geometric mean", mean, "where Storm finishes")
        yield Figure("Compiling: speed-up over Storm, least", least.value, least.name)
    slow = [ratio for it, ratio in ratios if it.storm and (it.storm.seconds or 0) > SLOW_SECONDS]
    timed_out = [ratio for _, ratio in ratios if ratio.is_lower_bound]
    for where, group in ((f"takes over {SLOW_SECONDS} s", slow), ("times out", timed_out)):
        if group:
            least = min(group, key=lambda it: it.value)
            name = f"Compiling: speed-up where Storm {where}, least"
            yield Figure(name, least.value, least.name, least.is_lower_bound)
    for it in analyses:
        yield Figure(f"{it.name}: compiling, s", it.seconds, f"CPU {number(it.cpu_seconds)}")
        yield Figure(f"{it.name}: peak memory, MiB", it.peak_bytes / MIB)
    for small, big in itertools.combinations(sorted(analyses, key=lambda it: it.transitions), 2):
        if small.case.model == big.case.model:
            growth, scale = f"{small.name} to {big.name}: growth of", small.transitions / big.transitions
            yield Figure(f"{growth} CPU time a transition", scale * big.cpu_seconds / small.cpu_seconds)
            yield Figure(f"{growth} memory a transition", scale * big.peak_bytes / small.peak_bytes)


def row(it: Analysis, limit: float) -> list[str]:
    ours = [
        1e3 * it.seconds,
        it.peak_bytes / MIB,
        1e9 * it.cpu_seconds / it.transitions,
        it.peak_bytes / it.transitions,
    ]
    storm = ["failed" if it.storm else "-", "-"]
    if ratio := it.speed_up(limit):
        storm = ["> " * ratio.is_lower_bound + number(x) for x in (1e3 * ratio.value * it.seconds, ratio.value)]
    return [it.name, number(it.transitions), *map(number, ours), *storm]


def describe(analyses: list[Analysis], limit: float) -> str:
    """Each analysis of a small corpus, or the sum of a big one."""
    answers = [it.storm for it in analyses if it.storm]
    finished = [it.seconds for it in answers if it.seconds]
    slowest = max(analyses, key=lambda it: it.seconds)
    is_small = len(analyses) <= ALL_SHOWN_UP_TO
    text = f"fpmc compiles all {len(analyses)} analyses"
    if not is_small:
        mean = 1e3 * statistics.geometric_mean(it.seconds for it in analyses)
        text += (
            f", in {number(mean)} ms (geometric mean) and at worst {number(1e3 * slowest.seconds)} ms ({slowest.name})"
        )
    text += "."
    if answers:
        text += f"\nStorm finishes {len(finished)} within {limit:g} s each"
        if finished and not is_small:
            text += f", in {number(1e3 * statistics.geometric_mean(finished))} ms (geometric mean)"
        if failed := sum(it.seconds is None and it.failure is not None for it in answers):
            text += f", and stops with an error on {failed}"
        if untried := len(analyses) - len(answers):
            text += f". It was not run on {untried}"
        text += "."
    if compared := sum(it.is_compared for it in analyses):
        text += f"\nThe values of {compared} were compared, and agree."
    if not is_small:
        return text
    header = ["Analysis", "Transitions", "Time, ms", "Peak, MiB", "CPU ns a transition", "Bytes a transition"]
    return f"{text}\n\n" + table([*header, "Storm, ms", "Speed-up"], [row(it, limit) for it in analyses])
