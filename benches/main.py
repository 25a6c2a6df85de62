"""Measures compile and evaluation time over a corpus. docs/performance.md gives the method."""

import argparse
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import compiling
import corpus
import evaluating
import planning
import report
from tools import ROOT, BenchmarkError


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, default=ROOT / "benches", help="holds a cases.json (default: benches)")
    add("--compile", default="", metavar="REGEX", help="time compiling only for cases whose name matches")
    add("--evaluate", default="", metavar="REGEX", help="time evaluating only for cases whose name matches")
    add("--plan", default="", metavar="REGEX", help="time planning only for specs whose name matches")
    add("--runs", type=int, default=5, metavar="N", help="compile each analysis this often (default: 5)")
    add("--write", action="store_true", help="also put the tables into docs/performance.md")
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    return args


def sections(args: argparse.Namespace, scratch: Path) -> Iterator[tuple[str, str]]:
    """The name and the text of each measurement."""
    cases = corpus.load(args.folder)
    to_compile = [case for case in cases if re.search(args.compile, case.name)]
    to_evaluate = [case for case in cases if re.search(args.evaluate, case.name)]
    to_plan = [spec for spec in planning.load(args.folder) if re.search(args.plan, spec.name)]
    if not to_compile and not to_evaluate and not to_plan:
        raise BenchmarkError(f"no case of {args.folder} is chosen")
    if to_compile:
        yield "compile", compiling.describe(compiling.measure(to_compile, args.runs, scratch))
    if to_evaluate:
        yield "evaluate", evaluating.describe([evaluating.measure(case, scratch) for case in to_evaluate])
    if to_plan:
        yield "plan", planning.describe(to_plan, scratch)
    yield "machine", report.machine()


def main() -> None:
    args = arguments()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            for name, text in sections(args, Path(scratch)):
                print(text, end="\n\n", flush=True)
                if args.write:
                    report.write(f"{args.folder.resolve().name}:{name}", text)
    except (BenchmarkError, OSError, re.error) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
