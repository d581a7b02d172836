"""Markdown for the page of figures."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .runs import Run, Runs

Section = Callable[[Runs], Iterator[str]]  # it yields its heading, and then its paragraphs


def number(value: float, digits: int = 3) -> str:
    """So many significant digits, but all of a whole number's, and no exponent."""
    rounded = float(f"{value:.{digits}g}")
    decimals = 0 if value == int(value) else max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return f"{value:,.{decimals}f}".replace("-", "\u2212")


def percent(share: float, digits: int = 2) -> str:
    return f"{number(100 * share, digits)}%"


def gigabytes(size: float) -> str:
    return f"{number(size / 1e9, 2)} GB"


def cell(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else number(value)


def table(heads: str, rows: Iterable[Iterable[Any]]) -> str:
    """The heads have bars between them."""
    names = heads.split("|")
    lines = [names, ["---"] * len(names), *([cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def commands(*runs: Run) -> str:
    lines = (
        re.sub(r"\$PROJECT/|\$PEERS/main/bin/| --json| --environments \$PEERS", "", run.command)
        for run in runs
    )
    return "\n".join(["```sh", *lines, "```"])


def page(runs: Runs, sections: Iterable[Section]) -> str:
    stamp, machine = runs.stamp(), runs("acgp info --json").json
    parts = [
        "# Figures",
        "`bench/measure.py` writes this page; [Measuring](measuring.md) says how. These figures are of "
        f"commit `{stamp['commit']}`, on {stamp['date']}. The machine has {stamp['machine']}. It runs "
        f"{' '.join(machine['libraries'].split()[:2])} ({machine['device']}), and libacgp's "
        f"`{machine['vector_path']}` path. Nothing here was timed on a GPU.",
        "Times on a shared machine drift, so trust ratios within a table more than seconds. RMSE is the "
        "root mean squared error, and NLPD the mean negative log predictive density; lower is better. "
        "*Cover* is the share of held-out rows within their 95% intervals.",
    ]
    for section in sections:
        heading, *paragraphs = section(runs)
        parts += [f"## {heading}", *paragraphs]
    return "\n\n".join(parts) + "\n"
