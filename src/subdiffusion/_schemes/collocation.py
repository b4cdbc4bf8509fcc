"""Continuous collocation in time."""

import math

import numpy as np

from subdiffusion._arrays import EPS, Array, max_norm
from subdiffusion._memory.base import NoMemory
from subdiffusion._memory.following import FollowingMemory
from subdiffusion._schemes import newton
from subdiffusion._schemes.base import Scheme
from subdiffusion._schemes.element import Element, element_of
from subdiffusion._schemes.estimate import Estimator, Trial
from subdiffusion._schemes.probes import hidden_at_zero
from subdiffusion._schemes.settling import outlook_from
from subdiffusion._space.base import Factors, Slope, Space
from subdiffusion._stepping.basis import MAX_DEGREE
from subdiffusion._stepping.clock import Clock
from subdiffusion._stepping.failures import StepFailure
from subdiffusion._stepping.step import Step
from subdiffusion._tolerance import Tolerance

_MIN_DEGREE = 4
# A low degree damps a wave a little on each step, and over many periods that adds up.
_MIN_DEGREE_FOR_WAVES = 8
# The share of the tolerance left to Newton's iteration, and to rounding in the decoupled solves.
_SOLVE_SHARE = 0.003
# While u has been 0 there is no size to count digits from.
_DIGITS_FROM_ZERO = 6


