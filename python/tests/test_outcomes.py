"""Counts, outliers, varying noise and missing cells."""

import pickle

import acgp
import numpy as np
import pandas as pd
import pytest
from acgp import GaussianProcessRegressor as Ours
from scipy import optimize, stats
from sklearn.gaussian_process import kernels as sk

pytestmark = pytest.mark.filterwarnings("ignore::acgp.AcgpWarning")
FOLDER = "."

OWN = {"poisson": {}, "negative-binomial": {"dispersion": 0.4}, "student": {"scale": 0.7, "freedom": 5.0}}


def log_density(likelihood, y, f):
    if likelihood == "student":
        return stats.t.logpdf(y, 5.0, f, 0.7)
    if likelihood == "poisson":
        return stats.poisson.logpmf(y, np.exp(f))
    return stats.nbinom.logpmf(y, 2.5, 2.5 / (2.5 + np.exp(f)))


def bound(likelihood, covariance, y, offset):
    """The best over Gaussians, by a general optimiser and quadrature, with none of the library's formulas."""
    root, rows = np.linalg.cholesky(covariance), len(y)
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)

    def loss(point):
        u, own = point[:rows], np.linalg.inv(np.eye(rows) + root.T * np.exp(point[rows:]) @ root)
        mean, variance = offset + root @ u, np.sum(root @ own * root, axis=1)
        if likelihood == "student":  # Jensen's bound on its mean
            fit = log_density(likelihood, np.sqrt((y - mean) ** 2 + variance), 0)
        else:
            fit = weights @ log_density(likelihood, y, mean + np.outer(nodes, variance**0.5)) / weights.sum()
        return (np.trace(own) + u @ u - rows - np.linalg.slogdet(own)[1]) / 2 - fit.sum()

    return -optimize.minimize(loss, np.zeros(2 * rows), method="BFGS").fun


@pytest.fixture
def counts(rows):
    random = np.random.default_rng(2)
    exposure = random.uniform(0.5, 4, len(rows[1]))
    return rows[0], random.poisson(exposure * np.exp(rows[1] - 2.5)).astype(float), exposure


@pytest.mark.parametrize("likelihood", OWN)
def test_evidence_agrees_with_an_independent_one(counts, likelihood):
    x, y, exposure = (part[:16] for part in counts)
    exposure = None if likelihood == "student" else exposure
    settings = {"likelihood": likelihood, "exposure": exposure, "parameters": OWN[likelihood], "mean": 0.3}
    ours = acgp.log_marginal_likelihood(x, y, "matern32(variance=2,lengthscale=1.3)", **settings)
    offset = 0.3 + (0 if exposure is None else np.log(exposure))
    assert ours.estimate == pytest.approx(bound(likelihood, 2 * sk.Matern(1.3)(x), y, offset), abs=1e-5)


def test_an_exposure_multiplies_the_mean(counts, command, tmp_path):
    x, y, exposure = counts
    frame = pd.DataFrame(x, columns=["a", "b"])
    model = Ours(likelihood="poisson").fit(frame, y, exposure=exposure)
    with pytest.warns(acgp.AcgpWarning, match="fitted with an exposure"):
        rates = model.predict(frame)
    np.testing.assert_allclose(model.predict(frame, exposure=exposure), exposure * rates)
    mean, std = model.predict_link(frame, exposure=np.ones(len(y)))
    z, bend = np.linspace(-9, 9, 9001)[:, None], np.log(np.max(y / exposure))
    bent = np.exp(np.minimum(mean + z * std, bend)) * (1 + np.maximum(mean + z * std - bend, 0))
    np.testing.assert_allclose(rates, np.sum(stats.norm.pdf(z) * bent, axis=0) * 0.002)
    draws = model.sample_y(frame[:3], 4000, exposure=exposure[:3])
    assert np.array_equal(draws, np.round(draws))
    np.testing.assert_allclose(draws.mean(axis=1), model.predict(frame[:3], exposure=exposure[:3]), rtol=0.1)
    frame.assign(e=exposure, y=y).to_csv(tmp_path / "rows.csv", index=False)
    command(f"fit {tmp_path}/rows.csv -o {tmp_path}/m --likelihood poisson --exposure e")
    theirs = command(f"score {tmp_path}/m {tmp_path}/rows.csv")
    assert model.scores(frame, y, exposure=exposure).deviance == pytest.approx(theirs["deviance"], rel=1e-3)


@pytest.mark.parametrize("likelihood", OWN)
def test_added_rows_give_the_model_of_all(counts, likelihood):
    x, y, exposure = counts
    halves = [
        {} if likelihood == "student" else {"exposure": e} for e in (exposure[:80], exposure[80:], exposure)
    ]
    fixed = {"likelihood": likelihood, "mean": 0.5, "fix": "variance,lengthscale"}
    fixed["bounds"] = {name: (value, value) for name, value in OWN[likelihood].items()}
    grown, whole = (Ours("se(variance=1,lengthscale=1)", **fixed) for _ in range(2))
    grown.fit(x[:80], y[:80], **halves[0]).partial_fit(x[80:], y[80:], **halves[1])
    np.testing.assert_allclose(grown.predict(x), whole.fit(x, y, **halves[2]).predict(x), rtol=1e-5)
    np.testing.assert_allclose(grown.refit().predict(x), whole.predict(x), rtol=1e-5)


