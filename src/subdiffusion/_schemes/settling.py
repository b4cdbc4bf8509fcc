"""Judging an early step by what is left of its error at the time when accuracy is first wanted."""

from typing import NamedTuple

import numpy as np

from subdiffusion._arrays import Array, max_norm
from subdiffusion._space.base import Factors, Slope, Space
from subdiffusion._stepping.clock import Clock

# Near γ = 1 drift carries waves that diffusion has yet to damp, so only modes this many times
# faster than the settling time count as damped. Found at Péclet numbers up to 2,000.
_WAVE_MARGIN = 8.0
_LOWEST_ORDER_WITH_WAVES = 0.8


class Outlook(NamedTuple):
    """The equation as seen from a `distance` ahead, through R = (shift·M − A − slope)⁻¹."""

    space: Space
    distance: float
    shift: float
    factors: Factors

    def effect(self, durations: Array, residuals: Array) -> float:
        """The most that is left of any row of `residuals`, which acts for its duration.

        A mode of rate λ keeps about duration / (distance·scale) of it if λ is below the
        derivative's scale, and (scale / λ)² times that if λ is above.
        """
        columns = np.multiply(residuals.T, durations, order="C")
        self.factors.solve(columns, 0)
        columns = self.space.mass(columns.T.copy()).T.copy()
        self.factors.solve(columns, 0)
        scale = self.space.derivative.scale(self.distance)
        return max_norm(columns) * self.shift * (self.shift / scale) / self.distance

    def size(self, u: Array, forcing: Array | float) -> float:
        """Roughly the largest |u| by then, by one implicit step. A spike will have spread."""
        column = (self.space.mass(self.shift * u[None]) + forcing).reshape(-1, 1)
        self.factors.solve(column, 0)
        return min(max_norm(u), max_norm(column))


def outlook_from(
    space: Space, clock: Clock, settling: float, dt: float, slope: Slope
) -> Outlook | None:
    """From the end of a step `dt` to the settling time, unless that is no longer ahead."""
    distance = min(settling - clock.offset, clock.room) - dt
    if distance <= dt:
        return None
    waviness = (space.derivative.order - _LOWEST_ORDER_WITH_WAVES) / (1 - _LOWEST_ORDER_WITH_WAVES)
    shift = space.derivative.scale(distance / _WAVE_MARGIN ** max(waviness, 0))
    if slope is not None and space.grows_faster(space.derivative.scale(distance) / 2, slope):
        return None
    return Outlook(space, distance, shift, space.factorise(np.array([shift]), slope))