class CollocationScheme(Scheme):
    """u is a polynomial on each step, and the equation holds at the step's Radau points.

    At t = 0 and after a breakpoint u is a series in t^γ, so the first step there is a
    polynomial in t^γ.
    """

    def __init__(
        self,
        space: Space,
        clock: Clock,
        tolerance: Tolerance,
        extra_degree: int = 0,
        settling: float = 0.0,
    ) -> None:
        self.tolerance = tolerance
        self.settling = settling
        self.size = max_norm(space.initial)
        self._extra_degree = extra_degree
        self._estimator = Estimator(space, clock)
        self.space, self.clock = space, clock
        # The largest |u| so far, but of an early value only what is left at the settling time.
        self._peak = self.size and self._settled_size(space.initial, 0.0)
        order, size = space.derivative.order, space.initial.size
        self._following = None
        if order < 1:
            self._following = FollowingMemory(order, size, clock.t_end, tolerance.tol, self._peak)
        super().__init__(space, self._following or NoMemory(size), clock)

    def accept(self, step: Step) -> None:
        self.size = max_norm(step.end)
        if self.size > self._peak:
            self._peak = max(self._peak, self._settled_size(step.end, step.dt))
        if self._following:
            self._following.allow_for(self._peak)
        self._estimator.count(step)
        super().accept(step)

    def attempt(self, dt: float) -> Trial:
        space, clock = self.space, self.clock
        element = self._element()
        lags = dt * element.fractions
        u = self.u
        if space.time_dependent and not clock.offset:
            u = space.constrained(u, clock.data_time(0.0))

        # With a for the coefficients: M dt^−γ·derivatives·a − A·values·a = known + reaction.
        history = space.mass(self.memory.recall(lags))
        self._own_work += element.values.size
        times = clock.data_times(lags)
        data = space.forcing(times)
        known = np.subtract(space.operator(u[None]) + data, history, out=history)

        rate = space.derivative.scale(dt)
        slope = None
        if space.nonlinear:
            coefficients, factors, slope = self._solve_nonlinear(element, rate, known, u, times)
            samples = u + element.values @ coefficients
            reaction = space.reaction(samples, times)
            if hidden_at_zero(space, u, samples, reaction, times) > self._negligible_rate():
                raise StepFailure("the reaction changes abruptly at u = 0. Smooth it there")
            known += reaction
            data += reaction
        else:
            coefficients, factors = self._solve_linear(element, rate, known)

        end = u + coefficients[0]
        if space.time_dependent:
            end = space.constrained(end, float(times[element.basis.degree - 1]))
        step = Step(clock.anchor, clock.offset, dt, element.basis, u, coefficients, end)
        allowed = self.tolerance.between(self.size, max_norm(end))
        defect = space.mass((rate * element.defect_of_coefficients) @ coefficients)
        defect -= element.defect_of_data @ known
        varying = data if space.time_dependent or space.nonlinear else None
        trial = self._estimator.judge(step, element, factors, defect, varying, allowed)
        if outlook := outlook_from(space, clock, self.settling, dt, slope):
            size = outlook.size(end, self._forcing_after(dt))
            allowed = self.tolerance.between(size, size)
            early = self._estimator.judge_early(step, element, outlook, defect, varying, allowed)
            return early if early.error < trial.error else trial
        return trial

    def _settled_size(self, u: Array, dt: float) -> float:
        outlook = outlook_from(self.space, self.clock, self.settling, dt, None)
        return outlook.size(u, self._forcing_after(dt) if dt else 0.0) if outlook else max_norm(u)

    def _forcing_after(self, dt: float) -> Array:
        return self.space.forcing(np.array([self.clock.data_time(dt)]))

    def _element(self) -> Element:
        """A degree that suits the digits asked for keeps the steps few and their growth steady."""
        digits: float = _DIGITS_FROM_ZERO
        if peak := self._peak:
            digits = math.log10(peak) - math.log10(self.tolerance.between(peak, peak))
        least = _MIN_DEGREE_FOR_WAVES if self.space.may_oscillate else _MIN_DEGREE
        degree = min(max(2 * round(digits / 2) + 2, least) + self._extra_degree, MAX_DEGREE)
        return element_of(self.space.derivative.order, degree, not self.clock.offset)

    def _negligible_rate(self) -> float:
        """A reaction this weak could act for the whole run and stay within the tolerance."""
        return self.tolerance.between(self.size, self.size) * self.space.derivative.scale(
            self.clock.t_end
        )

    def _solve_linear(self, element: Element, rate: float, known: Array) -> tuple[Array, Factors]:
        factors = self.space.factorise(rate * element.shifts)
        coefficients = _solve_stages(element, factors, known)
        rounding = 10 * EPS * element.condition * max_norm(coefficients[:2])
        if rounding > _SOLVE_SHARE * self.tolerance.between(self.size, self.size):
            residual = self._residual(element, rate, known, coefficients)
            coefficients += _solve_stages(element, factors, residual)
        return coefficients, factors

    def _solve_nonlinear(
        self, element: Element, rate: float, known: Array, u: Array, times: Array
    ) -> tuple[Array, Factors, Slope]:
        """Newton's method with the middle stage's slope for all, which keeps them decoupled."""
        space, degree = self.space, element.basis.degree
        middle = degree // 2
        coefficients, slope = np.zeros((degree, u.size)), None
        shifts = rate * element.shifts

        negligible = 0.0

        def correct() -> float:
            nonlocal negligible, slope
            stages = u + element.values[:degree] @ coefficients
            reaction = space.reaction(stages, times[:degree])
            slope = space.slope(stages[middle], float(times[middle]), reaction[middle])
            residual = self._residual(element, rate, known, coefficients) + reaction
            correction = _solve_stages(element, space.factorise(shifts, slope), residual)
            np.add(coefficients, correction, out=coefficients)
            if not negligible:  # Fixed once, or it would grow with an iterate that diverges.
                size = max(self.size, max_norm(coefficients[0]))
                negligible = max(_SOLVE_SHARE * self.tolerance.between(size, size), 20 * EPS * size)
            return max_norm(element.values @ correction) / negligible

        newton.iterate(correct)
        # A long implicit step would damp an instability that is still below the tolerance.
        fastest_growth = rate * (degree / 4) ** space.derivative.order
        if coefficients.any() and space.grows_faster(fastest_growth, slope):
            raise StepFailure(newton.OUTGROWN)
        return coefficients, space.factorise(shifts, slope), slope

    def _residual(self, element: Element, rate: float, known: Array, coefficients: Array) -> Array:
        degree = element.basis.degree
        residual = known[:degree] + element.values[:degree] @ self.space.operator(coefficients)
        residual -= self.space.mass((rate * element.derivatives[:degree]) @ coefficients)
        return residual


def _solve_stages(element: Element, factors: Factors, right_sides: Array) -> Array:
    modes = right_sides[: element.basis.degree].T @ element.to_modes
    factors.solve(modes.view(complex))
    return element.from_modes @ modes.T
