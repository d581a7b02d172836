import pickle
import subprocess
from concurrent.futures import ThreadPoolExecutor

import acgp
import numpy as np
import pandas as pd
import pytest
from acgp import GaussianProcessRegressor as Ours
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.gaussian_process import GaussianProcessRegressor as Theirs
from sklearn.gaussian_process import kernels as sk
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

pytestmark = pytest.mark.filterwarnings("ignore::acgp.AcgpWarning")

KERNELS = [
    sk.RBF(0.8),
    2.0 * sk.RBF([0.8, 3.0]) + sk.WhiteKernel(0.1),
    *(sk.Matern([1.0, 2.0], nu=nu) * 1.5 for nu in (0.5, 1.5, 2.5, np.inf)),
    sk.RationalQuadratic(1.2, 0.7),
    sk.DotProduct(0.5),
    sk.ConstantKernel(2.0),
    sk.ExpSineSquared(1.1, 2.5),
    sk.WhiteKernel(0.2) + 3.0 * sk.ExpSineSquared(1.1, 2.5) * sk.RBF(4.0, "fixed"),
    (sk.RBF(2.0) + 0.3 * sk.DotProduct(2.0)) * (sk.Matern(3.0) + 0.5) + sk.RationalQuadratic(),
]


@parametrize_with_checks([Ours(), Ours(1.0 * sk.RBF() + sk.WhiteKernel())])
def test_scikit_learn_accepts_it(estimator, check):
    check(estimator)


@pytest.mark.parametrize("normalize_y", [False, True])
@pytest.mark.parametrize("kernel", KERNELS, ids=str)
def test_fixed_parameters_agree_with_scikit_learn(rows, kernel, normalize_y):
    x, y = rows
    x = x[:, :1] if "ExpSine" in str(kernel) else x
    settings = {"alpha": np.linspace(0.01, 0.1, 100), "optimizer": None, "normalize_y": normalize_y}
    ours, theirs = (kind(kernel, **settings).fit(x[:100], y[:100]) for kind in (Ours, Theirs))
    for request in ("return_std", "return_cov"):
        for got, expected in zip(
            *(m.predict(x[100:], **{request: True}) for m in (ours, theirs)), strict=True
        ):
            assert_allclose(got, expected, rtol=1e-8, atol=1e-9)
    assert_allclose(ours.log_marginal_likelihood(), theirs.log_marginal_likelihood(), rtol=1e-9)
    for got, expected in zip(
        *(m.log_marginal_likelihood(kernel.theta + 0.1, True) for m in (ours, theirs)), strict=True
    ):
        assert_allclose(got, expected, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("normalize_y", [False, True])
def test_a_fit_reaches_scikit_learns_optimum(rows, normalize_y):
    kernel = 1.0 * sk.RBF([1.0, 1.0]) + sk.WhiteKernel()
    ours, theirs = (kind(kernel, normalize_y=normalize_y).fit(*rows) for kind in (Ours, Theirs))
    assert_allclose(ours.log_marginal_likelihood(), theirs.log_marginal_likelihood(), atol=1e-4)
    assert_allclose(ours.kernel_.theta, theirs.kernel_.theta, atol=0.02)


def test_restarts_escape_a_poor_start(rows):
    kernel = 1.0 * sk.RBF(1e-4, (1e-4, 100)) + sk.WhiteKernel()
    stuck, free = (Ours(kernel, n_restarts_optimizer=n, random_state=0).fit(*rows) for n in (0, 6))
    assert free.log_marginal_likelihood() > stuck.log_marginal_likelihood() + 50


def test_pipelines_and_parallel_cross_validation(rows):
    scores = [cross_val_score(make_pipeline(StandardScaler(), Ours()), *rows, cv=3, n_jobs=n) for n in (1, 2)]
    assert scores[0].min() > 0.9
    assert_allclose(*scores, rtol=1e-6)


def test_partial_fit_equals_one_fit(rows):
    x, y = rows
    settings = {"alpha": 0.05, "optimizer": None}
    ours = Ours(KERNELS[1], **settings).partial_fit(x[:50], y[:50]).partial_fit(x[50:], y[50:])
    theirs = Theirs(KERNELS[1], **settings).fit(x, y)
    assert_allclose(ours.predict(x, return_std=True), theirs.predict(x, return_std=True), rtol=1e-9)
    assert_allclose(
        ours.log_marginal_likelihood(KERNELS[1].theta), theirs.log_marginal_likelihood(), rtol=1e-9
    )


def test_samples_follow_the_predicted_distribution(rows):
    model = Ours().fit(*rows)
    points = np.array([[0.0, 0.0], [3.0, 3.0], [3.1, 3.0]])
    mean, covariance = model.predict(points, return_cov=True)
    draws = model.sample_y(points, 20000)
    assert_allclose(draws.mean(axis=1), mean, atol=0.04)
    assert_allclose(np.cov(draws), covariance, rtol=0.05, atol=0.01)


def test_pickles_and_threads_change_no_bit(rows):
    model = Ours("se+linear").fit(*rows)
    expected = model.predict(rows[0], return_std=True)
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict(rows[0], return_std=True), expected)
    with ThreadPoolExecutor(4) as pool:
        for got in pool.map(lambda _: model.predict(rows[0], return_std=True), range(12)):
            assert_array_equal(got, expected)


