"""Fitting γ and K to a release curve whose true values are known."""

import time

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import subdiffusion as sd
from toolkit import laplace

_TIMES = np.geomspace(0.05, 20, 20)
_NOISE = 0.01


def fit_one(seed: int) -> pd.DataFrame:
    """The seed draws the true values and the noise. A row for each parameter."""
    random = np.random.default_rng(seed)
    truth = {"gamma": random.uniform(0.4, 0.9), "K": 10 ** random.uniform(-2, -1)}
    data = {"t": _TIMES, "value": _released(**truth) + random.normal(0, _NOISE, _TIMES.size)}
    started = time.process_time()
    with threadpool_limits(1):
        result = sd.fit(
            _bead,
            data,
            start={"gamma": 0.7, "K": 0.03},
            bounds={"gamma": (0.05, 1), "K": (0, 10)},
            observe=lambda solution, t: 1 - solution.mean(t),
        )
    run = {"seed": seed, "cpu_time": time.process_time() - started}
    return pd.DataFrame(
        run
        | {"parameter": name, "truth": value, "value": result.values[name]}
        | dict(zip(("low", "high"), result.intervals[name], strict=True))
        for name, value in truth.items()
    )


def _bead(gamma: float, K: float) -> sd.Problem:
    return sd.Problem(gamma, sd.Interval(0, 1), 1.0, diffusivity=K, geometry="sphere")


def _released(gamma: float, K: float) -> np.ndarray:
    """From Laplace inversion, so the data owe nothing to the solver."""

    def transform(s: complex) -> complex:
        q = np.sqrt(s**gamma / K)
        return 3 * (q / np.tanh(q) - 1) / (q**2 * s)

    return laplace.invert(transform, _TIMES)
