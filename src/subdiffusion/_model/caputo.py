"""The derivative in time, as the user states it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

from subdiffusion import _checks as checks


class Term(NamedTuple):
    order: float
    tempering: float
    weight: float


@dataclass(frozen=True, init=False, repr=False)
class Caputo:
    """A derivative in time, for the argument `gamma`. Terms add, and scale by positive numbers.

    A term's Laplace symbol is (s + tempering)^order − tempering^order, acting on u − u(0).

    Example:
        >>> Caputo(1) + 0.5 * Caputo(0.3, tempering=0.01)
        Caputo(1.0) + 0.5 * Caputo(0.3, tempering=0.01)
    """

    _terms: tuple[Term, ...]
    # Makes NumPy's numbers leave the product to __rmul__.
    __array_ufunc__ = None

    def __init__(self, order: float, tempering: float = 0.0) -> None:
        allowed = "a finite number of 0 or more"
        rate = checks.number("tempering", tempering, allowed, lambda v: 0 <= v < math.inf)
        order = _order("order", order)
        checks.store(self, _terms=(Term(order, rate if order < 1 else 0.0, 1.0),))

    def __add__(self, other: Caputo) -> Caputo:
        if not isinstance(other, Caputo):
            return NotImplemented
        return _sum_of(self._terms + other._terms)

    def __radd__(self, other: int) -> Caputo:
        return self if isinstance(other, int) and other == 0 else NotImplemented  # for sum()

    def __mul__(self, weight: float) -> Caputo:
        factor = checks.positive("the weight of a Caputo term", weight)
        return _sum_of(tuple(term._replace(weight=factor * term.weight) for term in self._terms))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Caputo:
        return self * (1 / checks.positive("the divisor of a Caputo term", divisor))

    def __repr__(self) -> str:
        return " + ".join(
            f"{weight} * " * (weight != 1) + f"Caputo({order}{f', {tempering=}' * bool(tempering)})"
            for order, tempering, weight in self._terms
        )


def checked_gamma(gamma: Any) -> float | Caputo:
    return gamma if isinstance(gamma, Caputo) else _order("gamma", gamma)


def terms_of(gamma: float | Caputo) -> tuple[Term, ...]:
    """The terms, highest order first."""
    return gamma._terms if isinstance(gamma, Caputo) else (Term(gamma, 0.0, 1.0),)


def described(gamma: float | Caputo) -> float | list[dict[str, float]]:
    """As plain data, in the form that an experiment file takes."""
    return [term._asdict() for term in gamma._terms] if isinstance(gamma, Caputo) else gamma


def _sum_of(terms: tuple[Term, ...]) -> Caputo:
    weights: dict[tuple[float, float], float] = {}
    for order, tempering, weight in terms:
        weights[order, tempering] = weights.get((order, tempering), 0.0) + weight
    merged = [
        Term(*key, checks.positive("the weight of a Caputo term", weights[key]))
        for key in sorted(weights, reverse=True)
    ]
    derivative = object.__new__(Caputo)
    checks.store(derivative, _terms=tuple(merged))
    return derivative


def _order(name: str, value: Any) -> float:
    allowed = f"a number with 0 < {name} <= 1"
    if callable(value):
        allowed += " (a variable order is not supported)"
    elif isinstance(value, list | tuple | dict):
        allowed += " or a sum of Caputo terms (an order for each species is not supported)"
    elif isinstance(value, Real) and float(value) > 1:
        allowed += " (orders above 1 are not supported)"
    return checks.number(name, value, allowed, lambda v: 0 < v <= 1)
