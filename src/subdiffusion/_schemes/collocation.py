"""Continuous collocation in time."""

import math

import numpy as np

from subdiffusion._arrays import Array, kernel, max_norm
from subdiffusion._memory.base import NoMemory
from subdiffusion._memory.following import FollowingMemory
from subdiffusion._schemes import newton
from subdiffusion._schemes.base import Scheme
from subdiffusion._schemes.element import Element, element_of
from subdiffusion._schemes.estimate import Estimator, Evidence, Trial
from subdiffusion._schemes.probes import hidden_at_zero
from subdiffusion._schemes.settling import outlook_from
from subdiffusion._schemes.stages import Stages
from subdiffusion._space.base import Space
from subdiffusion._stepping.basis import MAX_DEGREE
from subdiffusion._stepping.clock import Clock
from subdiffusion._stepping.failures import StepFailure
from subdiffusion._stepping.step import Step, step_end
from subdiffusion._tolerance import Tolerance

_MIN_DEGREE = 4
# A low degree damps a wave a little on each step, and over many periods that adds up.
_MIN_DEGREE_FOR_WAVES = 8
# Up to this size a step's cost is mostly overhead, so a higher degree saves steps for free.
_FEW_UNKNOWNS = 128
# While u has been 0 there is no size to count digits from.
_DIGITS_FROM_ZERO = 6
# So many columns of a step stay in the nearest cache.
_STRIP = 256
_ANY_TIME = np.zeros(1)


