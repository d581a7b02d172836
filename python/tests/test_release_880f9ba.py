"""Scripts and model files of the release at 880f9ba. What is asserted here must hold in every later one."""

import json
import pickle
from pathlib import Path

import acgp
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.gaussian_process import GaussianProcessRegressor as Theirs
from sklearn.gaussian_process import kernels as sk

pytestmark = pytest.mark.filterwarnings("ignore::acgp.AcgpWarning")

FOLDER = Path(__file__).parents[2] / "tests/released/880f9ba"
FORM = "--separator ; --decimal comma --date-order dmy --header yes --encoding utf-8 --max-rows 99"
TRAINING = (
    f"shop.csv {FORM} --target sales --ignore note --categorical aisle --noise-column spread --standardize "
    "--kernel se --lengthscale 2 --variance 1 --noise 0.1 --mean 0 --max-points 99 --block-size 8 --seed 1 "
    "--no-shuffle --backend cpu --precision double --threads 1 --device 0"
)
PARTS = "logdet_lower logdet_upper quad_lower quad_upper"
MODEL = "lml rows rows_factored kernel noise mean evaluations converged inputs target"
MACHINE = "version backend device libraries vector_path threads memory single_speedup cuda_unavailable"


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        (
            f"lml {TRAINING} --rtol 0 --atol 0 --rule paper --confidence 0.9 --gradient --quiet",
            "lml lower upper rows rows_factored rows_seen stop backend precision seconds subset_lml rounding "
            f"trace gradient {PARTS}",
        ),
        (f"fit {TRAINING} -o /dev/null --strategy exact --fix mean --bounds noise=0.1:9", f"{MODEL} seconds"),
        (f"fit {TRAINING} --output /dev/null --no-optimize", f"{MODEL} seconds"),
        (f"predict shop.acgp shop.csv {FORM} --latent", "mean std"),
        ("predict shop.acgp shop.csv --mean-only", "mean"),
        ("score shop.acgp shop.csv --target sales", "rmse nlpd rows"),
        ("info", MACHINE),
    ],
)
def test_flags_and_keys(command, words, keys):
    out = command(words)
    assert set(keys.split()) <= out.keys()
    if "trace" in keys:
        assert set(f"s rows_seen estimate lower upper seconds {PARTS}".split()) <= out["trace"][0].keys()
        assert {"variance", "lengthscale", "noise", "mean", "terms"} <= out["gradient"].keys()


@pytest.mark.parametrize("name", ["shop", "capped"])
def test_the_commands_models_open_whole(command, name):
    assert (
        json.loads((FOLDER / f"{name}.expected.json").read_text()).items()
        <= command(f"show {name}.acgp").items()
    )
    got = pd.DataFrame(command(f"predict {name}.acgp shop.csv"))
    assert_allclose(got[["mean", "std"]], pd.read_csv(FOLDER / f"{name}.expected.csv"), rtol=1e-7)


def test_pythons_model_of_dates_as_ticks_opens_whole():
    frame = pd.DataFrame({"day": np.arange("2024-03-01", "2024-03-21", dtype="M8[D]").astype("M8[ms]")})
    expected = Theirs(sk.RBF(3 * 864e5), alpha=0.01, optimizer=None, normalize_y=True)
    expected.fit(frame.astype("int64"), 5 + np.sin(np.arange(20) / 3))
    model = acgp.GaussianProcessRegressor.load(
        FOLDER / "ticks.acgp", backend="cpu", precision="double", threads=1
    )
    assert_allclose(model.predict(frame, True), expected.predict(frame.astype("int64"), True), rtol=1e-7)


def test_the_package(rows, tmp_path):
    x, y = rows
    kernel = 2.0 * sk.RBF([1.0, 3.0]) + sk.WhiteKernel(0.1)
    expected = Theirs(kernel, optimizer=None).fit(x, y)
    result = acgp.log_marginal_likelihood(
        X=x, y=y, kernel="se", lengthscale=[1, 3], variance=2, noise=0.1, mean=0, rtol=0, atol=0,
        confidence=0.9, rule="paper", gradient=True, max_points=None, block_size=32, shuffle=True, seed=1,
        shape=None, backend="cpu", precision="double", threads=1, progress=False,
    )  # fmt: skip
    values = [
        result.estimate,
        result.lower,
        result.upper,
        *result.interval,
        result.subset_estimate,
        float(result),
    ]
    assert_allclose(values, expected.log_marginal_likelihood(), rtol=1e-7)
    assert (result.stop, result.backend, result.precision) == ("exact", "cpu", "double")
    assert result.rows == result.rows_factored == result.rows_seen == 120 and result.seconds > 0
    assert isinstance(result, acgp.Likelihood) and isinstance(result.trace[0], acgp.Check)
    assert result.gradient.keys() == {"1.variance", "1.lengthscale", "noise", "mean"}

    defaults = {
        "kernel": None, "alpha": 1e-10, "optimizer": "fmin_l_bfgs_b", "n_restarts_optimizer": 0,
        "normalize_y": False, "copy_X_train": True, "n_targets": None, "random_state": None, "noise": None,
        "strategy": "staged", "max_points": None, "backend": "auto", "threads": None, "progress": False,
    }  # fmt: skip
    assert defaults.items() <= acgp.GaussianProcessRegressor().get_params().items()
    model = acgp.GaussianProcessRegressor(kernel, optimizer=None, precision="double").fit(x[:60], y[:60])
    model = pickle.loads(pickle.dumps(model.partial_fit(x[60:], y[60:], alpha=1e-10)))
    assert_allclose(model.predict(x, return_cov=True)[1], expected.predict(x, return_cov=True)[1], atol=1e-8)
    assert_allclose(model.log_marginal_likelihood(kernel.theta), model.log_marginal_likelihood_value_)
    assert model.sample_y(x, n_samples=2, random_state=1).shape == (120, 2)

    steps = []
    model = acgp.GaussianProcessRegressor("matern32", progress=steps.append).fit(x, y)
    model.save(tmp_path / "model")
    assert model.converged_ and model.rows_factored_ == 120 and model.kernel_.startswith("matern32(")
    assert model.score(x, y) > 0.9 and 0.02 < model.noise_ < 0.06 and np.isfinite(model.mean_)
    assert isinstance(steps[-1], acgp.FitStep) and steps[-1].rows == 120
    for name in ("InputError", "NotPositiveDefiniteError", "BackendError", "ModelFileError"):
        assert issubclass(getattr(acgp, name), acgp.AcgpError)
