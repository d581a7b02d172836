import pickle

import acgp
import numpy as np
import pytest
from sklearn.gaussian_process import kernels as sk


@pytest.fixture
def table():
    random = np.random.default_rng(0)
    x = random.uniform(size=(240, 2))
    return x, np.sin(6 * x[:, 0]) + x[:, 1] ** 2 + 0.1 * random.normal(size=240)


@pytest.mark.parametrize(
    "kernel", ["se", 1.0 * sk.RBF([1, 1]) + sk.WhiteKernel(), 1.0 * sk.Matern(nu=1.2) + sk.WhiteKernel()]
)
def test_a_refit_reaches_the_optimum_of_all_the_rows(table, kernel):
    x, y = table
    model = acgp.GaussianProcessRegressor(kernel).fit(x[:40], y[:40]).partial_fit(x[40:], y[40:])
    before = model.log_marginal_likelihood_value_
    fresh = acgp.GaussianProcessRegressor(kernel).fit(x, y)
    assert model.refit().log_marginal_likelihood_value_ > before + 0.2
    assert model.log_marginal_likelihood_value_ == pytest.approx(
        fresh.log_marginal_likelihood_value_, abs=0.1
    )
    np.testing.assert_allclose(model.predict(x), fresh.predict(x), atol=0.01)
    assert np.sqrt(np.mean((model.leave_one_out()[0] - y) ** 2)) < 0.13


def test_what_is_fixed_stays_so_after_pickling(table):
    x, y = table
    model = acgp.GaussianProcessRegressor("se(variance=2)", noise=0.05, fix=["variance"]).fit(x[:40], y[:40])
    model = pickle.loads(pickle.dumps(model.partial_fit(x[40:], y[40:])))
    scales = model.parameters_["1.lengthscale"]
    after = model.refit().parameters_
    assert (after["noise"], after["1.variance"]) == (0.05, 2)
    assert not np.allclose(after["1.lengthscale"], scales)
