"""The residuals at a point, from solves that are as accurate as the data need."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._fitting.measurements import Measurements, rms
from subdiffusion._fitting.observation import Observer
from subdiffusion._fitting.parameters import FAILURES, Parameters, quietly
from subdiffusion._fitting.wording import assigned
from subdiffusion._methods import Collocation
from subdiffusion._refinement.effort import CappedCollocation, work_of
from subdiffusion._refinement.passes import EARLIEST
from subdiffusion._results.solution import Solution, SolverError
from subdiffusion._solve import solve


class Stage(NamedTuple):
    """A search finds the valley roughly, and then its lowest point finely."""

    noise: float
    """The solver's error allowed in the residuals, as a share of their rms,"""
    least_rms: float
    """or of this share of the data's spread, if that is more."""
    log_floor: float
    """Where the logarithm of a prediction turns straight, as a share of the measured value."""
    is_second_order: bool
    """Whether a derivative takes two solves."""
    goal: float
    """The distance to the minimum that its last step may leave, in standard errors."""


ROUGH = Stage(noise=1e-5, least_rms=1.0, log_floor=3e-2, is_second_order=False, goal=0.1)
FINE = Stage(noise=2e-6, least_rms=0.05, log_floor=1e-3, is_second_order=True, goal=0.01)

