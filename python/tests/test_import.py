import subprocess
import sys

import acgp
import pytest

PROGRAM = """
import sys
import numpy as np
import acgp

x = np.arange(5.0)[:, None]
acgp.log_marginal_likelihood(x, x[:, 0])
acgp.Posterior(x).solve(x)
print(sorted({"sklearn", "scipy", "torch"} & set(sys.modules)))
from acgp import GaussianProcessRegressor
print("sklearn" in sys.modules)
"""


def test_scikit_learn_is_loaded_only_with_an_estimator():
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).split() == ["[]", "True"]


def test_every_public_name_is_there_and_no_other():
    assert all(name in dir(acgp) and getattr(acgp, name) for name in acgp.__all__)
    with pytest.raises(AttributeError, match="no attribute 'Regressor'"):
        _ = acgp.Regressor
