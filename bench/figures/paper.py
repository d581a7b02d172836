"""The pictures of the paper's experiments."""

from collections.abc import Iterator

from .page import commands
from .runs import Runs

PROTEIN = "$DATA/protein.csv.gz --max-rows 8192"
CGLB = f"$PEERS/gpflow/bin/python $PROJECT/bench/peers/cglb_bounds.py {PROTEIN} --inducing 512,2048"
# Each with its caption, and the commands whose results it draws.
PICTURES = {
    "tune": (
        "RMSE, NLPD and log p(y) against time for the three strategies",
        ["acgp-bench tune $DATA/kin40k.csv.gz --max-rows 4500"],
    ),
    "evidence": ("log p(y) of the first n rows against n", [f"acgp-bench evidence {PROTEIN} --repeats 3"]),
    "bounds": ("Upper and lower bounds against time", [f"acgp-bench bounds {PROTEIN}", CGLB]),
    "interval": (
        "The calibrated interval closes on the exact log p(y)",
        ["acgp-bench bounds $DATA/kin40k.csv.gz --max-rows 16384 --kernel ou --log-lengthscales 0"],
    ),
}


def pictures(runs: Runs) -> Iterator[str]:
    yield "The paper's pictures"
    yield (
        "`bench/plot.py` draws what these commands print. [The paper's experiments](paper.md) says how to "
        "read them."
    )
    for name, (caption, lines) in PICTURES.items():
        found = [runs(line) for line in lines]
        files = [f"{name}-{index}.csv" for index in range(len(found))]
        for file, run in zip(files, found, strict=True):
            (runs.results / file).write_text(run.output)
        runs.script("plot.py", f"{name} {' '.join(files)} -o {name}.png")
        (runs.docs / f"figures/{name}.png").write_bytes((runs.results / f"{name}.png").read_bytes())
        yield commands(*found)
        yield f"![{caption}](../figures/{name}.png)"


SECTIONS = [pictures]
