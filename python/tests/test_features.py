"""What the C library has beyond scikit-learn."""

import json
import subprocess
from xml.etree import ElementTree

import acgp
import numpy as np
import pandas as pd
import polars as pl
import pytest
from acgp import GaussianProcessRegressor as Ours
from numpy.testing import assert_allclose
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor as Theirs
from sklearn.gaussian_process import kernels as sk
from sklearn.model_selection import cross_val_predict

pytestmark = pytest.mark.filterwarnings("ignore::acgp.AcgpWarning")
FIXED = {"kernel": sk.RBF() + sk.WhiteKernel(0.1), "optimizer": None}


def test_latent_gradients_leave_one_out_and_nlpd(rows):
    x, y = rows
    ours, theirs, at = Ours(**FIXED).fit(x, y), Theirs(**FIXED).fit(x, y), x[:4] + 0.3
    mean, std = theirs.predict(at, return_std=True)
    assert_allclose(ours.predict(at, return_std=True, latent=True)[1] ** 2, std**2 - 0.1)
    assert_allclose(ours.nlpd(at, y[:4]), -norm.logpdf(y[:4], mean, std).mean())
    ahead, behind = (
        np.array(theirs.predict(at + np.array([0, step]), return_std=True)) for step in (1e-5, -1e-5)
    )
    assert_allclose(
        np.array(ours.predict_gradient(at, return_std=True))[..., 1], (ahead - behind) / 2e-5, atol=1e-7
    )
    alone = Theirs(**FIXED).fit(x[1:], y[1:]).predict(x[:1], return_std=True)
    assert_allclose(np.array(ours.leave_one_out())[:, :1], alone)


def test_adjustments_say_what_was_taken_from_the_data(rows):
    x, y = (part[:25] for part in rows)
    filled = Ours("se(lengthscale=2)", optimizer=None).fit(x, y).adjustments_
    assert [(a.name, a.quantity, a.before) for a in filled] == [
        ("from_data", "variance", 1),
        ("from_data", "noise", 0.1),
        ("from_data", "mean", 0),
    ]
    assert [a.after for a in filled] == pytest.approx([y.var(), y.var() / 10, y.mean()])
    assert Ours().fit(x, y).adjustments_ == []


def test_parameters_by_name_fixed_and_bounded(rows):
    model = Ours("se(variance=3)+linear", fix=["1.variance"], bounds={"1.lengthscale": (2, 3)}, mean=1.0).fit(
        *rows
    )
    found = model.parameters_
    assert found["1.variance"] == 3 and found["mean"] == 1 and found["noise"] == model.noise_
    assert_allclose(found["1.lengthscale"][0], 2)
    with pytest.raises(acgp.InputError, match="no parameter"):
        Ours(fix="period").fit(*rows)


def test_a_mean_function(rows, tmp_path):
    def trend(x):
        return 3 + 0.5 * x[:, 1]

    x, y = rows
    ours, theirs = Ours(**FIXED, mean=trend).fit(x, y), Theirs(**FIXED).fit(x, y - trend(x))
    assert_allclose(ours.predict(3 * x), theirs.predict(3 * x) + trend(3 * x))
    result = acgp.log_marginal_likelihood(x, y, FIXED["kernel"], mean=trend)
    assert_allclose(result.estimate, theirs.log_marginal_likelihood())
    with pytest.raises(acgp.InputError, match="pickle it"):
        ours.save(tmp_path / "model")


def test_each_rows_noise_survives_cross_validation(rows):
    x, y = rows
    noise = np.linspace(0.01, 2, len(y))
    got = cross_val_predict(Ours(**FIXED), x, y, cv=2, params={"noise": noise})
    assert_allclose(got[:60], Theirs(**FIXED, alpha=noise[60:]).fit(x[60:], y[60:]).predict(x[:60]))


def test_a_memory_limit_caps_the_rows():
    x = np.linspace(0, 9, 2000)[:, None]
    assert Ours(**FIXED, memory_limit=8e6).fit(x, x[:, 0]).rows_factored_ < 2000
    assert acgp.info("cpu", threads=1)["threads"] == 1


def test_a_nan_is_reported_with_its_row(rows):
    x, y = rows
    bad = np.where(np.arange(len(x))[:, None] == 6, [0, np.nan], x)
    for attempt in (lambda: Ours("matern32").fit(bad, y), lambda: Ours(**FIXED).fit(x, y).predict(bad)):
        with pytest.raises(acgp.InputError, match="row 7: input 2 is NaN"):
            attempt()


