"""The time of all the gradients of a chain with 600 parameters, over that of one evaluation."""

import json
from pathlib import Path

from evaluating import side_by_side
from report import table
from tools import FPMC, run

STAGES = 300


def model() -> str:
    """Each stage succeeds, or else is tried again or given up."""
    constants = "".join(f"const double ok{stage}; const double retry{stage};\n" for stage in range(STAGES))
    commands = "".join(
        f"[] s={stage} -> ok{stage}:(s'=s+1) + (1-ok{stage})*retry{stage}:true"
        f" + (1-ok{stage})*(1-retry{stage}):(s'={STAGES + 1});\n"
        for stage in range(STAGES)
    )
    return (
        f"dtmc\n{constants}module stages\ns : [0..{STAGES + 1}];\n{commands}endmodule\nrewards true : 1; endrewards\n"
    )


def describe(scratch: Path) -> str:
    source = scratch / "stages.pm"
    source.write_text(model())
    program = source.with_suffix(".fpmc")
    summary = run([FPMC, "compile", source, "-p", f"P=? [ F s={STAGES + 1} ]", "-o", program, "--json"])
    names = json.loads(summary)["parameters"]
    ordinary = {name: 0.999 if name.startswith("ok") else 0.5 for name in names}
    trapped = ordinary | {f"ok{STAGES // 2}": 0, f"retry{STAGES // 2}": 1}
    rows = []
    for title, point in (("An ordinary point", ordinary), ("One stage is a trap", trapped)):
        timing = side_by_side(program, [[point[name] for name in names]], False, "gradient.c")
        rows.append([title, f"{timing.library / timing.exported:.1f}"])
    return table([f"Gradients in {len(names)} parameters, f64", "Evaluations"], rows)
