"""What the loop asks of a controller."""

import math
from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from subdiffusion._schemes.base import Scheme
from subdiffusion._stepping.failures import Halt, StepFailure
from subdiffusion._stepping.step import Step

SchemeT = TypeVar("SchemeT", bound=Scheme, covariant=True)


class Controller(ABC, Generic[SchemeT]):
    """Tries steps with its scheme until it finds one to keep, and counts what it met."""

    def __init__(self, scheme: SchemeT) -> None:
        self.scheme = scheme
        self.clock = scheme.clock
        self.trials = 0
        self.cycles = 0
        self.jumps = 0
        self._failure: StepFailure | None = None

    @abstractmethod
    def next_step(self) -> Step:
        """A step from the clock's time that fits the clock's room."""

    def next_node(self) -> float:
        """The next time that the controller wants to land on exactly."""
        return math.inf

    def planned_steps(self) -> float:
        """How many steps the run will take, if that is known beforehand; otherwise 0."""
        return 0

    def _shortened(self, dt: float, shorter: float) -> float:
        """The step to try after `dt`: `shorter`, as far as time can resolve it."""
        shortest = self.clock.shortest_step
        if dt > shortest:
            return max(shorter, shortest)
        if self._failure:
            raise Halt(f"the step underflows to {dt:.2g} because {self._failure}")
        raise Halt(
            f"the step underflows to {dt:.2g} without meeting the tolerance. If the data jump "
            "here, add this time to breakpoints; otherwise raise tol"
        )
