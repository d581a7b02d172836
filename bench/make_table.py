"""Writes the tables that bench/measure.py fits and reads."""

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np

sys.path.append(str(Path(__file__).parent / "peers"))
from problem import standardised

TEST_ROWS = 10_000


def save(name: str, table: Any, rows: int) -> None:
    np.save(f"{name}.npy", table[:rows])
    np.save(f"{name}-test.npy", table[rows:])


def split(given: argparse.Namespace) -> None:
    table = np.random.default_rng(0).permutation(np.loadtxt(given.file, delimiter=","))
    save(given.name, standardised(table), len(table) * 2 // 3)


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
