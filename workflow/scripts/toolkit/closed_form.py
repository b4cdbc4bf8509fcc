"""The paper's two controllers on the reservoir, with its weights evaluated in several ways.

The weight T = (aᵖ − bᵖ)/d has p = 1 − γ, a = tₙ − tₘ, b = tₙ − tₘ₊₁ and d = tₘ₊₁ − tₘ. For the tiny
first steps it cancels, so forms that are equal on paper differ in floats. This code shares nothing
with the solver, whose nodes it must give with the form `STABLE`.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dgtsv

from toolkit.job import Settings

Form = Callable[[float, float, float, float], float]

STABLE = "without cancellation"
# A search that needs more trials than this is cycling, or lost in rounding.
_MAX_TRIALS = 2000


def _stable(a: float, b: float, d: float, p: float) -> float:
    return b**p * math.expm1(p * math.log1p(d / b)) / d


def _by_power(power: Callable[[float, float], float]) -> Form:
    return lambda a, b, d, p: (power(a, p) - power(b, p)) / d


# Every form that was tried is here.
FORMS: dict[str, Form] = {
    STABLE: _stable,
    "as printed": _by_power(math.pow),
    "with b + d for a": lambda a, b, d, p: ((b + d) ** p - b**p) / d,
    "each power divided by d": lambda a, b, d, p: a**p / d - b**p / d,
    "powers as exp(p log a)": _by_power(lambda a, p: math.exp(p * math.log(a))),
    "powers as a / a^γ": _by_power(lambda a, p: a / a ** (1 - p)),
    "powers of fourth roots": _by_power(lambda a, p: math.sqrt(math.sqrt(a)) ** (4 * p)),
    "in units of b": lambda a, b, d, p: b**p * ((a / b) ** p - 1) / d,
}


class NoStep(Exception):
    """The controller's search did not end."""


class Run:
    """The mesh `t` so far, and ℰ/τ of every trial in `trials`, by its start and its length."""

    def __init__(self, form: Form, settings: Settings) -> None:
        self.t = [0.0]
        self.trials: dict[tuple[float, float], float] = {}
        self._form, self._settings = form, settings
        self._trials_left = _MAX_TRIALS
        self._u = np.zeros((1, round(settings["length"] / settings["dx"]) - 1))

    def advance(self, search: Callable[["Run", float], float], t_end: float) -> None:
        dt = self._settings["first_step"]
        while self.t[-1] < t_end:
            self._trials_left = _MAX_TRIALS
            dt = search(self, dt)
            self.t, self._u = self._extended(self.t, self._u, dt)

    def trial_and_error(self, dt: float) -> float:
        if self._try(dt) > 1:
            while self._try(dt := dt / 2) > 1:
                pass
            return dt
        while self._try(2 * dt) <= 1:
            dt *= 2
        return dt

    def predictive(self, dt: float) -> float:
        theta, omega = self._settings["theta"], self._settings["omega"]
        while not 1 / 2 <= (ratio := self._try(dt)) <= 2:
            dt = omega * dt * ratio ** (-1 / theta) + (1 - omega) * dt
        return dt

    def _try(self, dt: float) -> float:
        self._trials_left -= 1
        if self._trials_left < 0 or not self.t[-1] < self.t[-1] + dt / 2 < 1e100:
            raise NoStep
        full = self._extended(self.t, self._u, dt)[1][-1]
        halves = self._extended(*self._extended(self.t, self._u, dt / 2), dt / 2)[1][-1]
        ratio = float(np.abs(full - halves).max()) / self._settings["tol"]
        self.trials[self.t[-1], dt] = ratio
        return max(ratio, 1e-100)

    def _extended(self, t: list[float], u: np.ndarray, dt: float) -> tuple[list[float], np.ndarray]:
        """The times and the inner values after one more step of the paper's scheme."""
        gamma, dx, u0 = (self._settings[key] for key in ("gamma", "dx", "u0"))
        now = t[-1] + dt
        weights = [self._form(now - m, now - n, n - m, 1 - gamma) for m, n in pairwise(t)]
        scale = (now - t[-1]) ** gamma
        s = math.gamma(2 - gamma) * self._settings["diffusivity"] * scale / dx**2
        known = u[-1] - scale * (weights @ np.diff(u, axis=0))
        known[0] += s * u0
        beside = np.full(max(known.size - 1, 1), -s)
        new = dgtsv(beside, np.full(known.size, 1 + 2 * s), beside, known)[3]
        return [*t, now], np.vstack([u, new])
