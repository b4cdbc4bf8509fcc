"""Power series, summed with as many extra bits as their terms cancel."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from subdiffusion.exact._precision import context, fixed_point

# What is affordable: with more terms or bits, the coefficients take over a second.
_MAX_TERMS = 2000
_EXTRA_BITS = (64, 192, 512)
# Covers the rounding of every term, and those left out.
_GUARD_BITS = 16


class PowerSeries:
    """Σ cₖ zᵏ, given `coefficient(mp, k)` and a smooth upper bound `log_size(k)` on ln |cₖ|."""

    def __init__(
        self, coefficient: Callable[[Any, int], Any], log_size: Callable[[int], float]
    ) -> None:
        self._coefficient = coefficient
        self._degrees = np.arange(_MAX_TERMS)
        self._sizes = np.array([log_size(k) for k in range(_MAX_TERMS)]) / math.log(2)
        self._known: dict[int, list[tuple[int, int]]] = {}

    def sum(self, z: Any, bits: int) -> Any:
        """The sum to a relative error of 2^−bits, or None where that is not affordable."""
        if not z:
            return self._coefficient(context(bits), 0)
        mantissa, exponent = context(64).frexp(abs(z))
        sizes = self._sizes + self._degrees * (exponent + math.log2(mantissa))
        peak = math.ceil(sizes.max())
        for extra in _EXTRA_BITS:
            if extra < peak - sizes[0] + _GUARD_BITS:
                continue
            mp = context(bits + extra)
            count = int(np.flatnonzero(sizes > peak - mp.prec)[-1]) + 1
            if count == _MAX_TERMS:
                break
            value = self._horner(mp, z, exponent, count, mp.prec - peak)
            if mp.mag(value) >= peak - extra + _GUARD_BITS:
                return value
        return None

    def _horner(self, mp: Any, z: Any, exponent: int, count: int, point: int) -> Any:
        """In z / 2^exponent, which is below 1, with `point` bits after the binary point."""
        x, y = fixed_point(z, mp.prec - exponent)
        width, real, imag = mp.prec, 0, 0
        coefficients = self._coefficients(mp, count)
        for k in reversed(range(count)):
            mantissa, shift = coefficients[k]
            shift += point + k * exponent
            term = mantissa << shift if shift > 0 else mantissa >> -shift
            real, imag = term + ((real * x - imag * y) >> width), (real * y + imag * x) >> width
        return mp.mpc((real, -point), (imag, -point)) if y else mp.mpf((real, -point))

    def _coefficients(self, mp: Any, count: int) -> list[tuple[int, int]]:
        """Each as an integer and a power of two."""
        known = self._known.get(mp.prec, [])
        if len(known) < count:
            more = (mp.frexp(self._coefficient(mp, k)) for k in range(len(known), count))
            known = known + [(fixed_point(m, mp.prec)[0], e - mp.prec) for m, e in more]
            self._known[mp.prec] = known
        return known
