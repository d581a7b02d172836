"""Files and frames, read as the command reads them."""

import datetime as dt
import pickle
import shutil
from pathlib import Path

import acgp
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import train_test_split

FOLDER = Path(__file__).parents[2]
FILES, HOUSES, SALES = (
    FOLDER / "tests/data/files",
    FOLDER / "examples/houses.csv",
    FOLDER / "examples/sales.csv",
)


def fitted(path, **settings):
    table = acgp.read_table(path, **settings)
    return acgp.GaussianProcessRegressor().fit(table.X, table.y)


def test_a_second_file_has_the_first_ones_levels(command, tmp_path):
    other = FILES / "other-levels.csv"
    command(f"fit {HOUSES} -o {tmp_path}/model")
    expected = command(f"predict {tmp_path}/model {other}")["mean"]
    model = fitted(HOUSES)
    model.save(tmp_path / "ours")
    for points in (acgp.read_table(other).X, acgp.read_table(other, model).X, pd.read_csv(other)):
        assert_allclose(model.predict(points), expected, rtol=1e-3)
    assert_allclose(command(f"predict {tmp_path}/ours {other}")["mean"], expected, rtol=1e-3)


def test_dates_stay_dates(command, tmp_path):
    command(f"fit {SALES} -o {tmp_path}/model")
    expected = command(f"predict {tmp_path}/model --ahead 3")
    for model in (
        fitted(SALES),
        acgp.GaussianProcessRegressor().fit((f := pd.read_csv(SALES)).iloc[:, :1], f.iloc[:, -1]),
    ):
        ahead = model.ahead(3)
        assert_array_equal(np.ravel(ahead), np.array(*expected["kept"].values(), "M8[us]"))
        assert_allclose(model.predict(ahead), expected["mean"], rtol=1e-3)


def test_rows_with_gaps_are_kept_where_the_command_keeps_them(tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text("x,k,y\n1,a,1\n,b,2\n3,,4\n4,a,\n5,b,3\n2,a,2\n")
    with pytest.warns(acgp.AcgpWarning, match="1 of 6 rows"):
        table = acgp.read_table(path)
    assert_array_equal(table.X[1:3], [[np.nan, 0, 1], [3, np.nan, np.nan]])
    with pytest.warns(acgp.AcgpWarning):
        filling = acgp.GaussianProcessRegressor().fit(table.X, table.y)
    with pytest.warns(acgp.AcgpWarning, match="2 of 5 rows"):
        dropping = acgp.GaussianProcessRegressor("se", optimizer=None).fit(table.X, table.y, table.noise)
    assert (filling.rows_factored_, dropping.rows_factored_) == (5, 3)
    assert len(acgp.read_table(path, filling).X) == 6


def test_a_choice_of_rows_remembers_and_arithmetic_does_not():
    table = acgp.read_table(HOUSES)
    kept = [table.X[:5], table.X[table.y > 200], table.X.copy(), pickle.loads(pickle.dumps(table.X))]
    assert all(x.schema == table.X.schema for x in kept + train_test_split(table.X))
    assert all(
        type(x) is np.ndarray
        for x in (2 * table.X, table.X[:, ::-1], table.X[..., :2], table.X[0], table.X.mean(0))
    )
    assert isinstance(table.X.sum(), float)
    model = acgp.GaussianProcessRegressor("se", optimizer=None).fit(edited := table.X.copy(), table.y)
    edited[:, 2] += 0.5
    assert_array_equal(model.predict(edited), model.predict(np.array(edited)))


def test_a_model_keeps_its_files_flags_and_readers(command, tmp_path):
    path = Path(shutil.copy(FILES / "sentinel.csv", tmp_path))
    path.chmod(0o600)
    with pytest.warns(acgp.AcgpWarning, match="6 of"):
        fitted(path, missing=-999).save(tmp_path / "model")
    assert (tmp_path / "model").stat().st_mode & 0o077 == 0
    (tmp_path / "later.csv").write_text("x\n-999\n1\n")
    assert command(f"predict {tmp_path}/model {tmp_path}/later.csv")["mean"][0] is None


def test_a_frame_may_have_a_models_dates_in_digits(command, tmp_path):
    later = FILES / "yyyymmdd-test.csv"
    command(f"fit {FILES}/yyyymmdd.csv -o {tmp_path}/model")
    found = acgp.GaussianProcessRegressor.load(tmp_path / "model").predict(pd.read_csv(later))
    assert_allclose(found, command(f"predict {tmp_path}/model {later}")["mean"], rtol=1e-9)


@pytest.mark.parametrize("with_text", [False, True])
@pytest.mark.parametrize(
    "convert", [lambda t: t, pa.Table.to_pandas, pl.from_arrow, lambda t: pl.from_arrow(t).lazy()]
)
def test_any_frame_in_any_unit(convert, with_text):
    days = [dt.datetime(2020, 1, 1) + dt.timedelta(i) for i in range(30)]
    kinds = ["a", "B", "b"] * 10
    y = np.sin(np.arange(30) / 4) + np.array([kind == "a" for kind in kinds]) * with_text

    def frame(unit):
        return convert(pa.table({"t": pa.array(days, unit)} | ({"k": kinds} if with_text else {})))

    model = acgp.GaussianProcessRegressor("se", noise=1e-6).fit(frame(pa.timestamp("s")), pa.array(y))
    for unit in (pa.timestamp("ms"), pa.timestamp("ns", "Asia/Tokyo"), pa.date32()):
        assert_allclose(model.predict(frame(unit)), y, atol=0.01)
    if not with_text:
        assert_array_equal(np.asarray(model.ahead(1)["t"]), np.array(["2020-01-31"], "M8[us]"))
