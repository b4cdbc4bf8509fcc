"""Conditions at the ends of a one-dimensional problem. The normal n points outward."""

from collections.abc import Callable
from dataclasses import dataclass

from subdiffusion import _checks as checks

Value = float | Callable[[float], float]


@dataclass(frozen=True)
class Dirichlet:
    """u = value, a number or a function of t."""

    value: Value = 0.0

    def __post_init__(self) -> None:
        checks.store(self, value=checks.number_or_function("value", self.value, "t"))


@dataclass(frozen=True)
class Neumann:
    """∂u/∂n = value, a number or a function of t. Drift still carries matter across the end."""

    value: Value = 0.0

    def __post_init__(self) -> None:
        checks.store(self, value=checks.number_or_function("value", self.value, "t"))


@dataclass(frozen=True)
class Robin:
    """a·u + b·∂u/∂n = value, a number or a function of t."""

    a: float
    b: float
    value: Value = 0.0

    def __post_init__(self) -> None:
        checks.store(
            self,
            a=checks.number("a", self.a),
            b=checks.number("b", self.b),
            value=checks.number_or_function("value", self.value, "t"),
        )
        if self.a == 0 and self.b == 0:
            raise ValueError("a and b of a Robin condition must not both be 0")


@dataclass(frozen=True)
class Reflecting:
    """No total flux, drift included."""


Boundary = Dirichlet | Neumann | Robin | Reflecting
