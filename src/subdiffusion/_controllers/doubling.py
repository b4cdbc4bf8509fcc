"""Step doubling, which both of the paper's controllers rest on."""

import math
from abc import abstractmethod
from typing import NamedTuple

from subdiffusion._arrays import max_norm
from subdiffusion._controllers.base import Controller
from subdiffusion._schemes.l1 import L1
from subdiffusion._stepping.failures import StepFailure
from subdiffusion._stepping.step import Step
from subdiffusion._tolerance import Tolerance


class Doubled(NamedTuple):
    """A trial. If it could not be computed it has no step and an infinite difference."""

    dt: float
    difference: float
    step: Step | None


def double_step(scheme: L1, dt: float) -> tuple[Step, Step, float]:
    """The full step, the second of two half steps, and the paper's ℰ between their ends."""
    full = scheme.attempt(dt)
    second_half = scheme.attempt(dt / 2, after=scheme.attempt(dt / 2))
    return full, second_half, max_norm(full.end - second_half.end)


class DoublingController(Controller[L1]):
    """Keeps the full step, as the authors did; the half steps never enter the history.

    The search takes no notice of the next stop, so the nodes before it do not depend on where it
    is. A trial that reaches past the stop sees the data held at their last value.
    """

    def __init__(self, scheme: L1, tol: float, first_step: float) -> None:
        super().__init__(scheme)
        self.tol = tol
        self._dt = first_step

    @abstractmethod
    def _search(self, trial: Doubled) -> Doubled:
        """The trial to keep, given the first. It may end early with one that `_is_longest`."""

    @abstractmethod
    def _is_accurate(self, trial: Doubled) -> bool: ...

    def next_step(self) -> Step:
        Tolerance(self.tol).require_attainable(max_norm(self.scheme.u))
        trial = self._search(self._try(self._dt))
        self._dt = trial.dt
        if (fitted := self.clock.fit(trial.dt)) != trial.dt:
            trial = self._try(fitted, limit=math.inf)
            while not self._is_accurate(trial):
                trial = self._try(self._shortened(trial.dt, trial.dt / 2))
        assert trial.step is not None
        return trial.step

    def _try(self, dt: float, limit: float | None = None) -> Doubled:
        dt = min(dt, limit or self.clock.max_step)
        self.trials += 1
        try:
            full, second_half, difference = double_step(self.scheme, dt)
        except StepFailure as failure:
            self._failure = failure
            return Doubled(dt, math.inf, None)
        return Doubled(dt, difference, self._kept(full, second_half))

    def _kept(self, full: Step, second_half: Step) -> Step:
        return full

    def _is_longest(self, trial: Doubled) -> bool:
        """Near a steady state ℰ never reaches tol, and only this ends the growth."""
        return trial.dt >= min(self.clock.room, self.clock.max_step)
