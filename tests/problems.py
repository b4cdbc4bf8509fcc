"""What the solver's tests share."""

import numpy as np
import pytest
from scipy import sparse

import subdiffusion as sd

X = np.linspace(0, np.pi, 41)
WALLS = {"left": sd.Reflecting(), "right": sd.Reflecting()}


def sine(**changes):
    return sd.Problem(**{"gamma": 0.5, "x": X, "initial": np.sin, **changes})


def methods(t_end, tol=1e-4, steps=200):
    """One of each, by name."""
    return {
        "collocation": sd.Collocation(tol / 100),
        "trial_and_error": sd.TrialAndError(tol),
        "predictive": sd.Predictive(tol, memory="exponential"),
        "fixed_step": sd.FixedStep(t_end / steps, memory="exponential"),
        "given_mesh": sd.GivenMesh(t_end * np.linspace(0, 1, steps + 1) ** 2),
    }


def orders(errors):
    """Of convergence, from errors at halved steps."""
    return np.log2(np.divide(errors[:-1], errors[1:]))


every_method = pytest.mark.parametrize("name", methods(1))
adaptive_methods = pytest.mark.parametrize("name", ["collocation", "trial_and_error", "predictive"])


def walled_laplacian(n):
    """On n × n cells of the unit square, with reflecting walls."""
    line = sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(n, n)).tolil()
    line[0, 0] = line[-1, -1] = -1
    return sparse.kronsum(line, line, "csr") * n * n
