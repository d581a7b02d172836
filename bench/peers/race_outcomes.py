"""Classes, counts, missing cells and varying noise, against scikit-learn. It prints CSV."""

import argparse
import csv
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import acgp
import numpy as np
import pandas as pd
from sklearn import ensemble, gaussian_process, metrics
from sklearn.model_selection import cross_val_predict

Result = tuple[str, str, str, float, float]  # the case, the contestant, the score's name, its value, seconds
TABLES: dict[str, tuple[str, dict[str, Any]]] = {
    "titanic": ("log loss", {"fill": True}),
    "bikeshare": ("Poisson deviance", {"likelihood": "poisson"}),
    "ames": ("RMSE", {"fill": True}),
    "diamonds": ("NLPD", {"varying_noise": True}),
}


def spread_of(model: Any, known: Any, y: Any, new: Any) -> Any:
    """A forest has the spread of its trees. Boosting has none, and gets its cross-validated error."""
    if hasattr(model, "estimators_"):
        return np.sqrt(np.var([tree.predict(new.to_numpy()) for tree in model.estimators_], axis=0) + 1)
    return np.sqrt(np.mean((cross_val_predict(model, known, y) - y) ** 2))


def score_of(name: str, model: Any, known: Any, y: Any, new: Any, truth: Any) -> float:
    if name == "log loss":
        return float(metrics.log_loss(truth, model.predict_proba(new)))
    if name == "NLPD" and hasattr(model, "nlpd"):
        return float(model.nlpd(new, truth))
    mean = model.predict(new)
    if name == "NLPD":
        std = spread_of(model, known, y, new)
        return float(np.mean(np.log(2 * np.pi * std**2) + ((truth - mean) / std) ** 2) / 2)
    score = metrics.root_mean_squared_error if name == "RMSE" else metrics.mean_poisson_deviance
    return float(score(truth, mean))


def contestants(name: str, inputs: Any) -> Iterator[tuple[str, Any, Any]]:
    """Each with the inputs as it takes them."""
    score, settings = TABLES[name]
    kind = "Classifier" if score == "log loss" else "Regressor"
    yield "acgp", getattr(acgp, f"GaussianProcess{kind}")(**settings), inputs
    loss = {"loss": "poisson"} if "likelihood" in settings else {}
    levels = inputs.apply(lambda column: column if column.dtype.kind in "fi" else column.astype("category"))
    yield "boosting", getattr(ensemble, f"HistGradientBoosting{kind}")(random_state=0, **loss), levels
    dummies = pd.get_dummies(inputs, dummy_na=True).astype(float)
    yield (
        "extra trees",
        getattr(ensemble, f"ExtraTrees{kind}")(random_state=0),
        dummies.fillna(dummies.median()),
    )


def race_table(folder: Path, name: str, splits: int) -> Iterator[Result]:
    table = pd.read_csv(folder / f"{name}.csv.gz", keep_default_na=False, na_values=["", "NA"])
    y, score = table.iloc[:, -1].to_numpy(), TABLES[name][0]
    for who, model, x in contestants(name, table.iloc[:, :-1]):
        found = []
        for seed in range(splits):
            new, known = np.split(np.random.default_rng(seed).permutation(len(y)), [len(y) // 3])
            start = time.perf_counter()
            model.fit(x.iloc[known], y[known])
            seconds = time.perf_counter() - start
            found.append((score_of(score, model, x.iloc[known], y[known], x.iloc[new], y[new]), seconds))
        value, seconds = np.mean(found, axis=0)
        yield name, who, score, value, seconds


def race_classes(rows: int, with_peer: bool) -> Iterator[Result]:
    random = np.random.default_rng(rows)
    x = random.uniform(-3, 3, (rows + 5000, 2))
    y = random.logistic(size=len(x)) < 2 * np.sin(2 * x[:, 0]) * np.cos(x[:, 1]) + 0.6 * x[:, 1]
    for who, package in [("acgp", acgp), ("scikit-learn", gaussian_process)][: 1 + with_peer]:
        start = time.perf_counter()
        model = package.GaussianProcessClassifier(1.0 * gaussian_process.kernels.RBF()).fit(
            x[:rows], y[:rows]
        )
        seconds = time.perf_counter() - start
        loss = metrics.log_loss(y[rows:], model.predict_proba(x[rows:]))
        yield f"{rows} made-up classes", who, "log loss", loss, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="that has the tables")
    parser.add_argument("--tables", nargs="*", choices=TABLES, default=list(TABLES))
    parser.add_argument("--splits", type=int, default=3, help="each holds out a random third")
    parser.add_argument("--rows", type=int, default=3000, help="of classes, for both")
    parser.add_argument("--large-rows", type=int, default=100000, help="of classes, for acgp alone")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    out = csv.writer(sys.stdout)
    out.writerow(["case", "contestant", "score", "value", "seconds"])
    races = [race_classes(given.rows, True), race_classes(given.large_rows, False)]
    for race in races + [race_table(given.folder, name, given.splits) for name in given.tables]:
        for *names, value, seconds in race:
            out.writerow([*names, f"{value:.5g}", f"{seconds:.3g}"])
            sys.stdout.flush()


if __name__ == "__main__":
    main()
