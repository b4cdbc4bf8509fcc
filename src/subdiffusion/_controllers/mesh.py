"""Steps on a mesh that is known beforehand."""

import math
from abc import abstractmethod

from subdiffusion import _checks as checks
from subdiffusion._arrays import EPS, Array
from subdiffusion._controllers.base import Controller
from subdiffusion._schemes.l1 import L1
from subdiffusion._stepping.failures import BadData, StepFailure
from subdiffusion._stepping.step import Step


class MeshController(Controller[L1]):
    """Steps from node to node, and between them only where a nonlinear step fails."""

    def __init__(self, scheme: L1) -> None:
        super().__init__(scheme)
        self._last_dt = 0.0
        self._limit = math.inf

    @abstractmethod
    def _node_after(self, t: float) -> float: ...

    def next_node(self) -> float:
        # A node that is a breakpoint up to rounding has been reached already.
        passed = self.clock.anchor * (1 + 4 * EPS)
        return self._node_after(max(self.clock.t, passed))

    def next_step(self) -> Step:
        dt = self.clock.fit(self._limit)
        # Steps that differ by the rounding of their nodes can share a factorisation.
        if abs(dt - self._last_dt) <= min(2 * EPS * self.clock.t, 1e-9 * dt):
            dt = self._last_dt
        while True:
            self.trials += 1
            try:
                step = self.scheme.attempt(dt)
            except StepFailure as failure:
                if isinstance(failure, BadData) or not self.scheme.space.nonlinear:
                    raise
                self._failure = failure
                dt = self._limit = self._shortened(dt, dt / 2)
            else:
                self._last_dt = dt
                self._limit *= 2
                return step


class UniformMesh(MeshController):
    def __init__(self, scheme: L1, dt: float) -> None:
        super().__init__(scheme)
        self._dt = self._last_dt = dt

    def planned_steps(self) -> float:
        return self.clock.t_end / self._dt

    def _node_after(self, t: float) -> float:
        index = round(t / self._dt)
        return self._dt * (index if self._dt * index > t else index + 1)


class ListedMesh(MeshController):
    def __init__(self, scheme: L1, times: Array) -> None:
        super().__init__(scheme)
        if not checks.reaches(times[-1], self.clock.t_end):
            raise ValueError(
                f"t_end must be at most the mesh's last time {times[-1]}, got {self.clock.t_end}"
            )
        # The last node stands for t_end, which it may miss by rounding.
        self._times = times[:-1]

    def planned_steps(self) -> float:
        return int(self._times.searchsorted(self.clock.t_end)) + 1

    def _node_after(self, t: float) -> float:
        index = self._times.searchsorted(t, side="right")
        return float(self._times[index]) if index < self._times.size else math.inf
