"""A folder with a cases.json in; the cases that have values to compute out."""

import json
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tools import FPMC, BenchmarkError

Value = float | bool
"""A query's value, or a requirement's verdict."""
DEFAULT_TOLERANCE = 1e-9


def read_value(value: Value | str) -> Value:
    """JSON has infinity as the string "inf"."""
    return value if isinstance(value, bool) else float(value)


@dataclass(frozen=True)
class Expected:
    """The value of each property at a point, with a relative tolerance and an absolute one, the floor."""

    values: list[Value]
    tolerance: float
    floor: float

    def only(self, positions: list[int]) -> "Expected":
        return replace(self, values=[self.values[it] for it in positions])

    def matches(self, values: list[Value]) -> bool:
        pairs = zip(values, self.values, strict=True)
        return all(math.isclose(found, wanted, rel_tol=self.tolerance, abs_tol=self.floor) for found, wanted in pairs)


@dataclass(frozen=True)
class Case:
    name: str
    model: Path
    preamble: str
    properties: list[str]
    constants: dict[str, bool | int | float]
    freed: list[str]
    points: list[dict[str, float]]
    """The valid ones."""
    reference_operations: list[int]
    """One for each property, or none."""
    first_expected: Expected | None
    """At the first valid point, if the case says."""

    def expected(self) -> Expected:
        """For a benchmark that cannot do without `first_expected`."""
        if self.first_expected is None or len(self.first_expected.values) != len(self.properties):
            raise BenchmarkError(f"the first point of {self.name} needs an `expect` with a value for each property")
        return self.first_expected

    def interior(self) -> list[dict[str, float]]:
        """The two points with the fewest parameters at 0 or 1, where Storm's functions do not hold."""
        return sorted(self.points, key=lambda point: sum(value in (0, 1) for value in point.values()))[:2]

    def compile_command(self, properties: list[str], program: Path) -> list[str | Path]:
        """Writes a property file beside `program`, and gives the command that compiles it."""
        return [FPMC, "compile", *self.inputs(properties, program.with_suffix(".pctl")), "-o", program, "--json"]

    def inputs(self, properties: list[str], file: Path) -> list[str | Path]:
        """Writes the properties to `file`, and gives the arguments that say what to compile."""
        file.write_text(self.preamble + "\n" + "".join(f"{text};\n" for text in properties))
        words: list[str | Path] = [self.model, file]
        words += [f"--const={name}={json.dumps(value)}" for name, value in self.constants.items()]
        if self.freed:
            words.append("--param=" + ",".join(self.freed))
        return words


def first_expected(entry: dict[str, Any]) -> Expected | None:
    valid = [point for point in entry["points"] if point.get("expect") != "error"]
    if not valid or "expect" not in valid[0]:
        return None
    values = [read_value(it) for it in valid[0]["expect"]]
    return Expected(values, entry.get("tolerance", DEFAULT_TOLERANCE), entry.get("floor", 0))


def load(folder: Path) -> list[Case]:
    path = folder / "cases.json"
    try:
        cases = [
            Case(
                name=entry["name"],
                model=folder / entry["model"],
                preamble=entry.get("preamble", ""),
                properties=entry["properties"],
                constants=entry.get("const", {}),
                freed=entry.get("param", []),
                points=[point["at"] for point in entry["points"] if point.get("expect") != "error"],
                reference_operations=entry.get("reference_operations", []),
                first_expected=first_expected(entry),
            )
            for entry in json.loads(path.read_text())
            if entry.get("properties") and "refuse" not in entry
        ]
    except KeyError as error:
        raise BenchmarkError(f"{path}: a case lacks the key {error}") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise BenchmarkError(f"{path} is not a list of cases: {error}") from None
    return [case for case in cases if case.points]
