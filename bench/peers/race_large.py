"""Races whole fits of a large table against GPBoost, and prints CSV.

docs/measurements/race.md has the method.
"""

import argparse
import csv
import importlib.metadata
import multiprocessing
import os
import sys
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from time import perf_counter

import acgp
import numpy as np
from problem import Floats, Problem, table_or_exit

Run = tuple[str, float, Floats, Floats]  # its setting, its seconds, and the test rows' means and variances


def fit_gpboost(train: Problem, kernel: str, pipe: Connection) -> None:
    import with_gpboost

    start = perf_counter()
    with_gpboost.fit(train, kernel, lambda values: pipe.send((perf_counter() - start, values)))


def iterations_of_gpboost(train: Problem, kernel: str, limit: float) -> list[tuple[float, list[float]]]:
    """Only the end of its process can stop it."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("spawn").Process(target=fit_gpboost, args=(train, kernel, theirs))
    process.start()
    theirs.close()
    found, end = [], perf_counter() + limit
    try:
        while perf_counter() < end and ours.poll(end - perf_counter()):
            found.append(ours.recv())
    except EOFError:
        pass
    process.kill()
    process.join()
    return found


def runs_of_gpboost(train: Problem, at: Floats, options: argparse.Namespace) -> Iterator[Run]:
    import with_gpboost

    found = iterations_of_gpboost(train, options.kernel, options.limit)
    if not found:
        print(f"warning: GPBoost gave no parameters in {options.limit:g} s", file=sys.stderr)
    for index, (seconds, values) in enumerate(found):
        if index == len(found) - 1 or index.bit_count() == 1:
            yield f"iteration {index}", seconds, *with_gpboost.predict(train, options.kernel, values, at)


def runs_of_acgp(train: Problem, at: Floats, options: argparse.Namespace) -> Iterator[Run]:
    for bound in *options.bounds, options.limit:
        model = acgp.GaussianProcessRegressor(
            options.kernel, backend="cpu", threads=train.threads, max_seconds=bound, method=options.method
        )
        start = perf_counter()
        model.fit(train.x, train.y)
        seconds = perf_counter() - start
        mean, deviation = model.predict(at, return_std=True)
        yield f"max_seconds {bound:g}", seconds, mean, deviation**2


RUNS = {"acgp": runs_of_acgp, "gpboost": runs_of_gpboost}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("file", type=Path, help="numeric CSV or .npy; the target is last")
    add("--train-rows", type=int, help="train on the first so many rows, not on a random two thirds")
    add("--test-rows", type=int, default=4000, help="the most of the other rows to score on")
    add("--kernel", choices=("ou", "matern32", "matern52"), default="matern32")
    add("--method", choices=("auto", "exact", "neighbours", "iterative"), default="auto", help="acgp's")
    add("--limit", type=float, default=120, help="seconds for each fit")
    add("--bounds", type=float, nargs="*", default=[1, 2, 4], help="seconds for further fits of acgp")
    add("--contestants", nargs="+", choices=RUNS, default=list(RUNS))
    add("--threads", type=int, default=len(os.sched_getaffinity(0)), help="for every contestant")
    options = parser.parse_args()
    table, random = table_or_exit(parser, options.file), np.random.default_rng(0)
    count = options.train_rows or len(table) * 2 // 3
    if not 1 < count < len(table):
        parser.error(
            f"{options.file} has {len(table)} rows, which leaves none to train on or none to test on"
        )
    table = table if options.train_rows else random.permutation(table)
    train = Problem(np.ascontiguousarray(table[:count, :-1]), table[:count, -1].copy(), options.threads)
    test = random.permutation(table[count:])[: options.test_rows]
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["method", "version", "setting", "seconds", "rmse", "nlpd"])
    for name in options.contestants:
        for setting, seconds, mean, variance in RUNS[name](train, test[:, :-1], options):
            squares = (test[:, -1] - mean) ** 2
            nlpd = np.mean(squares / variance + np.log(2 * np.pi * variance)) / 2
            out.writerow(
                [name, importlib.metadata.version(name), setting, seconds, np.sqrt(squares.mean()), nlpd]
            )
            sys.stdout.flush()


if __name__ == "__main__":
    main()