def test_model_files_are_shared_with_the_command(rows, built, tmp_path):
    frame = pd.DataFrame(rows[0], columns=["a", "b"])
    model = Ours().fit(frame, rows[1])
    model.save(tmp_path / "ours")
    frame.assign(y=rows[1])[["b", "y", "a"]].to_csv(tmp_path / "table", index=False)

    def command(*words):
        subprocess.run([built("acgp"), *words], cwd=tmp_path, check=True)

    command("predict", "ours", "table", "-o", "out")
    assert_allclose(
        pd.read_csv(tmp_path / "out").to_numpy().T, model.predict(frame, return_std=True), rtol=1e-12
    )
    command("fit", "table", "--target", "y", "-o", "theirs")
    assert_allclose(
        Ours.load(tmp_path / "theirs").predict(frame[["b", "a"]]),
        Ours().fit(frame[["b", "a"]], rows[1]).predict(frame[["b", "a"]]),
        atol=1e-3,
    )


def test_a_repeated_point_without_noise_gets_jitter_and_is_interpolated():
    x = np.array([[0.0], [1.0], [1.0], [2.5]])
    with pytest.warns(acgp.AcgpWarning) as warned:
        model = Ours(sk.RBF(1.0, "fixed"), alpha=0).fit(x, np.sin(x[:, 0]))
    assert any("jitter" in str(warning.message) for warning in warned)
    assert_allclose(model.predict(x), np.sin(x[:, 0]), atol=1e-6)


def test_failures_are_fitting_exceptions(rows, tmp_path):
    with pytest.raises(np.linalg.LinAlgError, match="row 2"):
        Ours(sk.RBF(), alpha=0, optimizer=None).fit(np.ones((4, 1)), np.ones(4))
    with pytest.raises(ValueError, match="character 4"):
        Ours("se+").fit(*rows)
    with pytest.raises(OSError, match="missing"):
        Ours.load(tmp_path / "missing")
    with pytest.raises(acgp.ModelFileError):
        Ours.load(__file__)
    with pytest.raises(ZeroDivisionError):
        Ours(progress=lambda step: 1 / 0).fit(*rows)


def test_saving_changes_no_fitted_value(rows, tmp_path):
    settings = {"kernel": KERNELS[1], "normalize_y": True, "optimizer": None}
    model = Ours(**settings).fit(rows[0], 30 * rows[1])
    model.save(tmp_path / "model")
    loaded = Ours.load(tmp_path / "model")
    expected = Theirs(**settings).fit(rows[0], 30 * rows[1]).log_marginal_likelihood_value_
    assert_allclose(loaded.log_marginal_likelihood_value_, expected, rtol=1e-9)
    for name in ("log_marginal_likelihood_value_", "noise_", "mean_", "rows_factored_", "converged_"):
        assert getattr(loaded, name) == getattr(model, name)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_defaults_ignore_the_targets_unit(rows, unit):
    x, y = rows
    plain, scaled = (Ours().fit(x[:60], k * y[:60]).partial_fit(x[60:], k * y[60:]) for k in (1, unit))
    assert_allclose(np.divide(scaled.predict(x + 0.01, True), unit), plain.predict(x + 0.01, True), rtol=1e-3)


def test_restarts_and_the_verdict_with_an_expression():
    x = np.linspace(0, 1, 80)[:, None]
    y = np.sin(50 * x[:, 0]) + 0.1 * np.random.default_rng(0).standard_normal(80)
    stuck, free = (Ours("se(lengthscale=9)", n_restarts_optimizer=n).fit(x, y).verdict_ for n in (0, 5))
    assert stuck.rmse > 0.9 * stuck.deviation and free.rmse < 0.2 and free.coverage > 0.9 and free.rows == 80
    assert_allclose(free.deviation, y.std())


def test_priors_are_weak_only_for_an_expression(rows):
    x, y = rows[0][:15], rows[1][:15]
    weak, plain = (Ours(priors=priors).fit(x, y) for priors in ("auto", "none"))
    assert weak.noise_ > plain.noise_ and weak.log_marginal_likelihood() < plain.log_marginal_likelihood()


def test_only_the_kept_start_warns(rows, recwarn):
    Ours(1.0 * sk.RBF(1e-4, (1e-4, 100)) + sk.WhiteKernel(), n_restarts_optimizer=6, random_state=0).fit(
        *rows
    )
    assert not recwarn.list
