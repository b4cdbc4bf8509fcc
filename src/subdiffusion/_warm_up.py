"""Compiling the kernels, or loading them from disk, before any run is timed."""

from functools import cache

import numpy as np

from subdiffusion._arrays import max_norm
from subdiffusion._memory.direct import DirectMemory, weight
from subdiffusion._memory.exponential import ExponentialMemory
from subdiffusion._model.problem import Problem
from subdiffusion._space.line import Line
from subdiffusion._stepping.basis import LINEAR
from subdiffusion._stepping.step import Step


@cache
def compile_kernels() -> None:
    space = Line(Problem(gamma=0.5, x=np.arange(3), initial=0.0))
    u = space.initial
    space.operator(u[None])
    space.linear_step(1.0, u, 0.0, np.zeros((1, u.size)))
    for kind in (float, complex):
        space.factorise(np.ones(1, kind)).solve(np.zeros((u.size, 1), kind))
    max_norm(u)
    weight(0.5, 1.0, 1.0)
    for memory in (DirectMemory(0.5, u.size), ExponentialMemory(0.5, u.size, 1.0, digits=5)):
        memory.append(Step(0.0, 0.0, 0.5, LINEAR, u, u[None], u))
        memory.recall(np.array([0.5]))
