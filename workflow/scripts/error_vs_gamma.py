"""T&E's errors on the testbed at several γ, with and without the grid's share."""

import numpy as np
import pandas as pd
from toolkit.grid_solutions import testbed
from toolkit.job import Settings, table_job
from toolkit.methods import trial_and_error

import subdiffusion as sd
from subdiffusion import exact


def compute(settings: Settings) -> pd.DataFrame:
    return pd.DataFrame([_errors(gamma, settings) for gamma in settings["gammas"]])


def _errors(gamma: float, settings: Settings) -> dict[str, float]:
    problem, on_grid = testbed(gamma, settings["dx"])
    solution = sd.solve(problem, settings["t_end"], trial_and_error(settings))
    x, t = solution.x, solution.t[:, None]
    errors = np.abs(solution.u - exact.testbed(x, t, gamma)).max(axis=1)[1:]
    return {
        "gamma": gamma,
        "tol": settings["tol"],
        "steps": solution.stats.steps,
        "max_error": errors.max(),
        "median_error": float(np.median(errors)),
        "least_error": errors.min(),
        "max_time_error": np.abs(solution.u - on_grid(solution.t)).max(),
    }


if __name__ == "__main__":
    table_job(compute)
