"""Numbers or arrays in, floats out: checking arguments and mapping over them."""

import numbers
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array

LARGEST = sys.float_info.max
SMALLEST_ORDER = 0.001

# Keeps a table of values times quadrature nodes within the processor's cache.
_BLOCK = 256


def array_between(
    name: str, value: ArrayLike, allowed: str, low: float = -LARGEST, high: float = LARGEST
) -> Array:
    """Return `value` as floats in [low, high]; `allowed` says that in words, for the error."""
    array = _converted(value, "iuf", numbers.Real, float)
    if array is None:
        checks.refuse(name, value, allowed)
    outside = ~((low <= array) & (array <= high))
    if outside.any():
        checks.refuse(name, array[outside][0].item(), allowed)
    return array


def real_or_complex_array(name: str, value: ArrayLike) -> NDArray[Any]:
    allowed = "real and not NaN, or complex and finite"
    if _converted(value, "iuf", numbers.Real, float) is not None:
        return array_between(name, value, allowed, -np.inf, np.inf)
    array = _converted(value, "c", numbers.Complex, complex)
    if array is None or not np.isfinite(array).all():
        checks.refuse(name, value, allowed)
    return array


def number_between(name: str, value: float, low: float, high: float) -> float:
    return checks.number(name, value, f"a number from {low} to {high}", lambda v: low <= v <= high)


def order(name: str, value: float) -> float:
    return number_between(name, value, SMALLEST_ORDER, 1)


def map_distinct(function: Callable[[NDArray[Any]], NDArray[Any]], z: NDArray[Any]) -> NDArray[Any]:
    """Apply a function of vectors to an array of any shape, once for each distinct value."""
    distinct, positions = np.unique(z.ravel(), return_inverse=True)
    values = np.empty_like(distinct)
    with np.errstate(under="ignore"):
        for start in range(0, distinct.size, _BLOCK):
            values[start : start + _BLOCK] = function(distinct[start : start + _BLOCK])
    return values[positions].reshape(z.shape)


def number_or_array(values: ArrayLike) -> Any:
    """The return type follows the argument's shape, which annotations cannot express."""
    return values if np.ndim(values) else np.asarray(values).item()


def _converted(value: ArrayLike, kinds: str, kind: type, dtype: type) -> NDArray[Any] | None:
    """Unlike the solver's arrays, these may hold fractions and mpmath numbers."""
    try:
        array = np.asarray(value)
        # NumPy would also convert text, and drop imaginary parts.
        if array.dtype.kind in kinds or (
            array.dtype.kind == "O" and all(isinstance(v, kind) for v in array.flat)
        ):
            with np.errstate(over="ignore"):  # mpmath 1.3 warns on the way to inf.
                return array.astype(dtype)
    except (ValueError, TypeError, OverflowError):
        pass
    return None
