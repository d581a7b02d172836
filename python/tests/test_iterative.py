"""Models and likelihoods by iterations, against scikit-learn's exact ones."""

import pickle

import acgp
import numpy as np
import pytest
from acgp import GaussianProcessRegressor as Ours
from numpy.testing import assert_allclose
from sklearn.gaussian_process import GaussianProcessRegressor as Theirs
from sklearn.gaussian_process import kernels as sk

KERNEL = sk.Matern(2.0) + sk.WhiteKernel(0.01)


@pytest.fixture(scope="module")
def problem():
    random = np.random.default_rng(1)
    x = random.normal(size=(1600, 6))
    y = np.sin(x[:, 0] * x[:, 1]) + x[:, 2] + 0.1 * random.normal(size=1600)
    return x[:1500], y[:1500], x[1500:], Theirs(KERNEL, optimizer=None).fit(x[:1500], y[:1500])


def test_predictions_and_the_factor_on_demand(problem):
    x, y, points, theirs = problem
    ours = Ours(KERNEL, optimizer=None, method="iterative").fit(x, y)
    assert (ours.method_, ours.neighbours_) == ("iterative", 0)
    assert ours.iterations_ >= 3
    (mean, std), (exact_mean, exact_std) = (
        model.predict(points, return_std=True) for model in (ours, theirs)
    )
    assert np.max(np.abs(mean - exact_mean) / exact_std) < 0.05
    assert_allclose(std, exact_std, rtol=0.03)
    assert_allclose(ours.L_, theirs.L_, atol=1e-9)
    assert_allclose(ours.alpha_, theirs.alpha_, atol=1e-7)
    assert np.array_equal(pickle.loads(pickle.dumps(ours)).predict(points), mean)


def test_the_likelihood_has_its_interval(problem):
    x, y, _, theirs = problem
    result = acgp.log_marginal_likelihood(x, y, KERNEL, method="iterative", rtol=0.02, confidence=0.99)
    assert result.iterations == result.trace[-1].iterations > 0
    assert result.lower < theirs.log_marginal_likelihood_value_ < result.upper


def test_a_kernel_in_python_is_refused(problem):
    with pytest.raises(acgp.InputError, match="does not say which rows"):
        Ours(sk.Matern(nu=1), method="iterative").fit(*problem[:2])
