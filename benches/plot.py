"""Analyses in; an SVG of our compile time against Storm's, on logarithmic axes, out."""

import math
from html import escape

from compiling import Analysis
from tools import BenchmarkError

WIDTH, HEIGHT = 720, 420
LEFT, RIGHT, TOP, BOTTOM = 70, 610, 50, 365
TIMED_OUT = 660
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]


class Axis:
    """Whole decades that cover some seconds, laid between two coordinates."""

    def __init__(self, seconds: list[float], start: float, end: float) -> None:
        self.low = math.floor(math.log10(min(seconds)))
        self.high = max(math.ceil(math.log10(max(seconds))), self.low + 1)
        self.start, self.end = start, end

    def at(self, exponent: float) -> float:
        return round(self.start + (self.end - self.start) * (exponent - self.low) / (self.high - self.low), 1)

    def ticks(self) -> list[tuple[float, str]]:
        exponents = range(self.low, self.high + 1)
        return [(self.at(it), f"{10.0**it:g} s" if it >= 0 else f"{10.0 ** (it + 3):g} ms") for it in exponents]


def text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{escape(words)}</text>'


def line(x1: float, y1: float, x2: float, y2: float, style: str = 'stroke="#ddd"') -> str:
    return f'<path d="M{x1} {y1}L{x2} {y2}" {style}/>'


def frame(across: Axis, up: Axis, limit: float) -> list[str]:
    parts = [f'<rect x="{TIMED_OUT - 30}" y="{TOP}" width="60" height="{BOTTOM - TOP}" fill="#f0f0f0"/>']
    for x, label in across.ticks():
        parts += [line(x, TOP, x, BOTTOM), text(x, BOTTOM + 18, label)]
    for y, label in up.ticks():
        parts += [line(LEFT, y, RIGHT, y), text(LEFT - 6, y + 4, label, "end")]
    for gap in range(across.low - up.high + 1, across.high - up.low):
        first, last = max(across.low, up.low + gap), min(across.high, up.high + gap)
        x, y = across.at(last), up.at(last - gap)
        parts.append(line(across.at(first), up.at(first - gap), x, y, 'stroke="#888" stroke-dasharray="4 4"'))
        parts.append(text(x - 18, y + 14, f"{10.0**gap:,g}×", "end", 'fill="#555"'))
    middle = (TOP + BOTTOM) / 2
    return [
        *parts,
        text(TIMED_OUT, BOTTOM + 18, "time-out"),
        text(TIMED_OUT, BOTTOM + 34, f"({limit:g} s)"),
        text((LEFT + RIGHT) / 2, BOTTOM + 42, "Storm: CPU time to parse, build and solve"),
        text(16, middle, "fpmc: wall time of the whole process", more=f'transform="rotate(-90 16 {middle})"'),
    ]


def draw(analyses: list[Analysis], limit: float) -> str:
    shown = [(it, it.storm.seconds) for it in analyses if it.storm and it.speed_up(limit)]
    if not shown:
        raise BenchmarkError("there is no time of Storm's to plot")
    across = Axis([seconds or limit for _, seconds in shown], LEFT, RIGHT)
    up = Axis([it.seconds for it, _ in shown], BOTTOM, TOP)
    parts = frame(across, up, limit)
    families = list(dict.fromkeys(it.case.name.split("-")[0] for it, _ in shown))
    colours = {family: COLOURS[index % len(COLOURS)] for index, family in enumerate(families)}
    for index, (family, colour) in enumerate(colours.items()):
        left = LEFT + 5 + 75 * index
        parts += [f'<circle cx="{left}" cy="26" r="4" fill="{colour}"/>', text(left + 9, 30, family, "start")]
    parts.append(text(TIMED_OUT + 30, 30, "dashed: fpmc's speed-up", "end", 'fill="#555"'))
    for index, (it, seconds) in enumerate(shown):
        # Time-outs are spread across their band, so that they do not hide each other.
        x = across.at(math.log10(seconds)) if seconds else TIMED_OUT - 22 + index * 17 % 45
        y, colour = up.at(math.log10(it.seconds)), colours[it.case.name.split("-")[0]]
        parts.append(
            f'<circle cx="{x}" cy="{y}" r="3.5" fill="{colour}" opacity=".7"><title>{escape(it.name)}</title></circle>'
        )
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" font-family="sans-serif" font-size="12">'
    return "\n".join([head, '<rect width="100%" height="100%" fill="white"/>', *parts, "</svg>\n"])
