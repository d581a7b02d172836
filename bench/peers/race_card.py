"""Races libacgp against GPyTorch on one card, and prints a table in Markdown. The kit runs it."""

import argparse
import importlib.metadata
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter

import acgp
import numpy as np
import torch
import with_acgp
import with_gpytorch
from problem import NLPD_SLACK, Floats, Predictor, Problem, Watch, numbers, standardised

# Whether each of GPyTorch's solvers computes in single, as its users would have it on a card.
PEERS = {"gpytorch-cholesky": False, "gpytorch-iterative": True}
MOST_POINTS = 4000


@dataclass
class Bounded(Watch):
    """A watch that also ends a fit at a time on the real clock, and keeps the last predictor."""

    deadline: float = np.inf
    predict: Predictor | None = None

    def step(self, predict: Predictor) -> bool:
        self.predict = predict
        return super().step(predict) and perf_counter() < self.deadline


def fit(method: str, problem: Problem, watch: Bounded) -> str:
    """The cells of a row of the table."""
    contestant = with_acgp if method == "acgp" else with_gpytorch
    few = replace(problem, x=problem.x[:16], y=problem.y[:16])
    contestant.fit(method, 0, few, Watch(few, -np.inf, 0))  # loads what is lazy
    watch.restart()
    contestant.fit(method, 0, problem, watch)
    seconds = watch.reached_at or watch.seconds
    assert watch.predict
    watch.predict(watch.test.x)  # which fills any cache
    start = perf_counter()
    watch.predict(watch.test.x)
    ended = "" if method == "acgp" else "as good" if watch.reached_at else "out of time"
    return f"{seconds:.3g} | {watch.nlpd:.3f} | {ended} | {len(watch.test.y)} | {perf_counter() - start:.3g}"


def race(table: Floats, rows: int, peer_device: str, deadline: float) -> Iterator[str]:
    def part(first: int, end: int) -> Problem:
        x, y = np.ascontiguousarray(table[first:end, :-1]), table[first:end, -1].copy()
        return Problem(x, y, torch.get_num_threads(), device="cuda")

    problem, test = part(0, rows), part(rows, rows + min(rows // 2, MOST_POINTS))
    ours = Bounded(test, -np.inf, 0)
    yield f"acgp | {fit('acgp', problem, ours)}"
    for done, (method, single) in enumerate(PEERS.items()):
        share = (deadline - perf_counter()) / (len(PEERS) - done)
        watch = Bounded(test, ours.nlpd + NLPD_SLACK, np.inf, deadline=perf_counter() + share)
        try:
            yield f"{method} | {fit(method, replace(problem, device=peer_device, single=single), watch)}"
        except RuntimeError as error:  # out of memory, or a matrix that it cannot factor
            yield f"{method} | | | {type(error).__name__} | |"
        del watch
        torch.cuda.empty_cache()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="tables, with the target last")
    parser.add_argument("--rows", type=lambda text: [*map(int, numbers(text))], default=[3000, 12000])
    parser.add_argument("--seconds", type=float, default=40, help="for all the races")
    parser.add_argument("--peer-device", choices=("cuda", "cpu"), default="cuda")
    options = parser.parse_args()
    if options.peer_device == "cuda" and not torch.cuda.is_available():
        print("Skipped: this PyTorch cannot use the card.")
        sys.exit(77)
    end = perf_counter() + options.seconds
    version = importlib.metadata.version("gpytorch")
    print(f"GPyTorch {version} and PyTorch {torch.__version__} ran on {options.peer_device}.")
    print("Each of its fits goes on until it is as good as ours on held-out rows, or is out of time.\n")
    print(f"| table | rows | contestant | fit, s | NLPD | ended | points | predictions, s |\n|{' --- |' * 8}")
    for path in options.files:
        if perf_counter() > end:
            print("\nThe time did not reach the other tables.")
            break
        read = acgp.read_table(path, fill=False)
        table = standardised(np.random.default_rng(0).permutation(np.column_stack([read.X, read.y])))
        sizes = sorted({min(rows, len(table) * 2 // 3) for rows in options.rows})
        name = "".join(c if c.isprintable() and c not in "`|" else "?" for c in path.name)
        for done, rows in enumerate(sizes):
            deadline = perf_counter() + (end - perf_counter()) / (len(sizes) - done)
            for cells in race(table, rows, options.peer_device, deadline):
                print(f"| `{name}` | {rows} | {cells} |")


if __name__ == "__main__":
    main()
