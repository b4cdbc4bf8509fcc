"""The functions of time that a solution is made of within one step."""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre

from subdiffusion._arrays import Array

MAX_DEGREE = 12
# The moments below have one series up to this z and another past it.
FAR = 48.0
_NEAR_TERMS = 128
_FAR_TERMS = 32


class Basis:
    """φ_k(τ) = ∫₀ˢ P_k with s = τ^power and 0 ≤ τ ≤ 1, for k below `degree`.

    P_k is Legendre's polynomial on [0, 1]. Every φ_k is 0 at τ = 0, and all but φ_0 = s are 0 at
    τ = 1, so the first coefficient is the step's increment. Degree 1 with power 1 is L1.
    """

    def __init__(self, degree: int, power: float) -> None:
        self.degree = degree
        self.power = power

    def values(self, s: Array) -> Array:
        """φ_k, a row for each s."""
        polynomials = legendre.legvander(2 * s - 1, self.degree)
        values = np.empty((s.size, self.degree))
        values[:, 0] = s
        values[:, 1:] = (polynomials[:, 2:] - polynomials[:, :-2]) / (
            4 * np.arange(1, self.degree) + 2
        )
        return values

    def caputo(self, s: Array, gamma: float) -> Array:
        """∂ᵞφ_k/∂τᵞ, a row for each s, by the rule for powers.

        Column k loses about 0.75 k digits, and a resolved step's coefficient k is smaller still.
        """
        j = np.arange(1, self.degree + 1)
        factors = [math.gamma(a + 1) / math.gamma(a + 1 - gamma) for a in self.power * j]
        signs = (-1.0) ** np.add.outer(j, j)
        powers = s[:, None] ** (j - gamma / self.power) * factors / j
        return powers @ (signs * self._expansion_at_one)

    @cached_property
    def near_moments(self) -> Array:
        """Row m is ∫ τᵐ dφ_k, so that ∫ exp(−z(1 − τ)) dφ_k = Σ exp(−z) zᵐ/m! · row m."""
        a = np.arange(_NEAR_TERMS)[:, None] / self.power
        k = np.arange(self.degree)
        return np.cumprod(np.where(k == 0, 1, a - k + 1) / (a + k + 1), axis=1, dtype=float)

    @cached_property
    def far_moments(self) -> Array:
        """Rows such that ∫ exp(−z(1 − τ)) dφ_k = Σ row m / z^(m+1), for z ≥ FAR."""
        m = np.arange(1, _FAR_TERMS + 1)
        s_minus_one = np.concatenate([[0.0], np.cumprod((m - 1 - self.power) / m)])
        # Series in 1 − τ of (s − 1)ʲ ds/dτ, for one j after another.
        series = [-m * s_minus_one[1:]]
        for _ in range(1, self.degree):
            series.append(np.convolve(series[-1], s_minus_one)[:_FAR_TERMS])
        factorials = np.cumprod(np.maximum(m - 1.0, 1))
        moments = factorials[:, None] * (np.transpose(series) @ self._expansion_at_one)
        return moments[: self.degree].copy() if self.power == 1 else moments

    @cached_property
    def _expansion_at_one(self) -> Array:
        """Entry (j, k) is the coefficient of (s − 1)ʲ in P_k."""
        orders = range(self.degree)
        return np.array([[math.comb(k, j) * math.comb(k + j, j) for k in orders] for j in orders])


@lru_cache(maxsize=256)
def basis_of(degree: int, power: float) -> Basis:
    return Basis(degree, power)


LINEAR = basis_of(1, 1.0)
