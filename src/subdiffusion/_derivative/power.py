"""A single term without tempering: the paper's derivative, in closed form."""

import math

from subdiffusion._derivative.base import Derivative
from subdiffusion._memory.direct import weight
from subdiffusion._model.caputo import Term


class Power(Derivative):
    """Its kernel is weight · t^−γ / Γ(1 − γ)."""

    is_scale_free = True

    def __init__(self, terms: tuple[Term, ...]) -> None:
        super().__init__(terms)
        self._weight = terms[0].weight
        self.ramp_factor = self._weight / math.gamma(2 - self.order)

    def scale(self, h: float) -> float:
        return self._weight * h**-self.order

    def order_at(self, h: float) -> float:
        return self.order

    def of_ramp(self, length: float, lag: float = 0.0) -> float:
        return self.ramp_factor * (weight(self.order, lag, length) if lag else length**-self.order)
