import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from sklearn.gaussian_process import GaussianProcessRegressor as Theirs
from sklearn.gaussian_process import kernels as sk


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


@pytest.fixture
def lml(torch):
    import acgp.torch

    return acgp.torch.log_marginal_likelihood


def test_it_is_imported_only_on_request():
    subprocess.run([sys.executable, "-c", "import acgp, sys; assert 'torch' not in sys.modules"], check=True)


@pytest.mark.parametrize(("targets", "noise"), [((), 0.2), ((2,), [0.1, 0.3] * 6)])
def test_gradcheck(torch, lml, targets, noise):
    torch.manual_seed(0)
    values = torch.randn(12, 2), torch.randn(12, *targets), [0.8, 1.3], 1.5, noise, 0.3, 2.0
    leaves = [torch.as_tensor(value).double().requires_grad_() for value in values]

    def function(x, y, lengthscale, variance, noise, mean, period):
        settings = {"variance": variance, "noise": noise, "mean": mean, "parameters": {"2.period": period}}
        return lml(x, y, "matern52*periodic+linear", lengthscale=lengthscale, **settings)

    assert torch.autograd.gradcheck(function, leaves)


def test_the_value_is_scikit_learns(torch, lml, rows):
    x, y = (torch.tensor(array, dtype=torch.float32, requires_grad=True) for array in rows)
    value = lml(x, y, "se", lengthscale=2.0)
    value.backward()
    assert value.dtype == x.grad.dtype == torch.float32
    assert_allclose(
        value.item(), Theirs(sk.RBF(2), alpha=0.1, optimizer=None).fit(*rows).log_marginal_likelihood(), 1e-5
    )


def test_the_example_trains(torch, capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples/deep_kernel.py"))
    losses = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]
    assert losses == sorted(losses, reverse=True) and losses[-1] < losses[0] - 1


@pytest.mark.parametrize(
    ("method", "targets"), [("exact", ()), ("exact", (2,)), ("neighbours", ()), ("iterative", ())]
)
def test_gradcheck_of_the_predictions(torch, method, targets):
    import acgp.torch

    torch.manual_seed(0)
    x, y = torch.randn(300, 2).double(), 5 * torch.randn(300, *targets).double()
    model = acgp.GaussianProcessRegressor("matern52+linear", optimizer=None, method=method)
    model.fit(x.numpy(), y.numpy())
    points = torch.randn(2, 2, 2).double().requires_grad_()
    mean, variance = acgp.torch.predict(model, points)
    expected = model.predict(points.detach().reshape(4, 2).numpy(), return_std=True)
    assert mean.shape == variance.shape == (2, 2, *targets)
    assert_allclose(mean.detach().flatten(), expected[0].ravel())
    assert_allclose(variance.detach().flatten(), expected[1].ravel() ** 2)
    assert torch.autograd.gradcheck(lambda at: acgp.torch.predict(model, at, latent=True), [points], eps=1e-5)


def test_a_gradient_is_refused_once_the_model_has_changed(torch):
    import acgp.torch

    model = acgp.GaussianProcessRegressor(optimizer=None).fit([[0.0], [1.0]], [0.0, 1.0])
    mean, _ = acgp.torch.predict(model, torch.ones(1, 1, requires_grad=True))
    model.partial_fit([[2.0]], [0.0])
    with pytest.raises(acgp.InputError, match="has changed"):
        mean.sum().backward()
