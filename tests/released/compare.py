"""compare.py NEW OLD: what NEW compiles as format 1 is no less right on OLD's runtime than OLD's own program.

The right results are those of NEW's runtime, which the `extremes` tests check against an oracle. Wherever
OLD is right with its own program it must be right with NEW's, and wherever it refuses it must not be wrong.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

CASES = 400
# Most cases need format 2, and are passed over.
LEAST_COMPARED = 4800
POINTS = 40
WEIGHTS = (
    "p", "1-p", "p*q", "1-p*q", "(1-p)*(1-q)", "pow(p,12)", "pow(1-q,60)", "p*(1-q)", "p/(p+q)", "min(p,q)",
    "0.999999999", "1e-30", "0.25", "p*q+(1-p)*(1-q)", "pow(p,1000)",
)  # fmt: skip
PROPERTIES = (
    "P=? [ F s=LAST ]", "P>=1 [ F s=LAST ]", "P>0 [ F s=LAST ]", "P>=0.99 [ G<=40 s<LAST ]", "1 - P=? [ F s=LAST ]",
    "P=? [ G<=2000 s<LAST ]", "P>0 [ F<=300 s=LAST ]", "R=? [ F s=LAST ]", "R=? [ C<=500 ]", "S=? [ s=1 ]", "R=? [ S ]",
)  # fmt: skip
VALUES = (0, 1, 0.5, 0.1, 0.9, 0.37, 1e-3, 1e-9, 1e-20, 1e-36, 0.999, 0.99999994)


def model(draw):
    last = draw.choice((2, 3, 5, 40, 400))
    cuts = sorted({0, last, *draw.sample(range(last), 2)})
    commands = ""
    for first, end in pairwise(cuts):
        weight = draw.choice(WEIGHTS)
        other = draw.choice(("s", "0", "max(s-1,0)", str(last + 1), str(last)))
        commands += f"[] s>={first} & s<{end} -> 1-({weight}):(s'=s+1) + {weight}:(s'={other});\n"
    head = f"dtmc const double p; const double q; const int LAST={last};"
    return f"{head}\nmodule m s:[0..LAST+1];\n{commands}endmodule\nrewards s<LAST:1; endrewards\n"


def fpmc(*words):
    lines = subprocess.run(words, capture_output=True, text=True, check=False).stdout.splitlines()
    return [json.loads(line) for line in lines]


def grade(row, right, tolerance, floor):
    """2 for right, 1 for refused and 0 for wrong."""
    if "error" in row:
        return 1
    value, expected = row["values"][0], right["values"][0]
    are_numbers = type(value) is float and type(expected) is float
    return 2 * (math.isclose(value, expected, rel_tol=tolerance, abs_tol=floor) if are_numbers else value == expected)


def main(new, old, folder):
    source, points = folder / "m.pm", folder / "points.csv"
    programs = {new: folder / "new.fpmc", old: folder / "old.fpmc"}
    compared = gained = lost = 0
    for seed in range(CASES):
        draw = random.Random(seed)
        source.write_text(model(draw))
        text = draw.choice(PROPERTIES)
        rows = [f"{draw.choice(VALUES)},{draw.choice(VALUES)}" for _ in range(POINTS)]
        points.write_text("\n".join(["p,q", *rows, ""]))
        summaries = [
            fpmc(command, "compile", source, "-p", text, "-o", programs[command], "--json") for command in programs
        ]
        if summaries[0][0]["format"] != 1 or not summaries[1]:
            continue
        for flags, tolerance, floor in (((), 1e-9, 1e-300), (("--f32",), 1e-4, 1e-30)):
            results = [
                fpmc(runtime, "eval", programs[compiler], "--points", points, "--json", *flags)
                for runtime, compiler in ((new, new), (old, old), (old, new))
            ]
            for row, right, before, after in zip(rows, *results, strict=True):
                if "error" in right or right["values"] == [None]:
                    continue
                change = grade(after, right, tolerance, floor) - grade(before, right, tolerance, floor)
                compared += 1
                gained += change > 0
                lost += change < 0
                if change < 0:
                    print(
                        f"seed {seed} {' '.join(flags)}: {text} at {row} is {right}, was {before}, and is now {after}"
                    )
    print(f"On the first release's runtime, {gained} of {compared} results are more right, and {lost} are less.")
    return int(lost > 0 or compared < LEAST_COMPARED)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(sys.argv[1], sys.argv[2], Path(scratch)))
