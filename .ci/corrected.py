"""`corrected.py CORPUS COPY` writes a cases.json for the corpus with one reference value put right.

The until of `pos-praos` was solved by iteration, and is about 1e-7 off, where the tolerance is 1e-9.
It has a closed form. Agent i leads a round with probability l_i = 1 - (1 - 1/g)^r_i, and one of the
leaders, chosen uniformly, finalises a block. If agent i does so with probability f_i, then agent 3
does before agent 1 with probability f_3 / (f_1 + f_3).
"""

import json
import sys
from pathlib import Path


def until(stakes: list[float], g: int) -> float:
    leads = [1 - (1 - 1 / g) ** stake for stake in stakes]

    def finalises(agent: int) -> float:
        a, b = (lead for other, lead in enumerate(leads) if other != agent)
        return float(leads[agent] * ((1 - a) * (1 - b) + (a * (1 - b) + b * (1 - a)) / 2 + a * b / 3))

    return finalises(2) / (finalises(0) + finalises(2))


def main(corpus: Path, copy: Path) -> None:
    cases = json.loads((corpus / "cases.json").read_text())
    for case in cases:
        case["model"] = str(corpus.resolve() / case["model"])
        for point in case["points"] if case["name"] == "pos-praos" else []:
            point["expect"][2] = until([point["at"][name] for name in ("r1", "r2", "r3")], case["const"]["g"])
    copy.mkdir(parents=True, exist_ok=True)
    (copy / "cases.json").write_text(json.dumps(cases))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
