"""Races against other libraries. Each ends with the losses that its own figures show."""

from collections.abc import Iterator
from typing import Any

from .page import commands, gigabytes, number, percent, table
from .runs import Record, Run, Runs

EXACT = ("acgp", "sklearn", "gpytorch-cholesky")
LARGE = {
    "modis-train": "--kernel ou",
    "protein": "",
    "metro": "",
    "kin40k": "",
}


def losses(found: list[str]) -> str:
    return (
        "\n".join(["**Losses**", "", *(f"- {loss}." for loss in found)])
        if found
        else "libacgp loses none of these."
    )


def race(runs: Runs, flags: str = "") -> Run:
    return runs.script("peers/race.py", f"$DATA/kin40k.csv.gz {flags}--environments $PEERS")


def name_of(record: Record) -> str:
    return (
        f"{record['method']}, {record['setting']:,.0f} points" if record["setting"] else str(record["method"])
    )


def by_contestant(records: list[Record]) -> dict[tuple[str, str], dict[float, Record]]:
    found: dict[tuple[str, str], dict[float, Record]] = {}
    for record in sorted(records, key=lambda record: record["task"] != "value"):
        found.setdefault((record["task"], name_of(record)), {})[record["rows"]] = record
    return found


def exact_cell(record: Record) -> str:
    return record["note"] or number(record["seconds"], 2)


def approximate_cell(record: Record) -> str:
    if record["note"]:
        return str(record["note"])
    key = "error" if record["task"] == "value" else "gradient_error"
    errors = (record[side + key] for side in ("", "acgp_"))
    theirs, ours = (percent(error) if error > 1e-8 else "exact" for error in errors)
    return f"{number(record['seconds'], 2)}, {theirs} / {number(record['acgp_seconds'], 2)}, {ours}"


def evaluations(runs: Runs) -> Iterator[str]:
    yield "The race: values and gradients"
    run = race(runs)
    records = [record for record in run.records if record["task"] != "fit"]
    versions = sorted({part for record in run.records for part in (record["versions"] or "").split()})
    yield f"[The race](race.md) has the method. The versions are {', '.join(versions).replace('=', ' ')}."
    yield commands(run)
    sizes = sorted({record["rows"] for record in records})
    heads = "|".join(
        ["task", "contestant", *(f"{size:,.0f} rows" for size in sizes), "its memory at the last"]
    )
    exact: list[list[Any]] = []
    approximate: list[list[Any]] = []
    for (task, name), at in by_contestant(records).items():
        show = exact_cell if name in (*EXACT, "mkl") else approximate_cell
        memory = at.get(sizes[-1], {}).get("bytes")
        row = [
            task,
            name,
            *(show(at[size]) if size in at else "" for size in sizes),
            memory and gigabytes(memory),
        ]
        (exact if show is exact_cell else approximate).append(row)
    yield (
        "These are the seconds for exact results. `mkl` is MKL's bare dpotrf, with its matrix ready. It "
        "is a yardstick rather than a rival, and is at its best on Intel's processors."
    )
    yield table(heads, exact)
    yield (
        "Each cell below has a peer's seconds and error. After the slash is libacgp, asked for that error "
        "as its `rtol`, or given the fewest probes that match the gradient's. SGPR and CGLB give lower "
        "bounds, not estimates."
    )
    yield table(heads, approximate)
    yield losses(
        [
            f"{name_of(r)} has the {r['task']} of {r['rows']:,.0f} rows, "
            f"{percent(r['gradient_error'] or r['error'])} off, in {number(r['seconds'], 2)} s against "
            f"{number(r['acgp_seconds'], 2)}"
            for r in records
            if r["acgp_seconds"] and r["seconds"] < r["acgp_seconds"] and r["method"] != "mkl"
        ]
    )


