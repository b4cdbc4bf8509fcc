"""The derivative in time: how large is it at a given time scale?"""

from subdiffusion._model.caputo import Caputo, terms_of


class Derivative:
    """Attributes:
    order: the highest order, which rules at short times.
    """

    def __init__(self, order: float) -> None:
        self.order = order

    def scale(self, h: float) -> float:
        """The size at time scale h: the Laplace symbol at 1/h."""
        return h**-self.order


def derivative_of(gamma: float | Caputo) -> Derivative:
    (term, *others) = terms_of(gamma)
    if others or term.tempering or term.weight != 1:
        raise ValueError("gamma must be a single term without weight or tempering")
    return Derivative(term.order)
