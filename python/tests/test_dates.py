import subprocess

import acgp
import numpy as np
import pandas as pd
import polars as pl
import pytest
from acgp import GaussianProcessRegressor as Ours
from numpy.testing import assert_allclose
from sklearn.gaussian_process import GaussianProcessRegressor as Theirs
from sklearn.gaussian_process import kernels as sk

DAYS = pd.Series(np.arange("2021-01-01", "2021-03-02", dtype="M8[D]").astype("M8[ns]"))
SECONDS = 1609459200 + 86400.0 * np.arange(60)
OTHER = np.cos(np.arange(60))
Y = np.sin(np.arange(60) / 6) + 0.3 * OTHER + 0.05 * np.random.default_rng(0).standard_normal(60)


def frame(day):
    return pd.DataFrame({"day": day, "other": OTHER})


FORMS = {
    "seconds": frame(DAYS.astype("M8[s]")),
    "zone": frame(DAYS.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")),
    "objects": frame(DAYS.dt.date),
    "periods": frame(DAYS.dt.to_period("D")),
    "polars": pl.DataFrame({"day": DAYS.to_numpy().astype("M8[D]"), "other": OTHER}),
    "numbers": frame(SECONDS),
    "ticks": frame(DAYS.astype("int64")),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_a_date_is_its_seconds(form):
    expected = Ours("matern32").fit(frame(SECONDS), Y).predict(frame(SECONDS))
    assert np.std(expected - Y) < 0.06
    assert_allclose(Ours("matern32").fit(frame(DAYS), Y).predict(FORMS[form]), expected, atol=1e-6)
    if form not in ("numbers", "ticks"):
        assert_allclose(Ours("matern32").fit(FORMS[form], Y).predict(frame(DAYS)), expected, atol=1e-6)


def test_dates_move_between_python_and_the_command(built, tmp_path):
    frame(DAYS).assign(y=Y).to_csv(tmp_path / "table", index=False)
    model = Ours().fit(frame(DAYS), Y)
    model.save(tmp_path / "ours")
    for words in ("fit table -o theirs", "predict ours table -o out"):
        subprocess.run([built("acgp"), *words.split()], cwd=tmp_path, check=True)
    assert_allclose(pd.read_csv(tmp_path / "out")["mean"], model.predict(frame(DAYS)), atol=1e-9)
    theirs = Ours.load(tmp_path / "theirs")
    assert_allclose(theirs.predict(frame(DAYS)), model.predict(frame(DAYS)), atol=1e-3)
    with pytest.warns(acgp.AcgpWarning, match="read as seconds"):
        theirs.predict(FORMS["ticks"])


@pytest.mark.parametrize("kind", ["M8", "m8"])
def test_a_scikit_learn_kernel_keeps_the_training_unit(kind, tmp_path):
    hours = 24 * np.arange(60)[:, None]
    settings = {"kernel": sk.RBF(100), "alpha": 0.1, "optimizer": None}
    Ours(**settings).fit(hours.astype(f"{kind}[h]"), Y).save(tmp_path / "model")
    got = Ours.load(tmp_path / "model").predict((3600 * hours).astype(f"{kind}[s]"))
    assert_allclose(got, Theirs(**settings).fit(hours, Y).predict(hours), atol=1e-9)


def test_the_likelihood_takes_dates_as_seconds():
    values = [
        acgp.log_marginal_likelihood(frame(day), Y, lengthscale=[5e5, 1]).estimate for day in (DAYS, SECONDS)
    ]
    assert values[0] == values[1]


def test_what_is_not_a_date_is_not_taken_for_one():
    with pytest.raises(ValueError, match="NaN"):
        Ours(fill=False).fit(frame(DAYS.where(OTHER > 0)), Y)
    with pytest.warns(acgp.AcgpWarning, match="raw ticks"):
        Ours().fit(frame(SECONDS), Y).predict(frame(DAYS))


@pytest.mark.parametrize("origin", [np.timedelta64(0, "s"), np.datetime64("2020-01-01", "s")])
@pytest.mark.parametrize("form", [np.asarray, pd.Series, pd.DataFrame, lambda y: list(pd.Series(y))])
def test_a_target_of_dates_or_durations_is_in_seconds(origin, form):
    x, seconds = frame(SECONDS), np.round(3600 * Y).astype(int)
    y, numbers = form(origin + seconds), seconds + origin.astype(float)
    ours, expected = Ours().fit(x, y), Ours().fit(x, numbers)
    assert_allclose(ours.predict(x).ravel(), expected.predict(x), rtol=1e-12)
    assert_allclose(
        [ours.score(x, y), ours.nlpd(x, y)], [expected.score(x, numbers), expected.nlpd(x, numbers)]
    )


def test_a_short_year_may_come_first(tmp_path):
    def seconds(texts):
        return Ours().fit(pd.DataFrame({"day": texts}), Y).X_train_[:, 0]

    assert_allclose(seconds((DAYS + pd.DateOffset(years=12)).dt.strftime("%y.%m.%d"))[0], 1988150400, rtol=0)
    assert_allclose(seconds(DAYS.dt.strftime("%y.%m.%d")), SECONDS, rtol=0)  # by its regular steps
    frame(DAYS.dt.strftime("%y.%m.%d")).to_csv(tmp_path / "days.csv", index=False)
    assert_allclose(acgp.read_table(tmp_path / "days.csv", date_order="ymd").X[:, 0], SECONDS, rtol=0)
    with pytest.raises(ValueError, match="no workbook"):
        acgp.read_table(tmp_path / "days.csv", sheet=2)
