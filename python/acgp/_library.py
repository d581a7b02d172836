"""libacgp's public C API, through ctypes, which releases the GIL for every call."""

import ctypes as c
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ._c_functions import FUNCTIONS

HOST, DEVICE = 0, 1
METHODS = ("auto", "exact", "neighbours", "iterative")
TRANSFORMS = ("none", "log", "sqrt", "auto")
LIKELIHOODS = ("gaussian", "student", "bernoulli", "poisson", "negative-binomial")


def _load() -> c.CDLL:
    bundled = Path(__file__).parent / "lib" / "libacgp.so.0"
    try:
        library = c.CDLL(str(bundled) if bundled.exists() else bundled.name)
    except OSError as error:
        raise ImportError(
            f"libacgp does not load ({error}). On Debian or Ubuntu, this has what it needs: apt-get install "
            "libopenblas0 libcsv3 libzip4 libexpat1 libutf8proc2"
        ) from error
    for name, (result, arguments) in FUNCTIONS.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def strings(texts: Sequence[str]) -> Any:
    return (c.c_char_p * len(texts))(*(text.encode() for text in texts))


lib = _load()
