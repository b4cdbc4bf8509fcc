"""Inversion of Laplace transforms by the midpoint rule on a parabola around the negative axis."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from subdiffusion.exact._precision import context

# The rule relies on analyticity for Re w > MARGIN; the branch point s = 0 is at w = 0.
MARGIN = 0.1
# Puts the rule's own error below the rounding of an 80-bit float.
FLOAT_RULE_BITS = 72


@dataclass(frozen=True)
class Contour:
    """The rule (1/2πi) ∫ eˢ s^−β f(s) ds ≈ Re Σ weights[k] f(s[k]), for f real on the real axis.

    The path is s = vertex · w², with nodes at w = 1 + i (k + ½) · spacing. The lower half
    mirrors the upper, so only the upper is kept. A pole of f adds its residue times
    1 / (1 + exp(2π (1 − w) / spacing)). That is 1 far to the right of the path and 0 far to the
    left, and in between it cancels the pole's error in the rule: the path need avoid no pole.
    """

    beta: Any
    bits: int
    vertex: float
    spacing: float
    count: int

    def in_floats(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The weights and ln s, in the widest floats that the machine has."""
        w = 1 + 1j * (np.arange(self.count, dtype=np.longdouble) + 0.5) * self.spacing
        s = self.vertex * w * w
        log_s = np.log(s)
        scale = w * self.vertex * self.spacing / np.arccos(np.longdouble(0))
        return scale * np.exp(s - float(self.beta) * log_s), log_s

    def in_mpmath(self) -> tuple[list[Any], list[Any]]:
        """The weights and ln s, as numbers of the context `mp`."""
        return _nodes(self)

    @property
    def mp(self) -> Any:
        return context(self.bits + 16)  # The weights are exponentials of up to 2¹².


@lru_cache(maxsize=128)
def contour(beta: Any, growth: int, bits: int) -> Contour:
    """A rule for f of at most the order s^growth, that errs by 2^−bits of its terms."""
    log_accuracy = bits * math.log(2)
    # The terms cancel least on a path through s = β, the saddle point of eˢ s^−β.
    vertex = max(float(beta), 3.0)
    spacing = 2 * math.pi * (1 - MARGIN) / (log_accuracy - 2 * float(beta) * math.log(MARGIN))
    # At w = 1 + iu the integrand has fallen by exp(−vertex u²) (1 + u²)^(growth + 1).
    square = 0.0
    for _ in range(4):
        square = (log_accuracy + (growth + 1) * math.log1p(square)) / vertex
    return Contour(beta, bits, vertex, spacing, math.ceil(math.sqrt(square) / spacing))


@lru_cache(maxsize=32)
def _nodes(rule: Contour) -> tuple[list[Any], list[Any]]:
    mp = rule.mp
    vertex, spacing = mp.mpf(rule.vertex), mp.mpf(rule.spacing)
    scale = 2 * vertex * spacing / mp.pi
    weights, logs = [], []
    for k in range(rule.count):
        w = mp.mpc(1, (k + 0.5) * spacing)
        s = vertex * w * w
        logs.append(mp.ln(s))
        weights.append(scale * w * mp.exp(s - logs[-1] * rule.beta))
    return weights, logs
