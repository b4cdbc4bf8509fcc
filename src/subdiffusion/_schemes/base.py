"""The state that every scheme carries from one step to the next."""

from subdiffusion._memory.base import Memory
from subdiffusion._space.base import Space
from subdiffusion._stepping.clock import Clock
from subdiffusion._stepping.step import Step


class Scheme:
    """Computes trial steps from the clock's time. Only `accept` changes the state."""

    def __init__(self, space: Space, memory: Memory, clock: Clock) -> None:
        self.space = space
        self.memory = memory
        self.clock = clock
        self.u = space.initial
        self._own_work = 0

    @property
    def work(self) -> int:
        """Terms of the Caputo derivative summed so far, rejected trials included."""
        return self._own_work + self.memory.work

    def accept(self, step: Step) -> None:
        self.memory.append(step)
        self.u = step.end
