"""The accuracy of maps, and the time of a simulation. It prints CSV."""

import argparse
import csv
import resource
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import acgp
import numpy as np
import pandas as pd
from acgp import GaussianProcessRegressor as Regressor
from studies import fitted, scores_on

Result = tuple[str, str, float]
ARGO = ("matern32(sphere=[lon,lat],columns=[day])", "ou(sphere=[lon,lat],columns=[day])")


def rmse(kernel: str, known: pd.DataFrame, *held_out: pd.DataFrame) -> list[float]:
    model = fitted(kernel, known)
    return [scores_on(model, new).rmse for new in held_out]


def argo(folder: Path, splits: int) -> Iterator[Result]:
    table = pd.read_csv(folder / "argo.csv.gz")
    for kernel in ARGO:
        found = []
        for seed in range(splits):
            new = table.sample(frac=1 / 3, random_state=seed)
            found.append(
                rmse(kernel, table.drop(new.index), new, new.assign(lon=(new.lon + 180) % 360 - 180))
            )
        own, other = np.transpose(found)
        yield f"argo, {kernel}", f"mean RMSE on {splits} random thirds", own.mean()
        yield "", "the least of them", own.min()
        yield "", "the mean with longitudes from -180 to 180", other.mean()


def sic97(folder: Path) -> Iterator[Result]:
    table = pd.read_csv(folder / "sic97.csv.gz")
    known = table.pop("split") == "train"
    for kernel in ("matern32", "matern32(rotate=[X,Y])", "ou(rotate=[X,Y])"):
        yield f"sic97, {kernel}", "RMSE on its own split", rmse(kernel, table[known], table[~known])[0]


def meuse(folder: Path) -> Iterator[Result]:
    table = pd.read_csv(folder / "meuse.csv.gz")
    inputs = table[["x", "y"]].assign(root=np.sqrt(table.dist))
    effect = Regressor("ou(lengthscale=200)", trend="root").fit(inputs, np.log(table.zinc)).trend_[0]
    yield "meuse, ou with a trend", "slope of log zinc on the root of the distance", effect.estimate
    yield "", "its standard error", effect.error


def simulation(rows: int, side: int) -> Iterator[Result]:
    random = np.random.default_rng(0)
    x = random.uniform(0, 10, (rows, 2))
    model = Regressor("matern32").fit(
        x, np.sin(x[:, 0]) * np.cos(x[:, 1]) + 0.2 * random.standard_normal(rows)
    )
    start = time.perf_counter()
    model.simulate(model.grid(side), 4)
    yield f"4 draws on {side} x {side} nodes, from {rows} rows", "seconds", time.perf_counter() - start
    yield "", "the process's peak MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="that has argo, sic97 and meuse")
    parser.add_argument("--splits", type=int, default=10)
    given = parser.parse_args()
    warnings.simplefilter("ignore", acgp.AcgpWarning)
    out = csv.writer(sys.stdout)
    out.writerow(["case", "figure", "value"])
    for part in (
        simulation(5000, 400),
        argo(given.folder, given.splits),
        sic97(given.folder),
        meuse(given.folder),
    ):
        out.writerows((case, figure, f"{value:.4g}") for case, figure, value in part)


if __name__ == "__main__":
    main()
