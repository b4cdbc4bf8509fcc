"""One or several species on any grid in one dimension, with banded solves."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiffusion._arrays import Array
from subdiffusion._derivative import derivative_of
from subdiffusion._model.boundaries import Boundary
from subdiffusion._model.coupled import Coupled, species_of
from subdiffusion._model.problem import Problem, is_immobile
from subdiffusion._space import band
from subdiffusion._space.base import Space
from subdiffusion._space.grid import Grid
from subdiffusion._space.numbering import Numbering
from subdiffusion._space.reactions import Reactions
from subdiffusion._space.species import Species
from subdiffusion._stepping.failures import StepFailure

Ends = list[tuple[Boundary, Boundary]]


class Losses(NamedTuple):
    """The derivative of what the unknowns lose, as a band and the sums of its columns."""

    matrix: Array
    sums: Array


class Linearised(NamedTuple):
    losses: Losses
    # The reactions' share, as `Reactions.slopes` gives it.
    slopes: Array | None


class BandFactors:
    def __init__(self, space: "Banded", losses: Losses, shifts: NDArray[Any]) -> None:
        self._scales, self._reach = space.scales, space.numbering.reach
        self._lu = np.empty((*losses.matrix.shape, shifts.size), shifts.dtype)
        band.eliminate(*losses, space.masses, self._reach, shifts, self._lu)

    @property
    def inverse_pivots(self) -> NDArray[Any]:
        return self._lu[:, self._lu.shape[1] // 2]

    def solve(self, columns: NDArray[Any], shift: int = -1) -> None:
        band.substitute(self._lu, self._scales, self._reach, columns, shift)


class Banded(Space):
    """Each equation is divided by its volume, so M is 1, or 0 at a prescribed value.

    `ends` replace the species' own. If `lenient`, u may stray for a while to where K or a reaction
    is undefined, as it does on a grid that has yet to be refined; `require_defined` is the check.
    """

    def __init__(
        self,
        problem: Problem | Coupled,
        grid: Grid,
        ends: Ends | None = None,
        lenient: bool = False,
    ) -> None:
        problems = species_of(problem)
        self.grid = grid
        self.derivative = derivative_of(problems[0].gamma)
        self.numbering = numbering = Numbering(grid, [not is_immobile(p) for p in problems])
        ends = ends or [(each.left, each.right) for each in problems]
        self.species = [
            Species(each, grid, unknowns, own_ends, problem.vectorized or each.vectorized, lenient)
            for each, unknowns, own_ends in zip(problems, numbering.unknowns, ends, strict=True)
        ]
        self._reactions = Reactions(problem, grid.data_x, lenient)
        self._nonlinear_species = [each for each in self.species if each.diffusivity]
        self._prescribed = [(s.unknowns[e.node], e) for s in self.species for e in s.prescribed]
        self._fixed = np.array([unknown for unknown, _ in self._prescribed], np.intp)
        self.masses, self.scales = numbering.volumes.copy(), numbering.volumes.copy()
        self.masses[self._fixed], self.scales[self._fixed] = 0, 1
        self._is_free = np.sign(self.masses)
        self._per_volume = self._is_free / self.scales

        self.x = numbering.x
        self.initial = numbering.lump(np.array([[each.initial for each in self.species]]))[0]
        self.time_dependent = not all(each.is_steady for each in self.species)
        self.nonlinear = self._reactions.exist or bool(self._nonlinear_species)
        self.autonomous = self._reactions.are_steady and all(
            each.diffusivity and each.diffusivity.is_steady and each.is_steady
            for each in self._nonlinear_species
        )
        self.pointwise = len(problems) == 1 and not self._nonlinear_species
        self.watches_zero = self._reactions.exist
        self.vectorized = problem.vectorized or all(each.vectorized for each in problems)
        self.may_oscillate = len(problems) > 1
        self._linear = self._linear_losses()
        # Where K(u) is frozen for a solve that brings no slope of its own.
        self._latest = 0.0, self.initial

    @property
    def has_degenerated(self) -> bool:
        return any(each.has_degenerated for each in self.species)

    def operator(self, rows: Array) -> Array:
        gains = np.zeros(rows.shape)
        for each in self.species:
            each.add_linear_gains(np.ascontiguousarray(rows), gains)
        gains *= self._per_volume
        for unknown, _ in self._prescribed:
            gains[:, unknown] = -rows[:, unknown]
        return gains

    def mass(self, rows: Array) -> Array:
        rows *= self._is_free
        return rows

    def constrained(self, u: Array, t: float) -> Array:
        u = u.copy()
        for unknown, end in self._prescribed:
            u[unknown] = end.values(np.array([t]))[0] / end.a
        return u

    def reaction(self, rows: Array, times: Array) -> Array:
        rates = np.zeros(rows.shape)
        if self._nonlinear_species:
            for each in self._nonlinear_species:
                each.add_nonlinear_gains(times, np.ascontiguousarray(rows), rates)
            rates *= self._per_volume
        if self._reactions.exist:
            rates += self.numbering.lump(self._reactions(times, self.numbering.spread(rows)))
            rates[:, self._fixed] = 0
        return rates

    def slope(self, u: Array, t: float, value: Array) -> Linearised:
        self._latest = t, u.copy()
        losses = self._transport(frozen=False)
        if not self._reactions.exist:
            return Linearised(losses, None)
        slopes = self._reactions.slopes(t, self.numbering.spread(u))
        return Linearised(self._less(losses, slopes), slopes)

    def factorise(self, shifts: NDArray[Any], slope: Linearised | None = None) -> BandFactors:
        return BandFactors(self, slope.losses if slope else self._transport(frozen=True), shifts)

    def grows_faster(self, shift: float, slope: Linearised) -> bool:
        slopes, count = slope.slopes, len(self.species)
        if slopes is None:
            return False
        own = np.einsum("iin->in", slopes)
        if (np.abs(slopes).sum(axis=1) + own - np.abs(own)).max() <= shift:  # Gershgorin's discs.
            return False
        if self._has_root_above(shift, slopes):
            return True
        if count == 1:
            return False
        # A pair of complex eigenvalues changes no sign, so their modulus stands in for them.
        rates = np.linalg.eigvals(slopes.T)
        spirals = (rates.imag != 0) & (abs(np.angle(rates)) < self.derivative.order * math.pi / 2)
        growth = np.abs(rates * spirals).max(axis=1)
        return growth.max() > shift and self._has_root_above(
            shift, np.eye(count)[..., None] * growth, each=True
        )

    def require_defined(self, times: Array, u: Array, error: float) -> None:
        """Raise `StepFailure` if `u`, of that `error`, is where leniency changes the equation."""
        u = np.where((-error < u) & (u < 0), 0, u)
        if self._reactions.has_clipped:
            is_wrong = ~np.isfinite(self._reactions.exactly(times, u))
            for row, species, node in np.argwhere(is_wrong)[:1]:
                raise StepFailure(
                    f"the reaction is not finite at t = {times[row]:.9g}, x = "
                    f"{self.grid.x[node]:g}, u = {u[row, species, node]:.3g}. Check its formula"
                )
        for k, each in enumerate(self.species):
            if each.diffusivity and each.has_degenerated:
                each.require_positive(each.diffusivity(times, u[:, k]), u[:, k])

    def require_diffusion(self, times: Array, rows: Array, error: float) -> None:
        """Raise `StepFailure` if a K(u) is negative at the `rows`, and that `error` from them."""
        everywhere = np.maximum(self.numbering.spread(rows), 0)  # Dips below 0 are numerical.
        for k, each in enumerate(self.species):
            if each.diffusivity:
                u = everywhere[:, k]
                here, *beside = (each.diffusivity(times, u + off) for off in (0, -error, error))
                is_negative = np.max([here, *beside], axis=0) < 0
                each.require_positive(np.where(is_negative, here, 0.0), u)

    def _linear_losses(self) -> Losses:
        matrix, sums = self.numbering.empty_band(), np.zeros(self.x.size)
        for each in self.species:
            if each.is_mobile:
                rates = each.conductance, each.carried
                band.add_outflow_matrix(each.links, self.grid.derivatives, *rates, matrix)
                sums[each.unknowns[[0, -1]]] = each.leaks
        return Losses(matrix, sums)

    def _transport(self, frozen: bool) -> Losses:
        if not self._nonlinear_species:
            return self._linear
        losses = Losses(self._linear.matrix.copy(), self._linear.sums.copy())
        for each in self._nonlinear_species:
            each.add_nonlinear_losses(*self._latest, *losses, frozen)
        return losses

    def _less(self, losses: Losses, slopes: Array) -> Losses:
        matrix, sums = self.numbering.assemble(slopes)
        return Losses(
            losses.matrix if matrix is None else losses.matrix - matrix, losses.sums - sums
        )

    def _has_root_above(self, shift: float, slopes: Array, each: bool = False) -> bool:
        """Whether the leading minors change sign, from node to node or from unknown to unknown."""
        losses = self._less(self._transport(frozen=True), slopes)
        signs = np.sign(BandFactors(self, losses, np.array([shift])).inverse_pivots[:, 0])
        return not ((signs if each else signs.cumprod()[self.numbering.last_of_nodes]) >= 0).all()

    def _assemble_forcing(self, times: Array) -> Array:
        sources = np.empty((times.size, *self.numbering.unknowns.shape))
        gains = np.zeros((times.size, self.x.size))
        for k, each in enumerate(self.species):
            sources[:, k] = each.source(times)
            each.add_supplies(times, gains)
        forcing = self.numbering.lump(sources) + gains * self._per_volume
        for unknown, end in self._prescribed:
            forcing[:, unknown] = end.values(times) / end.a
        return forcing
