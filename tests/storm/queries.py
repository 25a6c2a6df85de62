"""Random operators, each as fpmc is asked it and as Storm is.

Storm has no `W`, no `R` and no bound on `G`, so it gets their duals. It has no lower bound without an upper one,
and before a lower bound it may overlook an until's left side, so only `F` and `G` get one.
"""

from dataclasses import dataclass
from random import Random

from models import LABELS


@dataclass(frozen=True)
class Query:
    text: str
    for_storm: str
    is_complement: bool = False
    """Whether the value is 1 minus Storm's."""


def steps(rng: Random) -> int:
    return rng.choice([rng.randint(0, 4), rng.randint(0, 4), rng.randint(20, 60)])


def probability(rng: Random, a: str, b: str, continuous: bool) -> Query:
    k = steps(rng)
    uppers = [""] if continuous else ["", f"<={k}", f"<{k + 1}"]
    bound = rng.choice(uppers)
    window = "" if continuous else rng.choice([*uppers, f"={k}", f"[{k},{k + steps(rng)}]"])
    path, until, is_complement = rng.choice(
        [
            (f"X {b}", f"X {b}", False),
            (f"F{window} {b}", f"F{window} {b}", False),
            (f"{a} U{bound} {b}", f"{a} U{bound} {b}", False),
            (f"!({a} U{bound} {b})", f"{a} U{bound} {b}", True),
            (f"G{window} {b}", f"F{window} !{b}", True),
            (f"{a} R{bound} {b}", f"(!{a}) U{bound} (!{b})", True),
            (f"{a} W{bound} {b}", f"({a} & !{b}) U{bound} (!{a} & !{b})", True),
        ]
    )
    return Query(f"P=? [ {path} ]", f"P=? [ {until} ]", is_complement)


def random_query(rng: Random, continuous: bool) -> Query:
    # Where its rates are 0, a state of a CTMC is a deadlock to Storm, and to fpmc only if they always are.
    built_in = ["init"] if continuous else ["init", "deadlock"]
    a, b = (f'"{label}"' for label in rng.sample([*LABELS, *built_in], 2))
    if rng.random() < 0.5:
        return probability(rng, a, b, continuous)
    reward = f'R{{"{rng.choice(["moves", "all"])}"}}=?'
    texts = [f"S=? [ {b} ]", f"{reward} [ F {b} ]", f"{reward} [ C ]", f"{reward} [ S ]"]
    if not continuous:
        texts += [f"{reward} [ C<={steps(rng)} ]", f'R{{"all"}}=? [ I={steps(rng)} ]']
    text = rng.choice(texts)
    return Query(text, text)
