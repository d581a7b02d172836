"""How well intervals and fits hold."""

from collections.abc import Iterator
from statistics import mean, median, stdev

from .page import commands, number, percent, table
from .runs import Run, Runs


def promises(run: Run) -> str:
    rows = []
    for part in (part for part in run.json["summary"] if part["data"] == "all"):
        savings = [r["saving"] for r in run.json["runs"] if r["rtol"] == part["rtol"] and r["saving"]]
        rows.append(
            [
                f"{part['rtol']:g}",
                f"{part['within']} of {part['runs']}",
                f"{part['covered']} of {part['stopped_early']}",
                percent(part["worst_error"]),
                part["saving"] and number(part["saving"], 2),
                number(min(savings), 2) if savings else None,
            ]
        )
    return table("rtol|within it|interval covers|worst error|times as fast as exact|on the worst run", rows)


def early_stops(runs: Runs) -> Iterator[str]:
    yield "Early stops"
    study = "acgp-bench calibration"
    usual = runs(
        f"{study} $CASES $DATA --rule calibrated --seed 400 --repeats 2 --tolerances 0.1,0.03,0.01,0.001 "
        "--json"
    )
    yield (
        "The cases have up to 16,384 rows, from the paper's eight data sets. The rule's constants were "
        "fitted on these among others, but on other shuffles. Coverage counts the runs that stopped early. "
        "The saving is a geometric mean against the exact value in double, and includes what single "
        "[precision](../methods/precision.md) saves."
    )
    yield from (commands(usual), promises(usual))
    large = runs(
        f"{study} $PROJECT/bench/cases/large.json $DATA --rule calibrated --seed 300 --repeats 1 --json"
    )
    yield (
        "These are MODIS, a series of 48,204 rows, and generated series of a million, whose exact values a "
        "Kalman filter gives."
    )
    yield from (commands(large), promises(large))
    papers = runs(f"{study} $PROJECT/bench/cases/small.json $DATA --rule paper --seed 200 --repeats 2 --json")
    yield (
        "The paper's own rule does not keep its tolerance, which is why the [calibrated "
        "one](../methods/stopping-rules.md) is the default."
    )
    yield from (commands(papers), promises(papers))


def synthetic(runs: Runs) -> Iterator[str]:
    yield "10^12 rows"
    ours = runs("acgp-bench synthetic --seed 100 --repeats 20 --json")
    papers = runs("acgp-bench synthetic --rule paper --block-size 1000 --repeats 10 --json")
    yield (
        "The paper's example: f from a GP with `se` and log length scale \u22122, x uniform on [0, 1], and "
        "noise 0.1. The tolerance is 1%, and these seeds had no part in tuning the rule."
    )
    yield commands(ours, papers)
    rows = []
    for name, run in (("calibrated", ours), ("the paper's", papers)):
        errors, seconds, seen = (
            [r[key] for r in run.json["records"]] for key in ("error", "seconds", "rows_seen")
        )
        rows.append(
            [
                name,
                percent(median(errors)),
                percent(max(errors)),
                median(seconds),
                max(seconds),
                f"{mean(seen):,.0f} ± {stdev(seen):,.0f}",
            ]
        )
    yield table("rule|median error|worst|median seconds|most|rows seen", rows)
    yield "The paper reports 4,600 ± 1,562 rows seen."


def fits(runs: Runs) -> Iterator[str]:
    yield "How often a fit succeeds"
    usual = runs("acgp-bench robustness --seed 12000 --json")
    small = runs("acgp-bench robustness --rows 200 --starts 0 --repeats 1600 --seed 30000 --json")
    yield (
        "The problems are drawn: trends with fine structure, cycles, gaps, idle inputs and pure noise, "
        "with 1 to 8 inputs. A fit succeeds if its held-out NLPD is within 0.1 of that from the true "
        "scales, or in the first run from the best of 20 random starts too. In a small problem a faint, "
        "fine signal may be taken for chance, and chance for a signal. One counts as found in pure noise "
        "if the mean swings by over 0.3 of the target's deviation."
    )
    yield commands(usual, small)
    yield table(
        "rows|successes|signals found in pure noise",
        (
            [name, f"{r['within']:,} of {r['problems']:,}", f"{r['invented']} of {r['pure_noise']}"]
            for name, r in (("up to 2,000", usual.json), ("up to 200", small.json))
        ),
    )
    few = runs.script("studies.py", "few-rows $DATA")
    yield "These are 16 random subsets of each of the paper's data sets, each scored on 400 other rows."
    yield commands(few)
    yield table("rows|cover", ([r["rows"], percent(r["cover"])] for r in few.records))
    audit = runs("acgp-bench audit --repeats 200 --json")
    found = audit.json
    yield (
        f"In [the audit](../methods/audit.md), with `--repeats 200`, {found['within']:,} of "
        f"{found['compared']:,} results of shortcuts are within their tolerance, {found['far']} are off by "
        f"more than three times that, and {found['broken']} break an invariance or a check against the "
        "truth."
    )


SECTIONS = [early_stops, synthetic, fits]
