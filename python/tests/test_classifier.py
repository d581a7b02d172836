import pickle

import acgp
import numpy as np
import pandas as pd
import pytest
from acgp import GaussianProcessClassifier as Ours
from sklearn.gaussian_process import GaussianProcessClassifier as Theirs
from sklearn.gaussian_process import kernels as sk
from sklearn.utils.estimator_checks import parametrize_with_checks

pytestmark = pytest.mark.filterwarnings("ignore::acgp.AcgpWarning")
FOLDER = "."

KERNELS = [
    2.0 * sk.RBF([0.8, 3.0]),
    sk.Matern(1.0, nu=1.5) * 9.0 + sk.WhiteKernel(0.3),
    sk.DotProduct(0.5),
    3.0 * sk.Matern(1.0, nu=0.9) + sk.WhiteKernel(0.2),  # computed in Python
]


@pytest.fixture
def labelled(rows):
    x, y = rows
    return x, np.where(y + np.random.default_rng(1).normal(0, 0.5, len(y)) > 3, "Yes", "No")


@parametrize_with_checks([Ours(), Ours(1.0 * sk.RBF())])
def test_scikit_learn_accepts_it(estimator, check):
    check(estimator)


@pytest.mark.parametrize("kernel", KERNELS, ids=str)
def test_fixed_parameters_agree_with_scikit_learn(labelled, kernel):
    x, y = labelled
    ours, theirs = (kind(kernel, optimizer=None).fit(x[:100], y[:100]) for kind in (Ours, Theirs))
    assert ours.log_marginal_likelihood_value_ == pytest.approx(
        theirs.log_marginal_likelihood_value_, abs=1e-6
    )
    mine, other = (model.log_marginal_likelihood(kernel.theta, True) for model in (ours, theirs))
    np.testing.assert_allclose(mine[1], other[1], atol=1e-5)
    mine, other = (model.latent_mean_and_variance(x[100:]) for model in (ours, theirs))
    np.testing.assert_allclose(mine, other, atol=1e-5)
    np.testing.assert_allclose(ours.predict_proba(x[100:]), theirs.predict_proba(x[100:]), atol=2e-3)


@pytest.mark.parametrize("multi_class", ["one_vs_rest", "one_vs_one"])
def test_several_classes_agree_with_scikit_learn(rows, multi_class):
    x, y = rows[0], np.digitize(rows[1], [2.5, 3.5])
    ours, theirs = (kind(2.0 * sk.RBF(), multi_class=multi_class).fit(x, y) for kind in (Ours, Theirs))
    np.testing.assert_allclose(ours.kernel_.theta, theirs.kernel_.theta, atol=1e-2)
    np.testing.assert_array_equal(ours.predict(x), theirs.predict(x))
    theta = ours.kernel_.theta + 0.3
    value, slope = ours.log_marginal_likelihood(theta, True)
    assert value == pytest.approx(theirs.log_marginal_likelihood(theta), abs=1e-6)
    assert ours.log_marginal_likelihood(theta + 1e-5) - value == pytest.approx(1e-5 * slope.sum(), rel=1e-2)


@pytest.mark.parametrize("names", [("No", "Yes"), (2, 10), (0, 1)])
def test_a_file_keeps_the_labels_for_the_command(labelled, names, command, tmp_path):
    frame = pd.DataFrame(labelled[0], columns=["a", "b"])
    y = np.array(names)[(labelled[1] == "Yes") * 1]
    model = Ours().fit(frame, y)
    model.save(tmp_path / "m")
    frame.assign(y=y).to_csv(tmp_path / "rows.csv", index=False)
    theirs = command(f"score {tmp_path}/m {tmp_path}/rows.csv")
    assert theirs["log_loss"] == pytest.approx(model.scores(frame, y).nlpd)
    assert theirs["accuracy"] == pytest.approx(model.score(frame, y))
    loaded = Ours.load(tmp_path / "m")
    assert [str(label) for label in loaded.classes_] == [str(name).lower() for name in names]
    for other in (loaded, pickle.loads(pickle.dumps(model))):
        np.testing.assert_allclose(other.predict_proba(frame), model.predict_proba(frame))


def test_separable_classes_give_finite_parameters():
    x = np.linspace(-1, 1, 60)[:, None]
    model = Ours().fit(x, x[:, 0] > 0)
    assert np.isfinite(list(model.base_estimator_.parameters_.values())).all()
    assert model.score(x, x[:, 0] > 0) == 1


def test_one_class_and_a_third_label_are_refused(labelled):
    x, y = labelled
    with pytest.raises(acgp.InputError, match="only one class, Yes"):
        Ours().fit(x, np.full(len(x), "Yes"))
    with pytest.raises(acgp.InputError, match="row 2: Maybe is neither"):
        Ours().fit(x, y).scores(x[:2], ["No", "Maybe"])
