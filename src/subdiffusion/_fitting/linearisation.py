"""The derivatives of the residuals, by differences that stand well above the solver's noise."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._fitting.measurements import rms
from subdiffusion._fitting.residuals import Residuals, Trial

# The first step tried, as a share of the value: the square root of the noise of a rough solve,
# and about the cube root of that of a fine one.
_STEP = 3e-3
# A step is resized until it moves the residuals by more than this many times the noise,
_ABOVE_NOISE = 100
# and by less than this share of the data's spread.
_MAX_RESPONSE = 3e-2
_MAX_RESIZING, _MAX_TRIES = 1e3, 7


class Slope(NamedTuple):
    column: Array
    error: float
    """Relative to the column."""


class Linearisation:
    """The residuals near a trial, as r + J·step."""

    def __init__(
        self, residuals: Residuals, trial: Trial, earlier: "Linearisation | None" = None
    ) -> None:
        self.trial, self.parameters, self.noise = trial, residuals.parameters, residuals.noise
        size = trial.point.size
        hints = earlier.sensitivity if earlier else np.zeros(size)
        slopes = [_slope(residuals, trial, i, hints[i]) for i in range(size)]
        columns = np.array([slope.column for slope in slopes]).reshape(size, trial.residuals.size)
        self.sensitivity: Array = np.array([rms(column) for column in columns])
        """The rms of each column of J; 0 if the parameter has no effect."""
        self.has_effect = self.sensitivity > 0
        self.units = 1 / np.where(self.has_effect, self.sensitivity, 1.0)
        """A change in each parameter that would move the residuals by 1."""
        is_moved = (np.abs(columns.T * self.units) > _STEP).any(axis=1)
        self.is_informative = (residuals.data.t > 0) | is_moved
        """False for rows at t = 0 that no parameter moves. They say nothing of the scatter."""

        # With columns of length 1, a singular value below their error means nothing.
        scaled = columns.T * self.units / np.sqrt(trial.residuals.size)
        left, singular, right = np.linalg.svd(scaled, full_matrices=False)
        errors = np.array([slope.error for slope in slopes])
        is_resolved = singular > np.maximum(np.linalg.norm(right * errors, axis=1), 1e-7)
        self.left, self.singular = left[:, is_resolved], singular[is_resolved]
        self.right, self.unresolved = right[is_resolved], right[~is_resolved]
        self.rank = int(is_resolved.sum())

    def pinned_jacobian(self, scales: Array) -> Array:
        """J for steps in units of `scales`, without its unresolved directions.

        Below it are rows that keep a search from drifting along those.
        """
        root_n, per_unit = np.sqrt(self.trial.residuals.size), scales / self.units
        drifts = np.linalg.qr((self.unresolved / per_unit).T).Q.T
        pins = np.zeros((scales.size, scales.size))
        pins[: len(drifts)] = 1e-3 * per_unit.max() * drifts
        return np.vstack([self.left * self.singular @ self.right * per_unit, pins]) * root_n

    @cached_property
    def best_step(self) -> tuple[Array, Any, float]:
        """Gauss and Newton's next point within the bounds, which it is on, and how far it is.

        The distance is the length of the change in the residuals.
        """
        from scipy.optimize import lsq_linear

        point, low, high = self.trial.point, self.parameters.low, self.parameters.high
        if not self.rank:
            return point, (point == low) | (point == high), 0.0
        # In these units the step is of order 1, as the linear solver's tolerance assumes.
        size = max(self.trial.rms, self.noise) * np.sqrt(self.trial.residuals.size)
        units = self.units * size / np.sqrt(self.trial.residuals.size)
        q, matrix = np.linalg.qr(self.pinned_jacobian(units) / size)
        target = -self.trial.residuals @ q[: -point.size] / size
        room = ((low - point) / units, (high - point) / units)
        best = lsq_linear(matrix, target, room, method="bvls", tol=1e-13)
        side = best.active_mask
        moved = self.parameters.clipped(point + best.x * units)
        moved = np.select([side < 0, side > 0], [low, high], moved)
        return moved, side != 0, size * float(np.linalg.norm(matrix @ best.x))

    @property
    def distance(self) -> float:
        """How far the minimum is, in standard errors. Exact data have the solver's errors."""
        residuals = self.trial.residuals[self.is_informative]
        scatter = np.linalg.norm(residuals) / np.sqrt(max(residuals.size - self.rank, 1))
        blur = _ABOVE_NOISE * self.noise * np.sqrt(residuals.size)
        return self.best_step[2] / max(float(scatter), blur)

    @property
    def distance_left(self) -> float:
        """A guess at the distance after the best step. The better the fit, the less is left."""
        return self.distance * float(np.clip(3 * self.trial.rms, 0.2, 1))


def _slope(residuals: Residuals, trial: Trial, index: int, hint: float) -> Slope:
    """`hint` is the sensitivity at an earlier point, or 0. It spares resizing the step."""
    parameters, value = residuals.parameters, trial.point[index]
    low, high = parameters.low[index], parameters.high[index]

    def change(step: float) -> Array | None:
        point = trial.point.copy()
        point[index] += step
        moved = residuals.at(point) if low <= point[index] <= high else None
        return None if moved is None else moved.residuals - trial.residuals

    scale = max(1.0, trial.rms)
    least, most = _ABOVE_NOISE * residuals.noise, _MAX_RESPONSE * scale
    longest = max(high - value, value - low) / 2
    usual = _STEP * (abs(value) or min(high - low, 1.0))
    size = min(max(usual, 3 * least / hint) if hint else usual, longest)
    step, first = 0.0, np.zeros(trial.residuals.size)
    for _ in range(_MAX_TRIES):
        found = next(((s, c) for s in (size, -size) if (c := change(s)) is not None), None)
        if found is None and step:
            break
        step, first = found or (step, first)
        response = rms(first) if found else np.inf
        if least <= response <= max(most, 10 * least) or (response < least and size == longest):
            break
        aim = 3 * least if response < least else max(most / 30, 3 * least)
        resizing = np.clip(aim / max(response, 1e-300), 1 / _MAX_RESIZING, _MAX_RESIZING)
        size = min(size * resizing, longest)

    response = rms(first)
    if response <= 3 * residuals.noise:
        return Slope(np.zeros(first.size), 0.0)
    error = residuals.noise / response
    for ratio in (-1, 2) if residuals.stage.is_second_order else ():
        if (second := change(ratio * step)) is not None:
            # The parabola through the three points, whose bend also bounds its own error.
            bend = (second - ratio * first) / (ratio**2 - ratio)
            return Slope((first - bend) / step, error + min(10 * (rms(bend) / response) ** 2, 0.1))
    return Slope(first / step, error + _STEP + response / scale)  # With a guess at the bend.
