"""A `Problem` discretised on its grid. The end nodes are part of every vector."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._derivative import derivative_of
from subdiffusion._model.boundaries import Boundary
from subdiffusion._model.problem import RADIAL_POWER, Problem
from subdiffusion._space import fluxes, tridiagonal
from subdiffusion._space.base import Space
from subdiffusion._space.ends import condition_of
from subdiffusion._space.functions import Sampler, require_finite


class _End(NamedTuple):
    """An end that adds gain·value to its node's forcing."""

    node: int
    gain: float
    value: Sampler

    def forcing(self, times: Array) -> Array:
        return self.gain * self.value.finite(times, f"the {self.value.name} boundary value")[:, 0]


class Line(Space):
    """Each equation is divided by its cell's volume, so M is 1, or 0 at a prescribed value."""

    pointwise = True

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.derivative = derivative_of(problem.gamma)
        self.vectorized = problem.vectorized
        self.x = x = np.asarray(problem.x)
        power = RADIAL_POWER[problem.geometry]
        self._bands = np.zeros((4, x.size))
        self._bands[0] = fluxes.volumes(x, power)
        self.transfer_rates = fluxes.transfer_rates(x, problem.diffusivity, problem.drift, power)
        self._bands[1:3, :-1] = self.transfer_rates
        self._prescribed: list[_End] = []
        self._open: list[_End] = []
        self._close("left", problem.left, node=0, outward=-1)
        self._close("right", problem.right, node=-1, outward=1)

        self._source = Sampler("source", problem.source or 0.0, x.size, self.vectorized, x)
        self._reaction = Sampler("reaction", problem.reaction or 0.0, x.size, self.vectorized, x)
        data = [self._source, *(end.value for end in self._prescribed + self._open)]
        self.time_dependent = not all(each.is_steady for each in data)
        self.nonlinear = problem.reaction is not None
        self.autonomous = self._reaction.is_steady
        self._no_slope = np.zeros(x.size)
        self._latest: tuple[bytes, tridiagonal.TridiagonalFactors] | None = None
        self._steady_forcing: Array | None = None
        self.initial = checks.profile("initial", problem.initial, x)

    def operator(self, rows: Array) -> Array:
        out = np.empty(rows.shape)
        tridiagonal.multiply(self._bands, rows, out)
        return out

    def mass(self, rows: Array) -> Array:
        for end in self._prescribed:
            rows[:, end.node] = 0
        return rows

    def forcing(self, times: Array) -> Array:
        if self.time_dependent:
            return self._assemble_forcing(times)
        if self._steady_forcing is None:
            self._steady_forcing = self._assemble_forcing(times[:1])
        return self._steady_forcing.repeat(times.size, axis=0)

    def factorise(
        self, shifts: NDArray[Any], slope: Array | None = None
    ) -> tridiagonal.TridiagonalFactors:
        if slope is not None:
            return tridiagonal.TridiagonalFactors(self._bands, shifts, slope)
        key = shifts.tobytes()
        if self._latest is None or self._latest[0] != key:
            self._latest = key, tridiagonal.TridiagonalFactors(self._bands, shifts, self._no_slope)
        return self._latest[1]

    def linear_step(self, shift: float, u: Array, t: float, history: Array) -> Array:
        pivots = self.factorise(np.array([shift])).inverse_pivots
        forcing = self._steady_forcing
        if forcing is None:
            forcing = self.forcing(np.array([t]))
        tridiagonal.linear_step(self._bands, pivots, u, forcing, history)
        return history

    def constrained(self, u: Array, t: float) -> Array:
        u = u.copy()
        for end in self._prescribed:
            u[end.node] = end.forcing(np.array([t]))[0]
        return u

    def reaction(self, rows: Array, times: Array) -> Array:
        return self.mass(self._reaction(times, rows))

    def grows_faster(self, shift: float, slope: Array) -> bool:
        # The operator is similar to a symmetric one, so its pivots' signs count eigenvalues.
        return not (self.factorise(np.array([shift]), slope).inverse_pivots >= 0).all()

    def _close(self, name: str, end: Boundary, node: int, outward: int) -> None:
        """Put the condition a·u + b·∂u/∂n = value into the end's equation."""
        if (condition := condition_of(end)) is None:
            return
        a, b, value = condition.a, condition.b, Sampler(name, condition.value, 1, self.vectorized)
        volume, leak = self._bands[0], self._bands[3]
        if b == 0:
            volume[node] = 0
            self._prescribed.append(_End(node, 1 / a, value))
            return
        area = self.x[node] ** RADIAL_POWER[self._problem.geometry]
        conductance = area * self._at_end("diffusivity", self._problem.diffusivity, node) / b
        drift = self._at_end("drift", self._problem.drift or 0.0, node)
        leak[node] = conductance * a + outward * area * drift
        self._open.append(_End(node, conductance / volume[node], value))

    def _at_end(self, name: str, coefficient: float | Callable[..., Any], node: int) -> float:
        return float(checks.profile(name, coefficient, self.x[[node]])[0])

    def _assemble_forcing(self, times: Array) -> Array:
        forcing = require_finite("the source", self.mass(self._source(times)), times)
        for end in self._prescribed + self._open:
            forcing[:, end.node] += end.forcing(times)
        return forcing
