"""A `Problem` discretised on its grid. The end nodes are part of every vector."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._model.boundaries import Boundary, Dirichlet, Neumann, Reflecting, Value
from subdiffusion._model.problem import RADIAL_POWER, Problem
from subdiffusion._space import fluxes, tridiagonal
from subdiffusion._space.base import Space, require_finite, values_at


class _End(NamedTuple):
    """An end that adds gain·value to its node's forcing."""

    name: str
    node: int
    gain: float
    value: Value

    def forcing(self, t: float) -> float:
        if not callable(self.value):
            return self.gain * self.value
        value = values_at(self.name, self.value, t, 1)[0]
        require_finite(f"the {self.name} boundary value", value, t)
        return self.gain * value


class Line(Space):
    """Each equation is divided by its cell's volume, so M is 1, or 0 at a prescribed value."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.gamma = problem.gamma
        self.x = x = np.asarray(problem.x)
        power = RADIAL_POWER[problem.geometry]
        self._bands = np.zeros((4, x.size))
        self._bands[0] = fluxes.volumes(x, power)
        self._bands[1:3, :-1] = fluxes.transfer_rates(x, problem.diffusivity, problem.drift, power)
        self._prescribed: list[_End] = []
        self._open: list[_End] = []
        self._close("left", problem.left, node=0, outward=-1)
        self._close("right", problem.right, node=-1, outward=1)

        data = [problem.source, *(end.value for end in self._prescribed + self._open)]
        self.time_dependent = any(map(callable, data))
        self.nonlinear = problem.reaction is not None
        self._no_slope = np.zeros(x.size)
        self._latest: tuple[bytes, tridiagonal.TridiagonalFactors] | None = None
        self._step_shift, self._step_pivots = 0.0, np.empty((x.size, 1))
        self._steady_forcing = None if self.time_dependent else self._assemble_forcing(0.0)
        self.initial = checks.profile("initial", problem.initial, x)

    def operator(self, rows: Array) -> Array:
        out = np.empty(rows.shape)
        tridiagonal.multiply(self._bands, rows, out)
        return out

    def mass(self, rows: Array) -> Array:
        for end in self._prescribed:
            rows[:, end.node] = 0
        return rows

    def forcing(self, t: float) -> Array:
        return self._assemble_forcing(t) if self._steady_forcing is None else self._steady_forcing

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
        is_new, self._step_shift = shift != self._step_shift, shift
        forcing = self.forcing(t)
        tridiagonal.linear_step(self._bands, shift, is_new, self._step_pivots, u, forcing, history)
        return history

    def constrained(self, u: Array, t: float) -> Array:
        u = u.copy()
        for end in self._prescribed:
            u[end.node] = end.forcing(t)
        return u

    def reaction(self, u: Array, t: float) -> Array:
        if self._problem.reaction is None:
            return super().reaction(u, t)
        values = checks.call("reaction", self._problem.reaction, u.copy(), self.x.copy(), t)
        return self._on_free_nodes(checks.per_node("reaction", values, u.size))

    def grows_faster(self, shift: float, slope: Array) -> bool:
        # The operator is similar to a symmetric one, so its pivots' signs count eigenvalues.
        return not (self.factorise(np.array([shift]), slope).inverse_pivots >= 0).all()

    def _close(self, name: str, end: Boundary, node: int, outward: int) -> None:
        """Put the condition a·u + b·∂u/∂n = value into the end's equation."""
        if isinstance(end, Reflecting):
            return
        if isinstance(end, Dirichlet | Neumann):
            a, b = (1.0, 0.0) if isinstance(end, Dirichlet) else (0.0, 1.0)
        else:
            a, b = end.a, end.b
        volume, leak = self._bands[0], self._bands[3]
        if b == 0:
            volume[node] = 0
            self._prescribed.append(_End(name, node, 1 / a, end.value))
            return
        area = self.x[node] ** RADIAL_POWER[self._problem.geometry]
        conductance = area * self._at_end("diffusivity", self._problem.diffusivity, node) / b
        drift = self._at_end("drift", self._problem.drift or 0.0, node)
        leak[node] = conductance * a + outward * area * drift
        self._open.append(_End(name, node, conductance / volume[node], end.value))

    def _at_end(self, name: str, coefficient: float | Callable[..., Any], node: int) -> float:
        return float(checks.profile(name, coefficient, self.x[[node]])[0])

    def _assemble_forcing(self, t: float) -> Array:
        source, size = self._problem.source, self.x.size
        if callable(source):
            forcing = self._on_free_nodes(
                values_at("source", partial(source, self.x.copy()), t, size)
            )
            require_finite("the source", forcing, t)
        else:
            forcing = self._on_free_nodes(np.full(size, source or 0.0, dtype=float))
        for end in self._prescribed + self._open:
            forcing[end.node] += end.forcing(t)
        return forcing

    def _on_free_nodes(self, vector: Array) -> Array:
        for end in self._prescribed:
            vector[end.node] = 0
        return vector
