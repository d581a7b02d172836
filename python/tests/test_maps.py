"""Trends, standard errors, grids and simulation."""

import numpy as np
import pandas as pd
import pytest
from acgp import GaussianProcessRegressor as Ours
from scipy.spatial.distance import cdist

pytestmark = pytest.mark.filterwarnings("ignore::acgp.AcgpWarning")
FOLDER = "."


def test_a_trend_is_generalised_least_squares(rows):
    x, y = rows
    random = np.random.default_rng(5)
    frame = pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "depth": random.normal(size=len(y))})
    frame["soil"] = random.choice(["clay", "loam", "sand"], len(y))
    basis = np.column_stack(
        [frame["depth"], frame["soil"] == "loam", frame["soil"] == "sand", np.ones(len(y))]
    )
    y = y + basis @ [2, -1, 0.5, 0]
    model = Ours("ou", trend=["depth", "soil"]).fit(frame, y)
    for fitted in (model, model.refit()):
        scaled = x / fitted.parameters_["1.lengthscale"]
        covariance = fitted.parameters_["1.variance"] * np.exp(-cdist(scaled, scaled))
        solved = np.linalg.solve(covariance + fitted.noise_ * np.eye(len(y)), basis)
        spread = np.linalg.inv(basis.T @ solved)
        assert [e.name for e in fitted.trend_] == ["depth", "soil=loam", "soil=sand", "(intercept)"]
        expected = np.column_stack([spread @ solved.T @ y, np.sqrt(np.diag(spread))])
        np.testing.assert_allclose([(e.estimate, e.error) for e in fitted.trend_], expected, rtol=1e-5)


def test_errors_and_draws_are_the_commands(rows, command, tmp_path):
    model = Ours("matern32(rotate=[a,b])").fit(pd.DataFrame(rows[0], columns=["a", "b"]), rows[1])
    model.save(tmp_path / "m")
    assert command(f"show {tmp_path}/m")["errors"]["angle"] == model.errors_["1.angle"] > 0
    theirs = command(f"sample {tmp_path}/m --grid 40,30 --draws 2 --seed 9")
    nodes = model.grid(40, 30)
    np.testing.assert_allclose(np.array(theirs["kept"]["b"], dtype=float), nodes["b"])
    np.testing.assert_allclose(model.simulate(nodes, 2, seed=9).T, theirs["draws"], atol=1e-6)
