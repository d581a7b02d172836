"""Time and memory."""

from collections.abc import Iterator
from statistics import median

from .page import commands, gigabytes, number, percent, table
from .runs import Record, Run, Runs

# The paper's data sets. Its log p(y) a row, RMSE and NLPD: for the exact GP, ACGP and CGLB.
PAPER = {
    "pumadyn32nm": ("0.016, 0.2255, -0.063", "-0.003, 0.2285, -0.045", "0.102, 0.2055, -0.163"),
    "pol": ("0.842, 0.0813, -0.781", "1.015, 0.0730, -1.232", "0.982, 0.0739, -1.212"),
    "elevators": ("-0.424, 0.3512, 0.378", "-0.420, 0.3479, 0.370", "-0.425, 0.3526, 0.381"),
    "bike": ("4.266, 0.0009, -5.032", "4.257, 0.0021, -5.031", "3.543, 0.0038, -4.123"),
    "kin40k": ("0.781, 0.0742, -1.238", "0.781, 0.0742, -1.238", "0.634, 0.0846, -0.918"),
    "protein": ("-0.777, 0.5585, 0.652", "-0.782, 0.5555, 0.629", "-0.888, 0.5606, 0.806"),
    "pm25": ("-0.692, 0.4599, 0.363", "-0.665, 0.4445, 0.325", "-0.659, 0.3463, 0.560"),
    "metro": ("0.193, 0.2401, -1.290", "0.189, 0.2411, -1.283", "-0.763, 0.4645, 0.818"),
}
MADE = {"million": "3 --rows 1e6", "ten-million": "3 --rows 1e7", "eight-inputs": "8 --rows 1e5"}


def exact(runs: Runs) -> Iterator[str]:
    yield "The exact value"
    value, gradient = (
        runs(f"acgp-bench speed {flags} --json") for flags in ("--repeats 2", "--rows 12288 --gradient")
    )
    yield "The bare potrf has its matrix ready. The rows are generated, with 8 inputs."
    yield commands(value, gradient)
    yield table(
        "result|rows|seconds|bare potrf|ratio|gemm's GFLOP/s",
        (
            [name, *map(run.json.get, ("rows", "seconds", "potrf_seconds", "ratio", "gemm_gflops"))]
            for name, run in (("value", value), ("with the gradient", gradient))
        ),
    )
    phases = sorted(value.json["phases"].items(), key=lambda phase: -phase[1])
    shares = (f"{name} {percent(seconds / value.json['seconds'])}" for name, seconds in phases[:4])
    yield f"The value's largest phases are: {', '.join(shares)}."
    lml = "acgp lml $DATA/kin40k.csv.gz --standardize --rtol 0 --max-rows"
    whole = {
        "16,384 rows": f"{lml} 16384",
        "in single precision": f"{lml} 16384 --precision single",
        "12,288 rows": f"{lml} 12288",
        "with the gradient": f"{lml} 12288 --gradient",
        "with its estimate from 64 probes": f"{lml} 12288 --probes 64",
    }
    if any((runs.build / "acgp-plugins").glob("*mpi*")):
        whole["16,384 rows on 2 MPI ranks; the memory is one's"] = (
            f"mpirun --allow-run-as-root --oversubscribe -n 2 {lml} 16384 --backend mpi --threads 1"
        )
    yield "These are whole processes of `acgp lml --standardize --rtol 0`, on the first rows of kin40k."
    yield table(
        "job|seconds|peak memory",
        ([name, runs(line).seconds, gigabytes(runs(line).peak)] for name, line in whole.items()),
    )


def posterior(runs: Runs) -> Iterator[str]:
    yield "Solves and windows"
    found = [runs(f"acgp-bench posterior --rows {rows} --json") for rows in (500, 2000, 8000)]
    yield (
        "A [posterior](../reference/posterior.md) of generated rows with 8 inputs, in milliseconds. LAPACK's "
        "dpotrs has its factor ready. A slide adds a row and removes the oldest; its time is the mean of "
        "1,000, and each other is the least of several."
    )
    yield commands(found[1])
    yield table(
        "rows|new factor|slide|solve|dpotrs|solve of 64 columns|their dpotrs",
        (
            [
                run.json["rows"],
                *(
                    1e3 * run.json["seconds"][key]
                    for key in ("factor", "slide", "solve", "dpotrs", "solve_64", "dpotrs_64")
                ),
            ]
            for run in found
        ),
    )


def made(runs: Runs, name: str) -> str:
    if name in MADE:
        runs(f"acgp-bench draw {MADE[name]} -o {name}.npy")
        runs(f"acgp-bench draw {MADE[name].split()[0]} --rows 1e4 --seed 1 -o {name}-test.npy")
    else:
        runs.script("make_table.py", f"split $DATA/{name}.csv.gz {name}")
    return f"{name}.npy"


