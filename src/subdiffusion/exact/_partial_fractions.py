"""Sums of partial fractions at any precision, with the size of what cancels in them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from subdiffusion.exact._precision import fixed_point

# Fixed-point numbers share one scale, and the poles span up to this many bits.
_RANGE_BITS = 128


class PartialFractions:
    """z ↦ Σ weights[k] / (poles[k] − z), averaged with the sum over their conjugates."""

    def __init__(self, mp: Any, weights: Sequence[Any], poles: Sequence[Any]) -> None:
        self._mp, self._bits = mp, mp.prec + _RANGE_BITS
        sizes = np.array([abs(complex(weight)) for weight in weights])
        self._exponent = int(np.frexp(sizes.max())[1])
        self._sizes = np.ldexp(sizes, -self._exponent)
        self._poles = np.array([complex(pole) for pole in poles])
        # Each conjugate pair as (a − b z) / (c − d z + z²), with the weights scaled to order one.
        self._pairs = []
        for weight, pole in zip(weights, poles, strict=True):
            u, v = fixed_point(weight, self._bits - self._exponent)
            p, q = fixed_point(pole, self._bits)
            self._pairs.append((u * p + v * q, u, p * p + q * q, 2 * p))

    def __call__(self, z: Any) -> Any:
        x, y = fixed_point(z, self._bits)
        # The terms fall like 1/z; the shift keeps all bits of each quotient.
        shift = max(self._bits, x.bit_length(), y.bit_length())
        square, twice_xy = x * x - y * y, 2 * x * y
        real = imag = 0
        for a, b, c, d in self._pairs:
            top, bottom = (a - b * x) << shift, c - d * x + square
            if y:
                top_i, bottom_i = -b * y << shift, twice_xy - d * y
                norm = bottom * bottom + bottom_i * bottom_i or 1
                real += (top * bottom + top_i * bottom_i) // norm
                imag += (top_i * bottom - top * bottom_i) // norm
            else:
                real += top // bottom
        return self._mp.mpc((real, self._exponent - shift), (imag, self._exponent - shift))

    def sensitivity(self, z: Any) -> Any:
        """The sum's error for a relative error of 1 in the weights and the poles."""
        scale = max(1.0, abs(float(z.real)), abs(float(z.imag)))
        poles = self._poles / scale
        # The poles lie in both half-planes when they are high powers.
        point = complex(z) / scale
        gaps = np.minimum(np.abs(poles - point), np.abs(poles - point.conjugate()))
        with np.errstate(all="ignore"):
            total = (self._sizes / gaps * (1 + np.abs(poles) / gaps)).sum()
        return self._mp.ldexp(float(total), self._exponent) / scale
