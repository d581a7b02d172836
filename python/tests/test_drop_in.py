"""With a scikit-learn kernel, scikit-learn's behaviour."""

import pickle
import threading

import acgp
import numpy as np
import pytest
from acgp import GaussianProcessRegressor as Ours
from numpy.testing import assert_allclose
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor as Theirs
from sklearn.gaussian_process import kernels as sk

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


class Renamed(sk.Matern):
    def __call__(self, X, Y=None, eval_gradient=False):
        return super().__call__(X, Y, eval_gradient)


class Rounded(sk.RBF):
    def __call__(self, X, Y=None, eval_gradient=False):
        return super().__call__(np.round(X), Y if Y is None else np.round(Y), eval_gradient)


NATIVE = [
    Renamed([1.0, 2.0], nu=2.5),
    (2.0 * sk.RBF([1.0, 2.0])) ** 2.5 + sk.RationalQuadratic() ** 0.5,
    sk.DotProduct(0.5) ** 2 + sk.Matern() ** 3,
    2.0 * (sk.RBF() + sk.WhiteKernel(0.1)) + sk.WhiteKernel(0.05),
    sk.WhiteKernel(0.5),
    sk.RBF([1.0, 1.0], [(0.1, 1.5), (2, 9)]),
]
CALLED = [Rounded() + sk.WhiteKernel(0.3), sk.Matern(nu=3.5), sk.DotProduct() * (sk.RBF() + sk.WhiteKernel())]


def assert_alike(ours, theirs, x, tolerance):
    for request in ("return_std", "return_cov"):
        for got, expected in zip(*(m.predict(x, **{request: True}) for m in (ours, theirs)), strict=True):
            assert_allclose(got, expected, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("kernel", NATIVE + CALLED, ids=str)
def test_any_kernel_agrees_on_two_targets(rows, kernel):
    x, y = rows[0][:30], np.column_stack([rows[1], 50 * np.cos(rows[0][:, 1]) - rows[1]])[:30]
    ours, theirs = (
        kind(kernel, alpha=0.05, normalize_y=True, optimizer=None).fit(x, y) for kind in (Ours, Theirs)
    )
    assert ("custom" in ours._model.info.kernel.decode()) == (kernel in CALLED)
    assert_alike(pickle.loads(pickle.dumps(ours)), theirs, rows[0][100:], 1e-8)
    for name in ("L_", "alpha_", "_y_train_std", "log_marginal_likelihood_value_"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-7, atol=1e-9)
    values, slopes = zip(
        *(m.log_marginal_likelihood(kernel.theta + 0.1, True) for m in (ours, theirs)), strict=True
    )
    assert_allclose(*values, rtol=1e-9)
    assert_allclose(*slopes, rtol=1e-6, atol=1e-6)


def test_a_kernel_that_agrees_only_on_the_training_rows_is_called(rows):
    x = np.round(3 * rows[0])
    assert_alike(*(kind(Rounded(), alpha=0.1).fit(x, rows[1]) for kind in (Ours, Theirs)), rows[0][:9], 1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_the_same_optimum_from_the_same_start(seed):
    random = np.random.default_rng(seed)
    x = 15 * random.uniform(size=(100, 1))
    y = np.sin(x[:, 0]) + 0.5 * random.standard_normal(100)
    ours, theirs = (kind(sk.ExpSineSquared(1, 5) + sk.WhiteKernel(0.1)).fit(x, y) for kind in (Ours, Theirs))
    assert ours.log_marginal_likelihood_value_ > theirs.log_marginal_likelihood_value_ - 1e-3


@pytest.mark.parametrize("edit", [{"k2": sk.WhiteKernel(0.0)}, {"k1__length_scale": 0.9}])
def test_an_edit_of_the_kernel_takes_effect(rows, edit):
    models = [
        kind(sk.RBF() + sk.WhiteKernel(), optimizer=None, normalize_y=True).fit(*rows)
        for kind in (Ours, Theirs)
    ]
    for model in models:
        model.kernel_.set_params(**edit)
    assert_alike(*models, rows[0][:9] + 0.1, 1e-8)


def test_a_singular_theta_and_the_line_of_a_warning(rows):
    model = Ours(sk.RBF(0.01), alpha=0, optimizer=None).fit(*rows)
    value, gradient = model.log_marginal_likelihood([9.0], True)
    assert value == model.log_marginal_likelihood([9.0]) == -np.inf and gradient == [0]
    with pytest.warns(ConvergenceWarning, match="upper bound") as caught:
        Ours(sk.RBF(0.05, (0.01, 0.1)), alpha=0.1).fit(*rows)
    assert caught[0].filename == __file__ and issubclass(caught[0].category, acgp.AcgpWarning)


def test_small_calls_start_no_thread_and_open_no_context(rows, monkeypatch):
    model = Ours(sk.RBF(), optimizer=None).fit(*rows)
    first = acgp.log_marginal_likelihood(*rows).estimate
    monkeypatch.setattr(threading.Thread, "start", None)
    monkeypatch.setattr(acgp._context.Context, "_open", None)
    assert acgp.log_marginal_likelihood(*rows).estimate == first
    assert model.predict(rows[0][:1], return_std=True)[1] < 1e-3
