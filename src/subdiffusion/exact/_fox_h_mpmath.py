"""The Fox H function to any precision, wholly in mpmath."""

import math
from functools import lru_cache
from typing import Any

from subdiffusion.exact._precision import context
from subdiffusion.exact._series import PowerSeries

# Keeps the path of the integral away from the branch point s = 0, at the cost of a factor e⁹.
_LEAST_ROOT = 3
_GUARD_BITS = 24


def evaluate(z: Any, gamma: Any, bits: int) -> Any:
    """H(z) to a relative error of 2^−bits."""
    mp = context(bits)
    if mp.isinf(z):
        return mp.zero
    # The terms rise as far as the sum falls, so twice this cancels.
    affordable = decay_bits(z, gamma) < 240
    value = _series(gamma).sum(z, bits) if affordable else None
    return _by_contour(z, gamma, bits + _GUARD_BITS) if value is None else value


def decay_bits(z: Any, gamma: Any) -> float:
    """−log₂ H(z) to leading order, and never more than that."""
    nu = float(gamma) / 2
    return (1 - nu) * (nu**nu * min(float(z), 1e100)) ** (1 / (1 - nu)) / math.log(2)


@lru_cache(maxsize=32)
def _series(gamma: Any) -> PowerSeries:
    nu = float(gamma) / 2

    def coefficient(mp: Any, k: int) -> Any:
        argument = mp.fsub(1, mp.fmul(gamma, k / 2, exact=True), exact=True)
        return (-1) ** k * mp.rgamma(argument) / mp.factorial(k)

    # By the reflection formula, |1/Γ(1 − x)| ≤ Γ(1 + x).
    return PowerSeries(coefficient, lambda k: math.lgamma(1 + nu * k) - math.lgamma(1 + k))


def _by_contour(z: Any, gamma: Any, bits: int) -> Any:
    """(1/2πi) ∫ exp(s − z s^(γ/2)) ds / s, on a parabola that passes near the saddle point."""
    # The exponent is at most z², and must be right to `bits` after its point.
    mp = context(bits + 2 * max(0, context(64).mag(z)))
    nu = mp.convert(gamma) / 2
    root = max(_LEAST_ROOT, int(mp.nint((nu * z) ** (1 / (2 - 2 * nu)))))
    weights, powers = _nodes(mp, root, gamma, bits)
    return mp.fdot(weights, [mp.exp(power * z) for power in powers]).real


@lru_cache(maxsize=128)
def _nodes(mp: Any, root: int, gamma: Any, bits: int) -> tuple[list[Any], list[Any]]:
    """The weights and −s^(γ/2) of the midpoint rule in y, where s = (root + iy)²."""
    log_accuracy = bits * math.log(2)
    # The integrand falls at least like exp(−y²). At a distance d from the path, up to 0.9 root,
    # it is at most exp(4.5 d² + 2 d) times larger.
    d = min(0.9 * min(root, bits), math.sqrt(log_accuracy / 4.5))
    spacing = mp.mpf(2 * math.pi * d / (log_accuracy + 4.5 * d * d + 2 * d))
    count = math.ceil(math.sqrt(log_accuracy) / spacing)
    roots = [mp.mpc(root, (k + 0.5) * spacing) for k in range(count)]
    scale = 2 * spacing / mp.pi
    return [scale * mp.exp(w * w) / w for w in roots], [-(w**gamma) for w in roots]