def fits(runs: Runs) -> Iterator[str]:
    yield "The race: fits"
    larger = race(runs, "--tasks fit --peers gpytorch-iterative --fit-rows 13000 ")
    records = [record for run in (race(runs), larger) for record in run.records if record["task"] == "fit"]
    yield (
        "The target is libacgp's NLPD plus 0.01. A peer is given up after 10 times libacgp's time, except "
        "scikit-learn, which runs to its end. The first rows are from the run above, and the last two from "
        "this one."
    )
    yield commands(larger)
    yield table(
        "rows|contestant|seconds|to the target|best NLPD|memory",
        (
            [
                r["rows"],
                name_of(r),
                r["note"] or r["seconds"],
                "" if r["method"] == "acgp" else r["seconds_to_target"] or "not reached",
                r["nlpd"],
                r["bytes"] and gigabytes(r["bytes"]),
            ]
            for r in records
        ),
    )
    yield losses(
        [
            f"{name_of(r)} reaches the target on {r['rows']:,.0f} rows sooner"
            for r in records
            if r["seconds_to_target"] and r["acgp_seconds"] and r["seconds_to_target"] < r["acgp_seconds"]
        ]
    )


def large_tables(runs: Runs) -> Iterator[str]:
    yield "The race: large tables"
    found = {
        name: runs.script(
            "peers/race_large.py",
            f"$DATA/{name}.csv.gz --limit 60 --bounds 2 --test-rows 3000 {flags}".strip(),
        )
        for name, flags in LARGE.items()
    }
    version = next(
        (r["version"] for run in found.values() for r in run.records if r["method"] == "gpboost"), ""
    )
    yield (
        f"These are whole fits of a random two thirds, against GPBoost {version} with "
        '`gp_approx="vecchia"` and its defaults. GPBoost is stopped at the limit, '
        "and its column is the last iteration that it finished. Each cell has seconds and the NLPD, in "
        "standardised units."
    )
    yield commands(*found.values())
    rows, lost = [], []
    for name, run in found.items():
        bounded, whole = (r for r in run.records if r["method"] == "acgp")
        theirs = [r for r in run.records if r["method"] == "gpboost"][-1:]
        cells = [f"{number(r['seconds'], 2)}, {number(r['nlpd'])}" for r in (bounded, whole, *theirs)]
        rows.append([name, *cells, *([] if theirs else ["no iteration"])])
        lost += [
            f"On {name} GPBoost ends {number(whole['nlpd'] - r['nlpd'], 1)} nats a row ahead"
            for r in theirs
            if r["nlpd"] < whole["nlpd"]
        ]
    yield table("data|libacgp, bound to 2 s|libacgp's whole fit|GPBoost", rows)
    yield losses(lost)


def outcomes(runs: Runs) -> Iterator[str]:
    yield "The race: classes, counts and untidy tables"
    run = runs.script("peers/race_outcomes.py", "$DATA")
    yield (
        "The peers are scikit-learn's GaussianProcessClassifier, HistGradientBoosting and ExtraTrees, with "
        "their defaults. The real tables are as they come, with means over three random thirds held out. "
        "libacgp fills titanic and ames, has a Poisson likelihood on bikeshare, and a varying noise on "
        "diamonds."
    )
    yield commands(run)
    yield table(
        "case|contestant|score|value|seconds",
        ([r["case"], r["contestant"], r["score"], number(r["value"], 4), r["seconds"]] for r in run.records),
    )
    ours = {r["case"]: r for r in run.records if r["contestant"] == "acgp"}
    lost = [
        f"On {r['case']}, {r['contestant']} has the better {r['score']}"
        for r in run.records
        if r["value"] < ours[r["case"]]["value"]
    ]
    slower = sorted({r["case"] for r in run.records if r["seconds"] < ours[r["case"]]["seconds"]})
    yield losses(lost + [f"A peer fits faster on {', '.join(slower)}"] * bool(slower))


SECTIONS = [evaluations, fits, large_tables, outcomes]
