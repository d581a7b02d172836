import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

BENCH = Path(__file__).parents[2] / "bench"


@pytest.fixture
def table(tmp_path):
    random = np.random.default_rng(1)
    x = random.uniform(-2, 2, (300, 2))
    y = np.sin(2 * x[:, 0]) + x[:, 1] + 0.2 * random.standard_normal(300)
    np.savetxt(tmp_path / "table.csv", np.c_[x, y], delimiter=",")
    return tmp_path / "table.csv"


def script(name, *arguments):
    return subprocess.run([sys.executable, BENCH / name, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("figure", "experiment"),
    [
        ("evidence", "evidence --repeats 2 --kernel se"),
        ("bounds", "bounds --block-size 50 --log-lengthscales 0 --json"),
        ("interval", "bounds --block-size 50 --log-lengthscales 0"),
        ("tune", "tune --checkpoints 3"),
    ],
)
def test_each_experiment_has_its_figure(built, table, tmp_path, figure, experiment):
    results, picture = tmp_path / "results", tmp_path / "figure.png"
    results.write_bytes(subprocess.check_output([built("acgp-bench"), *experiment.split(), table]))
    assert script("plot.py", figure, results, "-o", picture).stderr == ""
    pixels = imread(picture)
    assert np.sum(pixels[..., 2] > pixels[..., 0] + 0.3) > 100  # the first curve is blue


def test_plot_refuses_another_experiments_results(tmp_path):
    (tmp_path / "results").write_text("kernel,log_lengthscale,seed,rows,lml\nse,0,0,64,-1\n")
    refused = script("plot.py", "tune", tmp_path / "results", "-o", tmp_path / "figure.png")
    assert refused.returncode == 1 and "no 'strategy'" in refused.stderr


def test_the_race_finds_scikit_learn_in_agreement(table, tmp_path):
    sizes = "--rows", "250", "--fit-rows", "150"
    race = script("peers/race.py", table, *sizes, "--peers", "sklearn", "--environments", tmp_path)
    value, gradient, fit = (r for r in csv.DictReader(race.stdout.splitlines()) if r["method"] == "sklearn")
    assert float(value["error"]) < 1e-10 and float(gradient["gradient_error"]) < 1e-9
    assert 0 < float(fit["seconds_to_target"]) <= float(fit["seconds"])
    assert "scikit-learn=" in fit["versions"]


def test_the_race_needs_enough_rows(table):
    assert "has 300 rows, and 12288 are needed" in script("peers/race.py", table).stderr


def test_the_large_race_scores_each_bound(table):
    race = script("peers/race_large.py", table, "--contestants", "acgp", "--bounds", "50")
    runs = list(csv.DictReader(race.stdout.splitlines()))
    assert [run["setting"] for run in runs] == ["max_seconds 50", "max_seconds 120"]
    assert 0.1 < float(runs[1]["rmse"]) < 0.2  # the noise is 0.2, of a deviation of 1.4


def test_a_header_is_no_row_of_the_race(table):
    table.write_text("a,b,y\n" + table.read_text())
    assert "has 300 rows" in script("peers/race.py", table).stderr
