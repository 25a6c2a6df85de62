"""Runs in stormpy's environment. A job as JSON on stdin; each figure as a line of JSON, once it is known, in a file.

Storm logs to stdout, hence the file. A timer on the process's CPU time ends it with SIGPROF, even inside C++.
While that timer runs, Linux advances the process's clock only in ticks, so times are those of the one working thread.
"""

import json
import re
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import stormpy  # type: ignore[import-not-found]
from stormpy.pars import developer  # type: ignore[import-not-found]

Job = dict[str, Any]
MEMORY = 8 << 30
CHECKING_SECONDS = 60
BATCHES = 250
BATCH = 2
WARM_UP = "dtmc const double w; module m s: [0..2]; [] s=0 -> w:(s'=1) + 1-w:(s'=2); [] s>0 -> true; endmodule"


def parse(path: Path, text: str, constants: str) -> tuple[Any, Any]:
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    queries = stormpy.parse_properties(text, program)
    if constants:
        program, queries = stormpy.instantiate_constants(program, constants, queries)
    return program, queries


def build(path: Path, text: str, constants: str) -> tuple[Any, Any]:
    program, queries = parse(path, text, constants)
    return stormpy.build_model[stormpy.RationalFunction](program, queries), queries


def solve(path: Path, text: str, constants: str) -> list[Any]:
    """The function of each initial state."""
    model, (query,) = build(path, text, constants)
    result = stormpy.model_checking(model, query, only_initial_states=True)
    return [result[state] for state in model.initial_states]


def valuation(variables: Any, point: dict[str, float]) -> dict[Any, Any]:
    return {variable: stormpy.RationalFunctionCoefficient(float(point[variable.name])) for variable in variables}


def operators(formula: str) -> int:
    """A fraction of two numbers is a constant, a power is one operation, and a product with 1 or -1 is none."""
    formula = re.sub(r"(?<![\w^])\d+/\d+", "2", formula)
    formula = re.sub(r"\(-1\) ?\*|(?<![\w^])1 ?\*|/\(1\)", "", formula)
    return sum(map(formula.count, "+*/^"))


def function(job: Job, path: Path) -> Iterator[Job]:
    start = time.thread_time()
    functions = solve(path, job["property"], job["constants"])
    seconds = time.thread_time() - start
    signal.setitimer(signal.ITIMER_PROF, CHECKING_SECONDS)
    yield {"seconds": seconds}
    yield {"operations": sum(operators(str(it)) for it in functions)}
    yield {"values": [float(it.evaluate(valuation(it.gather_variables(), job["point"]))) for it in functions]}


def best_time(solve_at: Callable[[Any], Any], valuations: list[Any]) -> float:
    """Points take turns, since a checker starts from its last solution."""
    times = []
    for _ in range(BATCHES):
        start = time.thread_time()
        for point in valuations * BATCH:
            solve_at(point)
        times.append((time.thread_time() - start) / (BATCH * len(valuations)))
    return min(times)


def instantiation(job: Job, path: Path) -> Iterator[Job]:
    """Storm has two ways to do it, and the faster one counts."""
    model, queries = build(path, job["property"], job["constants"])
    signal.setitimer(signal.ITIMER_PROF, CHECKING_SECONDS)
    valuations = [valuation(model.collect_all_parameters(), point) for point in job["points"]]
    environment = stormpy.Environment()
    instantiator = stormpy.pars.ModelInstantiator(model)
    checkers = [developer.SparseInstantiationModelChecker(environment, model) for _ in queries]
    for checker, query in zip(checkers, queries, strict=True):
        checker.specify_formula(stormpy.developer.CheckTask[stormpy.RationalFunction](query.get_raw_formula(), True))
        checker.set_instantiations_are_graph_preserving(True)

    def by_instantiator(point: Any) -> list[Any]:
        chain = instantiator.instantiate(point)
        return [stormpy.model_checking(chain, it, only_initial_states=True, environment=environment) for it in queries]

    def by_checkers(point: Any) -> list[Any]:
        return [checker.check(environment, point) for checker in checkers]

    seconds, faster = min(
        ((best_time(way, valuations), way) for way in (by_instantiator, by_checkers)), key=lambda it: it[0]
    )
    values = [result.get_value(state) for result in faster(valuations[0]) for state in model.initial_states]
    yield {"seconds": seconds, "values": values}


def main() -> None:
    job, folder = json.load(sys.stdin), Path(sys.argv[1])
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    path = folder / "storm.pm"
    # Whatever Storm sets up on first use is not charged to the job.
    path.write_text(WARM_UP)
    solve(path, "P=? [ F s=1 ]", "")
    path.write_text(job["model"])
    signal.setitimer(signal.ITIMER_PROF, job["limit"])
    with (folder / "storm.jsonl").open("w") as file:
        for figure in {"function": function, "instantiation": instantiation}[job["task"]](job, path):
            print(json.dumps(figure), file=file, flush=True)


if __name__ == "__main__":
    main()
