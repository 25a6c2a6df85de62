"""Named figures and targets.toml in; the table of what is met and missed out."""

import statistics
import tomllib
from dataclasses import dataclass

from report import number, table
from tools import ROOT


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    note: str = ""
    is_lower_bound: bool = False


def mean(name: str, ratios: dict[str, float], more_is_better: bool) -> Figure:
    """The geometric mean over cases, with the worst one beside it."""
    worst = (min if more_is_better else max)(ratios, key=lambda case: ratios[case])
    return Figure(name, statistics.geometric_mean(ratios.values()), f"worst {number(ratios[worst])}, {worst}")


def least(name: str, ratios: dict[str, float]) -> Figure:
    """The least over cases, with that case beside it."""
    worst = min(ratios, key=lambda case: ratios[case])
    return Figure(name, ratios[worst], worst)


def load(corpus: str) -> dict[str, dict[str, float]]:
    found = tomllib.loads((ROOT / "benches" / "targets.toml").read_text()).get(corpus, {})
    return {kind: found.get(kind, {}) for kind in ("at_least", "at_most", "operations")}


def result(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def describe(corpus: str, figures: list[Figure]) -> str:
    targets = load(corpus)
    bounds = {name: ("≥", it) for name, it in targets["at_least"].items()}
    bounds |= {name: ("≤", it) for name, it in targets["at_most"].items()}
    rows = []
    for figure in figures:
        if figure.name in bounds:
            sign, bound = bounds.pop(figure.name)
            is_met = figure.value >= bound if sign == "≥" else figure.value <= bound
            verdict = "undecided" if figure.is_lower_bound and not is_met else result(is_met)
            measured = "> " * figure.is_lower_bound + number(figure.value)
            rows.append([figure.name, f"{sign} {bound:,}", measured, verdict, figure.note])
    rows += [[name, f"{sign} {bound:,}", "-", "not measured", ""] for name, (sign, bound) in bounds.items()]
    return table(["Figure", "Target", "Measured", "Result", "Note"], rows) if rows else ""