@pytest.mark.parametrize("library", [pd, pl])
def test_a_model_of_a_frame_moves_both_ways(rows, library, built, tmp_path):
    x, y = rows
    towns = np.array(["Köln", " köln", "Bonn", "a=b"])[np.arange(len(y)) % 4]
    days = np.datetime64("2024-01-01", "ms") + (20 * x[:, 1]).astype(int).astype("m8[D]")
    frame = library.DataFrame({"town": towns.tolist(), "x": x[:, 0], "day": days})
    frame = frame.astype({"town": "category"}) if library is pd else frame
    targets = pd.DataFrame({"y": y + (towns == "Bonn"), "z": 99 * y})
    pd.DataFrame({"day": days, "x": x[:, 0], "town": towns}).join(targets).to_csv(
        tmp_path / "table", index=False
    )

    def command(*words):
        subprocess.run([built("acgp"), *words], cwd=tmp_path, check=True)
        return pd.read_csv(tmp_path / "out").to_numpy() if "out" in words else None

    ours = Ours().fit(frame, targets)
    ours.save(tmp_path / "ours")
    command("score", "ours", "table")
    command("fit", "table", "--target", "y,z", "-o", "theirs")
    assert ours.verdict_.rmse < 0.3 and ours.n_features_in_ == 3
    for name, model in (("ours", ours), ("theirs", Ours.load(tmp_path / "theirs"))):
        expected = command("predict", name, "table", "-o", "out")
        assert_allclose(
            model.predict(frame, return_std=True), (expected[:, ::2], expected[:, 1::2]), rtol=1e-9
        )


def test_faults_in_a_frame_are_named():
    frame = pd.DataFrame({"k": ["a", "b", None], "t": ["2020-01-13", "2020-01-14", "2020-01-15"]})
    with pytest.raises(acgp.InputError, match='row 3: column "k" is missing'):
        Ours(fill=False).fit(frame, [1, 2, 3])
    model = Ours(optimizer=None).fit(frame[:2], [1, 2])
    assert model.parameters_["1.lengthscale"].size == 3
    with pytest.warns(acgp.AcgpWarning, match='such as "c"'):
        model.predict(frame.fillna("c"))


def test_scores_and_the_picture_are_the_commands(rows, built, tmp_path):
    model = Ours().fit(*rows)
    model.save(tmp_path / "model")
    np.savetxt(tmp_path / "table", np.column_stack(rows))

    def command(*words):
        return subprocess.run(
            [built("acgp"), *words], cwd=tmp_path, check=True, capture_output=True, text=True
        ).stdout

    for words, scores in (((), model.scores()), (("table",), model.scores(*rows))):
        assert {k: v for k, v in vars(scores).items() if v is not None} == pytest.approx(
            json.loads(command("score", "model", *words, "--json"))
        )
    assert model.plot(tmp_path / "ours.svg") == command("plot", "model", "-o", "-")
    assert ElementTree.parse(tmp_path / "ours.svg").getroot().tag.endswith("svg")


def test_files_names_and_durations(tmp_path):
    (tmp_path / "table").write_text("about\nday,k,y\n20200101,a,1\n20200102,b,-99\n20200103,B,3\n")
    settings = {"skip": 1, "dates": "day", "missing": [-99]}
    day, k, y = acgp.columns(tmp_path / "table", **settings)
    assert (day.kind, day.max - day.min, k.levels, y.role, y.missing) == (
        "date",
        172800,
        ("a", "b"),
        "target",
        1,
    )
    with pytest.warns(acgp.AcgpWarning, match="1 of 3 rows"):
        table = acgp.read_table(tmp_path / "table", **settings)
    assert table.inputs == ["day", "k=a", "k=b"] and table.y.tolist() == [1, 3]
    frame = pd.DataFrame({"k": ["a", "b"], "day": pd.to_datetime(["2020-01-01", "2020-01-03"])})
    expected = acgp.log_marginal_likelihood([[0.0], [2.0]], table.y, "se").estimate
    assert_allclose(
        acgp.log_marginal_likelihood(frame, table.y, "rbf(columns=day)", lengthscale="1d").estimate, expected
    )


@pytest.mark.parametrize("first", [1, 5])
def test_rows_that_teach_nothing_are_fitted_again_with_the_next(rows, first):
    x, y = rows[0], np.concatenate([np.full(first, 3.0), rows[1][first:]])
    with pytest.warns(acgp.AcgpWarning, match="nothing can be learnt"):
        model = Ours().partial_fit(x[:first], y[:first])
    assert model.predict(x[-1:], return_std=True)[1] > 0.3
    model.partial_fit(x[first:], y[first:])
    assert_allclose(model.predict(x[:9], True), Ours().fit(x, y).predict(x[:9], True), rtol=1e-6)


def test_a_parameter_on_its_bound_is_listed(rows):
    assert Ours().fit(*rows).at_bounds_ == {}
    assert Ours(bounds={"noise": (1e-3, 1e-2)}).fit(*rows).at_bounds_ == {"noise": 1}


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_digits_with_an_underscore_are_text(rows, make):
    plots = np.array(["1_1", "1_2", "11", "2_1"])[np.arange(120) % 4]
    y = rows[1] + 10 * (plots == "11")
    table = make({"x": rows[0][:, 0], "plot": list(plots)})
    assert np.abs(Ours().fit(table, y).predict(table) - y).max() < 2.5
