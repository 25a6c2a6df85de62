"""A folder with a cases.json in; the cases that have values to compute out."""

import json
from dataclasses import dataclass
from pathlib import Path

from tools import FPMC, BenchmarkError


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

    def interior(self) -> list[dict[str, float]]:
        """The two points with the fewest parameters at 0 or 1, where Storm's functions do not hold."""
        return sorted(self.points, key=lambda point: sum(value in (0, 1) for value in point.values()))[:2]

    def compile_command(self, properties: list[str], program: Path) -> list[str | Path]:
        """Writes a property file beside `program`, and gives the command that compiles it."""
        file = program.with_suffix(".pctl")
        file.write_text(self.preamble + "\n" + "".join(f"{text};\n" for text in properties))
        words: list[str | Path] = [FPMC, "compile", self.model, file, "-o", program, "--json"]
        words += [f"--const={name}={json.dumps(value)}" for name, value in self.constants.items()]
        if self.freed:
            words.append("--param=" + ",".join(self.freed))
        return words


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
            )
            for entry in json.loads(path.read_text())
            if entry.get("properties") and "refuse" not in entry
        ]
    except KeyError as error:
        raise BenchmarkError(f"{path}: a case lacks the key {error}") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise BenchmarkError(f"{path} is not a list of cases: {error}") from None
    return [case for case in cases if case.points]
