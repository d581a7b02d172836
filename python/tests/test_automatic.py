import pickle

import acgp
import numpy as np
import pandas as pd
import pytest
from scipy import stats


def sales(months=72):
    noise = np.random.default_rng(0).normal(0, 0.02, months)
    steps = np.arange(months)
    frame = pd.DataFrame({"month": pd.date_range("2015-01-31", periods=months, freq="ME")})
    return frame, np.exp(4 + 0.03 * steps + 0.3 * np.sin(steps * np.pi / 6) + noise)


def test_a_series_is_forecast(tmp_path):
    x, y = sales(84)
    model = acgp.GaussianProcessRegressor("auto").fit(x[:72], y[:72])
    assert model.transform_ == "log" and "a season of 1y" in model.findings_
    assert sum(member.weight for member in model.members_) == pytest.approx(1)
    future = model.ahead(12)
    assert (future["month"].to_numpy() == x["month"][72:].to_numpy()).all()
    low, median, high = model.predict_quantiles(future).T
    assert median == pytest.approx(y[72:], rel=0.1) and (low < y[72:]).all() and (y[72:] < high).all()
    parts = model.predict_components(future)
    assert parts["periodic(1y)*ou"][0] - parts["periodic(1y)*ou"][0].mean() == pytest.approx(
        0.3 * np.sin(np.arange(12) * np.pi / 6), abs=0.03
    )
    tested = model.backtest()
    assert tested == model.verdict_.backtest and tested.scores.rmse < tested.naive_rmse / 3
    assert "2019" in model.plot(range=("2018-06-01", None)) and "2016" not in model.plot(
        range=("2018-06-01", None)
    )
    model.save(tmp_path / "model")
    for copy in acgp.GaussianProcessRegressor.load(tmp_path / "model"), pickle.loads(pickle.dumps(model)):
        assert copy.predict(copy.ahead(12)) == pytest.approx(model.predict(future), rel=1e-9)


def test_a_logarithm_gives_a_log_normal():
    x = np.random.default_rng(1).uniform(size=(50, 2))
    y = np.exp(np.sin(4 * x[:, 0]) + np.random.default_rng(2).normal(0, 0.3, 50))
    x[0], y[0] = 50, 1e9  # puts the bend out of reach
    given = {"kernel": "se(variance=1,lengthscale=0.4)", "noise": 0.1, "alpha": 0, "optimizer": None}
    model = acgp.GaussianProcessRegressor(**given, transform_y="log").fit(x[:40], y[:40])
    plain = acgp.GaussianProcessRegressor(**given).fit(x[:40], np.log(y[:40]))
    mean, std = plain.predict(x[40:], return_std=True)
    expected = stats.lognorm(std, scale=np.exp(mean))
    assert np.array(model.predict(x[40:], return_std=True)) == pytest.approx(
        np.array([expected.mean(), expected.std()])
    )
    assert np.diag(model.predict(x[40:], return_cov=True)[1]) == pytest.approx(expected.var())
    assert model.predict_quantiles(x[40:], [0.9])[:, 0] == pytest.approx(expected.ppf(0.9))
    assert plain.predict_quantiles(x[40:], [0.9])[:, 0] == pytest.approx(np.log(expected.ppf(0.9)))
    assert model.nlpd(x[40:], y[40:]) == pytest.approx(-expected.logpdf(y[40:]).mean())
    assert model.sample_y(x[40:], 20000).std(axis=1) == pytest.approx(expected.std(), rel=0.05)
    step = np.array([1e-6, 0])
    for latent in False, True:
        ends = [model.predict(x[40:] + side * step, return_std=True, latent=latent)[1] for side in (-1, 1)]
        slopes = model.predict_gradient(x[40:], return_std=True, latent=latent)[1][:, 0]
        assert slopes == pytest.approx((ends[1] - ends[0]) / 2e-6, rel=1e-4, abs=1e-7)


def test_several_targets_share_the_members():
    x = np.random.default_rng(1).uniform(size=(40, 2))
    y = np.exp(np.sin(4 * x) + np.random.default_rng(2).normal(0, 0.02, (40, 2))) * [1, 1000]
    model = acgp.GaussianProcessRegressor("auto", transform_y="sqrt").fit(x[:30], y[:30])
    assert model.predict_quantiles(x[30:]).shape == (10, 2, 3)
    assert model.predict(x[30:]) == pytest.approx(y[30:], rel=0.25)
    before = model.scores(x[30:], y[30:]).rmse
    assert before == pytest.approx(np.sqrt(np.mean((model.predict(x[30:]) - y[30:]) ** 2)))
    assert model.partial_fit(x[30:], y[30:]).scores(x[30:], y[30:]).rmse < before
    assert pickle.loads(pickle.dumps(model)).predict(x) == pytest.approx(model.predict(x))
    assert model.refit().predict(x) == pytest.approx(y, rel=0.15)


def test_bad_settings_name_their_cause():
    x, y = sales()
    with pytest.raises(acgp.InputError, match="row 1: the target is 0"):
        acgp.GaussianProcessRegressor(transform_y="log").fit(x, y - y[0])
    with pytest.raises(acgp.InputError, match="a constant mean"):
        acgp.GaussianProcessRegressor(transform_y="log", mean=len).fit(x, y)
    with pytest.raises(acgp.InputError, match="between 0 and 1"):
        acgp.GaussianProcessRegressor().fit(x, y).predict_quantiles(x, [95])
