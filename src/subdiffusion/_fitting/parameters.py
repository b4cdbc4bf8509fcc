"""The free numbers of a model: their starts and bounds, and which of them are orders."""

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._model.caputo import terms_of

# What a model or the solver raises at values that it cannot take. `SolverError` is among them.
FAILURES = (ValueError, ArithmeticError, RuntimeError)
# An order must be above 0, and below this one the solution hardly depends on the time.
_LOWEST_ORDER = 0.01


@dataclass(frozen=True, eq=False)
class Parameters:
    """A point is an array with a value for each name."""

    names: tuple[str, ...]
    start: Array
    low: Array
    high: Array
    is_order: Any
    held: Mapping[str, float]
    """Names that the model takes and the search leaves alone."""

    def named(self, point: Array) -> dict[str, float]:
        return dict(zip(self.names, point.tolist(), strict=True))

    def clipped(self, point: Array) -> Array:
        return np.clip(point, self.low, self.high)

    def with_orders_at_one(self, start: Array) -> Self:
        free = ~self.is_order
        held = {name: 1.0 for name, order in zip(self.names, self.is_order, strict=True) if order}
        names = tuple(name for name in self.names if name not in held)
        columns = (start, self.low, self.high, self.is_order)
        return type(self)(names, *(column[free] for column in columns), held)  # type: ignore


def checked_parameters(model: Callable[..., Any], start: Any, bounds: Any) -> Parameters:
    if not isinstance(start, Mapping) or not start or not all(isinstance(k, str) for k in start):
        checks.refuse("start", start, "a mapping from each free name to its first value")
    _check_signature(model, start)
    bounds = {} if bounds is None else bounds
    if not isinstance(bounds, Mapping):
        checks.refuse("bounds", bounds, "a mapping from free names to (low, high)")
    for name in bounds.keys() - start.keys():
        checks.refuse("a name in bounds", name, f"one of those in start, {list(start)}")

    values = np.array([checks.number(f"the start of {name}", start[name]) for name in start])
    ranges = np.array([_range(name, bounds.get(name), start[name]) for name in start])
    low, high = ranges[:, 0], ranges[:, 1]
    parameters = Parameters(tuple(start), values, low, high, None, {})
    is_order: Any = np.array([_is_order(model, parameters, i) for i in range(values.size)])
    low = np.where(is_order & (low <= 0), np.minimum(_LOWEST_ORDER, values), low)
    high = np.where(is_order, np.minimum(high, 1), high)
    return Parameters(parameters.names, values, low, high, is_order, {})


def inside(parameters: Parameters, point: Array) -> Array:
    """`point`, a little way in from any bound that it is on. K = 0 is a bound, but no model."""
    width = parameters.high - parameters.low
    shift = 1e-3 * np.where(np.isfinite(width), width, np.maximum(np.abs(point), 1))
    return point + shift * (point == parameters.low) - shift * (point == parameters.high)


def _check_signature(model: Any, start: Mapping[str, Any]) -> None:
    if not callable(model):
        checks.refuse("model", model, "a function of the free names that returns a problem")
    try:
        inspect.signature(model).bind(**start)
    except TypeError as error:
        raise ValueError(f"model must take the names in start, {list(start)}: {error}") from None
    except ValueError:
        pass  # It has no signature to read.


def _range(name: str, pair: Any, start: float) -> tuple[float, float]:
    pair = (None, None) if pair is None else pair
    if not isinstance(pair, list | tuple | np.ndarray) or len(pair) != 2:
        checks.refuse(f"the bounds of {name}", pair, "a pair (low, high)")
    low, high = (
        default
        if end is None
        else checks.number(f"a bound of {name}", end, "a number", lambda v: not math.isnan(v))
        for end, default in zip(pair, (-math.inf, math.inf), strict=True)
    )
    if low >= high:
        allowed = "(low, high) with low < high; to fix a number, leave it out of the fit"
        checks.refuse(f"the bounds of {name}", pair, allowed)
    if not low <= start <= high:
        checks.refuse(f"the start of {name}", start, f"within its bounds, {low:g} to {high:g}")
    return low, high


def _is_order(model: Callable[..., Any], parameters: Parameters, index: int) -> bool:
    """Whether an unlikely value of this parameter turns up as the order of a derivative."""
    if not 0 <= parameters.start[index] <= 1:
        return False
    low, high = max(parameters.low[index], 0), min(parameters.high[index], 1)
    for point in (parameters.start.copy(), inside(parameters, parameters.start)):
        point[index] += math.pi / 1000 * ((low if point[index] > low else high) - point[index])
        with suppress(*FAILURES, AttributeError):  # The first solve says what is wrong.
            problem = model(**parameters.named(point))
            first = next(iter(problem.species.values())) if hasattr(problem, "species") else problem
            return any(term.order == point[index] for term in terms_of(first.gamma))
    return False