# Tolerances as shares of the largest |u|. The finest is the least that an `Interval` promises.
_FIRST_TOLERANCE = 1e-4
_FINEST_TOLERANCE = 1e-10
_TIGHTER = 30
# A near miss is not worth solves that are so much tighter.
_SLACK = 3
# Lets a solve pass a peak between the data's times that is far above the values at them.
_RTOL = 1e-12
# A trial that costs so much more than the best point so far is given up.
_COSTLIER, _SPARE_STEPS, _SPARE_WORK = 30, 2000, 3e5
# Beyond so many times, a solve that keeps its interpolant is cheaper than one that saves each.
_MANY_TIMES = 20_000
# A search that goes well takes under 15 solves for each free value.
_PATIENCE, _FAR_BEHIND = 15, 3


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
        parameters: Parameters,
        data: Measurements,
        observer: Observer,
        on_solve: Callable[[float], None],
        rival: Trial | None = None,
    ) -> None:
        """`rival` is the best of another fit, which this one serves only to be compared with."""
        self.parameters, self.data, self.observer = parameters, data, observer
        self.stage = ROUGH
        self.noise = ROUGH.noise
        """The solver's rms error in the residuals, or what is allowed if that is more."""
        self.failure = ""
        """Where and why the last trial failed."""
        self._on_solve, self._rival, self._solves = on_solve, rival, 0
        times = np.union1d(data.t, 0.0)
        is_dense = times.size > _MANY_TIMES and times[1] >= EARLIEST * times[-1]
        self._t_eval: Array | None = None if is_dense else times
        self._sampled_times = times[1 :: 1 + times.size // 100]
        self._tolerance, self._rtol = _FIRST_TOLERANCE, _FIRST_TOLERANCE
        self._size = float(np.abs(data.value).max()) or 1.0
        self._pacemaker: Solution | None = None
        if rival:
            self.follow(rival)

    def best_of(self, *starts: Array) -> Trial:
        """Raises what the first start does, if none can be solved."""
        trials, errors = [], []
        for start in {start.tobytes(): start for start in starts}.values():
            try:
                trials.append(self._first(start))
            except FAILURES as error:
                errors.append(error)
        if trials:
            return min(trials, key=lambda trial: trial.rms)
        cause = errors[0]
        message = f"the fit cannot start from {self._named(starts[0])}: {cause}"
        if isinstance(cause, SolverError):
            raise SolverError(message, cause.t, cause.partial) from None
        raise ValueError(message) from cause

    def at(self, point: Array, tighter: float = 1.0) -> Trial | None:
        """None if the model or the solver fails there."""
        try:
            return self._trial(point, tighter)
        except FAILURES as error:
            self.failure = f"at {self._named(point)}: {error}".rstrip(".")
            return None

    def is_hopeless(self, trial: Trial) -> bool:
        """Whether the search has had its time, and is still far behind its rival."""
        is_late = self._solves > _PATIENCE * (2 + trial.point.size)
        return bool(is_late and self._rival and trial.rms > _FAR_BEHIND * self._rival.rms)

    def follow(self, trial: Trial) -> None:
        """Scale the solves to come by this one, which is the best so far."""
        self._pacemaker, self._rtol = trial.solution, _RTOL
        with quietly():
            self._size = float(np.abs(trial.solution(self._sampled_times)).max()) or self._size

    def calibrate(self, trial: Trial, stage: Stage) -> Trial:
        """Set the tolerance for this stage near `trial`, and return that solved anew."""
        self.follow(trial)
        self.stage = stage
        allowed = error = stage.noise * max(trial.rms, stage.least_rms)
        # The solver is seldom within a tenth of its tolerance. The loop makes sure.
        self._tolerance = 10 * allowed / max(trial.rms, 1.0)
        trial = self.at(trial.point) or trial._replace(residuals=self._misfit(trial.predicted))
        while self._tolerance > _FINEST_TOLERANCE and (finer := self.at(trial.point, _TIGHTER)):
            error = rms(finer.residuals - trial.residuals)
            if error <= _SLACK * allowed:
                break
            trial, error, self._tolerance = finer, error / _TIGHTER, self._tolerance / _TIGHTER
        self.noise = max(error, allowed)
        self.follow(trial)
        return trial

    def confirm(self, point: Array) -> Trial | None:
        """An independent solve, tighter than those of the search."""
        return self.at(point, _TIGHTER) or self.at(point, 2.0)

    def whole_solution(self, trial: Trial) -> Solution:
        """The solution at every time, if it can be had. It warns as any solve does."""
        if self._t_eval is not None:
            wanted = self._tolerance if self._rival else min(self._tolerance, Collocation.tol)
            for tolerance in (wanted, 10 * _FIRST_TOLERANCE):
                with suppress(*FAILURES):
                    method = Collocation(tolerance * self._size, _RTOL)
                    return solve(trial.problem, self._t_eval[-1], method)
        return trial.solution

    def _first(self, point: Array) -> Trial:
        """Also finds whether `observe` keeps to the data's times, which are cheaper."""
        try:
            return self._trial(point)
        except ValueError:
            t_eval, self._t_eval = self._t_eval, None
            try:
                return self._trial(point)
            except FAILURES:
                self._t_eval = t_eval
                raise

    def _trial(self, point: Array, tighter: float = 1.0) -> Trial:
        data, tol = self.data, self._tolerance / tighter * self._size
        method, max_steps = Collocation(tol, self._rtol), None
        if self._pacemaker:
            max_work = _COSTLIER * work_of(self._pacemaker) + _SPARE_WORK
            method = CappedCollocation(tol, self._rtol, max_work)
            max_steps = _COSTLIER * self._pacemaker.stats.steps + _SPARE_STEPS
        with quietly():
            problem = self.parameters.problem(point)
            solution = solve(
                problem, data.t.max(), method, t_eval=self._t_eval, max_steps=max_steps
            )
            predicted = self.observer(problem, solution, data.t, data.x)
            trial = Trial(point, self._misfit(predicted), predicted, problem, solution)
        for row in np.flatnonzero(~(np.abs(trial.residuals) < 1e100))[:1]:
            raise ArithmeticError(f"the prediction at t = {data.t[row]:g} is {predicted[row]:g}")
        self._solves += 1
        self._on_solve(trial.rms * data.spread)
        return trial

    def _misfit(self, predicted: Array) -> Array:
        return self.data.residuals(predicted, self.stage.log_floor) / self.data.spread

    def _named(self, point: Array) -> str:
        return assigned({**self.parameters.held, **self.parameters.named(point)})
