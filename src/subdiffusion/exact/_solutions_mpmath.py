"""The exact solutions wholly in mpmath. Each factory gives a function of one x and one t."""

import itertools
from collections.abc import Callable
from functools import cache
from typing import Any

from subdiffusion.exact import _fox_h_mpmath as fox_h
from subdiffusion.exact import _mittag_leffler_mpmath as mittag_leffler
from subdiffusion.exact._contour import contour
from subdiffusion.exact._precision import Digits

# In a slab of fewer diffusion lengths, the transform is cheaper than the images.
_THIN_SLAB = 0.5
# The images cancel towards the far end, and up to 2,001 of them add their errors.
_GUARD_BITS = 24


def sine(digits: Digits, *parameters: Any) -> Callable[[Any, Any], Any]:
    """(E_γ(−t^γ) + a tᵖ) sin x, for the parameters γ, a and p."""
    mp = digits.mp
    gamma, a, p = map(digits.read, parameters)

    @cache
    def amplitude(t: Any) -> Any:
        return a * t**p + mittag_leffler.evaluate(-(t**gamma), gamma, mp.one, digits.bits)

    sin = cache(mp.sin)
    return lambda x, t: amplitude(t) * sin(x)


def reservoir(digits: Digits, images: int | None, *parameters: Any) -> Callable[[Any, Any], Any]:
    """The slab, for the parameters γ, length, diffusivity and u0."""
    mp, bits = digits.mp, digits.bits + _GUARD_BITS
    gamma, length, diffusivity, u0 = map(digits.read, parameters)

    def by_images(position: Any, thickness: Any) -> Any:
        """Sources and sinks alternate, at growing distances."""
        u = first = mp.convert(fox_h.evaluate(position * thickness, gamma, bits))
        negligible = bits - mp.mag(first)
        for n in itertools.count(1) if images is None else range(1, 2 * images + 1):
            sign = (-1) ** n
            z = (n + n % 2 + sign * position) * thickness
            if fox_h.decay_bits(z, gamma) > min(negligible, 1e50):
                break
            u += sign * fox_h.evaluate(z, gamma, bits)
        return u

    @cache
    def transform(thickness: Any) -> list[tuple[Any, Any]]:
        weights, logs = contour(1, 0, bits).in_mpmath()
        rates = [thickness * mp.exp(gamma * log_s / 2) for log_s in logs]
        return [(weight / mp.sinh(q), q) for weight, q in zip(weights, rates, strict=True)]

    def solution(x: Any, t: Any) -> Any:
        position = min(max(x / length, mp.zero), mp.one)
        if not t or (images is None and position in (0, 1)):
            return u0 * (position == 0)
        thickness = length / mp.sqrt(diffusivity * t**gamma)
        if position == 1 and images is not None:  # All images but the last cancel in pairs.
            return u0 * fox_h.evaluate((2 * images + 1) * thickness, gamma, bits)
        if images is None and thickness < _THIN_SLAB:
            terms = ((weight, mp.sinh(q * (1 - position))) for weight, q in transform(thickness))
            return u0 * mp.fdot(terms).real
        return u0 * by_images(position, thickness)

    return solution
