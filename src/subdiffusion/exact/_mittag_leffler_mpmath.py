"""The Mittag-Leffler function to any precision, wholly in mpmath."""

import math
from functools import lru_cache
from typing import Any

from subdiffusion.exact._contour import MARGIN, Contour, contour
from subdiffusion.exact._partial_fractions import PartialFractions
from subdiffusion.exact._precision import context
from subdiffusion.exact._series import PowerSeries

# eˢ needs as many more bits as s has before its point. This allows |s| up to 1e1000.
_MAX_POLE_BITS = 3322


def evaluate(z: Any, alpha: Any, beta: Any, bits: int) -> Any:
    """E_{α,β}(z) to a relative error of 2^−bits. Raises `OverflowError` beyond exp(1e1000)."""
    mp = context(bits)
    if mp.isinf(z):
        if z > 0:
            raise OverflowError
        return mp.zero
    value = _series(alpha, beta).sum(z, bits)
    if value is None:
        value = by_contour(z, alpha, beta, bits)
    return mp.mpc(value) if hasattr(z, "_mpc_") else value.real


@lru_cache(maxsize=32)
def _series(alpha: Any, beta: Any) -> PowerSeries:
    a, b = float(alpha), float(beta)
    return PowerSeries(
        lambda mp, k: mp.rgamma(mp.fadd(mp.fmul(alpha, k, exact=True), beta, exact=True)),
        lambda k: -math.lgamma(a * k + b),
    )


def by_contour(z: Any, alpha: Any, beta: Any, bits: int) -> Any:
    """Hankel's integral, by ever finer rules until one outlasts the cancellation."""
    if alpha == beta == 1:
        return context(bits).exp(z)
    extra = 48
    while True:
        rule = contour(beta, math.ceil(2 * alpha), bits + extra)
        value, sensitivity = _integral(rule, z, alpha)
        for term, condition in _pole_terms(rule, z, alpha):
            value += term
            sensitivity += abs(term) * condition
        # The second test ends the search at a zero that `z` matches to hundreds of digits.
        if sensitivity <= abs(value) * 2 ** (extra - 8) or extra > bits + 700:
            return value
        extra *= 2


def _integral(rule: Contour, z: Any, alpha: Any) -> tuple[Any, Any]:
    mp = rule.mp
    far = abs(z) > 2 * rule.vertex**alpha
    fractions = _partial_fractions(rule, alpha, far)
    if far:
        leading = leading_coefficient(mp, alpha, rule.beta)
        return (leading + fractions(z)) / z, (abs(leading) + fractions.sensitivity(z)) / abs(z)
    return fractions(z), fractions.sensitivity(z)


def leading_coefficient(mp: Any, alpha: Any, beta: Any) -> Any:
    """The constant in z E_{α,β}(z) = E_{α,β−α}(z) − 1/Γ(β − α), which may all but vanish."""
    return -mp.rgamma(mp.fsub(beta, alpha, exact=True))


@lru_cache(maxsize=64)
def _partial_fractions(rule: Contour, alpha: Any, far: bool) -> PartialFractions:
    """The rule for E_{α,β}, or far from 0 for E_{α,β−α}."""
    powers = _powers(rule, alpha)
    weights = [w * p for w, p in zip(rule.in_mpmath()[0], powers, strict=True)]
    if far:
        weights = [w * p for w, p in zip(weights, powers, strict=True)]
    return PartialFractions(rule.mp, weights, powers)


@lru_cache(maxsize=4)
def _powers(rule: Contour, alpha: Any) -> list[Any]:
    return [rule.mp.exp(log_s * alpha) for log_s in rule.in_mpmath()[1]]


def _pole_terms(rule: Contour, z: Any, alpha: Any) -> list[tuple[Any, Any]]:
    """What each root of s^α = z adds to the rule, and by how much that magnifies rounding."""
    if not z:
        return []
    rough, order = context(64), float(alpha)
    log_z = complex(rough.ln(z))
    log_radius = log_z.real / order
    size = math.ceil(max(0, log_radius) / math.log(2))
    terms = []
    for turn in range(-math.ceil(order / 2), math.ceil(order / 2) + 1):
        angle = (log_z.imag + 2 * math.pi * turn) / order
        if abs(angle) >= math.pi:
            continue
        if log_radius / 2 + math.log(math.cos(angle / 2)) < math.log(MARGIN * rule.vertex**0.5):
            continue
        if size > 60 and math.cos(angle) < -1e-9:  # eˢ is below exp(−1e9).
            continue
        if size > _MAX_POLE_BITS:
            raise OverflowError
        mp = context(rule.mp.prec + size)
        log_s = (mp.ln(z) + mp.mpc(0, 2 * turn) * mp.pi) / alpha
        root = mp.exp(log_s / 2)
        residue = mp.exp(root * root + log_s - log_s * rule.beta) / alpha
        share = 1 / (1 + mp.exp((1 - root / mp.sqrt(rule.vertex)) * 2 * mp.pi / rule.spacing))
        terms.append((share * residue, 1 + abs(share)))
    return terms
