"""Models of neighbours, through the estimator."""

import pickle

import acgp
import numpy as np
import pytest
from sklearn import gaussian_process
from sklearn.gaussian_process.kernels import Matern, WhiteKernel


def table(rows, seed=0):
    random = np.random.default_rng(seed)
    x = random.uniform(size=(rows, 2))
    return x, np.sin(9 * x[:, 0]) * np.cos(7 * x[:, 1]) + 0.1 * random.normal(size=rows)


def test_all_rows_as_neighbours_are_scikit_learn():
    (x, y), (at, _) = table(90), table(6, 1)
    kernel = 2.0 * Matern([0.3, 0.5]) + WhiteKernel(0.02)
    ours = acgp.GaussianProcessRegressor(kernel, optimizer=None, neighbours=90).fit(x, y)
    theirs = gaussian_process.GaussianProcessRegressor(kernel, optimizer=None).fit(x, y)
    assert (ours.method_, ours.neighbours_) == ("neighbours", 90)
    assert ours.log_marginal_likelihood_value_ == pytest.approx(
        theirs.log_marginal_likelihood_value_, rel=1e-9
    )
    for got, expected in zip(
        ours.predict(at, return_cov=True), theirs.predict(at, return_cov=True), strict=True
    ):
        np.testing.assert_allclose(got, expected, atol=1e-9)


def test_a_large_table_keeps_every_row_and_everything_works(tmp_path):
    (x, y), (at, truth) = table(15000), table(500, 1)
    steps = []
    model = acgp.GaussianProcessRegressor(progress=steps.append).fit(x, y)
    assert (model.method_, model.rows_factored_) == ("neighbours", 15000)
    assert "neighbours" in model.reason_
    assert steps[-1].expected_seconds > 0
    model.partial_fit(*table(10, 2))
    mean, std = model.predict(at, return_std=True)
    assert np.mean(np.abs(mean - truth) < 1.96 * std) == pytest.approx(0.95, abs=0.03)
    assert model.verdict_.rmse == pytest.approx(0.1, rel=0.15)
    assert model.sample_y(at[:5], 400).std(axis=1) == pytest.approx(std[:5], rel=0.2)
    model.save(tmp_path / "model")
    for copy in pickle.loads(pickle.dumps(model)), acgp.GaussianProcessRegressor.load(tmp_path / "model"):
        assert copy.neighbours_ == model.neighbours_
        np.testing.assert_allclose(copy.predict(at), mean, atol=1e-12)


def test_restarts_keep_the_method():
    kernel = Matern(0.3) + WhiteKernel(0.02)
    model = acgp.GaussianProcessRegressor(kernel, method="neighbours", n_restarts_optimizer=2, random_state=0)
    assert model.fit(*table(300)).method_ == "neighbours"
    assert model.noise_ == pytest.approx(0.01, rel=0.4)


def test_a_bound_on_time_is_reported():
    with pytest.warns(UserWarning, match="time ran out"):
        assert not acgp.GaussianProcessRegressor(max_seconds=1e-6).fit(*table(3000)).converged_


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match="method"):
        acgp.GaussianProcessRegressor(method="vecchia").fit(*table(10))


def test_a_kernel_that_python_computes_is_refused_before_it_is_evaluated(monkeypatch):
    sizes, evaluate = [], Matern.__call__
    monkeypatch.setattr(
        Matern, "__call__", lambda k, x, *a, **b: sizes.append(len(x)) or evaluate(k, x, *a, **b)
    )
    with pytest.raises(acgp.InputError, match="cannot have neighbours"):
        acgp.GaussianProcessRegressor(Matern(nu=1), method="neighbours").fit(*table(300))
    assert max(sizes, default=0) < 100
