"""From a solution to a prediction for each row."""

from collections.abc import Callable
from typing import Any

import numpy as np

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._model.signatures import required_arguments

# The most values asked of a solution in one call, when only some pairs of t and x are wanted.
_MAX_PAIRS = 1_000_000


class Observer:
    """The user's `observe`, or else u at each row's t and x."""

    def __init__(self, observe: Callable[..., Any] | None, has_x: bool) -> None:
        if observe is not None and not callable(observe):
            checks.refuse("observe", observe, "a function of (solution, t) or (solution, t, x)")
        self._observe = observe
        self.takes_x = observe is None or len(required_arguments(observe)) == 3
        if observe is not None and self.takes_x and not has_x:
            raise ValueError("observe takes (solution, t, x), but the data have no column x")

    def __call__(self, problem: Any, solution: Any, t: Array, x: Array | None) -> Array:
        """`problem` is for an experiment's observer, whose formula may use the free names."""
        if self._observe is None:
            return _u_at_rows(solution, t, x)
        where = (t.copy(), x.copy()) if self.takes_x and x is not None else (t.copy(),)
        values = checks.real_array("what observe returns", self._observe(solution, *where))
        if np.squeeze(values).shape != np.squeeze(t).shape:
            raise ValueError(
                f"observe must return one number for each of the {t.size} times that it is given, "
                f"got the shape {values.shape}"
            )
        return values.reshape(t.shape)


def at_pairs(function: Callable[[Array, Array], Any], t: Array, x: Array) -> Array:
    """The values at (t[i], x[i]) of a function that, like a solution, pairs all t and x."""
    times, time_of_row = np.unique(t, return_inverse=True)
    places, place_of_row = np.unique(x, return_inverse=True)
    if times.size * places.size <= min(_MAX_PAIRS, max(200 * t.size, 10_000)):
        return np.asarray(function(times, places))[time_of_row, place_of_row]
    values = np.empty(t.size)
    for rows in np.array_split(np.lexsort((x, t)), 2):
        values[rows] = at_pairs(function, t[rows], x[rows])
    return values


def _u_at_rows(solution: Any, t: Array, x: Array | None) -> Array:
    if "species" in solution.settings:
        raise ValueError(
            "say which species was measured, as in "
            f"observe=lambda solution, t: solution[{solution.settings['species'][0]!r}].mean(t)"
        )
    if x is None and solution.x.size == 1:
        return solution(t)[:, 0]
    if x is None:
        raise ValueError(
            "say what was measured: give the data a column x, or pass a function such as "
            "observe=lambda solution, t: solution.mean(t)"
        )
    return at_pairs(solution, t, x)
