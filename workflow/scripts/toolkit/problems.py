"""The paper's three problems. Their exact solutions are in `subdiffusion.exact`."""

import math

import numpy as np

import subdiffusion as sd


def grid(length: float, dx: float) -> np.ndarray:
    return np.linspace(0, length, round(length / dx) + 1)


def order(problem: sd.Problem | sd.System) -> float:
    """γ. The workflow's problems have one term."""
    assert isinstance(problem.gamma, float)
    return problem.gamma


def testbed(gamma: float, dx: float) -> sd.Problem:
    """One sine mode that decays between absorbing walls."""
    return sd.Problem(gamma=gamma, x=grid(math.pi, dx), initial=np.sin)


def steep_source(gamma: float, dx: float, a: float, p: float) -> sd.Problem:
    """The testbed with a source that adds a·tᵖ·sin x to its solution."""
    ratio = math.gamma(1 + p) / math.gamma(1 + p - gamma)

    def source(x: np.ndarray, t: float) -> np.ndarray:
        # Multiplied out, because the paper's form is 0·∞ at t = 0.
        return a * (t**p + ratio * t ** (p - gamma)) * np.sin(x)

    return sd.Problem(gamma=gamma, x=grid(math.pi, dx), initial=np.sin, source=source)


def reservoir(gamma: float, dx: float, length: float, diffusivity: float, u0: float) -> sd.Problem:
    """An empty slab, held at u0 on the left and absorbing on the right."""
    return sd.Problem(
        gamma=gamma,
        x=grid(length, dx),
        initial=0.0,
        diffusivity=diffusivity,
        left=sd.Dirichlet(u0),
    )
