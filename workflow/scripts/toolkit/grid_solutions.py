"""Problems with the exact solution of their system on the grid, to measure the error in time alone.

On a uniform grid between absorbing walls the sines are eigenvectors of the three-point Laplacian,
so each mode obeys ∂ᵞc/∂tᵞ = −λc + f(t) by itself.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import subdiffusion as sd
from subdiffusion.exact import mittag_leffler
from toolkit import laplace, problems


class Solved(NamedTuple):
    """A problem, and its exact values with a row for each time."""

    problem: sd.Problem
    exact: Callable[[np.ndarray], np.ndarray]

    def largest_error(self, solution: sd.Solution) -> float:
        """The largest error at any grid node, at the ends of the steps and within them."""
        shares = [1 / 2]
        if solution.settings["method"] == "Collocation":
            shares = [1e-30, 1e-12, 1e-6, 1e-3, 0.02, *np.arange(1, 16) / 16]
        within = solution.t[:-1] + np.outer(shares, np.diff(solution.t))
        times = np.union1d(solution.t[1:], within[within > 0])
        return float(np.abs(solution(times) - self.exact(times)).max())


def testbed(gamma: float, dx: float) -> Solved:
    problem = problems.testbed(gamma, dx)
    return Solved(problem, lambda t: _first_mode(problem, _decay(problem, t)))


def steep_source(gamma: float, dx: float, a: float, p: float) -> Solved:
    problem = problems.steep_source(gamma, dx, a, p)

    def exact(t: np.ndarray) -> np.ndarray:
        z = -_rates(problem)[0] * t**gamma
        driven = t**gamma * mittag_leffler(z, gamma, p + gamma + 1)
        driven += mittag_leffler(z, gamma, p + 1)
        return _first_mode(problem, _decay(problem, t) + a * math.gamma(p + 1) * t**p * driven)

    return Solved(problem, exact)


def reservoir(gamma: float, dx: float, length: float, u0: float) -> Solved:
    problem = problems.reservoir(gamma, dx, length, 1.0, u0)
    steady = u0 * (1 - np.asarray(problem.x) / length)
    return Solved(problem, lambda t: steady - _relaxed(problem, steady, t))


def rough(gamma: float, dx: float, seed: int) -> Solved:
    """Independent random values between −1 and 1 at the nodes."""
    x = problems.grid(math.pi, dx)
    initial = np.random.default_rng(seed).uniform(-1, 1, x.size)
    problem = sd.Problem(gamma=gamma, x=x, initial=initial)
    return Solved(problem, lambda t: _relaxed(problem, initial, t))


def oscillating(gamma: float, dx: float, frequency: float) -> Solved:
    """The testbed with the source ω sin(ωt) sin x."""
    problem = replace(
        problems.testbed(gamma, dx),
        source=lambda x, t: frequency * math.sin(frequency * t) * np.sin(x),
    )
    rate, pole = _rates(problem)[0], 1j * frequency
    residue = frequency / (2j * (pole**gamma + rate))

    def transient(s: np.ndarray) -> np.ndarray:
        whole = frequency**2 / ((s**2 + frequency**2) * (s**gamma + rate))
        return whole - residue / (s - pole) - residue.conjugate() / (s + pole)

    def exact(t: np.ndarray) -> np.ndarray:
        driven = 2 * (residue * np.exp(pole * t)).real
        late = np.maximum(t, 1e-100)
        # Each time is scaled to 1, so that one inversion serves them all.
        driven += laplace.invert(lambda s: transient(s / late) / late, [1.0])[0]
        return _first_mode(problem, _decay(problem, t) + driven)

    return Solved(problem, exact)


def switching(gamma: float, dx: float, times: Sequence[float]) -> Solved:
    """The testbed with the source sin x, switched on and off in turn at the breakpoints `times`."""
    problem = replace(
        problems.testbed(gamma, dx),
        source=lambda x, t: sum(t > time for time in times) % 2 * np.sin(x),
        breakpoints=times,
    )

    def exact(t: np.ndarray) -> np.ndarray:
        rises = [1 - _decay(problem, np.maximum(t - time, 0)) for time in times]
        driven = (sum(rises[::2]) - sum(rises[1::2])) / _rates(problem)[0]
        return _first_mode(problem, _decay(problem, t) + driven)

    return Solved(problem, exact)


def _rates(problem: sd.Problem) -> np.ndarray:
    x = np.asarray(problem.x)
    cells = x.size - 1
    return (2 * cells / x[-1] * np.sin(np.arange(1, cells) * math.pi / (2 * cells))) ** 2


def _decay(problem: sd.Problem, t: np.ndarray) -> np.ndarray:
    gamma = problems.order(problem)
    return mittag_leffler(-_rates(problem)[0] * t**gamma, gamma)


def _first_mode(problem: sd.Problem, amplitudes: np.ndarray) -> np.ndarray:
    return np.outer(amplitudes, np.sin(np.asarray(problem.x)))


def _relaxed(problem: sd.Problem, initial: np.ndarray, t: np.ndarray) -> np.ndarray:
    cells = initial.size - 1
    modes = np.sin(np.outer(np.arange(1, cells), np.linspace(0, math.pi, cells + 1)))
    gamma = problems.order(problem)
    decays = mittag_leffler(-np.outer(t**gamma, _rates(problem)), gamma)
    return (decays * (modes @ initial * 2 / cells)) @ modes
