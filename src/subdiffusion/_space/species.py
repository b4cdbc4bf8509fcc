"""One `Problem` on a grid: its transport, its ends and its data, as amounts gained by nodes."""

from typing import NamedTuple

import numpy as np

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array, max_norm
from subdiffusion._model.boundaries import Boundary
from subdiffusion._model.domain import Point
from subdiffusion._model.problem import FULL_ANGLE, Problem, is_immobile
from subdiffusion._model.signatures import depends_on_u
from subdiffusion._space import band
from subdiffusion._space.ends import condition_of
from subdiffusion._space.functions import Sampler
from subdiffusion._space.grid import Grid, Indices, sum_by
from subdiffusion._space.reactions import nudged
from subdiffusion._stepping.failures import StepFailure

# Where K reaches 0, errors in u take it below. Up to this share of the largest K, |K| stands in.
_EXCUSED = 1e-3


class End(NamedTuple):
    """a·u + b·∂u/∂n = value at the first or the last node."""

    node: int
    a: float
    b: float
    value: Sampler

    def values(self, times: Array) -> Array:
        return self.value.finite(times, f"the {self.value.name} boundary value")[:, 0]


class Species:
    """Rows hold all species, and `unknowns` are this one's columns, one for each node.

    Attributes:
        conductance, carried: the linear part of its transport, as `Grid` defines them.
        leaks: what each unknown loses through an end, per unit of its value.
        prescribed: the ends that fix u.
        diffusivity: K(u, x, t), or None if K is linear.
        has_degenerated: whether K has been at or below 0.
    """

    def __init__(
        self,
        problem: Problem,
        grid: Grid,
        unknowns: Indices,
        ends: tuple[Boundary, Boundary],
        vectorized: bool,
        lenient: bool,
    ) -> None:
        self.unknowns = unknowns
        self.links = unknowns[grid.links]
        self.is_mobile = not is_immobile(problem)
        self.has_degenerated = False
        self._grid, self._lenient = grid, lenient
        self.diffusivity = None
        if depends_on_u(problem.diffusivity):
            x = grid.coefficient_x
            self.diffusivity = Sampler("diffusivity", problem.diffusivity, x.size, vectorized, x)
        is_linear = self.is_mobile and not self.diffusivity
        conductance, self.carried = grid.rates(
            problem.diffusivity if is_linear else 1.0, problem.drift
        )
        self.conductance = conductance if is_linear else np.zeros_like(conductance)

        self.prescribed: list[End] = []
        self.leaks = np.zeros(2)
        # With each open end, the area over b, times K if that is linear.
        self._open: list[tuple[End, float]] = []
        for name, node, end in zip(("left", "right"), (0, -1), ends, strict=True):
            if self.is_mobile and (condition := condition_of(end)):
                value = Sampler(name, condition.value, 1, vectorized)
                self._close(problem, End(node, condition.a, condition.b, value))

        source, x = problem.source, grid.data_x
        self._spread = self._spike(source) if isinstance(source, Point) else 1.0
        if isinstance(source, Point):
            self._source = Sampler("amount", source.amount, 1, vectorized)
        else:
            self._source = Sampler("source", source or 0.0, x.size, vectorized, x)
        if isinstance(problem.initial, Point):
            self.initial = self._spike(problem.initial) * checks.number(
                "amount", problem.initial.amount
            )
        else:
            self.initial = checks.profile("initial", problem.initial, x)
        if self.diffusivity:
            self._check_start(self.diffusivity)

    @property
    def is_steady(self) -> bool:
        ends = self.prescribed + [end for end, _ in self._open]
        return self._source.is_steady and all(end.value.is_steady for end in ends)

    def source(self, times: Array) -> Array:
        return self._source.finite(times, "the source") * self._spread

    def add_linear_gains(self, rows: Array, gains: Array) -> None:
        if self.is_mobile:
            matrices = self._grid.derivatives
            band.add_inflow(self.links, matrices, self.conductance[None], self.carried, rows, gains)
        for end, _ in self._open:
            column = self.unknowns[end.node]
            gains[:, column] -= self.leaks[end.node] * rows[:, column]

    def add_supplies(self, times: Array, gains: Array) -> None:
        """What the values of the open ends bring in."""
        for end, conductance in self._open if self.diffusivity is None else ():
            gains[:, self.unknowns[end.node]] += conductance * end.values(times)

    def add_nonlinear_gains(self, times: Array, rows: Array, gains: Array) -> None:
        grid, u = self._grid, rows.take(self.unknowns, axis=1)
        diffusivities = self.diffusivities(times, grid.at_coefficients(u))
        conductances = np.ascontiguousarray(grid.conductances(diffusivities, self.carried))
        still = np.zeros(self.carried.shape)
        band.add_inflow(self.links, grid.derivatives, conductances, still, rows, gains)
        for end, scale in self._open:
            gradient = scale * (end.values(times) - end.a * u[:, end.node])
            gains[:, self.unknowns[end.node]] += diffusivities[:, end.node] * gradient

    def add_nonlinear_losses(
        self, t: float, row: Array, matrix: Array, sums: Array, frozen: bool
    ) -> None:
        """The derivative of minus those gains, or its part that does not come from ∂K/∂u."""
        grid, u = self._grid, row[self.unknowns]
        here = grid.at_coefficients(u)
        pair = np.array([here, here if frozen else nudged(here)])
        diffusivity, beside = self.diffusivities(np.array([t, t]), pair)
        change = (beside - diffusivity) / (pair[1] - here)
        change[~np.isfinite(change)] = 0
        conductance = grid.conductances(diffusivity, self.carried)
        carried = -grid.conductances(change, np.zeros_like(self.carried)) * grid.differences(u)
        band.add_outflow_matrix(self.links, grid.derivatives, conductance, carried, matrix)
        for end, scale in self._open:
            gradient = scale * (end.values(np.array([t]))[0] - end.a * u[end.node])
            sums[self.unknowns[end.node]] += (
                diffusivity[end.node] * scale * end.a - change[end.node] * gradient
            )

    def diffusivities(self, times: Array, u: Array, excuse: bool = False) -> Array:
        """K for rows of u at the grid's `coefficient_x`."""
        assert self.diffusivity
        values = self.diffusivity(times, u)
        if values.min() > 0:
            return values
        self.has_degenerated = True
        if not max_norm(values) < np.inf:
            values = np.where(np.isfinite(values), values, self.diffusivity(times, np.abs(u)))
        if not (self._lenient or excuse):
            self.require_positive(values, u)
        return np.abs(values)

    def require_positive(self, diffusivities: Array, u: Array) -> None:
        largest = np.nan_to_num(diffusivities).max(axis=-1, keepdims=True)
        is_wrong = ~(diffusivities >= -_EXCUSED * largest) | np.isinf(diffusivities)
        if is_wrong.any():
            row, node = np.argwhere(is_wrong)[0]
            raise StepFailure(
                f"the diffusivity is {diffusivities[row, node]:.3g} at u = {u[row, node]:.3g}, "
                f"x = {self._grid.coefficient_x[node]:g}. It must be finite and not negative"
            )

    def _check_start(self, diffusivity: Sampler) -> None:
        """A K that is infinite or undefined at t = 0 alone is left for the run to judge."""
        u = self._grid.at_coefficients(self.initial[None])
        values = diffusivity(np.array([1e-300]), u)
        try:
            self.require_positive(np.where(np.isfinite(values), values, 0.0), u)
        except StepFailure as failure:
            raise ValueError(f"at the start, {failure}") from None

    def _close(self, problem: Problem, end: End) -> None:
        if end.b == 0:
            self.prescribed.append(end)
            return
        x, area = self._grid.coefficient_x[[end.node]], self._grid.x[end.node] ** self._grid.power
        scale = area / end.b
        if self.diffusivity is None:
            scale *= checks.profile("diffusivity", problem.diffusivity, x)[0]
            self.leaks[end.node] = scale * end.a
        drift = checks.profile("drift", problem.drift or 0.0, x)[0]
        self.leaks[end.node] += (1 if end.node else -1) * area * drift
        self._open.append((end, scale))

    def _spike(self, point: Point) -> Array:
        """The density of a unit amount at the point."""
        grid = self._grid
        nodes, weights = grid.interpolation(np.array([point.x]))
        shares = sum_by(nodes, weights, grid.x.size)
        return shares / (FULL_ANGLE[grid.power] * grid.volumes)
