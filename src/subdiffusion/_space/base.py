"""What the time stepping may ask of a discretisation in space."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._stepping.failures import BadData


class Factors(Protocol):
    """The matrices shift·M − A − diag(slope), factorised for several shifts."""

    def solve(self, columns: NDArray[Any], shift: int = -1) -> None:
        """Solve in place: column k with shift k, or every column with the given shift."""


class Space(ABC):
    """M ∂ᵞu/∂tᵞ = A u + f(t) + r(u, t). Several vectors at once are the rows of an array."""

    gamma: float
    x: Array
    initial: Array
    time_dependent: bool
    nonlinear = False
    # If so, a controller should repeat a step's length where it can.
    costly_factors = False
    # Whether A can have complex eigenvalues.
    may_oscillate = False
    # The size of M's rows, by which f differs from a rate of change of u.
    row_scale: float | Array = 1.0

    @abstractmethod
    def operator(self, rows: Array) -> Array:
        """A times each row."""

    @abstractmethod
    def mass(self, rows: Array) -> Array:
        """M times each row. May overwrite `rows`."""

    @abstractmethod
    def forcing(self, t: float) -> Array:
        """f(t), not to be modified. Raises `BadData` if it is not finite."""

    @abstractmethod
    def factorise(self, shifts: NDArray[Any], slope: Array | None = None) -> Factors:
        """Prepare solves for real or complex `shifts`; `slope` is ∂r/∂u."""

    def linear_step(self, shift: float, u: Array, t: float, history: Array) -> Array:
        """The row d that solves M (shift·d + history) = A (u + d) + f(t). May reuse `history`."""
        increment = self.operator(u[None]) + self.forcing(t) - self.mass(history)
        self.factorise(np.array([shift])).solve(increment.reshape(-1, 1))
        return increment

    def constrained(self, u: Array, t: float) -> Array:
        """`u` with the values that are prescribed at time t put in."""
        return u

    def reaction(self, u: Array, t: float) -> Array:
        return np.zeros_like(u)

    def grows_faster(self, shift: float, slope: Array) -> bool:
        """Whether A + diag(slope) has an eigenvalue above `shift`."""
        return False

    def reaction_slope(self, u: Array, t: float, value: Array) -> Array:
        """∂r/∂u at `u`, where r is `value`. All nodes are nudged at once, as r is pointwise."""
        size = np.abs(u)
        nudge = 3e-8 * np.maximum(size, 1e-2 * size.max() or 1.0)
        above, below = ((self.reaction(v, t) - value) / (v - u) for v in (u + nudge, u - nudge))
        # The gentler side is the one without a jump of r, or an edge of its domain.
        slope = np.where((np.abs(below) < np.abs(above)) | np.isnan(above), below, above)
        slope[~np.isfinite(slope)] = 0
        return slope


def values_at(name: str, function: Callable[[float], Any], t: float, size: int) -> Array:
    """What a user's function of time gives, as a new vector."""
    try:
        return checks.per_node(name, checks.call(name, function, t), size)
    except (ZeroDivisionError, OverflowError):  # Python's floats raise where NumPy's give inf.
        return np.full(size, np.nan)


def require_finite(name: str, values: Array | float, t: float) -> None:
    if not np.isfinite(values).all():
        raise BadData(f"{name} is not finite at t = {t:.9g}. Check its formula there")
