"""What a fit says of itself holds: its advice, its idle inputs, its components and its moments."""

import warnings

import acgp
import numpy as np
import pandas as pd
import pytest

Ours = acgp.GaussianProcessRegressor


def drawn(kind, rows, seed):
    random = np.random.default_rng(seed)
    x = random.uniform(-2, 2, (rows, 2))
    f = np.sin(2 * x[:, 0]) + 0.5 * x[:, 1]
    return x, {
        "counts": random.poisson(np.exp(f)),
        "skewed": np.exp(1.5 * f + 0.3 * random.standard_normal(rows)),
        "tails": f + 0.1 * random.standard_t(1.5, rows),
        "balances": np.round(np.maximum(0, 400 * (x[:, 0] + x[:, 1]) + 10 * random.standard_normal(rows))),
    }[kind]


@pytest.mark.parametrize(
    ("kind", "advised"),
    [
        ("counts", {"likelihood": "poisson"}),
        ("skewed", {"transform_y": "log"}),
        ("tails", {"likelihood": "student"}),
    ],
)
def test_advice_helps_on_new_rows(kind, advised):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", acgp.AcgpWarning)
        plain, better = (Ours("matern32", **given).fit(*drawn(kind, 300, 1)) for given in ({}, advised))
    assert plain.verdict_.setting.split()[1] in advised.values()
    assert better.nlpd(*drawn(kind, 2000, 2)) < plain.nlpd(*drawn(kind, 2000, 2)) - 0.05


def test_whole_numbers_are_not_called_counts_for_that_alone():
    x, y = drawn("balances", 300, 1)
    assert "likelihood" not in Ours("matern32").fit(x, y).verdict_.setting.replace("likelihood student", "")
    assert Ours().fit(x, y).scores(*drawn("balances", 2000, 2)).rmse < 10


def test_an_input_that_a_twin_stands_in_for_is_not_idle():
    random = np.random.default_rng(3)
    time = np.sort(random.uniform(0, 6, 400))
    x = np.column_stack([time, np.sin(time) + 0.2 * random.standard_normal(400), random.uniform(size=400)])
    model = Ours("matern32").fit(x, np.sin(time) + 0.05 * random.standard_normal(400))
    assert list(model.verdict_.idle_inputs) == [2]


def test_components_add_up_on_more_rows_than_they_factor():
    random = np.random.default_rng(4)
    x = random.uniform(0, 100, (6000, 1))
    y = np.sin(9 * x[:, 0]) + 0.05 * x[:, 0] + 0.3 * random.standard_normal(6000)
    kernel = "se(variance=4,lengthscale=50)+matern32(variance=1,lengthscale=0.3)"
    model = Ours(kernel, noise=0.09, optimizer=None, method="neighbours").fit(x, y)
    with pytest.warns(acgp.AcgpWarning, match="less certain"):
        (smooth, _), (rough, _) = model.predict_components(x[:200]).values()
    np.testing.assert_allclose(model.mean_ + smooth + rough, model.predict(x[:200]), atol=1e-9)
    assert np.std(rough - np.sin(9 * x[:200, 0])) < 0.2


def test_the_covariance_past_the_bend_is_that_of_the_draws():
    x, y = np.array([[0.0], [1.0], [2.0]]), np.array([1.0, 3.0, 9.0])
    model = Ours("se(variance=4,lengthscale=2)", noise=0.01, mean=1, optimizer=None, transform_y="log").fit(
        x, y
    )
    points = np.array([[2.5], [3.5], [6.0]])
    mean, covariance = model.predict(points, return_cov=True)
    draws = model.sample_y(points, 200_000)
    np.testing.assert_allclose(draws.mean(axis=1), mean, rtol=0.01)
    np.testing.assert_allclose(np.cov(draws), covariance, rtol=0.03)


def test_a_gap_widens_by_what_its_input_explains():
    random = np.random.default_rng(5)
    frame = pd.DataFrame(random.standard_normal((300, 3)), columns=["a", "b", "idle"])
    model = Ours().fit(frame, 2 * frame["a"] + frame["b"] + 0.1 * random.standard_normal(300))
    points = pd.DataFrame(np.where(np.eye(3), np.nan, 0), columns=frame.columns)
    with pytest.warns(acgp.AcgpWarning, match="filled"):
        assert model.predict(points, return_std=True)[1] == pytest.approx([2, 1, 0.1], rel=0.25)
