"""Private mpmath contexts, so that the caller's precision and ours never meet."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import mpmath
import numpy as np

from subdiffusion import _checks as checks

# At this many, the first value of a new order takes seconds.
MAX_DIGITS = 1000


def context(bits: int) -> Any:
    """A context of at least `bits`. Its precision never changes, so threads can share it."""
    return _context(-(-bits // 32) * 32)


@cache
def _context(bits: int) -> Any:
    mp = mpmath.MPContext()
    mp.prec = bits
    return mp


def fixed_point(number: Any, bits: int) -> tuple[int, int]:
    """Both parts times 2^bits. Python's integers are far quicker than mpmath's objects."""
    return int(number.real.to_fixed(bits)), int(number.imag.to_fixed(bits))


class Digits:
    """The way from a caller's numbers into mpmath and back, for an answer of so many digits."""

    def __init__(self, digits: int) -> None:
        allowed = f"None or a whole number from 1 to {MAX_DIGITS}"
        checks.number("digits", digits, allowed, lambda n: 1 <= n <= MAX_DIGITS and n.is_integer())
        self.bits = math.ceil((int(digits) + 2) * math.log2(10))
        # Arguments need more than the answer, as the functions magnify their errors.
        self.mp = context(self.bits + 128)

    def read(self, number: Any) -> Any:
        """Floats and mpmath numbers are taken exactly."""
        if isinstance(number, np.generic | np.ndarray):
            number = number.item()
        if isinstance(number, type(mpmath.pi)):
            number = number(prec=self.mp.prec)
        value = self.mp.convert(number)
        if value and self.mp.isfinite(value) and not -1074 <= self.mp.mag(value) <= 1025:
            checks.refuse("an argument", number, "of a size that a float can hold")
        return value

    def map(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """`function` of numbers, or of each element of arrays, as numbers of `mpmath.mp`."""

        @cache
        def value(*numbers: Any) -> Any:
            result = mpmath.mpmathify(function(*numbers))
            return mpmath.fadd(result, 0, prec=self.bits)

        elements = np.broadcast(*(np.asarray(given, dtype=object) for given in arguments))
        values = [value(*map(self.read, numbers)) for numbers in elements]
        return np.array(values, dtype=object).reshape(elements.shape)[()]
