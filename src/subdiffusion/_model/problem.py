"""What the user wants solved, checked on construction."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._model.boundaries import Boundary, Dirichlet, Neumann, Reflecting
from subdiffusion._model.caputo import Caputo, checked_gamma

RADIAL_POWER = {"slab": 0, "cylinder": 1, "sphere": 2}
_ABSORBING = Dirichlet(0.0)


@dataclass(frozen=True, eq=False)
class Problem:
    """∂ᵞu/∂tᵞ = ∂/∂x (K ∂u/∂x − v u) + r(u, x, t) + f(x, t), with Caputo's derivative.

    Functions get `x` and `u` as NumPy arrays and `t` as a float.

    Args:
        gamma: the order, 0 < γ ≤ 1, or a sum of `Caputo` terms.
        x: the grid nodes, both ends included; they need not be uniform.
        initial: a number, an array on `x` or a function of x.
        diffusivity: K, a positive number or a function of x. It may jump.
        drift: v, a number or a function of x.
        source: f, a number or a function of (x, t).
        reaction: r, a function of (u, x, t) that acts node by node.
        left, right: `Dirichlet`, `Neumann`, `Robin` or `Reflecting`.
        geometry: "slab", "cylinder" or "sphere". In the last two x is the radius, and an end at
            x = 0 is reflecting.
        breakpoints: times at which the data jump or kink.
    """

    gamma: float | Caputo
    x: ArrayLike
    initial: ArrayLike | Callable[[Array], ArrayLike]
    diffusivity: float | Callable[[Array], ArrayLike] = 1.0
    drift: float | Callable[[Array], ArrayLike] | None = None
    source: float | Callable[[Array, float], ArrayLike] | None = None
    reaction: Callable[[Array, Array, float], ArrayLike] | None = None
    left: Boundary = _ABSORBING
    right: Boundary = _ABSORBING
    geometry: str = "slab"
    breakpoints: ArrayLike = ()
    _: KW_ONLY
    vectorized: bool = False

    def __post_init__(self) -> None:
        x = checks.increasing("x", self.x, at_least=3)
        checks.store(
            self,
            gamma=checked_gamma(self.gamma),
            vectorized=checks.flag("vectorized", self.vectorized),
            x=x,
            breakpoints=checks.breakpoints(self.breakpoints),
        )
        initial = checks.profile("initial", self.initial, x)
        if np.ndim(self.initial):  # type: ignore[arg-type]
            checks.store(self, initial=initial)
        self._check_terms((x[:-1] + x[1:]) / 2)
        self._check_ends(x[0])

    def _check_terms(self, midpoints: Array) -> None:
        if callable(self.diffusivity):
            diffusivity_at(self.diffusivity, midpoints)
        else:
            checks.positive("diffusivity", self.diffusivity)
        if self.drift is not None:
            checks.profile("drift", checks.number_or_function("drift", self.drift, "x"), midpoints)
        if self.source is not None:
            checks.number_or_function("source", self.source, "(x, t)")
        if self.reaction is not None and not callable(self.reaction):
            checks.refuse("reaction", self.reaction, "a function of (u, x, t)")

    def _check_ends(self, first_node: float) -> None:
        for name, end in (("left", self.left), ("right", self.right)):
            if not isinstance(end, Boundary):
                allowed = "Dirichlet(value), Neumann(value), Robin(a, b, value) or Reflecting()"
                checks.refuse(name, end, allowed)
        checks.one_of("geometry", self.geometry, tuple(RADIAL_POWER))
        if self.geometry == "slab" or first_node > 0:
            return
        if first_node < 0:
            checks.refuse("x", float(first_node), f"0 or more in a {self.geometry} (the radius)")
        if self.left not in (_ABSORBING, Neumann(0.0), Reflecting()):
            checks.refuse("left", self.left, f"Reflecting() at the centre of a {self.geometry}")
        checks.store(self, left=Reflecting())


def diffusivity_at(diffusivity: Any, x: Array) -> Array:
    values = checks.profile("diffusivity", diffusivity, x)
    lowest = values.argmin()
    if values[lowest] <= 0:
        raise ValueError(f"diffusivity must be above 0, got {values[lowest]} at x = {x[lowest]:g}")
    return values
