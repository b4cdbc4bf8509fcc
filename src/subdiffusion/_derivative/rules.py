"""Kernels that apply a sum of terms, given as rows of order, tempering and weight."""

import math

import numpy as np

from subdiffusion._arrays import Array, kernel

# Beyond this λt, what the asymptotic series leaves out is below rounding.
_ASYMPTOTIC = 40.0


@kernel
def symbol(terms: Array, h: float) -> float:
    total = 0.0
    for k in range(terms.shape[0]):
        order, tempering, weight = terms[k, 0], terms[k, 1], terms[k, 2]
        z = tempering * h
        if z > 1:
            total += weight * tempering**order * math.expm1(order * math.log1p(1 / z))
        else:
            total += weight * h**-order * ((1 + z) ** order - z**order)
    return total


@kernel
def add_derivatives(terms: Array, h: float, power: float, s: Array, out: Array) -> None:
    """Add the derivative of s^j = (t/h)^a, a = j·power, to column j − 1, with a row for each s.

    It is s^j t^−γ g. Without tempering g = Γ(a + 1) / Γ(a + 1 − γ). With z = λt, g + z^γ is the
    mean of that ratio for a + n in place of a, where n has Poisson's distribution of mean z.
    """
    degree = out.shape[1]
    largest = 0.0
    for k in range(terms.shape[0]):
        largest = max(largest, terms[k, 1] * h)
    ratios, g = np.empty((_poisson_terms(min(largest, _ASYMPTOTIC)), degree)), np.empty(degree)
    for k in range(terms.shape[0]):
        order, tempering, weight = terms[k, 0], terms[k, 1], terms[k, 2]
        for j in range(degree):
            a = (j + 1) * power
            if j and power == 1:
                ratios[0, j] = ratios[0, j - 1] * a / (a - order)
            else:
                ratios[0, j] = math.gamma(a + 1) / math.gamma(a + 1 - order)
        for n in range(1, _poisson_terms(min(tempering * h, _ASYMPTOTIC))):
            for j in range(degree):
                a = (j + 1) * power + n
                ratios[n, j] = ratios[n - 1, j] * (a / (a - order))

        size = weight * h**-order
        for i in range(s.size):
            z = tempering * h * s[i] ** (1 / power) if tempering else 0.0
            if z < _ASYMPTOTIC:
                # z^γ by factors, as t underflows long before it does.
                shift = (tempering * h) ** order * s[i] ** (order / power) if tempering else 0.0
                _poisson_mean(ratios, z, shift, g)
            else:
                _asymptotic(order, power, z, g)
            factor = size * s[i] ** (1 - order / power)
            for j in range(degree):
                out[i, j] += factor * g[j]
                factor *= s[i]


@kernel
def _poisson_terms(z: float) -> int:
    """How many hold all but 1e-17 of the distribution."""
    return int(z + 9 * math.sqrt(z)) + 12 if z else 1


@kernel
def _poisson_mean(ratios: Array, z: float, shift: float, g: Array) -> None:
    share = math.exp(-z)
    for j in range(g.size):
        g[j] = 0.0
    for n in range(min(_poisson_terms(z), ratios.shape[0])):
        for j in range(g.size):
            g[j] += share * (ratios[n, j] - shift)
        share *= z / (n + 1)


@kernel
def _asymptotic(order: float, power: float, z: float, g: Array) -> None:
    """The binomial series of (λ + d/dt)^γ − λ^γ. It ends by itself if a is whole."""
    leading = z**order
    for j in range(g.size):
        a, term, g[j] = (j + 1) * power, leading, 0.0
        for n in range(j + 1 if power == 1 else int(_ASYMPTOTIC)):
            term *= (order - n) * (a - n) / ((n + 1) * z)
            g[j] += term
