import json
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

BUILD = Path(os.environ.get("ACGP_BUILD_DIR", Path(__file__).parents[2] / "build"))


@pytest.fixture
def rows():
    random = np.random.default_rng(0)
    x = random.uniform(-2, 2, (120, 2))
    return x, np.sin(2 * x[:, 0]) + 0.5 * x[:, 1] + 0.2 * random.standard_normal(120) + 3


@pytest.fixture
def built():
    """The path of something that the CMake build makes."""

    def find(name):
        if not (BUILD / name).exists():
            pytest.skip(f"{name} is not built")
        return BUILD / name

    return find


@pytest.fixture
def command(built, request):
    """Runs acgp in the test module's FOLDER, and returns its JSON."""

    def run(words):
        finished = subprocess.run(
            [built("acgp"), *shlex.split(words), "--json"],
            cwd=request.module.FOLDER,
            check=True,
            capture_output=True,
        )
        return json.loads(finished.stdout)

    return run
