"""The paper's predictive controller, and a way out of its cycles."""

import math

from subdiffusion._controllers.doubling import Doubled, DoublingController
from subdiffusion._schemes.l1 import L1
from subdiffusion._stepping.failures import Halt

# Trials this close, relatively, are the same trial.
_SAME = 1e-6
# A search that overshoots this often without repeating itself is counted as a cycle too.
_MAX_REVERSALS = 100
_MAX_TRIALS = 20_000
# No prediction exceeds the run's length by more than this, even where ℰ is 0.
_MAX_OVERSHOOT = 1e3


class PredictiveController(DoublingController):
    def __init__(
        self, scheme: L1, tol: float, first_step: float, theta: float, omega: float, escape: bool
    ) -> None:
        super().__init__(scheme, tol, first_step)
        self.theta = theta
        self.omega = omega
        self._escape = escape

    def _is_accurate(self, trial: Doubled) -> bool:
        return trial.difference <= 2 * self.tol

    def _is_acceptable(self, trial: Doubled) -> bool:
        is_long_enough = trial.difference >= self.tol / 2 or self._is_longest(trial)
        return self._is_accurate(trial) and is_long_enough

    def _search(self, trial: Doubled) -> Doubled:
        reversals: list[float] = []
        for _ in range(_MAX_TRIALS):
            if self._is_acceptable(trial):
                return trial
            previous, trial = trial, self._try(self._predict(trial))
            if self._is_acceptable(trial) or self._is_accurate(trial) == self._is_accurate(
                previous
            ):
                continue
            short, long = sorted((previous, trial), key=lambda each: each.dt)
            if long.step is None:
                return short  # The limit is a failed step, which ℰ knows nothing of.
            repeats = any(math.isclose(trial.dt, dt, rel_tol=_SAME) for dt in reversals)
            if repeats or len(reversals) == _MAX_REVERSALS:
                return self._leave_cycle(short, long)
            reversals.append(trial.dt)
        raise Halt(f"the predictive controller found no step in {_MAX_TRIALS} trials. Raise omega")

    def _predict(self, trial: Doubled) -> float:
        if trial.step is None:
            return self._shortened(trial.dt, trial.dt / 2)
        longest = _MAX_OVERSHOOT * self.clock.t_end
        try:
            ideal = min(trial.dt * (self.tol / trial.difference) ** (1 / self.theta), longest)
        except (ZeroDivisionError, OverflowError):
            ideal = longest
        relaxed = self.omega * ideal + (1 - self.omega) * trial.dt
        return relaxed if self._is_accurate(trial) else self._shortened(trial.dt, relaxed)

    def _leave_cycle(self, short: Doubled, long: Doubled) -> Doubled:
        """Bisect between a step whose ℰ is too small and one whose ℰ is too large."""
        # Past the next stop the data are held, so a cycle there is not the problem's own.
        is_real = long.dt <= self.clock.room
        self.cycles += is_real
        if is_real and not self._escape:
            raise Halt(
                f"the predictive controller cycles between the steps {short.dt:.3g} and "
                f"{long.dt:.3g}. Lower omega, or pass on_cycle='bisect'"
            )
        while not math.isclose(short.dt, long.dt, rel_tol=_SAME):
            middle = self._try(math.sqrt(short.dt) * math.sqrt(long.dt))
            if self._is_acceptable(middle):
                return middle
            short, long = (middle, long) if self._is_accurate(middle) else (short, middle)
        return short  # ℰ jumps over the window here.
