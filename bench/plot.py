"""Draws the figure of an acgp-bench experiment from its CSV or JSON. It needs matplotlib."""

import argparse
import csv
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter

Record = dict[str, Any]
COLOURS = {"calibrated": "C0", "staged": "C0", "paper": "C1", "cglb": "C2", "exact": "black"}
PARTS = {"logdet_": "log det K", "quad_": "yᵀK⁻¹y", "": "log p(y)"}


def read(path: Path) -> list[Record]:
    text = path.read_text()
    records = json.loads(text)["records"] if text.startswith("{") else csv.DictReader(text.splitlines())
    return list(records)


def column(records: list[Record], key: str) -> Any:
    return np.array([np.nan if r[key] in ("", None) else float(r[key]) for r in records])


def group(records: list[Record], key: str) -> dict[Any, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[float(record[key]) if key == "log_lengthscale" else record[key]].append(record)
    return groups


def models(records: list[Record]) -> dict[str, list[Record]]:
    return {
        f"{kernel}, log length scale {logarithm:g}": runs
        for kernel, of_kernel in group(records, "kernel").items()
        for logarithm, runs in group(of_kernel, "log_lengthscale").items()
    }


def grid(rows: int, columns: int, width: float, height: float) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width * columns, height * rows + 0.5), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def time_axis(axes: Any) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def add_legend(figure: Figure) -> None:
    found: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        found.update(zip(labels, handles, strict=True))
    figure.legend(handles=list(found.values()), loc="outside upper center", ncols=len(found), frameon=False)


def evidence(records: list[Record]) -> Figure:
    kernels = len(group(records, "kernel"))
    figure, panels = grid(kernels, len(group(records, "log_lengthscale")), 2.9, 2.2)
    for axes, (title, runs) in zip(panels.flat, models(records).items(), strict=False):
        for shuffle in group(runs, "seed").values():
            axes.plot(column(shuffle, "rows"), column(shuffle, "lml"), linewidth=1)
        axes.set_title(title, fontsize=10)
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    figure.supxlabel("n", fontsize=10)
    figure.supylabel("log p(y of the first n rows)", fontsize=10)
    return figure


def draw_bounds(axes: Any, runs: list[Record], part: str) -> None:
    """The view follows the bounds that are near the exact value, because early ones can be huge."""
    for method, checks in group(runs, "method").items():
        for shuffle in group(checks, "seed").values():
            seconds, lower, upper = (column(shuffle, k) for k in ("seconds", f"{part}lower", f"{part}upper"))
            colour = COLOURS[method]
            if method == "exact":
                axes.axhline(lower[0], color=colour, linewidth=0.8)
                axes.plot(seconds, lower, "o", color=colour, markersize=4, label=method)
            elif np.isfinite(lower).any():
                axes.plot(seconds, lower, "^-", color=colour, markersize=3, linewidth=0.8, label=method)
                axes.plot(seconds, upper, "v-", color=colour, markersize=3, linewidth=0.8)
    exact = column([r for r in runs if r["method"] == "exact"], f"{part}lower")
    if len(exact):
        bottom, top = axes.get_ylim()
        reach = 2 * max(abs(exact[0]), column(runs, "rows_factored").max())
        axes.set_ylim(max(bottom, exact[0] - reach), min(top, exact[0] + reach))
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    time_axis(axes)


def bounds(records: list[Record]) -> Figure:
    by_model = models(records)
    figure, panels = grid(len(by_model), len(PARTS), 3.6, 1.7)
    for row, (title, runs) in zip(panels, by_model.items(), strict=True):
        for axes, part in zip(row, PARTS, strict=True):
            draw_bounds(axes, runs, part)
        row[0].set_ylabel(title.replace(" length", "\nlength"), fontsize=9)
    for axes, title in zip(panels[0], PARTS.values(), strict=True):
        axes.set_title(title)
    figure.supxlabel("seconds", fontsize=10)
    add_legend(figure)
    return figure


def interval(records: list[Record]) -> Figure:
    """The first model of a bounds experiment, under the calibrated rule alone."""
    runs = next(iter(group(next(iter(models(records).values())), "seed").values()))
    methods = group(runs, "method")
    if not methods["exact"] or not methods["calibrated"]:
        raise ValueError("the run has no checks, or no exact value")
    checks = methods["calibrated"] + methods["exact"]
    seconds, lower, upper = (column(checks, key) for key in ("seconds", "lower", "upper"))
    figure, panels = grid(1, 1, 7.5, 2.8)
    axes = panels[0, 0]
    axes.fill_between(seconds, lower, upper, alpha=0.25, linewidth=0, label="95% interval")
    axes.plot(seconds, (lower + upper) / 2, ".-", label="estimate")
    axes.axhline(lower[-1], color="black", linewidth=0.8, label=f"exact value, after {seconds[-1]:.3g} s")
    axes.set(xlabel="seconds", ylabel="log p(y)")
    time_axis(axes)
    add_legend(figure)
    return figure


def tune(records: list[Record]) -> Figure:
    figure, panels = grid(1, 3, 3.6, 2.5)
    titles = {"rmse": "RMSE", "nlpd": "NLPD", "lml": "exact log p(y)"}
    for axes, (key, title) in zip(panels[0], titles.items(), strict=True):
        for strategy, steps in group(records, "strategy").items():
            axes.plot(
                column(steps, "seconds"), column(steps, key), ".-", color=COLOURS[strategy], label=strategy
            )
        axes.set(title=title, xlabel="seconds")
        time_axis(axes)
    add_legend(figure)
    return figure


def main() -> None:
    figures = {f.__name__: f for f in (evidence, bounds, interval, tune)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=figures, help="interval takes the results of bounds")
    parser.add_argument(
        "results", nargs="+", type=Path, help="for bounds, also those of peers/cglb_bounds.py"
    )
    parser.add_argument("-o", "--output", type=Path, required=True, help="such as figure.png or figure.pdf")
    options = parser.parse_args()
    try:
        records = [record for path in options.results for record in read(path)]
        if not records:
            raise ValueError("there are no results")
        figures[options.figure](records).savefig(options.output, dpi=100)
    except KeyError as error:
        parser.exit(1, f"error: the results have no {error}; are they those of this experiment?\n")
    except (OSError, ValueError) as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
