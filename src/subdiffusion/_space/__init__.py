"""Space: what are the operator and the forcing, and how is a shifted system solved?"""

from subdiffusion._model.problem import Problem
from subdiffusion._model.system import System
from subdiffusion._space.base import Space
from subdiffusion._space.line import Line


def discretise(problem: Problem | System) -> Space:
    if isinstance(problem, Problem):
        return Line(problem)
    from subdiffusion._space.sparse import Sparse  # SuperLU is slow to import.

    return Sparse(problem)
