"""A domain on which the solver chooses the grid, and an amount that sits at one point."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from subdiffusion import _checks as checks
from subdiffusion._model.boundaries import Value


@dataclass(frozen=True)
class Interval:
    """As a problem's `x`: the solver chooses the grid, and `tol` bounds the error in space too.

    Args:
        start, end: either may be infinite, and that end then takes no condition.
        breaks: hints at jumps and narrow features. Those that are 1/500 of a finite interval
            wide, or wider, are found without.
    """

    start: float
    end: float
    breaks: ArrayLike = ()

    def __post_init__(self) -> None:
        start = checks.number("start", self.start, "a number or -inf", lambda v: v < math.inf)
        end = checks.number("end", self.end, f"above start = {start:g}", lambda v: v > start)
        breaks = sorted(set(checks.finite_vector("breaks", self.breaks).tolist()))
        if not all(start <= x <= end for x in breaks):
            checks.refuse("breaks", self.breaks, f"between start = {start:g} and end = {end:g}")
        checks.store(self, start=start, end=end, breaks=tuple(breaks))


@dataclass(frozen=True)
class Point:
    """As `initial` or `source`: that amount, all at x.

    A source's amount is a rate, and may be a function of t. In a cylinder or a sphere the amount
    is spread over the ring or the shell of radius x.
    """

    x: float
    amount: Value = 1.0

    def __post_init__(self) -> None:
        checks.store(
            self,
            x=checks.number("x", self.x),
            amount=checks.number_or_function("amount", self.amount, "t"),
        )
