"""Small studies of fits from Python, for bench/measure.py. Each prints CSV."""

import argparse
import sys
import timeit
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from acgp import GaussianProcessRegressor as Regressor
from acgp import Scores
from sklearn import gaussian_process

NUMERIC = ("kin40k", "pol", "elevators", "protein", "pumadyn32nm", "bike", "pm25")
Record = dict[str, Any]


def read(folder: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(folder / f"{name}.csv.gz", header=None if name in (*NUMERIC, "metro") else 0)


def fitted(kernel: str, known: pd.DataFrame) -> Regressor:
    return Regressor(kernel).fit(known.iloc[:, :-1], known.iloc[:, -1])


def scores_on(model: Regressor, new: pd.DataFrame) -> Scores:
    return model.scores(new.iloc[:, :-1], new.iloc[:, -1])


def trial(kernel: str, known: pd.DataFrame, new: pd.DataFrame) -> Record:
    start = perf_counter()
    model = fitted(kernel, known)
    seconds = perf_counter() - start
    scores = scores_on(model, new)
    return {"rmse": scores.rmse, "nlpd": scores.nlpd, "cover": scores.coverage, "seconds": seconds}


def sampled(kernel: str, table: pd.DataFrame, rows: int, others: int, seed: int) -> Record:
    sample = table.sample(rows + others, random_state=seed)
    return trial(kernel, sample[:rows], sample[rows:])


def few_rows(folder: Path) -> Iterator[Record]:
    every = [read(folder, name) for name in (*NUMERIC, "metro")]
    for rows in (15, 30, 100):
        found = [
            sampled("matern32", table, rows, 400, seed)["cover"] for table in every for seed in range(16)
        ]
        yield {"rows": rows, "cover": np.mean(found)}


def tables(folder: Path) -> Iterator[Record]:
    every = [read(folder, name) for name in (*NUMERIC, "diamonds", "bikeshare", "argo")]
    for rows in (100, 300, 800):
        auto, plain = (
            pd.DataFrame(sampled(kernel, table, rows, 1000, 0) for table in every)
            for kernel in ("auto", "matern32")
        )
        ratios = np.exp(np.log(auto[["rmse", "seconds"]] / plain[["rmse", "seconds"]]).mean())
        yield {
            "rows": rows,
            "rmse": ratios.rmse,
            "nlpd": (auto.nlpd - plain.nlpd).mean(),
            "cover": auto.cover.mean(),
            "time": ratios.seconds,
        }


def series(folder: Path) -> Iterator[Record]:
    from statsforecast.models import AutoETS

    week = 7 * 24
    for name in ("airline", "co2", "electricity"):
        table = read(folder, name).iloc[:, [0, -1]]
        table[table.columns[0]] = pd.to_datetime(table.iloc[:, 0])
        y, hourly = table.iloc[:, 1].to_numpy(dtype=float), name == "electricity"
        cut = len(y) - week if hourly else len(y) * 4 // 5
        theirs = (
            y[cut - 52 * week :][:week]
            if hourly
            else AutoETS(season_length=12).forecast(y[:cut], len(y) - cut)["mean"]
        )
        peer = {
            "peer": "the same week a year before" if hourly else "AutoETS",
            "peer_rmse": np.sqrt(np.mean((theirs - y[cut:]) ** 2)),
        }
        yield {"series": name} | trial("auto", table[:cut], table[cut:]) | peer


def one_point(folder: Path) -> Iterator[Record]:
    table = read(folder, "kin40k").to_numpy()
    for rows in (20, 500):
        found: Record = {"rows": rows}
        for name, kind in (("acgp", Regressor), ("sklearn", gaussian_process.GaussianProcessRegressor)):
            model = kind(gaussian_process.kernels.Matern(2.0), alpha=0.01, optimizer=None).fit(
                table[:rows, :-1], table[:rows, -1]
            )
            found[name] = (
                1000
                * min(timeit.repeat(partial(model.predict, table[-1:, :-1], return_std=True), number=200))
                / 200
            )
        yield found


def main() -> None:
    studies = {study.__name__.replace("_", "-"): study for study in (few_rows, tables, series, one_point)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("folder", type=Path, help="of the data sets")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    pd.DataFrame(studies[given.study](given.folder)).to_csv(sys.stdout, index=False)


if __name__ == "__main__":
    main()
