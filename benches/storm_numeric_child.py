"""Runs in stormpy's environment. A model with all its constants in, as JSON on stdin; Storm's times in doubles out.

The model is built, and then solved with each setting that stormpy exposes. Each setting runs in a fork, which a timer
ends once it is too slow to be the fastest. Times are CPU seconds, and the best of several runs counts.
"""

import json
import math
import multiprocessing
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import stormpy  # type: ignore[import-not-found]
from corpus import Expected, Value
from storm_child import MEMORY, Job, parse

# Storm stops when its values move by less than 1e-6, which leaves a greater error than that.
TOLERANCE = 1e-4
LEAST_RUNS = 3
LEAST_SECONDS = 0.1
# A setting is given up at this multiple of the best time, plus what a first run in a fork may cost.
PATIENCE = 2
FIRST_RUN_SECONDS = 0.03
SOLVERS = ["GMMXX", "EIGEN", "TOPOLOGICAL", "ELIMINATION"]
METHODS = ["GAUSS_SEIDEL", "SOR", "JACOBI", "POWER"]
PRECISIONS = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-10]
SOUND_METHODS = ["OPTIMISTIC_VALUE_ITERATION", "SOUND_VALUE_ITERATION", "INTERVAL_ITERATION"]


@dataclass(frozen=True)
class Setting:
    """What is None stays as in `stormpy.Environment()`, Storm's default, which proves no bound."""

    name: str
    solver: str | None = None
    method: str | None = None
    precision: float | None = None
    is_sound: bool = False

    def environment(self) -> Any:
        environment = stormpy.Environment()
        solver = environment.solver()
        solver.force_soundness = self.is_sound
        if self.solver:
            solver.set_linear_equation_solver_type(getattr(stormpy.environments.EquationSolverType, self.solver))
        if self.method:
            solver.native().method = getattr(stormpy.environments.NativeLinearEquationSolverMethod, self.method)
        if self.precision:
            solver.native().precision = stormpy.Rational(self.precision)
        return environment


DEFAULT = Setting("default")


@dataclass(frozen=True)
class Trial:
    setting: Setting
    seconds: float
    is_right: bool


def other_settings() -> Iterator[Setting]:
    """stormpy exposes no preconditioner or long-run method, and a precision only for the native solver."""
    for solver in SOLVERS:
        yield Setting(solver.lower(), solver)
    for method in METHODS:
        for precision in PRECISIONS:
            yield Setting(f"{method.lower()} {precision:.0e}", "NATIVE", method, precision)
    for method in SOUND_METHODS:
        yield Setting(method.lower(), "NATIVE", method, TOLERANCE)
    yield Setting("sound", is_sound=True)


def best_time(work: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < LEAST_RUNS or sum(times) < LEAST_SECONDS:
        start = time.thread_time()
        work()
        times.append(time.thread_time() - start)
    return min(times)


@dataclass(frozen=True)
class Problem:
    model: Any
    queries: list[Any]

    def solve(self, environment: Any) -> list[Value]:
        state = self.model.initial_states[0]
        values = []
        for query in self.queries:
            result = stormpy.model_checking(self.model, query, only_initial_states=True, environment=environment)
            # The result of a requirement holds verdicts, and has no `get_value`.
            values.append(result.get_value(state) if hasattr(result, "get_value") else result[state])
        return values


def build(path: Path, properties: list[str], constants: str) -> Problem:
    program, queries = parse(path, ";\n".join(properties), constants)
    return Problem(stormpy.build_model(program, queries), queries)


def is_transient(query: Any) -> bool:
    """Whether the property needs only uniformisation, which no setting changes."""
    formula = query.get_raw_formula().subformula
    kind = type(formula).__name__
    if kind == "BoundedUntilFormula":
        return not formula.has_lower_bound
    return kind in ("CumulativeRewardFormula", "InstantaneousRewardFormula")


def readable(path: Path, job: Job) -> list[int]:
    """The positions of the properties that Storm parses."""
    positions = []
    for position, text in enumerate(job["properties"]):
        try:
            parse(path, text, job["constants"])
        except (RuntimeError, stormpy.exceptions.StormError):
            continue
        positions.append(position)
    return positions


def try_setting(problem: Problem, setting: Setting, expected: Expected, limit: float) -> Trial | None:
    """None if Storm fails with this setting, or takes more than `limit` seconds."""

    def in_fork(sender: Connection) -> None:
        environment = setting.environment()
        signal.setitimer(signal.ITIMER_PROF, limit)
        values = problem.solve(environment)
        signal.setitimer(signal.ITIMER_PROF, 0)
        is_right = expected.matches(values)
        # A wrong answer's time is of no use, except for the default, which is always shown.
        if is_right or setting == DEFAULT:
            sender.send(Trial(setting, best_time(lambda: problem.solve(environment)), is_right))

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    fork = context.Process(target=in_fork, args=[sender])
    fork.start()
    fork.join()
    return receiver.recv() if receiver.poll() else None


def measure(job: Job, path: Path) -> Job:
    positions = readable(path, job)
    if not positions:
        sys.exit("Storm reads none of the properties")
    properties = [job["properties"][it] for it in positions]
    expected = Expected(job["expected"], TOLERANCE, job["floor"]).only(positions)
    # This first build also pays for whatever Storm sets up on first use.
    problem = build(path, properties, job["constants"])
    build_seconds = best_time(lambda: build(path, properties, job["constants"]))

    default = try_setting(problem, DEFAULT, expected, job["limit"])
    fastest = default if default and default.is_right else None
    settings = [] if all(map(is_transient, problem.queries)) else other_settings()
    for setting in settings:
        best_seconds = fastest.seconds if fastest else math.inf
        limit = min(job["limit"], PATIENCE * best_seconds + FIRST_RUN_SECONDS)
        trial = try_setting(problem, setting, expected, limit)
        if trial and trial.seconds < best_seconds:
            fastest = trial
    if fastest is None:
        sys.exit(f"no setting gives the expected values within {job['limit']:g} s")
    return {
        "positions": positions,
        "states": problem.model.nr_states,
        "build": build_seconds,
        "default_solve": default.seconds if default else None,
        "is_default_wrong": default is not None and not default.is_right,
        "solve": fastest.seconds,
        "setting": fastest.setting.name,
    }


def main() -> None:
    job = json.load(sys.stdin)
    folder = Path(sys.argv[1])
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    path = folder / "storm.pm"
    path.write_text(job["model"])
    with (folder / "storm.jsonl").open("w") as file:
        print(json.dumps(measure(job, path)), file=file)


if __name__ == "__main__":
    main()
