"""The residuals at a point, from solves that are as accurate as the data need."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._fitting.measurements import Measurements, rms
from subdiffusion._fitting.observation import Observer
from subdiffusion._fitting.parameters import FAILURES, Parameters
from subdiffusion._fitting.wording import assigned
from subdiffusion._methods import Collocation
from subdiffusion._results.solution import Solution
from subdiffusion._solve import solve


class Accuracy(NamedTuple):
    noise: float
    """The solver's error allowed in the residuals, as a share of the data's spread."""
    floor: float
    """Where the logarithm of a prediction bends, as a share of the measured value."""


ROUGH = Accuracy(noise=1e-6, floor=3e-2)
FINE = Accuracy(noise=1e-7, floor=1e-3)

# Tolerances as shares of the largest |u|. The finest is the least that an `Interval` promises.
_FIRST_TOLERANCE = 1e-4
_FINEST_TOLERANCE = 1e-10
_TIGHTER = 30
# Lets a solve pass a peak between the data's times that is far above the values at them.
_RTOL = 1e-12
# A trial that needs so many more steps than the best point so far is given up.
_STEPS_FACTOR, _SPARE_STEPS = 20, 2000


class Trial(NamedTuple):
    point: Array
    residuals: Array
    """In units of the data's spread."""
    predicted: Array
    problem: Any
    solution: Solution

    @property
    def rms(self) -> float:
        return rms(self.residuals)


class Residuals:
    """The solver's tolerance is relative to u, and is tightened until the residuals stop moving.

    No rule could set it from the data alone: `observe` may scale u by any factor, or look at a
    tail that is decades below the peak.
    """

    def __init__(
        self,
        model: Callable[..., Any],
        parameters: Parameters,
        data: Measurements,
        observer: Observer,
        on_solve: Callable[[float], None],
    ) -> None:
        self.parameters, self.data, self.observer = parameters, data, observer
        self.accuracy = ROUGH
        self.noise = ROUGH.noise
        """The solver's rms error in the residuals, or what is allowed if that is more."""
        self.failure = ""
        """Where and why the last trial failed."""
        self._model, self._on_solve = model, on_solve
        self._t_eval: Array | None = np.union1d(data.t, 0.0)
        self._tolerance = _FIRST_TOLERANCE
        self._size = float(np.abs(data.value).max()) or 1.0
        self._max_steps: int | None = None

    def first(self, point: Array) -> Trial:
        """Find the size of u, and whether `observe` keeps to the data's times. This may raise."""
        try:
            trial = self._trial(point, self._method(_FIRST_TOLERANCE, rtol=_FIRST_TOLERANCE))
        except ValueError:
            self._t_eval = None
            trial = self._trial(point, self._method(_FIRST_TOLERANCE, rtol=_FIRST_TOLERANCE))
        self.follow(trial)
        return trial

    def at(self, point: Array, tighter: float = 1.0) -> Trial | None:
        """None if the model or the solver fails there."""
        try:
            return self._trial(point, self._method(self._tolerance / tighter))
        except FAILURES as error:
            self.failure = f"at {assigned(self.parameters.named(point))}: {error}".rstrip(".")
            return None

    def follow(self, trial: Trial) -> None:
        """Scale the solves to come by this one, which is the best so far."""
        self._size = float(np.abs(trial.solution.u[1:]).max()) or self._size
        self._max_steps = _STEPS_FACTOR * trial.solution.stats.steps + _SPARE_STEPS

    def calibrate(self, trial: Trial, accuracy: Accuracy) -> Trial:
        """Set the tolerance for this accuracy near `trial`, and return that solved anew."""
        self.follow(trial)
        self.accuracy, self._max_steps = accuracy, None
        self._tolerance = 10 * accuracy.noise
        trial = self.at(trial.point) or self._with_floor(trial)
        allowed = error = accuracy.noise * max(1.0, trial.rms)
        while self._tolerance > _FINEST_TOLERANCE and (finer := self.at(trial.point, _TIGHTER)):
            error = rms(finer.residuals - trial.residuals)
            if error <= allowed:
                break
            trial, error, self._tolerance = finer, error / _TIGHTER, self._tolerance / _TIGHTER
        self.noise = max(error, allowed)
        self.follow(trial)
        return trial

    def confirm(self, point: Array) -> Trial | None:
        """An independent solve, tighter than those of the search."""
        self._max_steps = None
        return self.at(point, _TIGHTER) or self.at(point, 2.0)

    def whole_solution(self, trial: Trial) -> Solution:
        """The solution at every time. It warns as any solve does."""
        if self._t_eval is not None:
            for tighter in (1.0, 1 / _TIGHTER, 1 / _TIGHTER**2):
                try:
                    method = self._method(self._tolerance / tighter)
                    return solve(trial.problem, self._t_eval[-1], method)
                except FAILURES:
                    continue
        return trial.solution

    def _method(self, tolerance: float, rtol: float = _RTOL) -> Collocation:
        return Collocation(tolerance * self._size, rtol)

    def _trial(self, point: Array, method: Collocation) -> Trial:
        data = self.data
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            problem = self._model(**self.parameters.named(point), **self.parameters.held)
            solution = solve(
                problem, data.t.max(), method, t_eval=self._t_eval, max_steps=self._max_steps
            )
            predicted = self.observer(problem, solution, data.t, data.x)
            trial = self._with_floor(Trial(point, predicted, predicted, problem, solution))
        for row in np.flatnonzero(~(np.abs(trial.residuals) < 1e100))[:1]:
            raise ArithmeticError(f"the prediction at t = {data.t[row]:g} is {predicted[row]:g}")
        self._on_solve(trial.rms * data.spread)
        return trial

    def _with_floor(self, trial: Trial) -> Trial:
        residuals = self.data.residuals(trial.predicted, self.accuracy.floor)
        return trial._replace(residuals=residuals / self.data.spread)
