"""Writes the tables that bench/measure.py fits and reads."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

TEST_ROWS = 10_000


def save(name: str, table: Any, rows: int) -> None:
    np.save(f"{name}.npy", table[:rows])
    np.save(f"{name}-test.npy", table[rows:])


def split(given: argparse.Namespace) -> None:
    table = np.random.default_rng(0).permutation(np.loadtxt(given.file, delimiter=","))
    deviation = np.where(np.ptp(table, axis=0) > 0, table.std(axis=0), np.inf)
    save(given.name, (table - table.mean(axis=0)) / deviation, len(table) * 2 // 3)


def draw(given: argparse.Namespace) -> None:
    """With 3 inputs it has fine detail, and with more it is smooth in them all."""
    random = np.random.default_rng(0)
    x = random.uniform(size=(given.inputs, given.rows + TEST_ROWS))
    if given.inputs == 3:
        signal = np.sin(40 * x[0]) * np.sin(33 * x[1] + 2 * x[0]) * np.cos(27 * x[2]) + 2 * x[1]
    else:
        signal = np.sum(np.sin(4 * x + 3 * np.roll(x, 1, axis=0) * np.roll(x, 3, axis=0)), axis=0)
    save(given.name, np.column_stack([*x, signal + 0.1 * random.standard_normal(len(signal))]), given.rows)


def text(given: argparse.Namespace) -> None:
    """It prints the file's size."""
    path, random = Path(f"{given.name}.csv"), np.random.default_rng(0)
    lines = [",".join(f"{value:.6g}" for value in row) + "\n" for row in random.normal(size=(TEST_ROWS, 9))]
    with path.open("w") as out:
        for done in range(0, given.rows, len(lines)):
            out.write("".join(lines[: given.rows - done]))
    print(path.stat().st_size)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    kinds = parser.add_subparsers(required=True)
    for make, purpose, arguments in (
        (split, "a random two thirds of a numeric CSV file, and the rest, standardised", [("file", Path)]),
        (draw, "a function on the unit cube, with noise", [("inputs", int), ("rows", int)]),
        (text, "a CSV file of 9 columns", [("rows", int)]),
    ):
        kind = kinds.add_parser(make.__name__, help=purpose)
        for name, convert in arguments:
            kind.add_argument(name, type=convert)
        kind.add_argument("name", help="of the files, without an ending")
        kind.set_defaults(make=make)
    given = parser.parse_args()
    given.make(given)


if __name__ == "__main__":
    main()
