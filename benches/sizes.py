"""Analyses in; their operations beside the corpus's reference and Storm's formula out."""

import statistics
from collections.abc import Iterator

from compiling import ALL_SHOWN_UP_TO, Analysis
from report import number, table
from targets import Figure, result


def reference(it: Analysis) -> int | None:
    return it.case.reference_operations[it.index] if it.case.reference_operations else None


def formula(it: Analysis) -> int | None:
    return it.storm.operations if it.storm else None


def figures(analyses: list[Analysis]) -> Iterator[Figure]:
    if ratios := [it.operations / other for it in analyses if (other := reference(it)) and it.operations]:
        note = f"larger on {sum(it > 1 for it in ratios)} of {len(ratios)}"
        yield Figure("Operations over the reference's, geometric mean", statistics.geometric_mean(ratios), note)


def describe(analyses: list[Analysis], targets: dict[str, float]) -> str:
    """Each analysis of a small corpus. Of a big one, those with a target, and the sum."""
    is_small = len(analyses) <= ALL_SHOWN_UP_TO
    rows, parts = [], []
    for it in analyses:
        target = targets.get(it.case.name) if it.index == 0 else None
        if target or (is_small and (reference(it) or formula(it))):
            verdict = [f"≤ {target:,}", result(it.operations <= target)] if target else ["-", "-"]
            rows.append([it.name, *map(number, (it.operations, reference(it), formula(it))), *verdict])
    if rows:
        parts.append(table(["Analysis", "Operations", "Reference", "Storm's formula", "Target", "Result"], rows))
    ratios = [other / it.operations for it in analyses if (other := formula(it)) and it.operations]
    if ratios and not is_small:
        parts.append(
            f"Where Storm answers, its formula has {number(statistics.geometric_mean(ratios))} times the circuit's "
            f"operations (geometric mean). It has fewer on {sum(it < 1 for it in ratios)} of {len(ratios)}."
        )
    return "\n\n".join(parts)
