"""Checking exact values in floats against the same function, worked wholly in mpmath."""

from collections.abc import Callable
from typing import Any

import numpy as np


def mpmath_difference(exact: Callable[..., Any], digits: int) -> np.ndarray:
    """`exact` is a function of `subdiffusion.exact` with every argument bound but `digits`."""
    return np.abs(exact(digits=digits) - exact()).astype(float)
