"""How large a collocation step's error is, from its residual and from probes of the data."""

import math
from typing import NamedTuple

import numpy as np

from subdiffusion._arrays import Array, max_norm
from subdiffusion._schemes.element import Element
from subdiffusion._schemes.probes import early_probes, worst_probe
from subdiffusion._schemes.settling import Outlook
from subdiffusion._space.base import Factors, Space
from subdiffusion._stepping.clock import Clock
from subdiffusion._stepping.failures import StepFailure
from subdiffusion._stepping.step import Step

# Data before a first step's samples are looked into if they could cause this much of the error.
_EARLY_SHARE = 0.4
# The residual of a wave that is too fast for the step understates its error.
_FOR_WAVES = 3.0
# The errors of early steps add up at the settling time, so after this many each gets half as much.
_EARLY_STEPS = 8


class Trial(NamedTuple):
    """A step, its error in units of the tolerance, and how far into it the data misled, if so."""

    step: Step
    error: float
    misled_at: float | None = None
    # Whether the error is what will be left at the settling time.
    is_early: bool = False


class Estimator:
    def __init__(self, space: Space, clock: Clock) -> None:
        self._steps = self._steps_since_anchor = 0
        self._for_waves = _FOR_WAVES if space.may_oscillate else 1.0
        self._space = space
        self._clock = clock
        self._whole_run: Factors | None = None

    def judge(
        self,
        step: Step,
        element: Element,
        factors: Factors,
        defect: Array,
        data: Array | None,
        allowed: float,
    ) -> Trial:
        """`defect` is the residual at the checks, and `data` f + r at the samples if it varies."""
        error = _filtered(element, factors, defect) * self._for_waves
        error = _finite(max(error, self._drift(element, step.dt, defect[1:], error)) / allowed)
        if data is None or error > 1:
            return Trial(step, error)
        if not step.offset:
            error = max(error, _finite(self._early_error(step, element, factors, data, allowed)))
        probe = worst_probe(self._space, self._clock, element, step, data)
        missed = _finite(_filtered(element, factors, probe.mismatch[None]) / allowed)
        return Trial(step, missed, probe.elapsed) if missed > error else Trial(step, error)

    def judge_early(
        self,
        step: Step,
        element: Element,
        outlook: Outlook,
        defect: Array,
        data: Array | None,
        allowed: float,
    ) -> Trial:
        """As `judge`, for what is left of the error at the settling time."""
        space, clock = self._space, self._clock
        allowed /= (1 + self._steps_since_anchor / _EARLY_STEPS) * self._for_waves
        error = _finite(outlook.effect(step.dt * element.durations * defect) / allowed)
        if data is None or error > 1:
            return Trial(step, error, is_early=True)
        if not step.offset:
            lags, mismatches = early_probes(space, clock, element, step, data)
            if lags:
                impulses = 4 * np.array(lags)[:, None] * mismatches
                error = max(error, _finite(outlook.effect(impulses) / allowed))
        probe = worst_probe(space, clock, element, step, data)
        lasting = min(step.dt, 1024 * probe.elapsed)
        missed = _finite(outlook.effect(lasting * probe.mismatch[None]) / allowed)
        return Trial(step, max(missed, error), probe.elapsed if missed > error else None, True)

    def count(self, step: Step) -> None:
        self._steps += 1
        self._steps_since_anchor = self._steps_since_anchor + 1 if step.offset else 0

    def _drift(self, element: Element, dt: float, defect: Array, error: float) -> float:
        """What many steps like this one could add up to, in modes that diffusion does not damp.

        For γ < 1 the residual's mean over a step is not negligible, and under periodic forcing
        it can keep its sign. Its share is the largest measured on such forcing.
        """
        space, clock, gamma = self._space, self._clock, self._space.derivative.order
        share = min(0.06, 1 - gamma + (0.01 if space.may_oscillate else 0.002))
        like_steps = 4 * min(self._steps, clock.t / dt)
        undamped = share * like_steps**gamma * error
        if undamped <= 2 * error:
            return 0.0
        if space.may_oscillate:  # The solve below would take a fast wave for a damped mode.
            return undamped
        if self._whole_run is None:
            self._whole_run = space.factorise(np.array([space.derivative.scale(clock.t_end)]))
        columns = defect.T.copy()
        self._whole_run.solve(columns, 0)
        return min(undamped, share / abs(element.shifts[element.filter]) * max_norm(columns))

    def _early_error(
        self, step: Step, element: Element, factors: Factors, data: Array, allowed: float
    ) -> float:
        """The error from data that act before a first step's earliest sample."""
        space = self._space
        lags, mismatches = early_probes(space, self._clock, element, step, data)
        if not lags or _filtered(element, factors, mismatches) <= _EARLY_SHARE * allowed:
            return 0.0
        # That took each mismatch to last the whole step. It lasts about as long as its lag.
        for lag, mismatch in zip(lags, mismatches, strict=True):
            column = mismatch.reshape(-1, 1)
            space.factorise(np.array([space.derivative.scale(2 * lag)])).solve(column)
            if not max_norm(column) <= _EARLY_SHARE * allowed:
                return max_norm(column) / allowed
        return 0.0


def _filtered(element: Element, factors: Factors, residuals: Array) -> float:
    """The error that these residuals cause: diffusion damps what the step's length does not."""
    columns = residuals.T.astype(complex, order="C")
    factors.solve(columns, element.filter)
    return max_norm(np.abs(columns))


def _finite(error: float) -> float:
    if not math.isfinite(error):
        raise StepFailure("the solution or the reaction is not finite. Check the data's formulas")
    return error
