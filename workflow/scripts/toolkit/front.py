"""A reference for the Fisher–KPP equation between reflecting walls, which has no closed form.

It shares no method with the solver. In space it is a cosine series. In time it is the product
trapezoidal rule for the integral form u = u₀ + Iᵞ(u″ + u(1 − u)), on four graded meshes, with
Richardson's extrapolation.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.fft import dct, idct

from toolkit.meshes import graded_mesh

Profile = Callable[[np.ndarray], np.ndarray]

# The initial value need not be flat at the walls, so its coefficients come from a finer grid.
_OVERSAMPLING = 256
_GRADING = 2
_MAX_ITERATIONS = 100


def fisher_kpp(
    gamma: float, length: float, initial: Profile, t_end: float, modes: int, steps: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times of the coarsest mesh, which has `steps` steps, the positions, and u at both."""
    fine = _OVERSAMPLING * modes
    start = dct(initial(_centres(length, fine)), norm="forward")[:modes]
    rates = (np.arange(modes) * math.pi / length) ** 2
    runs = [
        _trapezoidal(gamma, rates, start, graded_mesh(t_end, n * steps, _GRADING))[::n]
        for n in (1, 2, 4, 8)
    ]
    for order in (2, 2 + gamma, 4):
        runs = [b + (b - a) / (2**order - 1) for a, b in pairwise(runs)]
    t = graded_mesh(t_end, steps, _GRADING)
    return t, _centres(length, modes), idct(runs[0], norm="forward")


def _centres(length: float, cells: int) -> np.ndarray:
    return (np.arange(cells) + 0.5) * length / cells


def _reaction(coefficients: np.ndarray) -> np.ndarray:
    return coefficients - dct(idct(coefficients, norm="forward") ** 2, norm="forward")


def _trapezoidal(gamma: float, rates: np.ndarray, start: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The cosine coefficients at each time. Diffusion is implicit, and the reaction is iterated."""
    u, slopes = np.empty((2, t.size, start.size))
    u[0], slopes[0] = start, (reaction := _reaction(start)) - rates * start
    for n in range(1, t.size):
        weights = _weights(gamma, t[: n + 1])
        known, own = start + weights[:-1] @ slopes[:n], weights[-1]
        for _ in range(_MAX_ITERATIONS):
            u[n] = (known + own * reaction) / (1 + own * rates)
            previous, reaction = reaction, _reaction(u[n])
            if own * np.abs(reaction - previous).max() < 1e-12:
                break
        else:
            raise ArithmeticError(f"the reference needs shorter steps at t = {t[n]:g}")
        slopes[n] = reaction - rates * u[n]
    return u


def _weights(gamma: float, t: np.ndarray) -> np.ndarray:
    """Iᵞ at the last time, of the hat function at each time."""
    ages, steps = t[-1] - t, np.diff(t)
    with np.errstate(divide="ignore"):  # The last step's end has the age 0.
        shrinkage = np.expm1((gamma + 1) * np.log1p(-steps / ages[:-1]))
    means = -(ages[:-1] ** (gamma + 1)) * shrinkage / ((gamma + 1) * steps)
    return -np.diff([ages[0] ** gamma, *means, 0]) / math.gamma(gamma + 1)
