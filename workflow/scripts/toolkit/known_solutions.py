"""Problems on an `Interval`, with the solution of the differential equation from another source."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

import subdiffusion as sd
from subdiffusion import exact
from toolkit import laplace, problems
from toolkit.front import fisher_kpp
from toolkit.published import PRINTED_TIMES

_EXACT, _INVERTED = "exact solution", "Laplace inversion"


class Known(NamedTuple):
    """A problem, and the values `u` that it must have at the times `t` and the positions `x`."""

    problem: sd.Problem | sd.Coupled
    reference: str
    t: np.ndarray
    x: np.ndarray
    u: np.ndarray
    t_eval: np.ndarray | None = None
    finest_tol: float = 0.0  # The reference cannot judge a smaller one.

    def solve(self, tol: float) -> sd.Solution:
        return sd.solve(self.problem, self.t[-1], sd.Collocation(tol), t_eval=self.t_eval)

    def true_error(self, solution: sd.Solution) -> float:
        """The largest, from the time on from which the solution promises its bound."""
        covered = self.t >= (solution.resolved_from or 0)
        return float(np.abs(solution(self.t[covered], self.x) - self.u[covered]).max())


def testbed() -> Known:
    problem = sd.Problem(0.5, sd.Interval(0, math.pi), np.sin)
    return _exact(problem, 10, _positions(0, math.pi), lambda x, t: exact.testbed(x, t, 0.5))


def front() -> Known:
    """The Fisher–KPP front of the shipped experiment. Its reference is good to about 1e-7."""

    def initial(x: np.ndarray) -> np.ndarray:
        return special.expit(-2 * (x - 5))

    wall = sd.Reflecting()
    problem = sd.Problem(0.8, sd.Interval(0, 60), initial, left=wall, right=wall, vectorized=True)
    problem = replace(problem, reaction=lambda u, x, t: u * (1 - u))
    t, x, u = fisher_kpp(0.8, 60, initial, t_end=20, modes=512, steps=150)
    reference = "cosine series, extrapolated trapezoidal rule"
    return Known(problem, reference, t[1:], x, u[1:], finest_tol=1e-5)


def reservoir() -> Known:
    """The paper's, at the times of its Fig. 9."""
    problem = sd.Problem(0.25, sd.Interval(0, 4), 0.0, left=sd.Dirichlet(1.0))
    t, x = np.array(PRINTED_TIMES["fig9"], dtype=float), _positions(0, 4)
    return Known(problem, _EXACT, t, x, exact.reservoir(x, t[:, None], 0.25), t_eval=t)


def wire() -> Known:
    """A thin wire, held at 1, in an empty disc with a reflecting rim."""
    ends = sd.Dirichlet(1.0), sd.Reflecting()
    problem = sd.Problem(
        0.9, sd.Interval(1e-3, 1), 0.0, left=ends[0], right=ends[1], geometry="cylinder"
    )
    x = _positions(1e-3, 1)
    return _inverted(problem, 1, x, laplace.wire(x, 1e-3, lambda s: s**0.9))


def seed() -> Known:
    """Growth from 1e-5 to above 1, which magnifies early errors as much."""
    problem = sd.Problem(
        0.7,
        sd.Interval(0, math.pi),
        lambda x: 1e-5 * np.sin(x),
        reaction=lambda u, x, t: 2 * u,
        vectorized=True,
    )
    x = _positions(0, math.pi)
    return _exact(problem, 12, x, lambda x, t: 1e-5 * exact.mittag_leffler(t**0.7, 0.7) * np.sin(x))


def steep_source() -> Known:
    """The paper's, of its Fig. 8."""
    problem = replace(problems.steep_source(0.25, math.pi / 2, 20, 20), x=sd.Interval(0, math.pi))
    return _exact(problem, 1, _positions(0, math.pi), lambda x, t: exact.steep_source(x, t, 0.25))


def sphere() -> Known:
    """Release into a perfect sink in SI units, at a small order: R = 10 µm, over a week."""
    radius, diffusivity = 1e-5, 1e-11
    problem = sd.Problem(0.05, sd.Interval(0, radius), 1.0, diffusivity, geometry="sphere")
    x = _positions(0.01, 1)
    transform = laplace.sphere(x, lambda s: s**0.05 * radius**2 / diffusivity)
    return _inverted(problem, 7 * 86400, radius * x, transform)


def point() -> Known:
    """All at one point of the whole line."""
    problem = sd.Problem(0.6, sd.Interval(-math.inf, math.inf), sd.Point(0))
    x = _positions(-20, 0, 20)
    response = laplace.free_space(x, lambda s: s**0.6)
    return _inverted(problem, 1, x, lambda s: s**-0.4 * response(s))


