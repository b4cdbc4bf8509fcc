"""Fractional ODEs from the literature, and a reference that shares nothing with the solver."""

from math import gamma as Gamma

import numpy as np

import subdiffusion as sd


def power_law(g, **options):
    """Example 1 of Guglielmi and Hairer (arXiv:2506.04188) for 0 ≤ t ≤ 1, and its solution."""

    def exact(t):
        return (1.5 * t ** (g / 2) - t**4) ** 2

    def source(t):
        middle = 3 * Gamma(5 + g / 2) / Gamma(5 - g / 2) * t ** (4 - g / 2)
        return (
            2.25 * Gamma(1 + g) - middle + Gamma(9) / Gamma(9 - g) * t ** (8 - g) + exact(t) ** 1.5
        )

    return sd.System(g, None, 0, source=source, reaction=lambda y, t: -(y**1.5), **options), exact


def robertson(y, t):
    decay, back, dimer = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
    return [back - decay, decay - back - dimer, dimer]


def brusselator(y, t):
    u, v = y.T
    return np.array([1 - 4 * u + u * u * v, 3 * u - u * u * v]).T


def adams(g, rates, initial, t_end, steps):
    """The end value by the Adams–Moulton rule of Diethelm, Ford and Freed, of order 1 + γ."""
    k, h = np.arange(steps + 2.0), t_end / steps
    weights, scale = np.diff(k ** (g + 1), 2)[::-1].copy(), h**g / Gamma(g + 2)
    y = np.array(initial, float)
    past = np.empty((steps + 1, y.size))
    past[0] = rates(y, 0.0)
    for n in range(steps):
        first = n ** (g + 1) - (n - g) * (n + 1) ** g
        known = initial + scale * (first * past[0] + weights[steps - n :] @ past[1 : n + 1])
        for _ in range(100):
            y, before = known + scale * rates(y, (n + 1) * h), y
            if np.abs(y - before).max() < 1e-14:
                break
        past[n + 1] = rates(y, (n + 1) * h)
    return y
