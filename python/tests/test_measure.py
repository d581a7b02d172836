"""What bench/measure.py stores, and how it writes figures."""

import json
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[2] / "bench"))
from figures import races, runs
from figures.page import number, percent, table


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "this_product", lambda: "a library")
    monkeypatch.setattr(runs, "_git", lambda *_: "abc1234")
    found = runs.Runs(tmp_path / "my data", *[tmp_path] * 5)
    found.stamp()
    return found


def test_a_second_call_resumes(stored, tmp_path):
    line = "echo once >>log; printf 'a,b,c\\n1.5,,%s\\n' $DATA"
    assert stored(line).records == [{"a": 1.5, "b": None, "c": str(tmp_path / "my data")}]
    assert stored(line) == stored(line) and (tmp_path / "log").read_text() == "once\n"
    stored(line, repeat=1)
    assert (tmp_path / "log").read_text() == "once\nonce\n"


def test_a_failure_is_not_stored(stored, tmp_path):
    with pytest.raises(runs.MeasureError, match="later"):
        stored("cat later")
    (tmp_path / "later").write_text("here")
    assert stored("cat later").output == "here"


@pytest.mark.parametrize("key", ["machine", "product"])
def test_a_page_is_of_one_machine_and_library(stored, tmp_path, key):
    (tmp_path / "runs/stamp.json").write_text(json.dumps(stored.stamp() | {key: "other"}))
    with pytest.raises(runs.MeasureError, match=f"another {key}"):
        stored.stamp()


def test_openblas_is_not_held_back(stored, monkeypatch):
    monkeypatch.setenv("OPENBLAS_CORETYPE", "Haswell")
    assert "OPENBLAS_CORETYPE" not in stored("env").output


def test_figures_keep_their_digits():
    assert [number(v) for v in (0.5, 12, 12345.6, -1.2345, 99.96)] == [
        "0.500",
        "12",
        "12,346",
        "\u22121.23",
        "100",
    ]
    assert [percent(v) for v in (0.0064, 0.951, 1)] == ["0.64%", "95%", "100%"]
    assert table("a|b", [["x", None]]) == "| a | b |\n| --- | --- |\n| x |  |"


def test_a_race_owns_up_to_its_losses():
    class Raced:
        def script(self, *_):
            lines = (
                "case,contestant,score,value,seconds",
                "u,acgp,RMSE,2,1",
                "u,trees,RMSE,1,3",
                "v,acgp,RMSE,1,2",
                "v,trees,RMSE,2,1",
            )
            return runs.Run("", "\n".join(lines), 0, 0)

    *_, last = races.outcomes(Raced())
    assert last.splitlines()[2:] == ["- On u, trees has the better RMSE.", "- A peer fits faster on v."]
