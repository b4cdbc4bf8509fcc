"""The fitted model between the measurements, for drawing."""

from typing import Any

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._fitting.parameters import quietly
from subdiffusion._fitting.residuals import Residuals, Trial
from subdiffusion._results.solution import Solution

# More curves or profiles than there are colours are drawn as one cloud of points.
MAX_SERIES = 7
_POINTS = 200


def series(t: Any, x: Any, is_profiles: bool) -> tuple[Array, Array]:
    """For each row, its place along the horizontal axis and what its curve holds constant."""
    t, x = np.asarray(t), np.zeros(len(t)) if x is None else np.asarray(x)
    return (x, t) if is_profiles else (t, x)


def suits_log_axis(values: Array) -> bool:
    """Whether a linear axis would crowd half of the points into its first fifth."""
    positive = values[values > 0]
    return bool(values.min() >= 0 and positive.size and np.median(positive) < 0.2 * positive.max())


def curves(residuals: Residuals, best: Trial, solution: Solution) -> list[tuple[Any, Any]]:
    """Points along each curve or profile. None at all if `observe` knows only the data's rows."""
    data, observer = residuals.data, residuals.observer
    along, fixed = series(data.t, data.x, data.is_profiles)
    levels = np.unique(fixed)
    if levels.size > MAX_SERIES or (not observer.takes_x and data.x is not None and np.ptp(data.x)):
        return []
    found = []
    for level in levels:
        rows = np.flatnonzero(fixed == level)
        places = _places(along[rows], is_time=not data.is_profiles)
        # The rows come last, to show that `observe` gives them the same values in other company.
        asked = np.concatenate([places, along[rows[:_POINTS]]])
        t, x = series(asked, np.full(asked.size, level), data.is_profiles)
        try:
            with quietly():
                values = observer(best.problem, solution, t, None if data.x is None else x)
        except Exception:  # The user's function was promised the data's times only.
            return []
        difference = values[places.size :] - best.predicted[rows[:_POINTS]]
        if not np.abs(difference).max() <= 1e-3 * np.abs(best.predicted).max():
            return []
        found.append((places.tolist(), values[: places.size].tolist()))
    return found


def _places(measured: Array, is_time: bool) -> Array:
    low, high = measured.min(), measured.max()
    places = np.linspace(low, high, _POINTS)
    if high > 0 and low >= 0 and (is_time or suits_log_axis(measured)):
        first = low or measured[measured > 0].min() / 1000
        places = np.union1d(places, np.geomspace(first, high, _POINTS).clip(low, high))
    return places
