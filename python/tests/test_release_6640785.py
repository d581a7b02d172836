"""Scripts and model files of the release at 6640785. What is asserted here must hold in every later one."""

import json
from pathlib import Path

import acgp
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.gaussian_process import GaussianProcessRegressor as Theirs
from sklearn.gaussian_process import kernels as sk

pytestmark = pytest.mark.filterwarnings("ignore::acgp.AcgpWarning")

FOLDER = Path(__file__).parents[2] / "tests/released/6640785"
FARM = "farm.csv --skip 1 --missing -999"
TRAINING = f"{FARM} --dates day --inputs day,rain,field"
SCORES = "rmse nlpd mae crps coverage rows"


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        (
            f"lml {TRAINING} --target crop --lengthscale 9d --probes 8 --precision auto",
            "gradient_error neighbours",
        ),
        (
            f"fit {TRAINING} --target crop,straw -o /dev/null --priors weak --restarts 1 --method neighbours "
            "--neighbours 9 --max-seconds 99",
            "targets method neighbours repeats reason verdict verdicts",
        ),
        (f"columns {FARM}", "rows columns"),
        (f"predict targets.acgp {FARM} --keep field", "mean std kept targets"),
        (f"score targets.acgp {FARM}", f"{SCORES} targets"),
        ("score plain.acgp", SCORES),
    ],
)
def test_flags_and_keys(command, words, keys):
    out = command(words)
    assert set(keys.split()) <= out.keys()
    if "verdict" in out:
        assert {"rmse", "deviation", "nlpd", "coverage", "rows", "idle_inputs"} <= out["verdict"].keys()
    if "columns" in out:
        assert (
            set(["number", "name", "role", "kind", "unit", "min", "max", "levels", "missing"])
            <= out["columns"][1].keys()
        )


@pytest.mark.parametrize("name", ["plain", "targets", "neighbours", "clock"])
def test_the_commands_models_open_whole(command, name):
    shown = json.loads((FOLDER / f"{name}.expected.json").read_text())
    assert shown.items() <= command(f"show {name}.acgp").items()
    got = command(f"predict {name}.acgp {'clock.csv' if name == 'clock' else FARM}")
    expected = pd.read_csv(FOLDER / f"{name}.expected.csv").dropna()
    for part in ("mean", "std"):
        rows = [np.atleast_1d(got[part][row]) for row in expected.index]
        assert_allclose(rows, expected.filter(regex=f"^{part}"), rtol=1e-7)


def test_pythons_model_with_notes_opens_whole():
    x = np.arange(20.0)[:, None] / 2
    expected = Theirs(sk.RBF(2.0), alpha=0.01, optimizer=None, normalize_y=True).fit(
        x, 5 + 3 * np.sin(x[:, 0])
    )
    model = acgp.GaussianProcessRegressor.load(FOLDER / "notes.acgp", memory_limit=1e9)
    assert_allclose(model.predict(x + 0.2, True), expected.predict(x + 0.2, True), rtol=1e-7)
    assert_allclose(model.log_marginal_likelihood_value_, expected.log_marginal_likelihood_value_)


def test_tables():
    settings = {"skip": 1, "missing": [-999], "dates": "day", "inputs": ["rain", "day"], "target": "crop"}
    table = acgp.read_table(FOLDER / "farm.csv", fill=False, **settings)  # the changelog's step
    assert isinstance(table, acgp.Table) and table.X.shape == (35, 2) and not table.noise.any()
    assert table.X[1, table.inputs.index("day")] - table.X[0, table.inputs.index("day")] == 86400
    rain = acgp.columns(FOLDER / "farm.csv", **settings)[1]
    assert isinstance(rain, acgp.TableColumn) and 0 <= rain.min < rain.max <= 9
    assert (rain.number, rain.name, rain.role, rain.kind, rain.missing) == (2, "rain", "input", "number", 1)


def test_the_package(rows):
    x, y = rows
    defaults = {
        "precision": "auto", "priors": "auto", "method": "auto", "neighbours": None, "max_seconds": None,
        "mean": None, "fix": None, "bounds": None, "memory_limit": None,
    }  # fmt: skip
    assert defaults.items() <= acgp.GaussianProcessRegressor().get_params().items()
    model = acgp.GaussianProcessRegressor("se", bounds={"lengthscale": (0.1, 50)}, fix=["variance"], mean=3.0)
    model.fit(x, y, noise=np.full(120, 0.01)).release_memory()
    assert (model.method_, model.neighbours_, model.reason_, model.mean_) == ("exact", 0, "", 3)
    assert model.parameters_["1.lengthscale"].shape == (2,) and model.verdicts_ == [model.verdict_]
    assert_allclose(model.L_ @ model.L_.T @ model.alpha_, y - 3, atol=1e-8)
    own = model.scores()
    assert isinstance(own, acgp.Scores) and isinstance(model.verdict_, acgp.Verdict)
    assert_allclose([own.rmse, model.verdict_.rmse], np.sqrt(np.mean((model.leave_one_out()[0] - y) ** 2)))
    assert model.nlpd(x, y) < own.nlpd and model.plot().rstrip().endswith("</svg>")
    _, latent, slope = model.predict(x[:1], return_std=True, return_mean_grad=True, latent=True)
    assert latent < model.predict(x[:1], True)[1]
    assert_allclose(slope, model.predict_gradient(x[:1])[0])
    result = acgp.log_marginal_likelihood(
        x, y, "se", parameters={"1.lengthscale": 2}, gradient=True, probes=8, memory_limit=1e9, profile=True
    )
    assert result.gradient_error.keys() == result.gradient.keys() and result.neighbours == 0
    assert issubclass(acgp.ConvergenceWarning, acgp.AcgpWarning) and acgp.info(backend="cpu")
    acgp.release_memory()
