"""Figures in; Markdown out, to be printed or put between the markers of docs/performance.md."""

import os
import platform
import re
from pathlib import Path

from tools import CC, ROOT, BenchmarkError, run

PAGE = ROOT / "docs" / "performance.md"


def table(header: list[str], rows: list[list[str]]) -> str:
    """Names on the left and numbers on the right, aligned so that it reads in a terminal too."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]

    def line(cells: list[str]) -> str:
        padded = [cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])]
        return f"| {' | '.join(padded)} |"

    return "\n".join(map(line, [header, rule, *rows]))


def number(value: float | None) -> str:
    """Three significant digits, or all of a whole part that is longer."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if value >= 99.95 or isinstance(value, int) else f"{value:#.3g}"


def machine(more: str) -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"^model name\s*: (.*)", info.read_text(), re.MULTILINE) if info.exists() else None
    processor = found[1] if found else platform.machine()
    rust, c = (run([tool, "--version"]).splitlines()[0] for tool in ("rustc", CC))
    cores = f"{os.cpu_count()} cores at a load average of {os.getloadavg()[0]:.1f}"
    return f"Measured on {processor}, {cores}, {platform.system()}; {rust}; {c}{more}."


def write(section: str, text: str) -> None:
    """Replaces what stands between a section's markers."""
    start, end = f"<!-- {section} -->\n", f"<!-- /{section} -->\n"
    before, _, rest = PAGE.read_text().partition(start)
    _, found, after = rest.partition(end)
    if not found:
        raise BenchmarkError(f"{PAGE} needs the lines {start.strip()} and {end.strip()}")
    PAGE.write_text(f"{before}{start}{text}\n{end}{after}")
