"""A look at the data between a step's samples, so that no pulse or small jump slips through."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from subdiffusion._arrays import EPS, Array
from subdiffusion._schemes.element import Element
from subdiffusion._space.base import Space
from subdiffusion._stepping.clock import Clock
from subdiffusion._stepping.failures import BadData
from subdiffusion._stepping.step import Step

# Two probes of the run's grid fall within any pulse of width t_end / 200.
_PROBES = 400
# Keeps the grid off round times, where periodic data tend to vanish.
_PHASE = (3 - math.sqrt(5)) / 2
_VALUES_AT_ONCE = 2**20
_LADDER = 4.0 ** -np.arange(3, 31)


class Probe(NamedTuple):
    elapsed: float
    mismatch: Array


def worst_probe(space: Space, clock: Clock, element: Element, step: Step, data: Array) -> Probe:
    """The probe that the `data` at the step's samples predict worst.

    The probes lie between the stages, and on a grid that spans the whole run.
    """
    power = element.basis.power
    spacing = clock.t_end / _PROBES
    on_grid = np.arange(((_PHASE - clock.t / spacing) % 1) * spacing, step.dt, spacing)
    all_s = np.concatenate([element.gaps, (on_grid / step.dt) ** power])
    at_once = 1 + _VALUES_AT_ONCE // step.start.size

    worst, largest = None, -1.0
    for first in range(0, all_s.size, at_once):
        s = all_s[first : first + at_once]
        lags, mismatch = _mismatches(space, clock, element, step, data, s)
        sizes = np.abs(mismatch).max(axis=1)
        index = sizes.argmax()  # Of a NaN, if there is one.
        if not sizes[index] <= largest:
            worst, largest = Probe(lags[index], mismatch[index]), sizes[index]
            if math.isnan(largest):
                break
    assert worst is not None
    return worst


def early_probes(
    space: Space, clock: Clock, element: Element, step: Step, data: Array
) -> tuple[list[float], Array]:
    """Lags that close in on the step's start, decade after decade, and the mismatch at each."""
    fractions = _LADDER[step.dt * _LADDER > max(16 * EPS * clock.anchor, 1e-300)]
    for rungs in range(fractions.size, 0, -1):
        # A formula such as t/(exp(t) − 1) breaks down this near to 0, and that does no harm.
        with suppress(BadData):
            s = fractions[:rungs] ** element.basis.power
            return _mismatches(space, clock, element, step, data, s)
    return [], data[:0]


def _mismatches(
    space: Space, clock: Clock, element: Element, step: Step, data: Array, s: Array
) -> tuple[list[float], Array]:
    lags = step.dt * s ** (1 / element.basis.power)
    times = clock.data_times(lags)
    mismatch = space.forcing(times)
    mismatch -= element.interpolation(s) @ data
    if space.nonlinear:
        values = step.start + element.basis.values(s) @ step.coefficients
        mismatch += space.reaction(values, times)
    return lags.tolist(), mismatch


def hidden_at_zero(
    space: Space, start: Array, samples: Array, reactions: Array, times: Array
) -> float:
    """How far r at u = 0 lies outside what the samples show, at nodes that change sign.

    A sink that saturates switches off in a narrow range near 0, which a step can stride over.
    """
    crosses = (np.sign(start) * samples < 0).any(axis=0)
    if not (space.pointwise and crosses.any()):
        return 0.0
    at_zero = space.reaction(np.zeros((1, start.size)), times[[times.size // 2]])[0]
    low, high = reactions.min(axis=0), reactions.max(axis=0)
    outside = np.maximum(low - at_zero, at_zero - high) - (high - low)
    return float(outside[crosses].max())