def test_student_bears_wild_targets():
    random = np.random.default_rng(3)
    x = random.uniform(-2, 2, (1400, 2))
    y = np.sin(2 * x[:, 0]) * x[:, 1] + 0.2 * random.standard_normal(1400)
    wild = y[:400] + (random.random(400) < 0.05) * random.normal(0, 10, 400)
    clean, bent, robust = (
        Ours(likelihood=name).fit(x[:400], targets)
        for name, targets in (("gaussian", y[:400]), ("gaussian", wild), ("student", wild))
    )
    errors = [model.scores(x[400:], y[400:]).rmse for model in (clean, robust, bent)]
    assert errors[1] < 1.2 * errors[0] < errors[2]
    assert (clean.verdict_.setting, bent.verdict_.setting) == ("", "likelihood student")


def test_a_varying_noise_covers_each_third():
    random = np.random.default_rng(4)
    x = random.uniform(0, 3, (7000, 1))
    y = np.sin(3 * x[:, 0]) + (0.05 + 0.3 * x[:, 0]) * random.standard_normal(7000)
    assert Ours("matern32").fit(x[:1000], y[:1000]).verdict_.setting == "varying-noise"
    assert Ours().fit(x[:1000], y[:1000]).varying_noise_
    model = pickle.loads(pickle.dumps(Ours(varying_noise=True).fit(x[:1000], y[:1000])))
    low, high = model.predict_quantiles(x[1000:], [0.025, 0.975]).T
    covered = pd.Series((low < y[1000:]) & (y[1000:] < high)).groupby(x[1000:, 0].astype(int)).mean()
    assert covered.between(0.92, 0.98).all()
    at = np.array([[0.1], [1.0], [2.5]])
    above, below = (model.predict(at + step, return_std=True)[1] for step in (1e-5, -1e-5))
    np.testing.assert_allclose(
        model.predict_gradient(at, return_std=True)[1].ravel(), (above - below) / 2e-5, rtol=1e-4
    )


def test_quiet_rows_do_not_rule_out_a_loud_one():
    x = np.linspace(0, 1, 100)[:, None]
    y = np.where(x[:, 0] < 0.5, 0, np.random.default_rng(0).standard_normal(100))
    varied, even = (
        Ours(varying_noise=on).fit(x, y).predict([[0.2]], return_std=True)[1] for on in (True, False)
    )
    assert 2 / 100 < (varied / even) ** 2 < 0.1  # half a row of the hundred, at two deviations


def test_filling_agrees_with_the_command(rows, command, tmp_path):
    x, y = rows
    frame = pd.DataFrame({"a": x[:, 0], "kind": np.where(x[:, 1] > 0, "up", "down"), "b": x[:, 1]})
    frame.loc[::7, "a"] = frame.loc[1::9, "kind"] = None
    y = y + 5 * frame["a"].isna()
    with pytest.raises(acgp.InputError, match='row 1: column "a" is missing'):
        Ours(fill=False).fit(frame, y)
    model = Ours(fill=True).fit(frame, y)
    frame.assign(y=y).to_csv(tmp_path / "rows.csv", index=False)
    report = command(f"fit {tmp_path}/rows.csv -o {tmp_path}/m --fill")
    assert model.filled_cells_ == report["filled"] == frame.isna().sum().sum()
    np.testing.assert_allclose(Ours.load(tmp_path / "m").predict(frame), model.predict(frame), rtol=1e-4)
    assert model.scores(frame, y).rmse < 0.5  # it has learnt from what was missing
    assert model.predict_gradient(frame).shape == (len(frame), 4)
    table = acgp.read_table(tmp_path / "rows.csv", fill=True)
    assert table.inputs == ["a", "a=(missing)", "kind=down", "kind=up", "kind=(missing)", "b"]
    np.testing.assert_allclose(
        table.X[:, 0], frame["a"].fillna(frame["a"].quantile(0.5, interpolation="higher"))
    )


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ({"likelihood": "poisson"}, {"y": [1, -2, 3]}, "row 2.*-2"),
        ({"likelihood": "poisson"}, {"y": [1, 2, 3.5]}, "row 3.*3.5"),
        ({"likelihood": "poisson"}, {"y": [1, 2, 3], "exposure": [1, 0, 1]}, "row 2.*exposure is 0"),
        ({}, {"y": [1, 2, 3], "exposure": [1, 1, 1]}, "an exposure goes with"),
        ({"likelihood": "student", "alpha": 0.1}, {"y": [1, 2, 3]}, "neither alpha"),
        ({"likelihood": "gamma"}, {"y": [1, 2, 3]}, "likelihood"),
    ],
)
def test_bad_input_is_named(settings, arguments, message):
    with pytest.raises(acgp.InputError, match=message):
        Ours(**settings).fit([[0.0], [1.0], [2.0]], **arguments)
