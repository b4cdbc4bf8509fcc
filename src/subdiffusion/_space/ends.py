"""Every condition at an end, in the one form that a discretisation needs."""

from typing import NamedTuple

from subdiffusion._model.boundaries import Boundary, Dirichlet, Neumann, Reflecting, Value


class Condition(NamedTuple):
    """a·u + b·∂u/∂n = value."""

    a: float
    b: float
    value: Value


def condition_of(end: Boundary) -> Condition | None:
    """None for a reflecting end, whose total flux is 0."""
    if isinstance(end, Reflecting):
        return None
    if isinstance(end, Dirichlet):
        return Condition(1.0, 0.0, end.value)
    if isinstance(end, Neumann):
        return Condition(0.0, 1.0, end.value)
    return Condition(end.a, end.b, end.value)
