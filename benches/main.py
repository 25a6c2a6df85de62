"""Measures compiling and evaluating over a corpus, beside Storm and exported C. docs/performance.md gives the method."""

import argparse
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import compiling
import corpus
import cyclic
import evaluating
import gradients
import growth
import planning
import plot
import released
import report
import sizes
import targets
import timed
from storm import VERSION, Storm
from tools import ROOT, BenchmarkError


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, default=ROOT / "benches", help="holds a cases.json (default: benches)")
    add("--compile", default="", metavar="REGEX", help="time compiling only for cases whose name matches")
    add("--evaluate", default="", metavar="REGEX", help="time evaluating only for cases whose name matches")
    add("--plan", default="", metavar="REGEX", help="time planning only for specs whose name matches")
    add("--runs", type=int, default=5, metavar="N", help="compile each analysis this often (default: 5)")
    add("--limit", type=float, default=10, metavar="SECONDS", help="Storm's CPU time for an analysis (default: 10)")
    add("--no-storm", action="store_true", help="neither install nor run Storm")
    add("--reuse-storm", action="store_true", help="take Storm's results from earlier runs where it has any")
    add("--plot", type=Path, metavar="FILE.svg", help="draw our compile times against Storm's")
    add("--released", action="store_true", help="only compare evaluating and planning with the first release")
    add("--kernels", choices=["timed", "cyclic"], help="only compare time bounds, or large cycles, with Storm")
    add("--write", action="store_true", help="also put the tables into docs/performance.md")
    args = parser.parse_args()
    args.with_storm = args.reuse_storm or not args.no_storm
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if not 0 < args.limit < 1e6:
        parser.error("--limit must be above 0 and below a million")
    if args.plot and not args.with_storm:
        parser.error("--plot needs Storm")
    if args.kernels and (args.no_storm or args.reuse_storm or args.released or args.plot):
        parser.error("--kernels runs Storm anew, and takes none of --no-storm, --reuse-storm, --released and --plot")
    return args


def kernel_sections(args: argparse.Namespace, scratch: Path) -> Iterator[tuple[str, str]]:
    """The name and the text of each measurement of --kernels."""
    cases = [case for case in corpus.load(args.folder) if re.search(args.evaluate, case.name)]
    with_growth = args.kernels == "cyclic" and re.search(args.compile, growth.NAME)
    if not cases and not with_growth:
        raise BenchmarkError(f"no case of {args.folder} is chosen")
    storm = Storm(args.limit, reuse=False, may_run=True, scratch=scratch)
    figures: list[targets.Figure] = []
    if cases and args.kernels == "timed":
        points = [timed.measure(case, storm, scratch) for case in cases]
        figures += timed.figures(points)
        yield "kernels", timed.describe(points)
    if cases and args.kernels == "cyclic":
        solves = [cyclic.measure(case, args.runs, storm, scratch) for case in cases]
        figures += cyclic.figures(solves)
        yield "kernels", cyclic.describe(solves)
    if with_growth:
        rings = growth.measure(args.runs, scratch)
        figures += growth.figures(rings)
        yield "growth", growth.describe(rings)
    yield "targets", targets.describe(args.kernels, figures)
    yield "machine", report.machine(f"; stormpy {VERSION}" if cases else "")


def sections(args: argparse.Namespace, scratch: Path) -> Iterator[tuple[str, str]]:
    """The name and the text of each measurement."""
    cases = corpus.load(args.folder)
    to_compile = [case for case in cases if re.search(args.compile, case.name)]
    to_evaluate = [case for case in cases if re.search(args.evaluate, case.name)]
    to_plan = [spec for spec in planning.load(args.folder) if re.search(args.plan, spec.name)]
    if not to_compile and not to_evaluate and not to_plan:
        raise BenchmarkError(f"no case of {args.folder} is chosen")
    if args.released:
        yield "released", f"{released.describe(to_evaluate, to_plan, scratch)}\n\n{report.machine('')}"
        return
    storm = Storm(args.limit, args.reuse_storm, not args.no_storm, scratch)
    name = args.folder.resolve().name
    figures: list[targets.Figure] = []
    if to_compile:
        analyses = compiling.measure(to_compile, args.runs, storm, scratch)
        figures += [*compiling.figures(analyses, args.limit), *sizes.figures(analyses)]
        yield "compile", compiling.describe(analyses, args.limit)
        yield "sizes", sizes.describe(analyses, targets.load(name)["operations"])
        if args.plot:
            args.plot.write_text(plot.draw(analyses, args.limit))
    if to_evaluate:
        evaluations = [evaluating.measure(case, storm, scratch) for case in to_evaluate]
        figures += evaluating.figures(evaluations)
        yield "evaluate", evaluating.describe(evaluations)
    if to_plan:
        yield "plan", planning.describe(to_plan, scratch)
    if args.folder.resolve() == ROOT / "benches":
        yield "gradients", f"{gradients.describe(scratch)}\n\n{report.machine('')}"
    if judged := targets.describe(name, figures):
        yield "targets", judged
    yield "machine", report.machine(f"; stormpy {VERSION}" if args.with_storm and figures else "")


def main() -> None:
    args = arguments()
    measure = kernel_sections if args.kernels else sections
    try:
        with tempfile.TemporaryDirectory() as scratch:
            for name, text in measure(args, Path(scratch)):
                print(text, end="\n\n", flush=True)
                if args.write:
                    report.write(f"{args.folder.resolve().name}:{name}", text)
    except (BenchmarkError, OSError, re.error) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
