"""A problem in one dimension, checked on construction."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._model.boundaries import Boundary, Dirichlet, Neumann, Reflecting
from subdiffusion._model.caputo import Caputo, checked_gamma, terms_of
from subdiffusion._model.domain import Interval, Point
from subdiffusion._model.signatures import (
    depends_on_u,
    required_arguments,
    warn_if_misnamed,
    warn_if_reordered,
)

RADIAL_POWER = {"slab": 0, "cylinder": 1, "sphere": 2}
# dV is this times x^power dx.
FULL_ANGLE = (1.0, 2 * math.pi, 4 * math.pi)
_ABSORBING = Dirichlet(0.0)
_CLOSED_OR_UNSTATED = (_ABSORBING, Neumann(0.0), Reflecting())
# Where the functions of a problem on an `Interval` are tried, away from round numbers.
_TRIAL_FRACTIONS = (np.arange(8) + (3 - math.sqrt(5)) / 2) / 8


@dataclass(frozen=True, eq=False)
class Problem:
    """∂ᵞu/∂tᵞ = ∂/∂x (K ∂u/∂x − v u) + r(u, x, t) + f(x, t), with Caputo's derivative.

    Functions get `x` and `u` as NumPy arrays and `t` as a float.

    Args:
        gamma: the order, 0 < γ ≤ 1, or a sum of `Caputo` terms.
        x: an `Interval`, or the nodes of your own grid, both ends included.
        initial: a number, a function of x, a `Point`, or an array on your own grid.
        diffusivity: K, a positive number, a function of x, or a function of (u, x, t). It may
            jump. 0 makes a species of a `Coupled` problem immobile.
        drift: v, a number or a function of x.
        source: f, a number, a function of (x, t) or a `Point`.
        reaction: r, a function of (u, x, t) that acts node by node.
        left, right: `Dirichlet`, `Neumann`, `Robin` or `Reflecting`.
        geometry: "slab", "cylinder" or "sphere". In the last two x is the radius, and an end at
            x = 0 is reflecting.
        breakpoints: times at which the data jump or kink.
        vectorized: whether the functions accept many times at once, which is faster. `t` is then
            a column, and `u` has a row for each time.
    """

    gamma: float | Caputo
    x: ArrayLike | Interval
    initial: ArrayLike | Callable[[Array], ArrayLike] | Point
    diffusivity: float | Callable[..., ArrayLike] = 1.0
    drift: float | Callable[[Array], ArrayLike] | None = None
    source: float | Callable[[Array, float], ArrayLike] | Point | None = None
    reaction: Callable[[Array, Array, float], ArrayLike] | None = None
    left: Boundary = _ABSORBING
    right: Boundary = _ABSORBING
    geometry: str = "slab"
    breakpoints: ArrayLike = ()
    _: KW_ONLY
    vectorized: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.x, Interval):
            nodes = between = trial_points(self.x)
        else:
            nodes = checks.increasing("x", self.x, at_least=3)
            between = (nodes[:-1] + nodes[1:]) / 2
            checks.store(self, x=nodes)
        checks.store(
            self,
            gamma=checked_gamma(self.gamma),
            vectorized=checks.flag("vectorized", self.vectorized),
            breakpoints=checks.breakpoints(self.breakpoints),
        )
        for name in ("initial", "diffusivity", "drift"):
            warn_if_misnamed(name, getattr(self, name))
        warn_if_reordered("source", self.source, "x, t")
        for name in ("diffusivity", "reaction"):
            warn_if_reordered(name, getattr(self, name), "u, x, t")
        self._check_initial(nodes)
        self._check_diffusivity(between)
        self._check_terms(between)
        self._check_ends()

    def _check_initial(self, nodes: Array) -> None:
        initial: Any = self.initial
        if isinstance(initial, Point):
            checks.number("the amount of an initial Point", initial.amount)
            self._check_point("initial", initial)
            return
        is_array = not callable(initial) and checks.real_array("initial", initial).ndim > 0
        if is_array and isinstance(self.x, Interval):
            checks.refuse("initial", initial, "a number, a function of x or a Point on an Interval")
        values = checks.profile("initial", initial, nodes)
        if is_array:
            checks.store(self, initial=values)

    def _check_diffusivity(self, x: Array) -> None:
        given = self.diffusivity
        if not callable(given):
            allowed = "a finite number above 0, or 0 for an immobile species"
            checks.number("diffusivity", given, allowed, lambda v: 0 <= v < math.inf)
        elif len(arguments := required_arguments(given)) not in (0, 1, 3):
            raise ValueError(
                "diffusivity must accept x alone, or (u, x, t), "
                f"but it requires ({', '.join(arguments)})"
            )
        elif not depends_on_u(given):
            diffusivity_at(given, x)

    def _check_terms(self, x: Array) -> None:
        if self.drift is not None:
            checks.profile("drift", checks.number_or_function("drift", self.drift, "x"), x)
        if self.drift and is_immobile(self):
            checks.refuse("drift", self.drift, "left out where diffusivity is 0")
        if isinstance(self.source, Point):
            self._check_point("source", self.source)
        elif self.source is not None:
            checks.number_or_function("source", self.source, "(x, t), or a Point")
        if self.reaction is not None and not callable(self.reaction):
            checks.refuse("reaction", self.reaction, "a function of (u, x, t)")

    def _check_point(self, name: str, point: Point) -> None:
        start, end = extent(self)
        if not start <= point.x <= end:
            checks.refuse(name, point.x, f"a Point between {start:g} and {end:g}")

    def _check_ends(self) -> None:
        start, end = extent(self)
        for name, condition, x in (("left", self.left, start), ("right", self.right, end)):
            if not isinstance(condition, Boundary):
                allowed = "Dirichlet(value), Neumann(value), Robin(a, b, value) or Reflecting()"
                checks.refuse(name, condition, allowed)
            if math.isinf(x) and condition != _ABSORBING:
                checks.refuse(name, condition, "left out, as an infinite end takes no condition")
            if is_immobile(self) and condition not in _CLOSED_OR_UNSTATED:
                checks.refuse(name, condition, "left out where diffusivity is 0")
        checks.one_of("geometry", self.geometry, tuple(RADIAL_POWER))
        if self.geometry == "slab" or start > 0:
            return
        if start < 0:
            checks.refuse("x", start, f"0 or more in a {self.geometry} (the radius)")
        if self.left not in _CLOSED_OR_UNSTATED:
            checks.refuse("left", self.left, f"Reflecting() at the centre of a {self.geometry}")
        checks.store(self, left=Reflecting())


def extent(problem: Problem) -> tuple[float, float]:
    x: Any = problem.x
    return (x.start, x.end) if isinstance(x, Interval) else (float(x[0]), float(x[-1]))


def is_immobile(problem: Problem) -> bool:
    return not callable(problem.diffusivity) and problem.diffusivity == 0


def require_finite_solution(problem: Problem) -> None:
    """No bound on the error can hold for an amount that never spreads."""
    for name in ("initial", "source"):
        if is_immobile(problem) and isinstance(getattr(problem, name), Point):
            raise ValueError(
                f"{name}: a Point of an immobile species stays infinite. Spread it over a small "
                "region with a function of x, or give x as a grid of your own"
            )


def is_infinite_at_centre(problem: Problem) -> bool:
    """Only ordinary diffusion makes a `Point` at the centre of a cylinder or sphere finite."""
    is_ordinary = all(term.order == 1 for term in terms_of(problem.gamma))
    lasting = [problem.source] if is_ordinary else [problem.source, problem.initial]
    return problem.geometry != "slab" and any(isinstance(p, Point) and p.x == 0 for p in lasting)


def diffusivity_at(diffusivity: Any, x: Array) -> Array:
    values = checks.profile("diffusivity", diffusivity, x)
    lowest = values.argmin()
    if values[lowest] <= 0:
        raise ValueError(f"diffusivity must be above 0, got {values[lowest]} at x = {x[lowest]:g}")
    return values


def trial_points(interval: Interval) -> Array:
    start, end = interval.start, interval.end
    if math.isfinite(end - start):
        return start + (end - start) * _TRIAL_FRACTIONS
    # No length is known yet, and a function may overflow far from the scale that it was made for.
    origin = next((x for x in (start, end) if math.isfinite(x)), 0.0)
    direction = -1 if origin == end else 1
    return origin + direction * 1e-6 * (abs(origin) or 1e-6) * _TRIAL_FRACTIONS
