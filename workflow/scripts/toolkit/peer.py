"""The testbed in pycaputo, with a banded solve in place of its general root finder."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from pycaputo.controller import GivenStepController
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode import caputo
from pycaputo.stepping import evolve
from scipy.linalg.lapack import dgtsv

import subdiffusion as sd
from toolkit.grid_solutions import Solved
from toolkit.meshes import graded_mesh
from toolkit.problems import order

Run = Callable[[], tuple[np.ndarray, np.ndarray]]

SCHEMES = {"pycaputo_l1": caputo.L1, "pycaputo_trapezoidal": caputo.Trapezoidal}


def solve_testbed(
    scheme: str, problem: sd.Problem, mesh: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The times that pycaputo reached on `mesh`, and its values at the inner nodes."""
    x = np.asarray(problem.x)
    rate = 1 / (x[1] - x[0]) ** 2
    stencil = rate * np.array([1.0, -2.0, 1.0])

    def banded_solve(self: Any, t: float, y0: np.ndarray, c: np.ndarray, r: np.ndarray) -> Any:
        coupling = -c * rate
        return dgtsv(coupling[1:], 1 - 2 * coupling, coupling[:-1], r)[3]

    banded = type("Banded", (SCHEMES[scheme],), {"solve": banded_solve})
    steps = np.diff(mesh)
    method = banded(
        ds=(CaputoDerivative(order(problem)),) * (x.size - 2),
        # With a final time, the controller would lengthen each step by a few roundings.
        control=GivenStepController(tstart=0.0, tfinal=None, nsteps=steps.size, timesteps=steps),
        source=lambda t, y: np.convolve(y, stencil, "same"),
        source_jac=None,
        y0=(np.sin(x[1:-1]),),
    )
    events = [e for e in evolve(method, dtinit=steps[0]) if isinstance(e, StepCompleted)]
    return np.array([event.t for event in events]), np.array([event.y for event in events])


def error_at_nodes(solved: Solved, t: np.ndarray, values: np.ndarray) -> float:
    """pycaputo has no interpolant, so its error between the nodes is not held against it."""
    return float(np.abs(solved.exact(t)[:, 1:-1] - values).max())


def best_graded(
    scheme: str, solved: Solved, t_end: float, steps: int, gradings: Iterable[float]
) -> tuple[float, Run]:
    """The least error over the meshes with these `gradings`, and the run that has it."""
    meshes = [graded_mesh(t_end, steps, grading) for grading in gradings]
    runs = [partial(solve_testbed, scheme, solved.problem, mesh) for mesh in meshes]
    errors = [error_at_nodes(solved, *run()) for run in runs]
    best = int(np.nanargmin(errors))
    return errors[best], runs[best]