def fitted(runs: Runs, name: str) -> tuple[Run, Record]:
    if name == "modis":
        train, test = "$DATA/modis-train.csv.gz --kernel ou", "$DATA/modis-test.csv.gz"
    else:
        train, test = made(runs, name), f"{name}-test.npy"
    return runs(f"acgp fit {train} -o {name}.model --json"), runs(
        f"acgp score {name}.model {test} --json"
    ).json


def large_fits(runs: Runs) -> Iterator[str]:
    yield "Large fits"
    yield (
        "These are whole processes of `acgp fit` with its defaults, and then `acgp score`. MODIS is the "
        "split of Heaton et al. (2019), whose best entry has an RMSE of 1.53; it is fitted with `--kernel "
        "ou`. The next three are drawn, with a noise whose deviation is 0.1. The rest are "
        "the paper's data sets, standardised, and trained on a random two thirds."
    )
    found = {name: fitted(runs, name) for name in ("modis", *MADE, *PAPER)}
    yield table(
        "data|rows|method|seconds|peak memory|RMSE|NLPD|cover",
        (
            [
                name,
                fit.json["rows"],
                fit.json["method"],
                fit.seconds,
                gigabytes(fit.peak),
                number(score["rmse"], 4),
                score["nlpd"],
                percent(score["coverage"]),
            ]
            for name, (fit, score) in found.items()
        ),
    )
    yield (
        "Scoring a million points with the model of a million rows takes "
        f"{number(runs('acgp score million.model million.npy').seconds, 2)} s."
    )
    yield (
        "Bartels et al. report these, as log p(y) a row, RMSE and NLPD. [The paper's "
        "experiments](paper.md#tuning) says how they differ from ours."
    )
    yield table(
        "data|our log p(y) a row|paper: exact|ACGP|CGLB",
        (
            [
                name,
                found[name][0].json["lml"] / found[name][0].json["rows"],
                *(text.replace("-", "\u2212") for text in theirs),
            ]
            for name, theirs in PAPER.items()
        ),
    )


def products(runs: Runs) -> Iterator[str]:
    yield "Iterations"
    run = runs("acgp-bench product --json")
    yield (
        "An [iterative](../methods/iterations.md) solve spends its time on products with the kernel "
        f"matrix. This one has {run.json['rows']:,} rows, 8 inputs and 8 vectors. A pair of rows counts "
        "once, as 56 operations, without the kernel's own formula."
    )
    yield commands(run)
    rates = {precision: run.json[precision] for precision in ("double", "single")}
    yield table(
        "precision|seconds|GFLOP/s|share of gemm's rate",
        (
            [name, r["seconds"], r["gflops"], percent(r["gflops"] / r["gemm_gflops"])]
            for name, r in rates.items()
        ),
    )


def reading(runs: Runs) -> Iterator[str]:
    yield "Reading"
    yield (
        "A CSV file of 9 columns with 6 digits each. The time is the median of five runs of `acgp lml FILE "
        "--max-points 2`."
    )
    rows = []
    for count in (1_000_000, 10_000_000):
        size = int(runs.script("make_table.py", f"text {count} read-{count}").output)
        found = [runs(f"acgp lml read-{count}.csv --max-points 2", repeat) for repeat in range(5)]
        seconds = median(run.seconds for run in found)
        rows.append([count, gigabytes(size), seconds, size / 1e6 / seconds, gigabytes(found[0].peak)])
    yield table("rows|size|seconds|MB/s|peak memory", rows)


def timeline(runs: Runs) -> Iterator[str]:
    yield "Modelled times on a GPU"
    yield (
        "These are *modelled*, not measured, for a Titan RTX with 8 cores. [The modelled "
        "timeline](timeline.md) has the method."
    )
    fitted(runs, "million")
    jobs = {
        "a fit of kin40k by `matern32`": f"fit {made(runs, 'kin40k')}",
        "the same of a million rows": "fit million.npy",
        "a million predictions with variances": "predict million.model million.npy",
    }
    found = {
        name: runs(f"acgp-bench timeline {job} --card titan-rtx --cores 8 --json").json["modelled"][0]
        for name, job in jobs.items()
    }
    yield table(
        "job|modelled seconds|host's share|bound by",
        (
            [name, number(m["seconds"], 2), percent(m["host_share"]), m["bound"].replace("_", " ")]
            for name, m in found.items()
        ),
    )


SECTIONS = [exact, posterior, large_fits, products, reading, timeline]
