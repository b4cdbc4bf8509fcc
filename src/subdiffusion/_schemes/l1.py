"""The paper's implicit L1 scheme, on any time mesh."""

import math

import numpy as np

from subdiffusion._arrays import Array, max_norm
from subdiffusion._memory.direct import weight
from subdiffusion._schemes import newton
from subdiffusion._schemes.base import Scheme
from subdiffusion._stepping.basis import LINEAR
from subdiffusion._stepping.failures import StepFailure
from subdiffusion._stepping.step import Step

_NEWTON_RTOL = 1e-13


class L1(Scheme):
    """u is linear in time on each step, and the equation holds at the step's end:

    M (Δ^−γ (U − u) / Γ(2 − γ) + history) = A U + f + r(U).
    """

    def attempt(self, dt: float, after: Step | None = None) -> Step:
        """A step of length `dt` from now, or from the end of the trial step `after`."""
        space, clock, gamma = self.space, self.clock, self.space.derivative.order
        u, elapsed = (self.u, 0.0) if after is None else (after.end, after.dt)
        t = clock.data_time(elapsed + dt)
        scale = 1 / math.gamma(2 - gamma)

        history = self.memory.recall(np.array([elapsed + dt]))
        self._own_work += 1
        if after is not None and gamma < 1:
            history += scale * weight(gamma, dt, after.dt) * after.coefficients

        shift = scale * space.derivative.scale(dt)
        if space.nonlinear:
            increment = self._solve_nonlinear(np.array([shift]), u, t, history)
        else:
            increment = space.linear_step(shift, u, t, history)

        end = u + increment[0]
        if not math.isfinite(max_norm(end)):
            raise StepFailure("the solution overflows. Rescale the problem, or end it earlier")
        if space.time_dependent:
            end = space.constrained(end, t)
        return Step(clock.anchor, clock.offset + elapsed, dt, LINEAR, u, increment, end)

    def _solve_nonlinear(self, shift: Array, u: Array, t: float, history: Array) -> Array:
        space = self.space
        times = np.array([t])
        known = space.operator(u[None]) + space.forcing(times) - space.mass(history)
        increment, slope = np.zeros_like(known), None
        size_before = max_norm(u)

        def correct() -> float | None:
            nonlocal slope
            value = u + increment[0]
            reaction = space.reaction(value[None], times)[0]
            slope = space.slope(value, t, reaction)
            residual = known + reaction + space.operator(increment) - space.mass(shift * increment)
            space.factorise(shift, slope).solve(residual.reshape(-1, 1))
            np.add(increment, residual, out=increment)
            negligible = _NEWTON_RTOL * max(size_before, max_norm(increment), 1e-280)
            # A sink that saturates has a false root beyond 0, so an iterate stops there first.
            crossed = np.sign(value) * (value + residual[0]) < -negligible
            if space.pointwise and crossed.any():
                increment[0, crossed] = -u[crossed]
                return None
            return max_norm(residual) / negligible

        newton.iterate(correct)
        # Past this limit the root that Newton finds is not the one that continues the solution.
        if increment.any() and space.grows_faster(shift[0], slope):
            raise StepFailure(newton.OUTGROWN)
        return increment
