"""The front door."""

import math

import numpy as np
from numpy.typing import ArrayLike

from subdiffusion import _checks as checks
from subdiffusion._methods import Collocation, Method
from subdiffusion._model.caputo import described
from subdiffusion._model.problem import Problem
from subdiffusion._model.system import System
from subdiffusion._results.solution import Solution
from subdiffusion._space import discretise
from subdiffusion._stepping.clock import Clock
from subdiffusion._stepping.loop import run
from subdiffusion._warm_up import compile_kernels


def solve(
    problem: Problem | System,
    t_end: float,
    method: Method | None = None,
    *,
    t_eval: ArrayLike | None = None,
    max_step: float | None = None,
    max_steps: int | None = None,
    progress: bool = False,
) -> Solution:
    """Integrate `problem` from 0 to exactly `t_end`.

    Args:
        problem: a `Problem` or a `System`.
        t_end: the final time.
        method: `Collocation()` if left out.
        t_eval: increasing times to keep, in place of every step. They do not change the steps.
        max_step: the longest step allowed.
        max_steps: the most steps allowed. By default 100,000 more than the mesh, `max_step` and
            the breakpoints demand, and those may demand 10 million; a run whose steps stall
            ends sooner.
        progress: whether to show a bar on standard error.

    Raises:
        ValueError: an argument is not allowed.
        SolverError: the run cannot go on; its `partial` is the solution so far.

    Example:
        >>> problem = Problem(gamma=0.5, x=np.linspace(0, np.pi, 41), initial=np.sin)
        >>> round(float(solve(problem, t_end=10)(1.0)[20]), 3)
        0.428
    """
    if not isinstance(problem, Problem | System):
        checks.refuse("problem", problem, "a Problem or a System")
    if method is None:
        method = Collocation()
    elif not isinstance(method, Method):
        allowed = (
            "Collocation(), TrialAndError(tol), Predictive(tol), FixedStep(dt) or GivenMesh(t)"
        )
        checks.refuse("method", method, allowed)
    t_end = checks.positive("t_end", t_end)
    if t_eval is not None:
        t_eval = checks.increasing("t_eval", t_eval, at_least=1)
        if not checks.lie_within(t_eval, t_end):
            checks.refuse("t_eval", t_eval.tolist(), f"between 0 and t_end = {t_end}")
        t_eval = np.unique(np.minimum(t_eval, t_end))
    if max_step is not None:
        max_step = checks.number("max_step", max_step, "a number above 0", lambda v: v > 0)
    if max_steps is not None:
        max_steps = checks.natural("max_steps", max_steps)

    breakpoints = np.asarray(problem.breakpoints).tolist()
    settings = {
        "gamma": described(problem.gamma),
        "t_end": t_end,
        **method._settings(),
        "max_step": None if max_step == math.inf else max_step,
        "max_steps": max_steps,
        "breakpoints": breakpoints,
    }
    compile_kernels()
    clock = Clock(t_end, breakpoints, max_step or math.inf)
    # Trial steps may overflow on the way to being rejected; what is kept is checked.
    with np.errstate(all="ignore"):
        return run(discretise(problem), clock, method, settings, t_eval, max_steps, progress)