class CollocationScheme(Scheme):
    """u is a polynomial on each step, and the equation holds at the step's Radau points.

    At t = 0 and after a breakpoint u is a series in t^γ, so the first step there is a
    polynomial in t^γ. `CollocationPass` explains the last two arguments.
    """

    def __init__(
        self,
        space: Space,
        clock: Clock,
        tolerance: Tolerance,
        extra_degree: int | None = None,
        settling: float = 0.0,
    ) -> None:
        self.space, self.clock = space, clock
        self.tolerance = tolerance
        self.size = max_norm(space.initial)
        self._extra_degree = extra_degree
        self._settling = settling
        self._estimator = Estimator(space, clock)
        # The largest |u| so far, but of an early value only what is left at the settling time.
        self._peak = self._settled_size(space.initial, 0.0) if settling and self.size else self.size
        self._degree = self._suitable_degree()
        # A·u, with f if that is steady, which all trials of a step share.
        self._pull: Array | None = None
        # The time of the data that u's prescribed values were last taken from.
        self._constrained_at = -1.0
        size = space.initial.size
        self._following = None
        if not space.derivative.is_local:
            self._following = FollowingMemory(
                space.derivative, size, clock.t_end, tolerance.tol, self._peak
            )
        super().__init__(space, self._following or NoMemory(size), clock)

    def accept(self, step: Step) -> None:
        if self.space.time_dependent:
            step.end = self.space.constrained(step.end, self.clock.data_time(step.dt))
        self.size = max_norm(step.end)
        if self.clock.stops_ahead == 1 and step.dt >= self.clock.room:
            self.u = step.end  # Nothing will be asked of the memory again.
            return
        if self.size > self._peak:
            settled = self._settled_size(step.end, step.dt) if self._settling else self.size
            self._peak = max(self._peak, settled)
            self._degree = self._suitable_degree()
            if self._following:
                self._following.allow_for(self._peak)
        self._pull = None
        self._estimator.count(step)
        super().accept(step)

    def attempt(self, dt: float) -> Trial:
        space, clock, tolerance, degree = self.space, self.clock, self.tolerance, self._degree
        element = element_of(space.derivative, dt, degree, not clock.offset)
        points, rate, lags = element.points, space.derivative.scale(dt), dt * element.fractions
        if space.time_dependent and not clock.offset:
            self._constrain(clock.data_time(0.0))
        u = self.u
        if self._pull is None:
            pull = space.operator(u[None])
            if not space.time_dependent:
                pull += space.forcing(_ANY_TIME)  # May raise, and then nothing is to be kept.
            self._pull = pull

        self._own_work += points.values.size
        if clock.anchor or clock.offset:
            known = space.mass(self.memory.recall(lags))
            subtract_from(self._pull, known)
        else:
            known = self._pull.repeat(lags.size, axis=0)
        data = None
        if space.time_dependent or space.nonlinear:
            times = clock.data_times(lags)
        if space.time_dependent:
            data = space.forcing(times)
            known += data

        stages = Stages(space, element, rate, known)
        if space.nonlinear:
            coefficients, reaction = self._solve_nonlinear(stages, element, dt, times)
            known += reaction
            data = reaction if data is None else data + reaction
        else:
            coefficients = stages.solve_linear(tolerance.between(self.size, self.size))

        end, end_size = step_end(u, coefficients)
        step = Step(clock.anchor, clock.offset, dt, element.basis, u, coefficients, end)
        defect = space.mass(element.defect_of_coefficients.dot(coefficients))
        finish_defect(rate, points.defect_of_data, known, defect)

        allowed = allowed_later = tolerance.between(self.size, end_size)
        outlook = None
        if self._settling > clock.offset and (
            outlook := outlook_from(space, clock, self._settling, dt, stages.slope)
        ):
            size = outlook.size(end, self._forcing_after(dt))
            allowed_later = tolerance.between(size, size)
        evidence = Evidence(step, element, stages.factors, stages.slope, defect, data)
        trial = self._estimator.judge(evidence, allowed, outlook, allowed_later)
        return Trial(step, 1.0) if stages.is_rough and trial.error < 1 else trial

    def _solve_nonlinear(
        self, stages: Stages, element: Element, dt: float, times: Array
    ) -> tuple[Array, Array]:
        """The coefficients, and N at the samples."""
        space, u = self.space, self.u
        must_resolve = self.clock.offset + 2 * dt >= self._settling
        coefficients = stages.solve_nonlinear(u, max_norm(u), times, self.tolerance, must_resolve)
        samples = element.points.values.dot(coefficients)
        samples += u
        reaction = space.reaction(samples, times)
        # A long implicit step would damp an instability that is still below the tolerance.
        fastest_growth = space.derivative.scale(4 * dt / self._degree)
        if space.grows_faster(fastest_growth, stages.slope) and max_norm(coefficients):
            raise StepFailure(newton.OUTGROWN)
        if hidden := hidden_at_zero(space, u, samples, reaction, times):
            # A weak enough reaction could act for the whole run and stay within the tolerance.
            allowed = self.tolerance.between(self.size, self.size)
            if hidden > allowed * space.derivative.scale(self.clock.t_end):
                raise StepFailure("the reaction changes abruptly at u = 0. Smooth it there")
        return coefficients, reaction

    def _constrain(self, t: float) -> None:
        """Prescribed values may jump at a breakpoint."""
        if t != self._constrained_at:
            self.u, self._pull, self._constrained_at = self.space.constrained(self.u, t), None, t

    def _suitable_degree(self) -> int:
        """A degree that suits the digits asked for keeps the steps few and their growth steady."""
        digits: float = _DIGITS_FROM_ZERO
        if peak := self._peak:
            digits = math.log10(peak) - math.log10(self.tolerance.between(peak, peak))
        degree = 2 * round(digits / 2) + 2
        if self.space.initial.size <= _FEW_UNKNOWNS:
            # A pass leaves room for the one that confirms it.
            highest = MAX_DEGREE if self._extra_degree is None else MAX_DEGREE - 2
            degree = max(degree, min(2 * round(digits), highest))
        least = _MIN_DEGREE_FOR_WAVES if self.space.may_oscillate else _MIN_DEGREE
        return min(max(degree, least) + (self._extra_degree or 0), MAX_DEGREE)

    def _settled_size(self, u: Array, dt: float) -> float:
        outlook = outlook_from(self.space, self.clock, self._settling, dt, None)
        return outlook.size(u, self._forcing_after(dt) if dt else 0.0) if outlook else max_norm(u)

    def _forcing_after(self, dt: float) -> Array:
        return self.space.forcing(np.array([self.clock.data_time(dt)]))


@kernel
def subtract_from(row: Array, rows: Array) -> None:
    for k in range(rows.shape[0]):
        for i in range(rows.shape[1]):
            rows[k, i] = row[0, i] - rows[k, i]


@kernel
def finish_defect(rate: float, of_data: Array, known: Array, defect: Array) -> None:
    """defect = rate·defect − of_data·known."""
    for left in range(0, known.shape[1], _STRIP):
        for j in range(defect.shape[0]):
            out = defect[j, left : left + _STRIP]
            for k in range(known.shape[0]):
                scale, share = 1.0 if k else rate, of_data[j, k]
                row = known[k, left : left + _STRIP]
                for i in range(out.size):
                    out[i] = scale * out[i] - share * row[i]
