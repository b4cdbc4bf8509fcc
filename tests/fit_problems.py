"""Models to fit, and their values by other means."""

from pathlib import Path

import numpy as np
from toolkit.laplace import invert

import subdiffusion as sd

DATA = Path(__file__).resolve().parents[1] / "config/experiments/data"
TIMES = np.linspace(1, 30, 20)
START = {"gamma": 0.8, "K": 0.1}


def bead(gamma, K):
    return sd.Problem(gamma, sd.Interval(0, 1), 1.0, diffusivity=K, geometry="sphere")


def released(solution, t):
    return 1 - solution.mean(t)


def release(t, gamma, K):
    def transform(s):
        q = np.sqrt(s**gamma / K)
        return 3 * (q / np.tanh(q) - 1) / (q**2 * s)

    return invert(transform, np.asarray(t))


def decay(gamma, K):
    """The quickest model to fit: u = E_γ(−K t^γ)."""
    return sd.System(gamma, [[-K]], [1.0])


def noisy(values, sigma=0.01):
    return values + sigma * np.random.default_rng(0).standard_normal(np.shape(values))
