"""The derivative in time: what is a step's own part of it, and what is its kernel?"""

from functools import lru_cache

from subdiffusion._derivative.base import Derivative
from subdiffusion._derivative.power import Power
from subdiffusion._model.caputo import Caputo, terms_of


@lru_cache(maxsize=64)
def derivative_of(gamma: float | Caputo) -> Derivative:
    terms = terms_of(gamma)
    return Power(terms) if len(terms) == 1 and not terms[0].tempering else Derivative(terms)
