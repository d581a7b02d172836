#!/usr/bin/env python3
"""Measures every figure of the manual, and writes them to one page. It takes about 80 minutes.

Each command's result is stored as it ends, so the same call resumes after an interruption.
"""

import argparse
import shutil
import sys
from pathlib import Path

from figures import accuracy, models, paper, races, speed
from figures.page import page
from figures.runs import PROJECT, MeasureError, Runs

SECTIONS = [*speed.SECTIONS, *accuracy.SECTIONS, *races.SECTIONS, *models.SECTIONS, *paper.SECTIONS]
SALES = "acgp fit $PROJECT/examples/sales.csv -o sales.model >&2 && acgp plot sales.model -o -"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("data", type=Path, help="the folder of data sets")
    add("cases", type=Path, help="the cases for acgp-bench calibration")
    add("--build", type=Path, default=PROJECT / "build", help="which is brought up to date")
    add("--peers", type=Path, default=PROJECT / "build/peers", help="where they are installed, or will be")
    add(
        "--results",
        type=Path,
        default=PROJECT / "build/figures",
        help="where each command's result is stored",
    )
    add(
        "--docs",
        type=Path,
        default=PROJECT / "docs",
        help="gets measurements/figures.md, and pictures in figures",
    )
    add("--afresh", action="store_true", help="forget the stored results")
    given = parser.parse_args()
    for needed in (given.data / "kin40k.csv.gz", given.cases):
        if not needed.is_file():
            parser.error(f"{needed} is missing")
    if given.afresh:
        shutil.rmtree(given.results / "runs", ignore_errors=True)
    try:
        runs = Runs(*(getattr(given, name).resolve() for name in Runs.PLACES))
        runs.prepare()
        (runs.docs / "figures/sales.svg").write_text(runs(SALES).output)
        (runs.docs / "measurements/figures.md").write_text(page(runs, SECTIONS))
    except MeasureError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
