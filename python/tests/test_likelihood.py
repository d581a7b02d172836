import os
import signal
import threading
import tracemalloc

import acgp
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal
from sklearn.gaussian_process import kernels as sk


def dense_value(x, y, noise):
    return multivariate_normal(cov=2 * sk.RBF([1, 3])(x) + np.diag(np.broadcast_to(noise, len(x)))).logpdf(y)


def noisy_line(index):
    x = index * 0.6180339887 % 1
    return x[:, None], x + np.sqrt(2) * np.sin(index % 1000003 * 1.0)


@pytest.mark.parametrize("noise", [0.3, np.linspace(0.1, 1, 120)], ids=["one", "each"])
def test_the_exact_value_with_either_kind_of_kernel(rows, noise):
    x, y = rows
    expected = dense_value(x, y - 3, noise)
    ours = acgp.log_marginal_likelihood(
        x, y, "se", lengthscale=[1, 3], variance=2, noise=noise, mean=3, rtol=0
    )
    assert_allclose([float(ours), *ours.interval], expected, rtol=1e-10)
    assert_allclose(
        acgp.log_marginal_likelihood(x, y, 2 * sk.RBF([1, 3]), noise=noise, mean=3).estimate, expected
    )


def test_any_layout_and_type(rows):
    x, y = (array.astype(np.float32) for array in rows)
    for inputs in (np.asfortranarray(x), np.repeat(x, 2, axis=1)[:, ::2], x.astype(">f8"), x.tolist()):
        value = acgp.log_marginal_likelihood(
            inputs[::-1], y[::-1], "se(lengthscale=[1,3],variance=2)"
        ).estimate
        assert_allclose(value, dense_value(x.astype(float), y, 0.1), rtol=1e-9)


def test_a_memory_map_is_not_copied(tmp_path):
    table = np.lib.format.open_memmap(tmp_path / "rows.npy", "w+", np.float32, (5_000_000, 2))
    tracemalloc.start()
    result = acgp.log_marginal_likelihood(table[:, :1], table[:, 1], noise=1, rtol=0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6
    assert_allclose(result.estimate, -2.5e6 * np.log(2 * np.pi), rtol=1e-3)


def test_a_row_callback_its_trace_and_its_plot():
    seen = []
    result = acgp.log_marginal_likelihood(
        noisy_line, shape=(10**12, 1), noise=1, rtol=0.05, progress=seen.append
    )
    assert result.stop == "tolerance"
    assert result.lower < -0.5e12 * np.log(2 * np.pi * np.e) < result.upper
    assert seen == result.trace
    axes = result.plot(Figure().subplots())
    assert axes.lines[0].get_ydata()[-1] == result.estimate


def test_bad_input_and_warnings(rows):
    x, y = rows
    with pytest.warns(acgp.AcgpWarning, match="max_points"):
        acgp.log_marginal_likelihood(x, y, max_points=50)
    with pytest.raises(acgp.InputError, match="one value for each"):
        acgp.log_marginal_likelihood(x, y[1:])
    with pytest.raises(acgp.InputError, match="returned shape"):
        acgp.log_marginal_likelihood(noisy_line, shape=(100, 2))
    with pytest.raises(acgp.InputError, match="row 8"):
        acgp.log_marginal_likelihood(x, np.where(np.arange(120) == 7, np.nan, y))


def press_ctrl_c_once_running():
    """Returns a progress callback. The signal comes from another thread, which needs the GIL."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    running = threading.Event()
    threading.Thread(
        target=lambda: running.wait() and os.kill(os.getpid(), signal.SIGINT), daemon=True
    ).start()
    return lambda _: running.set()


def test_ctrl_c_ends_a_likelihood():
    with pytest.raises(KeyboardInterrupt):
        acgp.log_marginal_likelihood(
            *noisy_line(np.arange(30000)), rtol=0, progress=press_ctrl_c_once_running()
        )


def test_ctrl_c_keeps_the_best_model():
    x, y = noisy_line(np.arange(3000))
    model = acgp.GaussianProcessRegressor(strategy="exact", progress=press_ctrl_c_once_running())
    with pytest.raises(KeyboardInterrupt), pytest.warns(acgp.AcgpWarning):
        model.fit(x, y)
    assert not model.converged_
    assert_allclose(model.predict([[0.5]]), 0.5, atol=0.3)


def test_probes_estimate_the_gradient_and_its_error():
    random = np.random.default_rng(0)
    x, y = random.normal(size=(300, 2)), random.normal(size=300)
    exact = acgp.log_marginal_likelihood(x, y, rtol=0, gradient=True)
    rough = acgp.log_marginal_likelihood(x, y, rtol=0, probes=64)
    assert exact.gradient_error is None
    for name in "1.variance", "1.lengthscale", "noise":
        assert 0 < abs(rough.gradient[name] - exact.gradient[name]) < 4 * rough.gradient_error[name] < 10
