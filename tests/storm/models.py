"""A random source in, the text of a model with several modules out.

It keeps away from what Storm reads otherwise than PRISM: `mod` of a negative number, `^`, and `/` between ints.
"""

from dataclasses import dataclass
from random import Random

PROBABILITIES = ("p", "q", "r")
PARAMETERS = (*PROBABILITIES, "c")
LABELS = ("l0", "l1", "l2", "l3")


@dataclass(frozen=True)
class Variable:
    name: str
    high: int | None
    """None for a bool."""


class Model:
    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.continuous = rng.random() < 0.3
        self.has_init_block = rng.random() < 0.25
        self.actions: set[str] = set()
        shared = [self.variable("g")] if rng.random() < 0.4 else []
        modules = [
            [Variable(f"x{m}", rng.randint(1, 4))] + ([self.variable(f"y{m}")] if rng.random() < 0.3 else [])
            for m in range(rng.randint(1, 3))
        ]
        self.variables = shared + [variable for module in modules for variable in module]
        self.formulas: list[str] = []
        lines = ["ctmc" if self.continuous else "dtmc", *(f"const double {name};" for name in PARAMETERS)]
        lines += ["const int K = 1;", "const int L = 2;", f"formula f = {self.condition()};"]
        self.formulas.append("f")
        lines += [f"global {self.declaration(variable)}" for variable in shared]
        for index, own in enumerate(modules):
            commands = [self.command(own, shared) for _ in range(rng.randint(2, 5))]
            lines += [f"module m{index}", *map(self.declaration, own), *commands, "endmodule"]
        if rng.random() < 0.5:
            lines.append(self.copy(modules[0]))
        if self.has_init_block:
            fixed = [f"{it.name}={self.literal(it)}" for it in self.variables[1:]]
            lines.append(f"init {' & '.join(fixed) or 'true'} endinit")
        moves = [f"[{rng.choice(sorted(self.actions))}] {self.condition()} : {self.amount()};" for _ in range(2)]
        lines += ['rewards "moves"', *moves, "endrewards"]
        lines += [
            'rewards "all"',
            moves[0],
            *(f"{self.condition()} : {self.amount()};" for _ in range(2)),
            "endrewards",
        ]
        lines += [f'label "{label}" = {self.condition()};' for label in LABELS]
        self.text = "\n".join(lines) + "\n"
        self.for_storm = self.text.replace("/*", "").replace("*/", "")

    def variable(self, name: str) -> Variable:
        return Variable(name, self.rng.choice([None, 1, 2]))

    def literal(self, variable: Variable) -> str:
        return self.rng.choice(["true", "false"]) if variable.high is None else str(self.rng.randint(0, variable.high))

    def declaration(self, variable: Variable) -> str:
        domain = "bool" if variable.high is None else f"[0..{variable.high}]"
        has_init = not self.has_init_block and self.rng.random() < 0.4
        return f"{variable.name} : {domain}{f' init {self.literal(variable)}' if has_init else ''};"

    def test(self, variable: Variable) -> str:
        if variable.high is None:
            return self.rng.choice(["", "!"]) + variable.name
        return variable.name + self.rng.choice(["=", "!=", "<", "<=", ">", ">="]) + self.literal(variable)

    def condition(self) -> str:
        draw = self.rng.random()
        if draw < 0.25:
            return f"({self.condition()} {self.rng.choice(['&', '|', '=>'])} {self.condition()})"
        if draw < 0.4 and self.formulas:
            return self.rng.choice(self.formulas)
        return self.test(self.rng.choice(self.variables))

    def chance(self) -> str:
        a, b = self.rng.choices(PROBABILITIES, k=2)
        compound = [f"{a}*{b}", f"min({a},1-{b})", f"max({a},{b})", f"pow({a},2)", f"({self.condition()} ? {a} : 0.5)"]
        return self.rng.choice([a, a, a, a, "0.3", *compound])

    def amount(self) -> str:
        return self.rng.choice(["c", "2.5", "L", f"c*{self.chance()}", self.chance(), self.chance()])

    def update(self, variable: Variable) -> str:
        name, high = variable.name, variable.high
        steps = [f"min({name}+1,{high})", f"max({name}-K,0)", f"mod({name}+K,{high}+1)"]
        values = [f"!{name}", self.condition()] if high is None else steps
        return f"({name}'={self.rng.choice([self.literal(variable), *values])})"

    def command(self, own: list[Variable], shared: list[Variable]) -> str:
        rng = self.rng
        action = rng.choice(["", "", "", "a", "a", "b"])
        self.actions.add(action)
        guard = self.test(rng.choice(own)) + (f" & {self.condition()}" if rng.random() < 0.3 else "")
        a, b = self.chance(), self.chance()
        weights = rng.choice([["1"], [a, f"1-{a}"], [a, f"1-{a}"], [f"{a}*{b}", f"{a}*(1-{b})", f"1-{a}"]])
        if self.continuous:
            weights = [self.amount() for _ in weights]
            # Storm crashes on a command whose rates are all 0, so its copy has this comment as part of the guard.
            guard += f" /* & {'+'.join(weights)} > 0 */"
        writable = own if action else own + shared
        updates = (" & ".join(self.update(it) for it in writable if rng.random() < 0.8) or "true" for _ in weights)
        return f"[{action}] {guard} -> {' + '.join(f'{w}:{u}' for w, u in zip(weights, updates, strict=True))};"

    def copy(self, own: list[Variable]) -> str:
        self.variables += [Variable(f"{it.name}c", it.high) for it in own]
        pairs = [f"{it.name}={it.name}c" for it in own]
        pairs += [pair for pair in ["p=q, q=p", "r=p", "K=L", "a=b, b=a"] if self.rng.random() < 0.5]
        return f"module copy = m0 [{', '.join(pairs)}] endmodule"
