"""Space: what are the operator and the forcing, and how is a shifted system solved?"""

import numpy as np

from subdiffusion._model.coupled import Coupled, species_of
from subdiffusion._model.domain import Point
from subdiffusion._model.problem import RADIAL_POWER, Problem
from subdiffusion._model.signatures import depends_on_u
from subdiffusion._model.system import System
from subdiffusion._space.banded import Banded
from subdiffusion._space.base import Space
from subdiffusion._space.cells import Cells
from subdiffusion._space.line import Line


def discretise(problem: Problem | Coupled | System) -> Space:
    """A problem on the user's own grid."""
    if isinstance(problem, System):
        from subdiffusion._space.system import Matrices  # SuperLU is slow to import.

        return Matrices(problem)
    if isinstance(problem, Problem) and not (
        depends_on_u(problem.diffusivity)
        or isinstance(problem.initial, Point)
        or isinstance(problem.source, Point)
    ):
        return Line(problem)
    first = species_of(problem)[0]
    return Banded(problem, Cells(np.asarray(first.x), RADIAL_POWER[first.geometry]))
