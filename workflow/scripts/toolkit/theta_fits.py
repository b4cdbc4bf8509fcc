"""The exponent θ of ℰ ∝ Δ^θ, fitted at each step of predictive runs on the testbed."""

import numpy as np
import pandas as pd

import subdiffusion as sd
from subdiffusion._variants import doubling_differences
from toolkit.job import Settings
from toolkit.methods import predictive
from toolkit.problems import testbed


def theta_fits(settings: Settings) -> pd.DataFrame:
    return pd.concat(_fits(gamma, settings) for gamma in settings["gammas"])


def _fits(gamma: float, settings: Settings) -> pd.DataFrame:
    problem = testbed(gamma, settings["dx"])
    # The last step is cut short by t_end, so the controller did not choose it.
    mesh = sd.solve(problem, settings["t_end"], predictive(settings)).t[:-1]
    if len(mesh) < 2:
        raise ValueError(f"gamma = {gamma:g} reaches t_end in one step; raise t_end or lower tol")
    previous_steps = np.diff(mesh, prepend=-settings["first_step"])
    multiples = np.arange(1, settings["multiples"] + 1)
    parts = []
    for divisor in settings["divisors"]:
        trial_steps = np.outer(previous_steps, multiples / divisor)
        # The first step has no step before it, only the seed, so the fits start at the second.
        differences = doubling_differences(problem, mesh, trial_steps)[1:]
        if not (differences > 0).all():
            raise ValueError(f"gamma = {gamma:g} has decayed to zero before t_end; lower t_end")
        theta = np.polyfit(np.log(multiples), np.log(differences).T, 1)[0]
        fits = {"step": np.arange(2, len(mesh) + 1), "t": mesh[1:], "fitted_theta": theta}
        parts.append(pd.DataFrame({"gamma": gamma, "divisor": divisor, **fits}))
    return pd.concat(parts)
