"""Compiling the kernels, or loading them from disk, before any run is timed."""

from functools import cache

import numpy as np

from subdiffusion._methods import Collocation, FixedStep
from subdiffusion._model.caputo import Caputo
from subdiffusion._model.problem import Problem
from subdiffusion._space.line import Line
from subdiffusion._stepping.clock import Clock


@cache
def compile_kernels() -> None:
    """Take a few steps of each kind on three nodes."""
    x = np.arange(3)
    plain = Problem(0.5, x, 1.0)
    varied = Problem(
        Caputo(0.5, 1.0), x, 1.0, source=lambda x, t: t > 0.5, reaction=lambda u, x, t: -u
    )
    fixed = FixedStep(0.5)
    for problem, method in ((plain, fixed), (varied, fixed), (varied, Collocation(1e-2))):
        clock = Clock(1.0, (), 1.0)
        controller = method._controller(Line(problem), clock)
        while clock.t < clock.t_end:
            clock.aim(controller.next_node())
            step = controller.next_step()
            controller.scheme.accept(step)
            clock.advance(step.dt)
        step.at(np.ones(1))
    Line(plain).derivative.of_ramp(1.0, 1.0)
