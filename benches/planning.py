"""A corpus's specs in; the time of a plan, and of a loop over the exported C, out."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

from evaluating import side_by_side
from report import table
from tools import FPMC, run


@dataclass(frozen=True)
class Spec:
    name: str
    path: Path
    point: dict[str, float]


def load(folder: Path) -> list[Spec]:
    entries = json.loads((folder / "cases.json").read_text())
    specs = [entry for entry in entries if entry["model"].endswith(".toml")]
    return [Spec(entry["name"], folder / entry["model"], entry["points"][0]["at"]) for entry in specs]


def row(spec: Spec, scratch: Path) -> list[str]:
    program = scratch / "spec.fpmc"
    summary = json.loads(run([FPMC, "compile", spec.path, "-o", program, "--json"]))
    point = [float(spec.point.get(name, math.nan)) for name in summary["parameters"]]
    cells = [spec.name, f"{summary['configurations']:,}"]
    for single in (False, True):
        timing = side_by_side(program, [point], single, "planning.c")
        cells += [f"{timing.library:,.1f}", f"{timing.exported:,.1f}", f"{timing.exported / timing.library:.1f}"]
    return cells


def describe(specs: list[Spec], scratch: Path) -> str:
    header = ["Spec", "Configurations"]
    for precision in ("f64", "f32"):
        header += [f"Library {precision}, ns", f"C {precision}, ns", "Speed-up"]
    return table(header, [row(spec, scratch) for spec in specs])