def two_layers() -> Known:
    """K falls 100-fold at a place that the solver is not told, on a half-line."""
    problem = sd.Problem(
        0.7,
        sd.Interval(0, math.inf),
        0.0,
        lambda x: np.where(x < 0.37, 1.0, 0.01),
        left=sd.Dirichlet(1.0),
    )
    x = _positions(0, 0.37, 5)
    return _inverted(problem, 10, x, laplace.two_layers(x, 0.37, 0.01, lambda s: s**0.7))


def column() -> Known:
    """An ordinary front that drifts a distance of 1 at a Péclet number of 1,000.

    The solution is that of Ogata and Banks.
    """
    k = 1e-3
    problem = sd.Problem(1, sd.Interval(0, math.inf), 0.0, k, drift=1.0, left=sd.Dirichlet(1.0))

    def solution(x: np.ndarray, t: np.ndarray) -> np.ndarray:
        behind, ahead = ((x + sign * t) / np.sqrt(4 * k * t) for sign in (-1, 1))
        return (special.erfc(behind) + np.exp(-(behind**2)) * special.erfcx(ahead)) / 2

    return _exact(problem, 1, _positions(0, 1.5), solution)


def narrow_box() -> Known:
    """An initial value on 1/500 of the interval, without a hint. It never reaches the walls."""
    start, end = 41.3, 41.5
    problem = sd.Problem(0.8, sd.Interval(0, 100), lambda x: 1.0 * ((start < x) & (x < end)))
    x = _positions(30, start, end, 50)
    return _inverted(problem, 1, x, laplace.box(x, start, end, lambda s: s**0.8))


def two_orders() -> Known:
    """A column with mobile and immobile water, the second as a tempered derivative."""
    gamma = sd.Caputo(1) + 2 * sd.Caputo(0.3, tempering=0.1)
    problem = sd.Problem(gamma, sd.Interval(0, 1), 0.0, drift=10.0, left=sd.Dirichlet(1.0))
    x = _positions(0, 1)
    transform = laplace.column(x, 10, lambda s: s + 2 * ((s + 0.1) ** 0.3 - 0.1**0.3))
    return _inverted(problem, 10, x, transform)


def nonlinear_diffusion() -> Known:
    """K = u, with the reaction u − 2u². The solution is eˣ E_γ(t^γ)."""

    def solution(x: np.ndarray | float, t: np.ndarray | float) -> np.ndarray:
        return np.exp(x) * special.erfcx(-np.sqrt(t))

    problem = sd.Problem(
        0.5,
        sd.Interval(0, 1),
        np.exp,
        lambda u, x, t: u,
        reaction=lambda u, x, t: u - 2 * u**2,
        left=sd.Dirichlet(lambda t: solution(0, t)),  # type: ignore[arg-type, return-value]
        right=sd.Dirichlet(lambda t: solution(1, t)),  # type: ignore[arg-type, return-value]
        vectorized=True,
    )
    return _exact(problem, 1, _positions(0, 1), solution)


def binding() -> Known:
    """A free species that binds 1,000 times faster than it is released."""
    on, off, domain = 100.0, 0.1, sd.Interval(0, math.pi)
    problem = sd.Coupled(
        {"free": sd.Problem(0.6, domain, np.sin), "bound": sd.Problem(0.6, domain, 0.0, 0)},
        lambda u, x, t: {
            "free": off * u["bound"] - on * u["free"],
            "bound": on * u["free"] - off * u["bound"],
        },
        vectorized=True,
    )
    rates, modes = np.linalg.eig([[-1 - on, off], [on, -off]])
    t, x = _times(100), _positions(0, math.pi)
    decays = exact.mittag_leffler(np.outer(t**0.6, rates), 0.6)
    amplitudes = (decays * np.linalg.solve(modes, [1, 0])) @ modes.T
    return Known(problem, _EXACT, t, x, amplitudes[..., None] * np.sin(x))


def _exact(
    problem: sd.Problem, t_end: float, x: np.ndarray, solution: Callable[..., np.ndarray]
) -> Known:
    t = _times(t_end)
    return Known(problem, _EXACT, t, x, solution(x, t[:, None]))


def _inverted(
    problem: sd.Problem, t_end: float, x: np.ndarray, transform: laplace.Transform
) -> Known:
    t = _times(t_end)
    return Known(problem, _INVERTED, t, x, laplace.invert(transform, t))


def _times(t_end: float) -> np.ndarray:
    """Six to a decade, the first time at which a rough problem's bound holds among them."""
    early = np.union1d(np.geomspace(1e-9, 0.03, 46), [1.000001e-6])
    return t_end * np.union1d(early, np.linspace(0.04, 1, 49))


def _positions(*edges: float) -> np.ndarray:
    """Evenly between the `edges`, and crowded toward each of them, where layers form."""
    crowded = np.geomspace(1e-7, 0.01, 60)
    shares = np.concatenate([crowded, np.linspace(0, 1, 301), 1 - crowded])
    return np.unique(
        np.interp(np.add.outer(range(len(edges) - 1), shares), range(len(edges)), edges)
    )
