"""Any sum of Caputo terms, each with the Laplace symbol weight · ((s + λ)^γ − λ^γ)."""

import math

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._derivative import rules
from subdiffusion._derivative.exponentials import Modes, kernel_modes
from subdiffusion._model.caputo import Term

# A tempered term changes its order at t = 1/λ. A first step may pass that time by this factor
# only, or the change would lie before its earliest check.
_PAST_TEMPERING = 30.0
_END = np.ones(1)


class Derivative:
    """∂u = ∫ kernel(t − s) u′(s) ds, plus a multiple of u′ if a term has the order 1.

    Attributes:
        terms: highest order first.
        order: the highest, which rules at short times.
        is_local: whether that is 1 and there is no other, so that the past does not count.
        longest_first_step: after t = 0 or a breakpoint.
    """

    # Whether a step's own part has the same shape at every length.
    is_scale_free = False

    def __init__(self, terms: tuple[Term, ...]) -> None:
        self.terms = terms
        self.order = terms[0].order
        self.is_local = terms[-1].order == 1
        tempering = max(term.tempering for term in terms)
        self.longest_first_step = _PAST_TEMPERING / tempering if tempering else math.inf
        self._table = np.array(terms)

    def scale(self, h: float) -> float:
        """The size at time scale h: the Laplace symbol at 1/h."""
        return rules.symbol(self._table, float(h))

    def order_at(self, h: float) -> float:
        """The order of the single term that this resembles at time scale h."""
        return min(math.log(self.scale(h / 1.01) / self.scale(h)) / math.log(1.01), 1.0)

    def of_powers(self, h: float, power: float, s: Array, degree: int) -> Array:
        """The derivatives of s, s², …, s^degree, where s = (t/h)^power; a row for each s."""
        out = np.zeros((s.size, degree))
        rules.add_derivatives(self._table, float(h), power, s, out)
        return out

    def of_ramp(self, length: float, lag: float = 0.0) -> float:
        """The derivative of a linear rise by 1 over `length`, at a like `lag` after its end."""
        if lag:
            whole = lag + length
            return (whole * self.of_ramp(whole) - lag * self.of_ramp(lag)) / length
        return float(self.of_powers(length, 1.0, _END, 1)[0, 0])

    def modes(self, shortest: float, longest: float, digits: int) -> Modes:
        """The kernel as a sum of exponentials, for at least the lags between these two."""
        return kernel_modes(self.terms, shortest, longest, digits)
