"""Fits where memory holds one factor, but not two. Each runs in a process with a limit on its data."""

import subprocess
import sys

import pytest

SETTING = """
import re, resource, warnings
import acgp, numpy as np
from sklearn.gaussian_process import kernels as sk

warnings.simplefilter("ignore")
x = np.random.default_rng(0).uniform(0, 9, (ROWS, 1))
y = np.random.default_rng(1).standard_normal(ROWS)

def used():
    return 1024 * int(re.search(r"VmData:\\s*(\\d+)", open("/proc/self/status").read())[1])

def fit(rows=ROWS, kernel=sk.RBF(), optimizer=None, **settings):
    settings |= {"optimizer": optimizer, "alpha": 1, "threads": 1, "backend": "cpu"}
    return acgp.GaussianProcessRegressor(kernel, **settings).fit(x[:rows], y[:rows])

fit(1500)
resource.setrlimit(resource.RLIMIT_DATA, (used() + 220_000_000 + ROOM, resource.RLIM_INFINITY))
"""

LIVE_MODELS = """
ROWS, ROOM = 3000, 150_000_000
{}
models = [fit() for _ in range(4)]
assert [model.rows_factored_ for model in models] == [ROWS] * 4
stds = [model.predict(x[:2], return_std=True)[1] for model in models]
np.testing.assert_allclose(stds[1:], stds[:-1])
before = used()
for model in models:
    model.release_memory()
assert before - used() > 20_000_000
"""

# Every row lowers log p(y), so by the total the start with the fewest would win. The rows that fit rise
# in steps, and the room is well within one, since glibc keeps a second thread's stack of 8 MB in some runs.
RESTARTS = """
ROWS, ROOM = 6000, 66_000_000
{}
settings = dict(kernel=sk.RBF(1, (1, 1.0001)), optimizer="fmin_l_bfgs_b", random_state=0, method="exact")
alone = fit(**settings).rows_factored_
assert alone < ROWS and fit(**settings, n_restarts_optimizer=2).rows_factored_ >= alone
"""


@pytest.mark.parametrize("script", [LIVE_MODELS, RESTARTS], ids=["live models", "restarts"])
def test_a_kept_factor_starves_no_later_fit(script):
    environment = ["env", "MALLOC_MMAP_THRESHOLD_=131072"]  # what is freed then leaves the process
    subprocess.run([*environment, sys.executable, "-c", script.format(SETTING)], check=True)
