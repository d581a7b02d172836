"""What the kernel auto makes of series and tables, maps, and Python's overhead."""

from collections.abc import Iterator

from .page import commands, number, percent, table
from .races import losses
from .runs import Record, Runs

PERIODS = {12: "monthly", 4: "quarterly", 1: "yearly"}


def many_series(runs: Runs) -> Iterator[str]:
    yield "Forecasts of many series"
    ours = runs("acgp-bench forecast $DATA/m1.csv.gz --threads 1")
    peers = runs.script("peers/race_forecast.py", "$DATA/m1.csv.gz")
    yield (
        "These are the 1,001 series of the M1 competition (Makridakis et al., 1982), with its split, under "
        "[the kernel auto](../methods/auto.md). The peers are statsforecast "
        f"{peers.records[0]['version']}'s. MASE is the mean absolute error of the median, over that of the "
        "seasonal naive forecast within the training rows. The priors were settled on other series, those "
        "of M3."
    )
    yield commands(ours, peers)
    own: dict[int, Record] = {r["lag"]: r | {"method": "libacgp"} for r in ours.records}
    rows = []
    for lag, period in PERIODS.items():
        for r in (own[lag], *(r for r in peers.records if r["lag"] == lag)):
            rows.append(
                [
                    f"{r['series']:.0f} {period}",
                    r["method"],
                    number(r["mase"], 4),
                    percent(r["coverage"]),
                    number(1000 * r["median_seconds"], 2),
                ]
            )
        rows.append([rows[-1][0], "seasonal naive", number(own[lag]["naive_mase"], 4), "", ""])
    yield table("series|contestant|MASE|cover|median ms", rows)
    yield losses(
        [
            f"{r['method']} {claim} on {PERIODS[r['lag']]} series"
            for key, claim in (("mase", "has the better MASE"), ("median_seconds", "is faster"))
            for r in peers.records
            if r[key] < own[r["lag"]][key]
        ]
    )


def single_series(runs: Runs) -> Iterator[str]:
    yield "Forecasts of single series"
    run = runs.script("studies.py", "series $DATA")
    yield (
        "The last fifth of airline passengers and of Mauna Loa's CO2 are held out. CO2 keeps accelerating, "
        "while the kernel's slow term returns towards a straight line. Of Victoria's hourly electricity it "
        "is the last week, which is Christmas, and the kernel knows no holidays. The time is the only input."
    )
    yield commands(run)
    yield table(
        "series|RMSE|cover|seconds|peer|its RMSE",
        (
            [r["series"], r["rmse"], percent(r["cover"]), r["seconds"], r["peer"], r["peer_rmse"]]
            for r in run.records
        ),
    )
    yield losses(
        [
            f"On {r['series']}, {r['peer']} has the lower RMSE"
            for r in run.records
            if r["peer_rmse"] < r["rmse"]
        ]
    )


def tables(runs: Runs) -> Iterator[str]:
    yield "The kernel auto on tables"
    run = runs.script("studies.py", "tables $DATA")
    yield (
        "One random sample of each of ten tables, with 1,000 other rows to test on. The figures are "
        "against `matern32`: geometric means of ratios, and the mean difference in NLPD."
    )
    yield commands(run)
    yield table(
        "rows|RMSE|NLPD|cover|time",
        (
            [r["rows"], r["rmse"], number(r["nlpd"], 2), percent(r["cover"]), number(r["time"], 2)]
            for r in run.records
        ),
    )


def maps(runs: Runs) -> Iterator[str]:
    yield "Maps"
    run = runs.script("maps.py", "$DATA")
    yield (
        "argo is the Argo programme's ocean temperatures, sic97 is Swiss rainfall (Dubois), and meuse is "
        "zinc in soil (Rikken and Van Rijn)."
    )
    yield commands(run)
    yield table("case|figure|value", ([r["case"], r["figure"], number(r["value"], 4)] for r in run.records))


def one_point(runs: Runs) -> Iterator[str]:
    yield "One prediction from Python"
    run = runs.script("studies.py", "one-point $DATA")
    yield "A Bayesian optimiser spends its time on these: the mean and the std at one point, in milliseconds."
    yield commands(run)
    yield table(
        "rows|libacgp|scikit-learn",
        ([r["rows"], number(r["acgp"], 2), number(r["sklearn"], 2)] for r in run.records),
    )


SECTIONS = [many_series, single_series, tables, maps, one_point]
