"""A case and a property in; what Storm makes of them, in a child process or from the cache, out."""

import hashlib
import json
import math
import re
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from corpus import Case
from tools import FPMC, ROOT, TARGET, BenchmarkError, run

VERSION = "2.0.0"
ENVIRONMENT = TARGET / "storm-venv"
CACHE = TARGET / "storm-cache.jsonl"
REPEATED_BELOW_SECONDS = 1
REPEATS = 3


@dataclass(frozen=True)
class Answer:
    """The figures that Storm reached. `failure` says what stopped it, unless that was the time limit."""

    seconds: float | None = None
    operations: int | None = None
    values: list[float] | None = None
    """At the case's first interior point: one for each property and initial state."""
    failure: str | None = None


@dataclass(frozen=True)
class Numeric:
    """Storm's CPU seconds in doubles, at a case's first point."""

    positions: list[int]
    """Those of the properties that Storm reads. The times are for these together."""
    states: int
    build: float
    """With parsing."""
    default_solve: float | None
    """None if the default setting fails or passes the time limit."""
    is_default_wrong: bool
    solve: float
    """With `setting`, the fastest that gives the expected values."""
    setting: str

    @property
    def total(self) -> float:
        return self.build + self.solve


def source(case: Case) -> str:
    """Storm's parameters are the constants with no value, so those that are freed or fixed lose theirs."""
    text = case.model.read_text(errors="replace")
    for name in [*case.freed, *case.constants]:
        text = re.sub(rf"\b(const\s+(?:\w+\s+)?{re.escape(name)})\s*=[^;\n]*;", r"\1;", text)
    return text


def agrees(answer: Answer, case: Case, program: Path, tolerance: float) -> bool:
    """Whether the program's values were compared with Storm's. A difference is an error."""
    if answer.values is None:
        return False
    point = ",".join(f"{name}={value!r}" for name, value in case.interior()[0].items())
    values = json.loads(run([FPMC, "eval", program, "--json", *(["--at", point] if point else [])]))["values"]
    # With several initial states, a filter picks among Storm's values.
    if len(values) == 1:
        same = any(math.isclose(float(values[0]), it, rel_tol=tolerance) for it in answer.values)
    else:
        same = len(values) == len(answer.values) and all(
            math.isclose(float(ours), its, rel_tol=tolerance) for ours, its in zip(values, answer.values, strict=True)
        )
    if not same:
        raise BenchmarkError(f"{case.name}: the program gives {values}, and Storm {answer.values}")
    return True


class Storm:
    """Gives no answer where it has none from the cache and may not run."""

    def __init__(self, limit: float, reuse: bool, may_run: bool, scratch: Path) -> None:
        self.limit, self.may_run, self.scratch = limit, may_run, scratch
        self.installed = False
        lines = CACHE.read_text().splitlines() if reuse and CACHE.exists() else []
        self.known: dict[str, dict[str, Any]] = dict(map(json.loads, lines))

    def function(self, case: Case, text: str) -> Answer | None:
        """Parses, builds and solves for the rational function."""
        return self.best("function", case, text)

    def instantiation(self, case: Case) -> Answer | None:
        """The time to put a point into the built model and solve it for all the properties."""
        return self.best("instantiation", case, ";\n".join(case.properties), points=case.interior())

    def numeric(self, case: Case) -> Numeric:
        """Builds and solves at the first point. It is never cached, so that both sides are timed in one run."""
        print(f"Storm: {case.name}: numeric", file=sys.stderr)
        constants = case.constants | case.points[0]
        expected = case.expected()
        job = {
            # The preamble may declare a time bound, which gets its value as the model's constants do.
            "model": f"{source(case)}\n{case.preamble}\n",
            "properties": case.properties,
            "constants": ",".join(f"{name}={json.dumps(value)}" for name, value in constants.items()),
            "expected": expected.values,
            "floor": expected.floor,
            "limit": float(self.limit),
        }
        figures = self.child(job, "storm_numeric_child.py")
        if failure := figures.get("failure"):
            raise BenchmarkError(f"Storm fails on {case.name}: {failure}")
        return Numeric(**figures)

    def best(self, task: str, case: Case, text: str, **more: object) -> Answer | None:
        first = self.ask(task, case, text, 0, **more)
        if first is None or first.seconds is None or first.seconds >= REPEATED_BELOW_SECONDS:
            return first
        answers = [first, *(self.ask(task, case, text, repeat, **more) for repeat in range(1, REPEATS))]
        return min(filter(None, answers), key=lambda it: it.seconds or self.limit)

    def ask(self, task: str, case: Case, text: str, repeat: int, **more: object) -> Answer | None:
        job = {
            "task": task,
            "model": source(case),
            "property": f"{case.preamble}\n{text}",
            "constants": ",".join(f"{name}={json.dumps(value)}" for name, value in case.constants.items()),
            "point": case.interior()[0],
            "limit": float(self.limit),
            **more,
        }
        key = hashlib.sha256(json.dumps([VERSION, repeat, job]).encode()).hexdigest()
        if key not in self.known:
            if not self.may_run:
                return None
            print(f"Storm: {case.name}: {task}", file=sys.stderr)
            self.known[key] = self.child(job)
            with CACHE.open("a") as file:
                print(json.dumps([key, self.known[key]]), file=file)
        if failure := self.known[key].get("failure"):
            print(f"Storm fails on {case.name}: {failure}", file=sys.stderr)
        return Answer(**self.known[key])

    def child(self, job: dict[str, Any], script: str = "storm_child.py") -> dict[str, Any]:
        python, output = ENVIRONMENT / "bin" / "python", self.scratch / "storm.jsonl"
        if not self.installed:
            if not python.exists():
                run([sys.executable, "-m", "venv", ENVIRONMENT])
            run([python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", f"stormpy=={VERSION}"])
            self.installed = True
        output.unlink(missing_ok=True)
        words = [python, ROOT / "benches" / script, self.scratch]
        done = subprocess.run(words, input=json.dumps(job), capture_output=True, text=True, check=False)
        last_words = (done.stderr.strip() or f"exit status {done.returncode}").splitlines()[-1]
        if not output.exists():
            raise BenchmarkError(f"stormpy does not start in {ENVIRONMENT}: {last_words}")
        figures = {name: value for line in output.read_text().splitlines() for name, value in json.loads(line).items()}
        return figures if done.returncode in (0, -signal.SIGPROF) else {**figures, "failure": last_words}
