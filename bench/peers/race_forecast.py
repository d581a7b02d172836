"""Forecasts a file of many series with statsforecast, and prints CSV as acgp-bench forecast does.

docs/measurements/figures.md has the method.
"""

import argparse
import csv
import importlib.metadata
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from statsforecast import models

DAY = 86400
SEASONS = (DAY, 7 * DAY, 365.25 * DAY)
PEERS = ("AutoETS", "AutoTheta")


def lag_of(dates: Any) -> int:
    """The steps in the calendar's shortest season, or 1."""
    step = pd.to_datetime(dates).diff().dt.total_seconds().median()
    return next((round(season / step) for season in SEASONS if season > 3.001 * step), 1)


def forecast(peer: str, series: Any) -> dict[str, Any]:
    trains = series["split"] == "train"
    known, ahead = (series["y"][part].to_numpy(dtype=float) for part in (trains, ~trains))
    lag = lag_of(series["date"])
    start = perf_counter()
    found = getattr(models, peer)(season_length=lag).forecast(known, len(ahead), level=[95])
    seconds = perf_counter() - start
    scale = np.mean(np.abs(known[lag:] - known[:-lag]))
    return {
        "lag": lag,
        "mase": np.mean(np.abs(ahead - found["mean"])) / scale if scale > 0 else np.nan,
        "coverage": np.mean((found["lo-95"] <= ahead) & (ahead <= found["hi-95"])),
        "seconds": seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="CSV with the columns series, date, y and split")
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    options = parser.parse_args()
    table = pd.read_csv(options.file)
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["method", "version", "lag", "series", "mase", "coverage", "median_seconds"])
    for peer in options.peers:
        runs = pd.DataFrame(forecast(peer, series) for _, series in table.groupby("series", sort=False))
        for lag, group in runs.dropna().groupby("lag"):
            figures = group["mase"].mean(), group["coverage"].mean(), group["seconds"].median()
            out.writerow([peer, importlib.metadata.version("statsforecast"), lag, len(group), *figures])
            sys.stdout.flush()


if __name__ == "__main__":
    main()
