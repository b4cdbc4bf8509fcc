"""Five problems on a grid, each as the package takes it and as matrices for the rivals."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.fft import dstn, idstn
from scipy.linalg.lapack import dgtsv, zgtsv
from scipy.sparse.linalg import splu
from toolkit import grid_solutions, laplace, problems

import subdiffusion as sd
from subdiffusion.exact import mittag_leffler

# The times that a run reports, and a row of values for each.
Result = tuple[np.ndarray, np.ndarray]
Function = Callable[[Any], Any]

TIMES = 50


@dataclass(frozen=True, eq=False)
class Case:
    """∂ᵞu/∂tᵞ = A u + g(t) b + c u (1 − u) for the unknowns, which are the nodes `inner`."""

    problem: Any  # a Problem or a System
    times: np.ndarray
    exact: Function
    operator: Any
    initial: np.ndarray
    load: Any = 0.0  # b
    signal: Function = lambda t: 1.0  # g
    signal_transform: Function = lambda s: 1 / s
    growth: float = 0.0  # c

    @property
    def gamma(self) -> float:
        return problems.order(self.problem)

    @property
    def inner(self) -> slice:
        return slice(None) if isinstance(self.problem, sd.System) else slice(1, -1)

    def error(self, result: Result) -> float:
        t, values = result
        if t is self.times:
            return float(np.abs(self._at_times - values).max())
        counted = t >= self.times[0]
        return float(np.abs(self.exact(t[counted])[:, self.inner] - values[counted]).max())

    def slope(self, t: float, u: np.ndarray) -> np.ndarray:
        linear = self.operator @ u + self.signal(t) * self.load
        return linear + self.growth * u * (1 - u) if self.growth else linear

    def solve_shifted(self, shifts: np.ndarray, loads: np.ndarray) -> np.ndarray:
        """Solves (diag(shift) − A) u = load for each row. Tridiagonal rows go to LAPACK as one."""
        if isinstance(self.problem, sd.System):
            diagonals = np.broadcast_to(shifts, loads.shape)
            matrices = ((sparse.diags_array(d) - self.operator).tocsc() for d in diagonals)
            factors = (splu(matrix, permc_spec="MMD_AT_PLUS_A") for matrix in matrices)
            return np.array([lu.solve(load) for lu, load in zip(factors, loads, strict=True)])
        diagonal, coupling = self._bands
        beside = np.empty_like(loads)
        beside[:] = coupling
        gtsv = zgtsv if loads.dtype == complex else dgtsv
        flat = beside.ravel()[:-1]
        return gtsv(flat, (shifts - diagonal).ravel(), flat, loads.ravel())[3].reshape(loads.shape)

    @cached_property
    def _bands(self) -> tuple[np.ndarray, np.ndarray]:
        return self.operator.diagonal(), np.append(-self.operator.diagonal(1), 0)

    @cached_property
    def _at_times(self) -> np.ndarray:
        return self.exact(self.times)[:, self.inner]


def testbed(gamma: float = 0.5, dx: float = math.pi / 40, t_end: float = 10) -> Case:
    problem, exact = grid_solutions.testbed(gamma, dx)
    x = np.asarray(problem.x)[1:-1]
    return Case(problem, _evenly(t_end), exact, _laplacian(x.size, dx), np.sin(x))


def throughout(gamma: float, dx: float, t_end: float) -> Case:
    """The testbed, with the error counted from t = 0."""
    return replace(testbed(gamma, dx, t_end), times=np.array([0, t_end]))


def source() -> Case:
    """The testbed with the source t exp(−t) sin x, whose transform suits Talbot's contour."""
    plain = testbed()
    x = plain.problem.x
    rate = -(plain.operator @ plain.initial)[0] / plain.initial[0]

    def pulse(x: np.ndarray, t: Any) -> np.ndarray:
        return t * np.exp(-t) * np.sin(x)

    def exact(t: np.ndarray) -> np.ndarray:
        driven = laplace.invert(lambda s: 1 / ((s + 1) ** 2 * (s**plain.gamma + rate)), t)
        return plain.exact(t) + np.outer(driven, np.sin(x))

    return replace(
        plain,
        problem=replace(plain.problem, source=pulse, vectorized=True),
        exact=exact,
        load=plain.initial,
        signal=lambda t: t * math.exp(-t),
        signal_transform=lambda s: 1 / (s + 1) ** 2,
    )


def reaction() -> Case:
    """The testbed with 3u(1 − u). The reference is our own finest run, which the rivals confirm."""
    plain = testbed()
    problem = replace(plain.problem, reaction=lambda u, x, t: 3 * u * (1 - u), vectorized=True)
    reference = sd.solve(problem, plain.times[-1], sd.Collocation(1e-11))
    return replace(plain, problem=problem, exact=reference, growth=3.0)


def reservoir() -> Case:
    """The paper's, on its grid and over the twelve decades of its Fig. 9."""
    dx = 0.1
    problem, exact = grid_solutions.reservoir(0.25, dx, length=4, u0=1)
    size = np.asarray(problem.x).size - 2
    times, load = np.geomspace(1.91e-8, 1.14e4, TIMES), np.eye(size)[0] / dx**2
    return Case(problem, times, exact, _laplacian(size, dx), np.zeros(size), load)


def square() -> Case:
    """A square of side π and 32 × 32 cells, which empties from u = 1 through its edges."""
    size, dx, gamma = 31, math.pi / 32, 0.5
    operator = sparse.kronsum(*[_laplacian(size, dx)] * 2, format="csr")
    rates = (2 / dx * np.sin(np.arange(1, size + 1) * dx / 2)) ** 2
    modes = dstn(np.ones((size, size)), type=1)

    def exact(t: np.ndarray) -> np.ndarray:
        decays = mittag_leffler(-np.multiply.outer(t**gamma, np.add.outer(rates, rates)), gamma)
        return idstn(decays * modes, type=1, axes=(1, 2)).reshape(t.size, -1)

    return Case(sd.System(gamma, operator, 1.0), _evenly(10), exact, operator, np.ones(size**2))


def _evenly(t_end: float) -> np.ndarray:
    return np.linspace(0, t_end, TIMES + 1)[1:]


def _laplacian(size: int, dx: float) -> Any:
    stencil = [1 / dx**2, -2 / dx**2, 1 / dx**2]
    return sparse.diags_array(stencil, offsets=[-1, 0, 1], shape=(size, size), format="csr")
